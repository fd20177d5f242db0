"""What a user says about demand, and the checks of each part on its own."""

from collections.abc import Sequence
from dataclasses import dataclass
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
    lists = _lists(inputs.values, "values")
    chances = _lists(inputs.probabilities, "probabilities")
    longest = max(map(len, lists.values()), default=0)
    if len(lists) * longest > limits.HISTORY_CELLS:
        raise InputError(Problem(f"items × the longest list is over {limits.HISTORY_CELLS:,}.", "values"))
    for row in sorted(chances.keys() - lists.keys()):
        faults.add(row, "probabilities", "have no values to go with. Give values too.")

    values = np.full((len(lists), longest), np.nan)
    weights = np.ones((len(lists), longest))
    for place, (row, given) in enumerate(lists.items()):
        values[place, : len(given)] = given
        if not given or not all(0 <= value <= limits.MAGNITUDE for value in given):
            faults.add(row, "values", f"give at least one value, each from 0 to {limits.MAGNITUDE:g}.")
        if row not in chances:
            continue
        if fault := _fault_in_chances(chances[row], len(given)):
            faults.add(row, "probabilities", fault)
        else:
            weights[place, : len(given)] = chances[row]

    listed = np.zeros(len(faults.names), dtype=bool)
    listed[list(lists)] = True
    if not lists or faults.problems:
        return listed, None
    return listed, Empirical(values, weights)


def _lists(given: Sequence[Sequence[float] | None] | None, field: str) -> dict[int, list[float]]:
    """The list of each row that has one."""
    if given is None:
        return {}
    try:
        if any(isinstance(entry, str) for entry in given):
            raise TypeError
        return {row: list(map(float, entry)) for row, entry in enumerate(given) if entry is not None}
    except (TypeError, ValueError):
        example = "[[1, 2, 3]]" if field == "values" else "[[0.2, 0.5, 0.3]]"
        text = f"give a list of numbers, or None, for each item. For one item, write {example}."
        raise InputError(Problem(text, field)) from None


def _fault_in_chances(chances: list[float], count: int) -> str | None:
    if len(chances) != count:
        return f"there are {len(chances)} for {count} values. Give one each."
    if min(chances, default=0) < 0 or not abs(sum(chances) - 1) <= _CHANCE_ROUNDING:
        return f"add up to {sum(chances):g}. Give chances from 0 that add up to 1."
    return None
