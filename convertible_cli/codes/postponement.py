"""Warnings about postponement."""

CODES: dict[str, str] = {}
