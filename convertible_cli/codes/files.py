"""Warnings about how a file or table is written."""

CODES: dict[str, str] = {}
