"""Word the doubts about demand, once for all the items that each concerns."""

from collections.abc import Sequence

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.demand.base import Demand
from convertible_cli.demand.models import CAN_BE_NEGATIVE, MODELS, too_steady_for_negative_binomial
from convertible_cli.errors import list_names, quoted
from convertible_cli.forecast.fitting import FittedSales
from convertible_cli.forecast.history import PERIODS_A_YEAR, History
from convertible_cli.messages import Notice, argument, as_notice

# A normal has 5% of its weight more than this many sd below its mean.
_FIVE_PERCENT = 1.645
# How far a typed figure may be from the model's own, as a share, and still be that figure rounded.
_UNIFORM_ROUNDING = 0.001
_POISSON_ROUNDING = 0.05
_EMPIRICAL_ROUNDING = 0.01
# With fewer equally likely totals than this, a likely one is often above them all.
_FEW_RUNS = 5
_SPIKES_NAMED = 5
_STOPS_NAMED = 5
# A stock is far beyond an item's sales at this many times the most it ever sold, and this many units more.
_FAR_BEYOND = 3.0
_FEW_UNITS = 2.0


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
    warnings += _stopped(fitted, from_history)
    warnings += _spikes(fitted, not_typed | from_history)
    return warnings


def _stopped(fitted: FittedSales, used: Mask) -> list[Notice]:
    """For steady items that have fallen silent. One that `auto` has long given up is no longer in doubt."""
    history = fitted.history
    silence = fitted.observations.silence
    long_gone = fitted.auto & (silence > PERIODS_A_YEAR[history.period])
    stopped = used & (silence > 0) & ~long_gone
    if not stopped.any():
        return []
    given_up = fitted.auto & fitted.discontinued
    outcomes = {
        "No demand is planned for": stopped & given_up,
        "The plan still counts on the earlier sales": stopped & ~given_up,
    }
    out_of_stock = argument("columns", {"out_of_stock": "HEADER"})
    stops = len(history) - silence
    warnings = []
    for outcome, rows in outcomes.items():
        if not rows.any():
            continue
        chosen = np.flatnonzero(rows)
        named = [
            f"{quoted(history.names[item])} at the start of {history.label(int(stops[item]))}"
            for item in chosen[:_STOPS_NAMED].tolist()
        ]
        if chosen.size > _STOPS_NAMED:
            named.append(f"and {chosen.size - _STOPS_NAMED:,} more items")
        text = (
            f"Steady sales stopped for {'; '.join(named)}. {outcome}. "
            f"For a stock-out, write NA or give {out_of_stock}; for a part with a new number, name it in its "
            "successor's field replaces; for an item that has ended, give a mean of 0."
        )
        warnings.append(Notice("stopped-selling", text, rows=chosen))
    return warnings


def _spikes(fitted: FittedSales, used: Mask) -> list[Notice]:
    """Name the latest spikes, which weigh most in a forecast."""
    history = fitted.history
    spikes = fitted.spikes
    keep = argument("keep_outliers", True)
    warnings = []
    for limited in (True, False):
        chosen = np.flatnonzero(used[spikes.items] & (fitted.auto[spikes.items] == limited))[::-1]
        if not chosen.size:
            continue
        named = [
            f"{quoted(history.names[spikes.items[at]])} sold {spikes.sold[at]:,.10g} in "
            f"{history.label(spikes.rows[at])}" + f", counted as {spikes.limit[at]:,.6g}" * limited
            for at in chosen[:_SPIKES_NAMED].tolist()
        ]
        if chosen.size > _SPIKES_NAMED:
            named.append(f"and {chosen.size - _SPIKES_NAMED:,} more")
        what = "A lone spike among steady sales" if chosen.size == 1 else "Each lone spike among steady sales"
        rows = np.unique(spikes.items[chosen])
        if limited:
            text = f"{what} is limited: {'; '.join(named)}. If such orders will come again, give {keep}."
            warnings.append(Notice("spike-limited", text, rows=rows))
        else:
            fix = f"Give {argument('model', 'auto')} to limit it, or {keep} if such orders will come again."
            warnings.append(
                Notice("spike-counted", f"{what} counts in full: {'; '.join(named)}. {fix}", rows=rows)
            )
    return warnings


def beyond_sales(fitted: FittedSales, from_history: Mask, level: Floats, added: Mask) -> list[Notice]:
    """For items that a plan brings to a stock `level` far above the most that they ever sold in a horizon."""
    # No item's best horizon is below its mean one, which spares most of them a closer look.
    high = from_history & added & (level > _FAR_BEYOND * fitted.mean * fitted.horizon + _FEW_UNITS)
    rows = np.flatnonzero(high)
    if not rows.size:
        return []
    most = np.zeros(len(level))
    most[rows] = np.nanmax(fitted.past_totals(rows), axis=0)
    far = high & (level > _FAR_BEYOND * most + _FEW_UNITS)
    first = int(np.argmax(far))
    names = fitted.history.names
    period = fitted.history.period
    span = f"a {period}" if fitted.horizon == 1 else f"{fitted.horizon:,} {period}s"
    after = (
        f" far beyond anything ever sold: {level[first]:,.0f} of {quoted(names[first])}, against "
        f"at most {most[first]:,.6g} in {span}. Check the costs, rules and sales behind it."
    )
    return about_items("beyond-sales", names, far, "The plan stocks", after)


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
