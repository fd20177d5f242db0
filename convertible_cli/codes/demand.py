"""Warnings about demand models and forecasts."""

CODES: dict[str, str] = {
    "zero-filled-end": "The last periods of a history have no sales at all, and look filled in.",
    "cut-off-period": "The last period's sales are far below the usual for nearly every item.",
    "item-without-sales": "An item has no sales in the history and no typed demand, so it has no demand.",
    "unplanned-items": "The history has names that are not among the items.",
    "history-overruled": "An item's typed mean, sd or values are used in place of its history.",
    "values-overruled": "An item's typed mean or sd is used in place of its listed values.",
    "one-period": "An item has one period of history, which says nothing of its spread.",
    "constant-sales": "An item's sales never varied, so its demand is taken as certain.",
    "last-period-unobserved": "An item was not observed in the history's last period.",
    "few-runs": "Empirical demand rests on very few periods, or runs of the horizon.",
    "negative-demand": "A normal or uniform model puts much of its weight below zero.",
    "poisson-instead": "A negative binomial's variance is not above its mean, so Poisson is used.",
    "moments-unused": "An item's model cannot follow the mean or sd typed for it.",
}
