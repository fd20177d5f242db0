"""Warnings about costs, limits and results."""

CODES: dict[str, str] = {
    "note": "A warning that a Python caller passed in.",
    "shortage-below-price": "An item's `shortage_cost` is below its `price`.",
    "converted-to-resell": "The plan converts units only for the item's salvage value.",
    "rules-close-source": "An item's minimum or pack is above its cap, which closes that source.",
    "unused-resource": "No item uses one of the `resources`.",
    "left-aside": "A one-period plan did not use the keys for several periods.",
    "missing-price": "Only some items have a `price`, so there is no expected profit.",
    "fraction-of-unit": "A whole-unit plan can only salvage a fraction of a convertible unit.",
    "fractional-plan": "A plan with fractions is compared with the continuous optimum.",
    "broken-limit": "The plan given breaks a limit or an order rule.",
    "no-plan": "At some point of a sweep, or for a comparison, no plan meets the limits.",
    "no-schedule": "A report has no schedule, because the instance has something that a schedule refuses.",
    "no-best-number": "At the unit price given, every further unit pays for itself.",
    "assumed-normal": "EVAI takes a distribution-free item's true demand to be normal.",
    "not-in-csv": "CSV holds only the main table, and a flag's answer is not in it.",
}
