"""Settle each item's demand from its model, typed moments, listed values and history.

A typed mean or sd comes first, then listed values, then the history.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.demand.base import Demand
from convertible_cli.demand.custom import custom_demand
from convertible_cli.demand.empirical import Empirical
from convertible_cli.demand.mixed import Part, combine
from convertible_cli.demand.models import MODELS, choose_family, from_moments
from convertible_cli.errors import SHOWN_PROBLEMS, InputError, Problem
from convertible_cli.forecast.ends import is_finished, without_doubtful_end
from convertible_cli.forecast.falls import with_fall_named
from convertible_cli.forecast.fitting import FittedSales, fit_sales
from convertible_cli.forecast.history import History
from convertible_cli.messages import Notice, argument
from convertible_cli.model import demand_warnings
from convertible_cli.model.demand_inputs import (
    UNNAMED,
    DemandInputs as DemandInputs,
    check_history_and_horizon,
    listed_values,
    named_models,
)
from convertible_cli.model.faults import Faults
from convertible_cli.model.unsold_items import name_problems

_NORMAL = MODELS.index("normal")
_POISSON = MODELS.index("poisson")
_EMPIRICAL = MODELS.index("empirical")
_AUTO = MODELS.index("auto")
_CUSTOM = -1


@dataclass(frozen=True, eq=False)
class ItemDemand:
    """The demand planned for. `families` indexes MODELS for each item, and is -1 for a custom one.

    history: the one used, less any doubtful end. fitted: what it says of these items.
    from_history: the items whose mean comes from it.
    """

    demand: Demand
    model: str
    families: Indices
    warnings: tuple[Notice, ...] = ()
    fitted: FittedSales | None = None
    from_history: Mask | None = None
    history: History | None = None

    def follows(self, *models: str) -> Mask:
        """Which items have one of these models."""
        return np.array([name in models for name in (*MODELS, "custom")])[self.families]

    def family_names(self) -> list[str]:
        """Each item's family, with `auto` resolved."""
        return np.array([*MODELS, "custom"], dtype=object)[self.families].tolist()

    def beyond_sales(self, level: Floats, added: Mask) -> list[Notice]:
        """A warning if a plan stocks far more than an item ever sold. `added` marks the items it adds to."""
        if self.fitted is None or self.from_history is None:
            return []
        return demand_warnings.beyond_sales(self.fitted, self.from_history, level, added)


@dataclass(frozen=True, eq=False)
class _Sources:
    """All that is known of demand but the typed moments, which can differ from period to period.

    models: each item's place in MODELS. values: the distributions of the `listed` items.
    history: the whole of it, with items that are not planned for. observed: the items with sales in it.
    """

    names: Sequence[str]
    models: Indices
    listed: Mask
    values: Empirical | None
    history: History | None
    fitted: FittedSales | None
    observed: Mask
    horizon: int


def describe_demand(inputs: DemandInputs, names: Sequence[str]) -> ItemDemand:
    """Each item's demand over the horizon. Raises InputError with every fault found."""
    check_history_and_horizon(inputs)
    if inputs.demand is not None:
        return _custom(inputs, len(names))
    return _describe(_gather(inputs, names), inputs.mean, inputs.sd, 0)


def describe_periods(
    inputs: DemandInputs, names: Sequence[str], mean: Floats, sd: Floats, periods: int
) -> list[ItemDemand]:
    """As `describe_demand`, for each of the coming `periods`. See `demand_by_period` for the arguments."""
    check_history_and_horizon(inputs)
    if inputs.demand is not None:
        return [_custom(inputs, len(names))] * periods
    sources = _gather(inputs, names)
    mean = np.broadcast_to(mean, (len(names), periods))
    sd = np.broadcast_to(sd, (len(names), periods))
    return [_describe(sources, mean[:, period], sd[:, period], period) for period in range(periods)]


