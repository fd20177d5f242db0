"""Warnings about demand models and forecasts."""

CODES: dict[str, str] = {}
