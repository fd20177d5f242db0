"""Settle each item's demand from its model, typed moments, listed values and history."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.demand.base import Demand
from convertible_cli.demand.custom import custom_demand
from convertible_cli.demand.empirical import Empirical
from convertible_cli.demand.mixed import combine
from convertible_cli.demand.models import MODELS, find_model, from_moments, model_name, unknown_model
from convertible_cli.errors import InputError, Problem, list_names, lookalikes, quoted
from convertible_cli.forecast.auto import choose_family
from convertible_cli.forecast.fitting import Moments, check_horizon, horizon_totals, moments_from
from convertible_cli.forecast.history import History
from convertible_cli.model.demand_warnings import model_warnings
from convertible_cli.model.faults import Faults

_NORMAL, _POISSON, _EMPIRICAL, _AUTO = map(MODELS.index, ("normal", "poisson", "empirical", "auto"))
_UNNAMED = -1


@dataclass(frozen=True, eq=False)
class DemandInputs:
    """What the user said about demand. `mean` and `sd` are NaN where not typed."""

    mean: Floats
    sd: Floats
    model: str | Sequence[str | None] | None
    values: Sequence[Sequence[float] | None] | None
    probabilities: Sequence[Sequence[float] | None] | None
    history: History | None
    horizon: int
    demand: Demand | Sequence[Any] | None


@dataclass(frozen=True, eq=False)
class ItemDemand:
    """The demand planned for. `families` indexes MODELS for each item, and is -1 for a custom one."""

    demand: Demand
    model: str
    families: Indices
    warnings: tuple[str, ...] = ()
    fitted: Moments | None = None

    def follows(self, *models: str) -> Mask:
        """Which items have one of these models."""
        return np.array([name in models for name in (*MODELS, "custom")])[self.families]

    def family_names(self) -> list[str]:
        return np.array([*MODELS, "custom"], dtype=object)[self.families].tolist()


def describe_demand(inputs: DemandInputs, names: Sequence[str]) -> ItemDemand:
    check_horizon(inputs.horizon, inputs.history)
    if inputs.demand is not None:
        return _custom(inputs, len(names))
    faults = Faults(names)
    faults.in_range(inputs.mean, "mean", absent=np.nan)
    faults.in_range(inputs.sd, "sd", absent=np.nan)
    listed, values, weights = _listed_values(inputs, faults)
    families = _named_models(inputs, faults)
    families[(families == _UNNAMED) & listed] = _EMPIRICAL
    if inputs.history is None:
        faults.where(
            families == _AUTO, "model", "auto forecasts from sales. Give --history, or name a model."
        )
    families[families == _UNNAMED] = _NORMAL if inputs.history is None else _AUTO
    named = families.copy()

    mean, sd, warnings = inputs.mean, inputs.sd, []
    typed = ~np.isnan(mean) | ~np.isnan(sd)
    if listed.any() and not faults.problems:
        rows, given = np.flatnonzero(listed), Empirical(values, weights)
        mean, sd = mean.copy(), sd.copy()
        mean[rows] = np.where(np.isnan(mean[rows]), given.mean, mean[rows])
        sd[rows] = np.where(np.isnan(sd[rows]), given.sd, sd[rows])
        if (both := listed & typed & (families != _EMPIRICAL)).any():
            warnings.append(
                f"A typed mean or sd overrules the values of {list_names(names, np.flatnonzero(both))}."
            )

    fitted, history, observed = None, None, np.zeros(len(names), dtype=bool)
    if inputs.history is not None:
        history = inputs.history.of(names)
        fitted = moments_from(history, families == _AUTO, inputs.horizon)
        observed = fitted.periods > 0
        stated = ~np.isnan(mean) & ~np.isnan(sd)
        overruled = observed & np.where(families == _EMPIRICAL, listed, typed | listed)
        warnings += history_warnings(inputs.history, names, overruled) + fitted.warnings(names, ~overruled)
        mean, sd = np.where(np.isnan(mean), fitted.mean, mean), np.where(np.isnan(sd), fitted.sd, sd)
        chosen = np.where(stated | ~observed, _NORMAL, choose_family(mean, sd, fitted.is_count))
        named[(families == _AUTO) & stated] = _NORMAL
        families = np.where(families == _AUTO, chosen, families)

    _check_enough(faults, inputs, families, mean, sd, listed, observed)
    if faults.problems:
        raise InputError(faults.problems)

    parts: list[tuple[Indices, Demand]] = []
    for family in np.flatnonzero(np.bincount(families)):
        rows = np.flatnonzero((families == family) & (listed | (family != _EMPIRICAL)))
        if family != _EMPIRICAL:
            parts.append((rows, from_moments(MODELS[family], mean[rows], sd[rows])))
        elif rows.size:
            parts.append((rows, given.take(np.cumsum(listed)[rows] - 1)))
    if history is not None and (rows := np.flatnonzero((families == _EMPIRICAL) & ~listed)).size:
        parts.append((rows, Empirical(horizon_totals(history.quantities[:, rows], inputs.horizon).T)))
    demand = combine(parts)
    warnings += model_warnings(names, families, mean, sd, inputs.mean, inputs.sd, demand)
    used = np.flatnonzero(np.bincount(named))
    label = MODELS[used[0]] if len(used) == 1 else "mixed"
    return ItemDemand(demand, label, families, tuple(warnings), fitted)


def _custom(inputs: DemandInputs, count: int) -> ItemDemand:
    others = (inputs.model, inputs.values, inputs.probabilities, inputs.history)
    if any(other is not None for other in others) or not np.isnan([inputs.mean, inputs.sd]).all():
        raise InputError(Problem("says it all. Leave out mean, sd, model, values and history.", "demand"))
    if not isinstance(inputs.demand, Demand | Sequence):
        raise InputError(Problem("give a list with one distribution for each item.", "demand"))
    demand = inputs.demand if isinstance(inputs.demand, Demand) else custom_demand(inputs.demand)
    return ItemDemand(demand, "custom", np.full(count, -1))


def _named_models(inputs: DemandInputs, faults: Faults) -> Indices:
    if inputs.model is None or isinstance(inputs.model, str):
        return np.full(
            len(faults.names), MODELS.index(model_name(inputs.model)) if inputs.model else _UNNAMED
        )
    found = {text: find_model(text) for text in set(inputs.model) if text}
    codes = {text: MODELS.index(name) if name else -2 for text, name in found.items()}
    families = np.array([codes[text] if text else _UNNAMED for text in inputs.model])
    spelled = inputs.model
    faults.where(families == -2, "model", lambda row: unknown_model(str(spelled[row])))
    return np.maximum(families, _UNNAMED)


def _listed_values(inputs: DemandInputs, faults: Faults) -> tuple[Mask, Floats, Floats]:
    """Which items list their demand, and those items' values and probabilities, padded with NaN."""
    listed = np.zeros(len(faults.names), dtype=bool)
    lists = {row: given for row, given in enumerate(_or_none(inputs.values)) if given is not None}
    chances = {row: given for row, given in enumerate(_or_none(inputs.probabilities)) if given is not None}
    longest = max(map(len, lists.values()), default=0)
    if len(lists) * longest > limits.HISTORY_CELLS:
        raise InputError(Problem(f"items × the longest list is over {limits.HISTORY_CELLS:,}.", "values"))
    values, weights = np.full((len(lists), longest), np.nan), np.ones((len(lists), longest))
    for row in sorted(chances.keys() - lists.keys()):
        faults.add(row, "probabilities", "have no values to go with. Give values too.")
    for place, (row, given) in enumerate(lists.items()):
        listed[row] = True
        values[place, : len(given)] = given
        if not len(given) or not all(0 <= value <= limits.MAGNITUDE for value in given):
            faults.add(row, "values", f"give at least one value, each from 0 to {limits.MAGNITUDE:g}.")
        if (chance := chances.get(row)) is None:
            continue
        if len(chance) != len(given):
            faults.add(
                row, "probabilities", f"there are {len(chance)} for {len(given)} values. Give one each."
            )
        elif min(chance, default=0) < 0 or not abs(sum(chance) - 1) <= 0.00101:
            faults.add(
                row, "probabilities", f"add up to {sum(chance):g}. Give chances from 0 that add up to 1."
            )
        else:
            weights[place, : len(given)] = chance
    return listed, values, weights