def demand_by_period(
    inputs: DemandInputs, names: Sequence[str], mean: Floats, sd: Floats, periods: int
) -> tuple[list[Demand], tuple[Notice, ...]]:
    """The demand of each of the coming `periods`, and the warnings about any of them, one for each code.

    `mean` and `sd` have a row an item and 1 or `periods` columns, and are NaN where not typed. A forecast
    follows its season from period to period, and each period covers `inputs.horizon` of the history's.
    Listed values and custom distributions hold for every period.
    """
    described = describe_periods(inputs, names, mean, sd, periods)
    warnings: list[Notice] = []
    for each in described:
        known_codes = {notice.code for notice in warnings}
        warnings += [notice for notice in each.warnings if notice.code not in known_codes]
    return [each.demand for each in described], tuple(warnings)


def _custom(inputs: DemandInputs, count: int) -> ItemDemand:
    others = (inputs.model, inputs.values, inputs.probabilities, inputs.history)
    if any(other is not None for other in others) or not np.isnan([inputs.mean, inputs.sd]).all():
        raise InputError(Problem("says it all. Leave out mean, sd, model, values and history.", "demand"))
    if not isinstance(inputs.demand, Demand | Sequence):
        raise InputError(Problem("give a list with one distribution for each item.", "demand"))
    demand = inputs.demand if isinstance(inputs.demand, Demand) else custom_demand(inputs.demand)
    return ItemDemand(demand, "custom", np.full(count, _CUSTOM))


def _gather(inputs: DemandInputs, names: Sequence[str]) -> _Sources:
    """Check the inputs, give each item a model and fit the history."""
    faults = Faults(names)
    faults.in_range(inputs.mean, "mean", absent=np.nan)
    faults.in_range(inputs.sd, "sd", absent=np.nan)
    listed, values = listed_values(inputs, faults)
    models = named_models(inputs.model, faults)
    models[(models == UNNAMED) & listed] = _EMPIRICAL

    history = None
    fitted = None
    observed = np.zeros(len(names), dtype=bool)
    if inputs.history is None:
        text = f"auto forecasts from sales. Give {argument('history')}, or name a model."
        faults.where(models == _AUTO, "model", text)
        models[models == UNNAMED] = _NORMAL
    else:
        models[models == UNNAMED] = _AUTO
        history = without_doubtful_end(inputs.history, from_file=False)
        if not is_finished(inputs.history):
            history = with_fall_named(history, from_file=False)
        fitted = fit_sales(history.of(names), models == _AUTO, int(inputs.horizon))
        observed = fitted.periods > 0

    sources = _Sources(names, models, listed, values, history, fitted, observed, int(inputs.horizon))
    if faults.problems:
        raise InputError(faults.problems + _missing(sources, inputs.mean, inputs.sd))
    return sources


def _describe(sources: _Sources, typed_mean: Floats, typed_sd: Floats, period: int) -> ItemDemand:
    """The demand of one coming period, counted from 0."""
    if problems := _missing(sources, typed_mean, typed_sd):
        raise InputError(problems)
    names = sources.names
    listed = sources.listed
    empirical = sources.models == _EMPIRICAL
    typed = ~np.isnan(typed_mean) | ~np.isnan(typed_sd)
    mean = typed_mean
    sd = typed_sd
    warnings: list[Notice] = []

    if sources.values is not None:
        mean = _filled(mean, listed, sources.values.mean)
        sd = _filled(sd, listed, sources.values.sd)
        warnings += demand_warnings.values_overruled(names, listed & typed & ~empirical)

    models = sources.models
    families = models
    from_history = None
    if sources.fitted is not None and sources.history is not None:
        overruled = sources.observed & np.where(empirical, listed, typed | listed)
        from_history = sources.observed & ~listed & (empirical | np.isnan(typed_mean))
        unsold = _unsold(sources, typed_mean, typed_sd)
        warnings += demand_warnings.history_warnings(sources.history, names, overruled)
        warnings += demand_warnings.no_sales(names, unsold)
        warnings += demand_warnings.sales_warnings(sources.fitted, models, from_history, ~overruled)

        # With both moments given there is nothing to forecast, and the default for typed demand applies.
        models = np.where((models == _AUTO) & ~np.isnan(mean) & ~np.isnan(sd), _NORMAL, models)
        fitted_mean, fitted_sd = sources.fitted.moments(period)
        mean = np.where(np.isnan(mean), np.nan_to_num(fitted_mean), mean)
        sd = np.where(np.isnan(sd), np.nan_to_num(fitted_sd), sd)
        chosen = np.where(sources.observed, choose_family(mean, sd, sources.fitted.is_count), _NORMAL)
        families = np.where(models == _AUTO, chosen, models)
        families = np.where(unsold, _NORMAL, families)

    demand = combine(_distributions(sources, families, mean, sd))
    warnings += demand_warnings.model_warnings(names, families, mean, sd, typed_mean, typed_sd, demand)
    used = np.flatnonzero(np.bincount(models))
    label = MODELS[used[0]] if len(used) == 1 else "mixed"
    return ItemDemand(demand, label, families, tuple(warnings), sources.fitted, from_history, sources.history)


