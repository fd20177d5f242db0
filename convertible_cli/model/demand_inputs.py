"""What a user says about demand, and the checks of each part on its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.demand.base import Demand
from convertible_cli.demand.empirical import Empirical
from convertible_cli.demand.models import MODELS, find_model, model_name, unknown_model
from convertible_cli.errors import InputError, Problem
from convertible_cli.forecast.history import History
from convertible_cli.messages import argument
from convertible_cli.model.faults import Faults

ModelNames = str | Sequence[str | None] | None
"""One model for all items, or one an item. None leaves the choice to the default."""

UNNAMED = -1
_UNKNOWN = -2
# Chances typed to three places, such as three of 0.333, may be this far from adding up to 1.
_CHANCE_ROUNDING = 0.00101


@dataclass(frozen=True, eq=False)
class DemandInputs:
    """What the user said about demand. `mean` and `sd` are NaN where not typed."""

    mean: Floats
    sd: Floats
    model: ModelNames
    values: Sequence[Sequence[float] | None] | None
    probabilities: Sequence[Sequence[float] | None] | None
    history: History | None
    horizon: int
    demand: Demand | Sequence[Any] | None


def check_history_and_horizon(inputs: DemandInputs) -> None:
    """Refuse a history that is not one, and a horizon that is not a count of its periods."""
    if inputs.history is not None and not isinstance(inputs.history, History):
        raise InputError(Problem("give a History, such as load_history reads from a file.", "history"))
    horizon = inputs.horizon
    if not (isinstance(horizon, Real) and 1 <= horizon <= limits.HORIZON and horizon == int(horizon)):
        raise InputError(Problem(f"give a whole number of periods from 1 to {limits.HORIZON:,}.", "horizon"))
    if horizon != 1 and inputs.history is None:
        text = f"counts periods of a history. Give {argument('history')}, or leave it out."
        raise InputError(Problem(text, "horizon"))


def named_models(model: ModelNames, faults: Faults) -> Indices:
    """Each item's place in MODELS, or UNNAMED."""
    if model is None or isinstance(model, str):
        return np.full(len(faults.names), MODELS.index(model_name(model)) if model else UNNAMED)
    found = {text: find_model(str(text)) for text in set(model) if text}
    places = {text: MODELS.index(name) if name else _UNKNOWN for text, name in found.items()}
    families = np.array([places[text] if text else UNNAMED for text in model])
    faults.where(families == _UNKNOWN, "model", lambda row: unknown_model(str(model[row])))
    return np.maximum(families, UNNAMED)


def with_poisson_sd(model: ModelNames, mean: Floats, sd: Floats) -> Floats:
    """`sd`, with the root of the mean for each Poisson item that has none.

    Call it with the items' own models before another overrules them: a Poisson item has said what its
    spread is. `mean` and `sd` have a row an item, and may have a column a period.
    """
    models = [model] if model is None or isinstance(model, str) else model
    is_poisson = {text: find_model(str(text)) == "poisson" for text in set(models)}
    if not any(is_poisson.values()):
        return sd
    rows = np.array([is_poisson[text] for text in models]).reshape((-1,) + (1,) * (np.ndim(sd) - 1))
    return np.where(rows & np.isnan(sd), np.sqrt(np.maximum(mean, 0.0)), sd)


def listed_values(inputs: DemandInputs, faults: Faults) -> tuple[Mask, Empirical | None]:
    """Which items list their demand, and those items' distributions. None if none do, or on any fault."""
    count = len(faults.names)
    if inputs.values is None and inputs.probabilities is None:
        return np.zeros(count, dtype=bool), None
    values = _lists(inputs.values, "values", count)
    chances = _lists(inputs.probabilities, "probabilities", count)
    if int(values.given.sum()) * int(values.lengths.max()) > limits.HISTORY_CELLS:
        raise InputError(Problem(f"items × the longest list is over {limits.HISTORY_CELLS:,}.", "values"))

    faults.where(
        chances.given & ~values.given, "probabilities", "have no values to go with. Give values too."
    )
    in_range = (values.flat >= 0) & (values.flat <= limits.MAGNITUDE)
    faults.where(
        values.given & ((values.lengths == 0) | (values.sums(~in_range) > 0)),
        "values",
        f"give at least one value, each from 0 to {limits.MAGNITUDE:g}.",
    )
    faults.where(
        chances.given & (chances.lengths != values.lengths),
        "probabilities",
        lambda row: f"there are {chances.lengths[row]} for {values.lengths[row]} values. Give one each.",
    )
    totals = chances.sums(chances.flat)
    add_up = np.abs(totals - 1) <= _CHANCE_ROUNDING
    faults.where(
        chances.given & (~add_up | (chances.sums(chances.flat < 0) > 0)),
        "probabilities",
        lambda row: f"add up to {totals[row]:g}. Give chances from 0 that add up to 1.",
    )
    if not values.given.any() or faults.problems:
        return values.given, None

    width = int(values.lengths.max())
    return values.given, Empirical(
        values.padded(values.given, width, np.nan), chances.padded(values.given, width, 1.0)
    )


@dataclass(frozen=True, eq=False)
class _Lists:
    """Every item's list, end to end in `flat`. `given` marks the items that have one."""

    flat: Floats
    lengths: Indices
    given: Mask

    def sums(self, terms: Floats | Mask) -> Floats:
        """Each item's sum of `terms`, which stand as its numbers do in `flat`."""
        items = np.repeat(np.arange(len(self.lengths)), self.lengths)
        return np.bincount(items, terms, len(self.lengths)).astype(float)

    def padded(self, rows: Mask, width: int, filler: float) -> Floats:
        """A row for each of `rows`, which include every item that has a list."""
        table = np.full((np.count_nonzero(rows), width), filler)
        table[np.arange(width) < self.lengths[rows, None]] = self.flat
        return table


def _lists(given: Sequence[Sequence[float] | None] | None, field: str, count: int) -> _Lists:
    try:
        entries = [None] * count if given is None else list(given)
        if str in set(map(type, entries)):
            raise TypeError
        lengths = np.array([0 if entry is None else len(entry) for entry in entries])
        flat = np.fromiter(chain.from_iterable(entry for entry in entries if entry is not None), float)
    except (TypeError, ValueError):
        example = "[[1, 2, 3]]" if field == "values" else "[[0.2, 0.5, 0.3]]"
        text = f"give a list of numbers, or None, for each item. For one item, write {example}."
        raise InputError(Problem(text, field)) from None
    return _Lists(flat, lengths, np.array([entry is not None for entry in entries]))