def _or_none(lists: Sequence[Sequence[float] | None] | None) -> Sequence[Sequence[float] | None]:
    return () if lists is None else lists


def history_warnings(history: History, names: Sequence[str], overruled: Mask) -> list[str]:
    warnings = list(history.warnings)
    if overruled.any():
        warnings.append(
            f"A typed mean, sd or values overrules the history of "
            f"{list_names(names, np.flatnonzero(overruled))}. "
            "Leave those blank to plan from the history."
        )
    planned = set(names)
    if unplanned := [name for name in history.names if name not in planned]:
        warnings.append(
            f"The history also has {list_names(unplanned)}, not among the items and so not planned for."
        )
    return warnings


def _check_enough(
    faults: Faults,
    inputs: DemandInputs,
    families: Indices,
    mean: Floats,
    sd: Floats,
    listed: Mask,
    observed: Mask,
) -> None:
    empirical = families == _EMPIRICAL
    no_mean = np.isnan(mean) & ~listed & ~empirical
    if inputs.history is not None:
        rows = np.flatnonzero((no_mean | (empirical & ~listed)) & ~observed)[:50].tolist()
        missing = [faults.names[row] for row in rows]
        for row, twin in zip(rows, lookalikes(missing, inputs.history.names), strict=True):
            fix = "Give its mean and sd, or add its sales to the history."
            if twin is not None and twin != faults.names[row]:
                fix = f"The history has {quoted(twin)}: spell the name the same way in both files."
            if not empirical[row]:
                faults.add(row, "mean", f"is missing, and the item has no history. {fix}")
    faults.where(no_mean, "mean", "is missing. Give mean and sd, or a sales history with --history.")
    faults.where(
        np.isnan(sd) & ~listed & ~empirical & ~no_mean & (families != _POISSON),
        "sd",
        "is missing. Give the standard deviation of demand (0 if it is certain), or use the poisson model.",
    )
    faults.where(
        empirical & ~listed & ~observed,
        "values",
        "are missing. Empirical demand needs values, or a history of this item.",
    )
