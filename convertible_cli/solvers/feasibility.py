"""Find any plan within the rules and limits, or what would have to give.

Only floors on service can make a plan impossible: without them, doing nothing is allowed. With them, take the
shared limits in turn, and minimise the use of each within those before it. The usual solvers do that, on a
task whose only cost is that use.
"""

from dataclasses import replace

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.model.allowed import caps, usable_units
from convertible_cli.model.costs import ItemCosts, Rates
from convertible_cli.model.plan import Plan
from convertible_cli.model.resources import SUM_ROUNDING
from convertible_cli.solvers import shortfall
from convertible_cli.solvers.aim import Aim
from convertible_cli.solvers.bottleneck import find_bottleneck
from convertible_cli.solvers.methods import best_allocation
from convertible_cli.solvers.task import Task

_QUANTITY_ROUNDING = 1e-12
# Attempts that are expected to give this many sds and units more than is needed all but surely give enough.
_SURE_SDS = 10.0
_SURE_UNITS = 40.0


def fitting_plan(task: Task) -> Plan | None:
    """None where doing nothing fits, or where the classes' units are the only limit and costs are convex.

    Raises InfeasibleError if there is no plan.
    """
    if task.required is None or not task.required.any():
        return None
    if task.is_convex:
        _check_units(task, task.required)
        plan, needs = _within_each_limit(task, None, first_row=task.resources.classes)
    else:
        plan, needs = _within_each_limit(task, _own_rules_met(task, task.required), first_row=0)
    if needs:
        raise shortfall.over_limits(task, needs)
    return plan


def _check_units(task: Task, required: Floats) -> None:
    """With convex costs, each item's caps and then the classes' units are easy to check exactly."""
    instance = task.instance
    max_purchase, max_convert = caps(instance)
    is_open = np.isfinite(instance.conversion_cost)
    can_buy = np.where(np.isinf(instance.purchase_cost), 0.0, usable_units(max_purchase, task.whole))
    can_convert = np.where(is_open.any(axis=1), usable_units(max_convert, task.whole), 0.0)
    forced = np.maximum(required - can_buy, 0.0)
    if (stuck := np.flatnonzero(forced > can_convert * (1 + _QUANTITY_ROUNDING))).size:
        raise shortfall.out_of_reach(task, stuck, can_buy[stuck[0]], can_convert[stuck[0]])
    if not forced.any():
        return

    classes = task.resources.classes
    units = task.resources.capacity[:classes]
    cut = find_bottleneck(is_open, forced, units)
    needed = float(forced[cut.items].sum())
    if needed <= units[cut.classes].sum() * (1 + SUM_ROUNDING):
        return
    capacity = task.resources.capacity.copy()
    capacity[:classes] += cut.lacking if task.whole else cut.lacking * (1 + _QUANTITY_ROUNDING)
    with_units = replace(task, resources=replace(task.resources, capacity=capacity))
    others = _within_each_limit(with_units, None, first_row=classes)[1]
    raise shortfall.too_few_units(task, cut, needed, others)


def _own_rules_met(task: Task, required: Floats) -> Plan:
    """A plan that ignores the shared limits: buy what is needed, and convert what cannot be bought."""
    from convertible_cli.solvers.shared.options import Appraiser

    allowed = task.allowed
    packs = np.minimum(np.maximum(np.ceil(required / allowed.pack), allowed.fewest_packs), allowed.most_packs)
    purchase = np.where(required > 0, packs * allowed.pack, 0.0)
    yields = _open_yields(task)
    surest = yields.argmax(axis=1)
    convert_from = np.zeros(yields.shape)
    convert_from[np.arange(len(surest)), surest] = _sure_attempts(
        task, required - purchase, yields.max(axis=1)
    )

    plan = Plan(convert_from, purchase)
    stuck = np.setdiff1d(np.arange(len(required)), Appraiser(task).of_plan(plan).item)
    if stuck.size:
        raise shortfall.out_of_reach(task, stuck, purchase[stuck[0]], plan.convert[stuck[0]])
    return plan


def _open_yields(task: Task) -> Floats:
    """A row an item and a column a class, with 0 where that class is closed to it."""
    return np.where(np.isfinite(task.instance.conversion_cost), task.instance.yield_, 0.0)


def _sure_attempts(task: Task, good_units: Floats, chance: Floats) -> Floats:
    """The allowed number of conversions that all but surely gives these good units, or else the most."""
    wanted = np.maximum(good_units, 0.0)
    padded = np.where(chance < 1, wanted + _SURE_SDS * np.sqrt(wanted) + _SURE_UNITS, wanted)
    attempts = np.maximum(np.ceil(padded / np.where(chance > 0, chance, 1.0)), task.allowed.fewest_converted)
    return np.where(wanted > 0, np.minimum(attempts, task.allowed.most_converted), 0.0)


def _within_each_limit(
    task: Task, plan: Plan | None, first_row: int
) -> tuple[Plan | None, list[shortfall.Need]]:
    """A plan, and the limits that had to be raised for it. `plan` meets the limits before `first_row`."""
    needs = []
    for row in range(first_row, len(task.resources)):
        resources = task.resources
        if plan is not None and not resources.overuse(task.used(plan))[row]:
            continue
        capacity = float(resources.capacity[row])
        frugal = _minimising(task, row)
        best = best_allocation(frugal, plan, Aim(good_enough=capacity))
        if 0 < frugal.cost(best.plan) - capacity <= best.gap:
            best = best_allocation(frugal, best.plan, Aim(gap=0.0, good_enough=capacity), best)
        plan = best.plan

        used = task.used(plan)
        if resources.overuse(used)[row]:
            takers = np.flatnonzero(resources.use(plan.convert_from, plan.purchase)[:, row])
            needs.append(shortfall.Need(row, float(used[row]), float(used[row] - best.gap), takers))
            raised = np.where(np.arange(len(resources)) == row, used, resources.capacity)
            task = replace(task, resources=replace(resources, capacity=raised))
    return plan, needs


def _minimising(task: Task, row: int) -> Task:
    """The task whose only cost is the use of the limit in `row`, within the limits before it."""
    resources = task.resources
    classes = resources.classes
    paid = task.costs.paid
    nothing = np.zeros(len(task.costs))
    if row < classes:
        use = Rates(np.broadcast_to(np.eye(classes)[row], paid.conversion.shape), nothing)
        assert task.required is not None
        yields = _open_yields(task)
        plenty = _sure_attempts(task, task.required, np.where(yields > 0, yields, 1.0).min(axis=1)).sum()
        earlier = resources.first(classes)
        earlier = replace(earlier, capacity=np.where(np.arange(classes) < row, earlier.capacity, plenty))
    else:
        use = resources.rates[row - classes]
        earlier = resources.first(row)

    # A closed source stays closed.
    conversion = np.where(np.isfinite(paid.conversion), use.conversion, np.inf)
    purchase = np.where(np.isfinite(paid.purchase), use.purchase, np.inf)
    stock = replace(task.costs.stock, salvage=nothing, spread=nothing)
    costs = ItemCosts(
        stock, Rates(conversion, purchase, use.setup, use.order), np.zeros(classes), task.costs.yields
    )
    return replace(task, costs=costs, resources=earlier)
