"""Warnings about costs, limits and results."""

CODES: dict[str, str] = {
    "note": "A warning that a Python caller passed in.",
}
