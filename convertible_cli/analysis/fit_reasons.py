"""Why each item has the demand that it has, in a planner's words."""

from collections.abc import Sequence

import numpy as np

from convertible_cli.arrays import Mask
from convertible_cli.forecast.fitting import FittedSales
from convertible_cli.model.item_demand import ItemDemand

# A level has moved when it is this share from the plain mean, and this many of that mean's standard errors.
_MOVED_SHARE = 0.15
_MOVED_ERRORS = 3.0


def reasons(described: ItemDemand) -> list[str]:
    """A sentence for each item: the kind of its demand, then what was found in its sales or set aside."""
    fitted = described.fitted
    assert fitted is not None
    sentences = _first_that_holds(_kinds(described, fitted))
    history = fitted.history
    observations = fitted.observations

    if fitted.forecast is not None:
        forecast = fitted.auto & (fitted.variance > 0) & (described.demand.mean > 0)
        pattern = "weekday" if history.period == "day" else "yearly"
        sentences[forecast & fitted.forecast.seasonal] += f"; {pattern} pattern"
        change = fitted.forecast.level - fitted.mean
        noise = np.sqrt(fitted.variance / np.maximum(fitted.periods, 1))
        moved = forecast & (np.abs(change) > np.maximum(_MOVED_SHARE * fitted.mean, _MOVED_ERRORS * noise))
        sentences[moved & (change > 0)] += "; sales have risen"
        sentences[moved & (change < 0)] += "; sales have fallen"

    for item in np.flatnonzero(observations.launch).tolist():
        sentences[item] += f"; launched in {history.label(observations.launch[item])}"
    in_stock = history.time_in_stock()
    if in_stock is not None:
        sentences[(in_stock < 1).any(axis=0)] += "; time out of stock left out"
    spikes = np.bincount(fitted.spikes.items, minlength=len(sentences)) * fitted.auto
    sentences[spikes == 1] += "; a spike limited"
    sentences[spikes > 1] += "; spikes limited"
    return (sentences + ".").tolist()


def _kinds(described: ItemDemand, fitted: FittedSales) -> list[tuple[Mask, str]]:
    auto = fitted.auto
    period = fitted.history.period
    unobserved = fitted.periods == 0
    none_expected = described.demand.mean == 0
    poisson = described.follows("poisson")
    # A negative binomial also serves for large counts that vary by a small part of their mean.
    lumpy = described.demand.sd > described.demand.mean / 2
    return [
        (unobserved & none_expected, "No history: no demand"),
        (unobserved, "No history: demand is as typed"),
        (fitted.mean == 0, "Nothing was sold"),
        (fitted.constant & ~poisson, "Sales never varied"),
        (fitted.periods == 1, f"One {period} only: the spread is unknown"),
        (auto & none_expected, "Stopped selling"),
        (auto & described.follows("negative-binomial") & lumpy, "Lumpy counts: variance above the mean"),
        (auto & described.follows("negative-binomial"), "Regular counts: variance above the mean"),
        (auto & poisson, "Steady counts: variance not above the mean"),
        (auto & fitted.is_count, "Very steady counts: variance well below the mean"),
        (auto, "Fractional amounts, never below zero"),
        (described.follows("empirical"), f"Every past {period} is equally likely"),
        (poisson, "Plain mean; the sd is its root"),
        (np.ones_like(auto), "Plain mean and sample sd"),
    ]


def _first_that_holds(cases: Sequence[tuple[Mask, str]]) -> "np.ndarray[tuple[int], np.dtype[np.object_]]":
    texts = np.array([text for _, text in cases], dtype=object)
    return texts[np.argmax([rows for rows, _ in cases], axis=0)]
