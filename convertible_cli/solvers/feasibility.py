"""Whether any plan meets the limits, and if not, what would have to give."""

import math

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.errors import InfeasibleError, quoted, some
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
            f"No plan meets the service_level of {some(instance.names, stuck)}. "
            f"Item {quoted(instance.names[row])} needs "
            f"{_units(required[row])} more units, but only {can_buy[row]:,.12g} can be bought and "
            f"{can_convert[row]:,.12g} converted. Raise max_purchase or max_convert, open another source, "
            "or lower the service level."
        )
    if forced.any():
        _check_units(instance, forced, usable_units(instance.convertible_units, whole))
    if instance.budget is not None:
        _check_budget(instance, whole, required, instance.budget)


def _units(amount: float) -> str:
    return f"{math.ceil(amount * 100 - 1e-7) / 100:,.12g}"


def _check_units(instance: Instance, forced: Floats, units: Floats) -> None:
    rows, classes = np.flatnonzero(forced), np.arange(len(units))
    if instance.has_classes:
        rows, classes = _bottleneck(instance, forced, units)
    needed, held = float(forced[rows].sum()), float(units[classes].sum())
    if needed > held * (1 + 1e-14):
        source = f" of {some(instance.class_names, classes, 'class')}" if instance.has_classes else ""
        raise InfeasibleError(
            f"No plan meets the service_level of {some(instance.names, rows)}: what cannot be bought "
            "takes at "
            f"least {_units(needed)} convertible units{source}, and there are {held:,.12g}. "
            f"Add {_units(needed - held)}, allow more to be bought, or lower the service level.",
            least_units=float(units.sum()) + needed - held,
        )


def _bottleneck(instance: Instance, forced: Floats, units: Floats) -> tuple[np.ndarray, np.ndarray]:
    """The items that together lack the most units, and the classes open to them: a minimum cut."""
    rows = np.flatnonzero(forced)
    patterns, pattern = np.unique(np.isfinite(instance.conversion_cost[rows]), axis=0, return_inverse=True)
    group, source = np.nonzero(patterns)
    bounds = np.concatenate([np.bincount(pattern, forced[rows]), units])
    program = Program(np.full(len(bounds), -np.inf), bounds)
    arcs = program.add(-np.ones(len(group)), np.inf, (group, 1.0), (len(patterns) + source, 1.0))
    flow = program.solve().values[arcs]
    short = np.bincount(group, flow) < bounds[: len(patterns)] * (1 - 1e-12)
    while True:
        classes = patterns[short].sum(axis=0) > 0
        competing = short.copy()
        competing[group[classes[source] & (flow > 0)]] = True
        if (competing == short).all():
            return rows[short[pattern]], np.flatnonzero(classes)
        short = competing


def _check_budget(instance: Instance, whole: bool, required: Floats, budget: float) -> None:
    # With nothing to gain from any unit, the best plan is the cheapest that meets the service levels.
    bare = instance.replace(shortage_cost=0.0, salvage=0.0, convertible_salvage=0.0)
    least = spending(instance, allocate(bare, whole).plan)
    if not within_budget(least, budget):
        raise InfeasibleError(
            f"No plan meets the service_level of {some(instance.names, np.flatnonzero(required))} within the "
            f"budget of {budget:,.2f}. The least budget that would do is "
            f"{math.ceil(least * 100 * (1 - 1e-14)) / 100:,.2f}. Raise the budget, or lower the service "
            "level.",
            least_budget=least,
        )
