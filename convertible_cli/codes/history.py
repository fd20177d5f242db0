"""Warnings about how a sales history was read."""

CODES: dict[str, str] = {}
