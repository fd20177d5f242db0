"""Warnings about plans over several periods."""

CODES: dict[str, str] = {}
