"""Whether any plan meets the limits, and if not, what would have to give."""

import math

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats, Indices
from convertible_cli.errors import InfeasibleError, list_names, quoted
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import spending
from convertible_cli.solvers.allocation import allocate
from convertible_cli.solvers.curves import required_units, usable_units
from convertible_cli.solvers.highs import Program


def within_budget(spend: float, budget: float) -> bool:
    """Allows only for the rounding in a sum of prices."""
    return spend <= budget * (1 + 1e-14)


def check_feasible(instance: Instance, whole: bool) -> None:
    """Only service levels can make a plan impossible: without them, doing nothing is allowed."""
    required = required_units(instance, whole)
    if required is None:
        return
    can_buy = np.where(np.isinf(instance.purchase_cost), 0.0, usable_units(instance.max_purchase, whole))
    convertible = np.isfinite(instance.conversion_cost).any(axis=1)
    can_convert = np.where(convertible, usable_units(instance.max_convert, whole), 0.0)
    forced = np.maximum(required - can_buy, 0.0)
    if (stuck := np.flatnonzero(forced > can_convert * (1 + 1e-12))).size:
        row = stuck[0]
        raise InfeasibleError(
            f"No plan meets the service_level of {list_names(instance.names, stuck)}. "
            f"Item {quoted(instance.names[row])} needs {_units(required[row])} more units, but only "
            f"{can_buy[row]:,.12g} can be bought and {can_convert[row]:,.12g} converted. "
            "Raise max_purchase or max_convert, open another source, or lower the service level."
        )
    if forced.any():
        _check_units(instance, whole, forced)
    if least := _budget_needed(instance, whole):
        raise InfeasibleError(
            f"No plan meets the service_level of "
            f"{list_names(instance.names, np.flatnonzero(required))} within the "
            f"budget of {instance.budget:,.2f}. The least budget that would do is {_money(least)}. "
            "Raise the budget, or lower the service level.",
            least_budget=least,
        )


def _units(amount: float) -> str:
    return f"{math.ceil(amount * 100 - 1e-7) / 100:,.12g}"


def _money(amount: float) -> str:
    return f"{math.ceil(amount * 100 * (1 - 1e-14)) / 100:,.2f}"


def _check_units(instance: Instance, whole: bool, forced: Floats) -> None:
    units = usable_units(instance.convertible_units, whole)
    if instance.has_classes:
        rows, classes, lacking = _bottleneck(instance, forced, units)
    else:
        rows, classes, lacking = np.flatnonzero(forced), np.arange(1), forced.sum() - units
    needed, held = float(forced[rows].sum()), float(units[classes].sum())
    if needed <= held * (1 + 1e-14):
        return
    source, more = "", _units(needed - held)
    if instance.has_classes:
        source = f" of {list_names(instance.class_names, classes, 'class')}"
        more = " and ".join(
            f"{_units(lacking[column])} to {quoted(instance.class_names[column])}"
            for column in np.flatnonzero(lacking).tolist()
        )
    enough, least = units + lacking * (1 + 1e-12), None
    if instance.budget is not None and enough.max() <= limits.MAGNITUDE:
        least = _budget_needed(instance.replace(convertible_units=enough), whole)
    raise InfeasibleError(
        f"No plan meets the service_level of "
        f"{list_names(instance.names, rows)}: what cannot be bought takes at "
        f"least {_units(needed)} convertible units{source}, and there are {held:,.12g}. "
        f"Add {more}, allow more to be bought, or lower the service level."
        + (f" With those units added, the budget would have to be {_money(least)}." if least else ""),
        least_units=float(units.sum()) + needed - held,
        least_budget=least,
    )


def _bottleneck(instance: Instance, forced: Floats, units: Floats) -> tuple[Indices, Indices, Floats]:
    """The items that together lack the most units, the classes open to them, and what to add to each class.

    The first two are a minimum cut.
    """
    rows = np.flatnonzero(forced)
    patterns, pattern = np.unique(np.isfinite(instance.conversion_cost[rows]), axis=0, return_inverse=True)
    group, source = np.nonzero(patterns)
    wanted = np.bincount(pattern, forced[rows])
    program = Program(np.full(len(wanted) + len(units), -np.inf), np.concatenate([wanted, units]))
    arcs = program.add(-np.ones(len(group)), np.inf, (group, 1.0), (len(patterns) + source, 1.0))
    flow = program.solve().values[arcs]
    unmet = wanted - np.bincount(group, flow)
    short = unmet > 1e-12 * wanted
    lacking = np.bincount(patterns.argmax(axis=1), unmet * short, len(units)).astype(float)
    while True:
        classes = patterns[short].sum(axis=0) > 0
        competing = short.copy()
        competing[group[classes[source] & (flow > 0)]] = True
        if (competing == short).all():
            return rows[short[pattern]], np.flatnonzero(classes), lacking
        short = competing


def _budget_needed(instance: Instance, whole: bool) -> float | None:
    """The least spending that meets the service levels, if that is over the budget."""
    if instance.budget is None:
        return None
    # With a loss on every spare unit, even a free one, the best plan is the cheapest that is allowed.
    bare = instance.replace(shortage_cost=0.0, salvage=-1.0, convertible_salvage=0.0)
    least = spending(instance, allocate(bare, whole).plan)
    return None if within_budget(least, instance.budget) else least
