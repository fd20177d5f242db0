"""Warnings about demand models and forecasts."""

CODES: dict[str, str] = {
    "zero-filled-end": "The last periods of a history have no sales at all, and look filled in.",
    "cut-off-period": "The last period's sales are far below the usual for nearly every item.",
}