def _filled(column: Floats, rows: Mask, others: Floats) -> Floats:
    """`column` with its gaps in `rows` filled from `others`, which has an entry for each of those rows."""
    filled = column.copy()
    filled[rows] = np.where(np.isnan(column[rows]), others, column[rows])
    return filled


def _distributions(sources: _Sources, families: Indices, mean: Floats, sd: Floats) -> list[Part]:
    parts: list[Part] = []
    for family in np.flatnonzero(np.bincount(families)):
        if family != _EMPIRICAL:
            rows = np.flatnonzero(families == family)
            parts.append((rows, from_moments(MODELS[family], mean[rows], sd[rows])))

    empirical = families == _EMPIRICAL
    rows = np.flatnonzero(empirical & sources.listed)
    if rows.size and sources.values is not None:
        parts.append((rows, sources.values.take(np.cumsum(sources.listed)[rows] - 1)))
    rows = np.flatnonzero(empirical & ~sources.listed)
    if rows.size and sources.fitted is not None:
        parts.append((rows, Empirical(sources.fitted.past_totals(rows).T)))
    return parts


def _unsold(sources: _Sources, mean: Floats, sd: Floats) -> Mask:
    """The items that look to a history for all of their demand, and have no sales in it."""
    has_history = sources.history is not None
    return has_history & np.isnan(mean) & np.isnan(sd) & ~sources.listed & ~sources.observed


def _missing(sources: _Sources, mean: Floats, sd: Floats) -> list[Problem]:
    """A problem for each item that lacks something its model needs."""
    names = sources.names
    problems = []
    unsold = _unsold(sources, mean, sd)
    if unsold.any() and sources.history is not None:
        spare = demand_warnings.unplanned_names(sources.history, names)
        problems += name_problems(names, unsold, int(sources.observed.sum()), spare)

    def lacking(rows: Mask, field: str, fix: str) -> None:
        verb = "are" if field == "values" else "is"
        for row in np.flatnonzero(rows)[: SHOWN_PROBLEMS + 1].tolist():
            text = f"{verb} missing. {fix}"
            problems.append(Problem(text, field, row, names[row], code="missing", facts={"fix": fix}))

    on_its_own = ~sources.listed & ~sources.observed & ~unsold
    empirical = sources.models == _EMPIRICAL
    no_mean = on_its_own & ~empirical & np.isnan(mean)
    no_sd = on_its_own & ~empirical & ~no_mean & np.isnan(sd) & (sources.models != _POISSON)
    lacking(no_mean, "mean", f"Give mean and sd, or a sales history with {argument('history')}.")
    lacking(
        no_sd, "sd", "Give the standard deviation of demand (0 if it is certain), or use the poisson model."
    )
    lacking(on_its_own & empirical, "values", "Empirical demand needs values, or a history of this item.")
    return problems
