"""Whole units under a budget. Each method in turn improves the plan or its bound, until the two meet."""

from dataclasses import replace

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Plan
from convertible_cli.solvers.allocation import Allocation
from convertible_cli.solvers.budget.incumbent import Incumbent
from convertible_cli.solvers.budget.near_ties import search_near_ties
from convertible_cli.solvers.budget.program import replan
from convertible_cli.solvers.curves import Need

_PROVE_UP_TO = 100
_FEW_ITEMS, _MANY_ITEMS = 60, 2_000
_CLOSE_ENOUGH = 5e-5


def spend_in_whole_units(
    instance: Instance, start: Allocation, relaxed: Plan, undecided: Indices, bound: float, rough: bool
) -> Allocation:
    """Improve `start`, which fits the budget. `relaxed` is fractional on the `undecided` items."""
    best, small = Incumbent(instance, start.plan, bound), len(instance) <= _PROVE_UP_TO
    reluctance = _cost_of_changing(instance, start)

    def most_willing(count: int, ranking: Floats) -> Indices:
        return np.union1d(undecided[:_MANY_ITEMS], np.argsort(ranking, kind="stable")[:count])

    goal = _CLOSE_ENOUGH * abs(best.cost) if rough else 0.0
    # Node counts, not seconds, bound the work, so the same input gives the same plan.
    replan(best, most_willing(_PROVE_UP_TO if small else _FEW_ITEMS, reluctance), relaxed, 300, goal)
    if best.gap > goal:
        search_near_ties(best, start)
    if small:
        nodes = 60_000 if len(instance) <= _FEW_ITEMS else 10_000
        replan(best, np.arange(len(instance)), relaxed, nodes, goal)
    elif best.gap > _CLOSE_ENOUGH * abs(best.cost):
        # Dropping one dear unit frees more money than a few items can use.
        price = np.minimum(instance.purchase_cost, instance.conversion_cost.min(axis=1))
        by_money = reluctance / np.where(np.isfinite(price) & (price > 0), price, 1.0)
        replan(best, most_willing(_MANY_ITEMS, by_money), relaxed, 2_000, _CLOSE_ENOUGH * abs(best.cost))
    return replace(start, plan=best.plan, gap=best.gap)


def _cost_of_changing(instance: Instance, start: Allocation) -> Floats:
    """At the shadow prices, the least it costs each item to add a unit, drop one or switch source."""
    markup, need = 1 + start.budget_price, Need.of(instance, whole=True)
    held = start.plan.convert + start.plan.purchase
    converting = instance.conversion_cost * markup + instance.convertible_salvage + start.unit_values
    prices = np.sort(np.column_stack([converting, instance.purchase_cost * markup]), axis=1)
    with np.errstate(invalid="ignore"):
        reduce = np.fmin(np.abs(need.worth(held - 1) - prices[:, 0]), prices[:, 1] - prices[:, 0])
    return np.minimum(np.abs(prices[:, 0] - need.worth(held)), np.where(held > 0, reduce, np.inf))
