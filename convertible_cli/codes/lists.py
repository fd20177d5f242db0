"""Warnings about items, classes and plan files."""

CODES: dict[str, str] = {}
