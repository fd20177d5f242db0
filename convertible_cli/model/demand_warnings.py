"""Word the doubts about demand, once for all the items that each concerns."""

from collections.abc import Sequence

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.demand.base import Demand
from convertible_cli.demand.models import CAN_BE_NEGATIVE, MODELS, too_steady_for_negative_binomial
from convertible_cli.errors import list_names
from convertible_cli.forecast.fitting import FittedSales
from convertible_cli.forecast.history import History
from convertible_cli.messages import Notice, argument, as_notice

# A normal has 5% of its weight more than this many sd below its mean.
_FIVE_PERCENT = 1.645
# How far a typed figure may be from the model's own, as a share, and still be that figure rounded.
_UNIFORM_ROUNDING = 0.001
_POISSON_ROUNDING = 0.05
_EMPIRICAL_ROUNDING = 0.01
# With fewer equally likely totals than this, a likely one is often above them all.
_FEW_RUNS = 5


def about_items(code: str, names: Sequence[str], rows: Mask, before: str, after: str) -> list[Notice]:
    """One warning that names the items of `rows` between two pieces of text, or none if there are none."""
    if not rows.any():
        return []
    chosen = np.flatnonzero(rows)
    return [Notice(code, f"{before} {list_names(names, chosen)}{after}", rows=chosen)]


def values_overruled(names: Sequence[str], rows: Mask) -> list[Notice]:
    """For items that have both listed values and typed moments."""
    return about_items("values-overruled", names, rows, "A typed mean or sd overrules the values of", ".")


def no_sales(names: Sequence[str], rows: Mask) -> list[Notice]:
    """For items that the history does not have."""
    after = ", so no demand is planned for. Give a mean and sd for an item that is new."
    return about_items("item-without-sales", names, rows, "The history has no sales of", after)


def unplanned_names(history: History, names: Sequence[str]) -> list[str]:
    """The names in the history that no item has."""
    if names is history.names:
        return []
    planned = set(names)
    return [name for name in history.names if name not in planned]


def history_warnings(history: History, names: Sequence[str], overruled: Mask) -> list[Notice]:
    """The history's own warnings, and where it and the items do not meet."""
    warnings = [as_notice(warning) for warning in history.warnings]
    before = "A typed mean, sd or values overrules the history of"
    after = ". Leave those blank to plan from the history."
    warnings += about_items("history-overruled", names, overruled, before, after)
    if unplanned := unplanned_names(history, names):
        text = f"The history also has {list_names(unplanned)}, not among the items and so not planned for."
        warnings.append(Notice("unplanned-items", text))
    return warnings


def sales_warnings(fitted: FittedSales, models: Indices, from_history: Mask, not_typed: Mask) -> list[Notice]:
    """Where the sales are too few, too even or too odd to plan on without a look."""
    names = fitted.history.names
    warnings = about_items(
        "one-period",
        names,
        not_typed & (fitted.periods == 1),
        "One period of history says nothing of the spread of",
        ". Give an sd if you know one.",
    )
    warnings += about_items(
        "constant-sales",
        names,
        not_typed & fitted.constant,
        "Sales never varied for",
        ". Their demand is taken as certain.",
    )
    warnings += about_items(
        "last-period-unobserved",
        names,
        not_typed & fitted.ended,
        "The last period was not observed for",
        ". Their demand comes from earlier periods.",
    )
    warnings += _few_runs(fitted, from_history & (models == MODELS.index("empirical")))
    return warnings


def _few_runs(fitted: FittedSales, empirical: Mask) -> list[Notice]:
    if not empirical.any():
        return []
    few = empirical.copy()
    few[empirical] = fitted.whole_runs(np.flatnonzero(empirical)) < _FEW_RUNS
    unit = f"{fitted.history.period}s"
    runs = unit if fitted.horizon == 1 else f"runs of {fitted.horizon:,} {unit}"
    return about_items(
        "few-runs",
        fitted.history.names,
        few,
        f"Empirical demand rests on fewer than {_FEW_RUNS} {runs} for",
        f", so it understates their spread. Give {argument('model', 'auto')} or a longer history.",
    )


def model_warnings(
    names: Sequence[str],
    families: Indices,
    mean: Floats,
    sd: Floats,
    typed_mean: Floats,
    typed_sd: Floats,
    demand: Demand,
) -> list[Notice]:
    """Where a demand model does not do what its name suggests."""
    warnings = []

    def warn(code: str, rows: Mask, before: str, after: str = ".") -> None:
        warnings.extend(about_items(code, names, rows, before, after))

    instead = (
        f"Use {argument('model', 'negative-binomial')} for counts, gamma for amounts, or distribution-free."
    )
    for family in np.flatnonzero(np.bincount(families)):
        model = MODELS[family]
        rows = families == family
        if model == "normal":
            below_zero = rows & (mean < _FIVE_PERCENT * sd)
            before = "Normal demand puts over 5% of its weight below zero for"
            warn("negative-demand", below_zero, before, f", so their plan and cost are off. {instead}")
        elif model == "uniform":
            below_zero = rows & (mean * (1 + _UNIFORM_ROUNDING) < np.sqrt(3) * sd)
            warn("negative-demand", below_zero, "Uniform demand goes below zero for", f". {instead}")
        elif model == "negative-binomial":
            steady = rows & too_steady_for_negative_binomial(mean, sd) & (sd > 0)
            before = "A negative binomial needs a variance above its mean, so Poisson is used for"
            warn("poisson-instead", steady, before)
        elif model == "poisson":
            differs = rows & (np.abs(typed_sd - demand.sd) > _POISSON_ROUNDING * demand.sd)
            before = "A Poisson's sd is the root of its mean, not the sd given for"
            warn("moments-unused", differs, before, ". Use negative-binomial for a wider spread.")
        elif model == "empirical":
            slack = _EMPIRICAL_ROUNDING * demand.mean
            differs = (np.abs(typed_mean - demand.mean) > slack) | (np.abs(typed_sd - demand.sd) > slack)
            before = "Empirical demand follows its values, not the mean and sd typed for"
            warn("moments-unused", rows & differs, before)
        if model not in (*CAN_BE_NEGATIVE, "poisson", "empirical"):
            before = f"With mean 0, {model} demand is always 0, whatever the sd of"
            warn("moments-unused", rows & (mean == 0) & (sd > 0), before)
    return warnings
