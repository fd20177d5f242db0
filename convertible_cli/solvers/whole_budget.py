"""Whole units under a budget: a knapsack, solved as an integer program around the relaxed answer.

Each item's convex cost is replaced by tangent lines, which lie below it. So the program's bound is a
true one, and its answer is optimal once the lines touch the cost at that answer.
"""

from dataclasses import replace

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Plan, item_costs, price_plan, spending
from convertible_cli.solvers.allocation import Allocation
from convertible_cli.solvers.curves import Need, required_units, round_down
from convertible_cli.solvers.feasibility import within_budget
from convertible_cli.solvers.highs import Program

_PROVE_UP_TO = 100
_OPEN_ITEMS = 60
_REFINEMENTS = 12
_OFFSETS = np.array([-64, -32, -16, -8, -6, -4, -3, -2, -1, 0, 1, 2, 3, 5, 7, 15, 31, 63], dtype=float)


def spend_in_whole_units(
    instance: Instance, budget: float, start: Allocation, relaxed: Plan, undecided: Indices, bound: float
) -> Allocation:
    """Improve `start`, which fits the budget. `relaxed` is fractional on the `undecided` items."""
    complete = len(instance) <= _PROVE_UP_TO
    items = np.arange(len(instance))
    if not complete:
        items = np.union1d(
            undecided, np.argsort(_cost_of_changing(instance, start), kind="stable")[:_OPEN_ITEMS]
        )
    plan, cost = start.plan, price_plan(instance, start.plan).cost
    tolerance = 1e-5 + 1e-12 * abs(cost)
    touching = np.floor(relaxed.convert + relaxed.purchase)[items] + _OFFSETS[:, None]
    allowance = budget
    for _ in range(_REFINEMENTS):
        if cost - bound <= tolerance:
            break
        # Node counts, not seconds, bound the work, so the same input gives the same plan.
        search = {"mip_max_nodes": 50_000, "mip_abs_gap": 0.1 * tolerance}
        if not complete:
            search = {"mip_max_nodes": 300, "mip_abs_gap": 1e-8 * abs(cost)}
        found, change_bound = _improve(instance, allowance, plan, items, touching, search)
        if complete and allowance == budget:
            bound = max(bound, cost + change_bound)
        spend, found_cost = spending(instance, found), price_plan(instance, found).cost
        if not within_budget(spend, budget):
            # HiGHS tolerates a hair of overspending; the planner does not.
            allowance = max(allowance - 2 * (spend - budget) - 1e-8, spending(instance, plan))
            continue
        if found_cost < cost:
            plan, cost = found, found_cost
        held = (found.convert + found.purchase)[items]
        if ((touching == held) | (touching == held - 1)).any(axis=0).all():
            break
        touching = np.vstack([touching, held - 1, held])
    return replace(start, plan=plan, gap=cost - bound if cost - bound > tolerance else 0.0)


def _cost_of_changing(instance: Instance, start: Allocation) -> Floats:
    """At the shadow prices, the least it costs each item to add a unit, drop one or switch source."""
    markup, need = 1 + start.budget_price, Need.of(instance, whole=True)
    held = start.plan.convert + start.plan.purchase
    converting = instance.conversion_cost * markup + instance.convertible_salvage + start.unit_values
    prices = np.sort(np.column_stack([converting, instance.purchase_cost * markup]), axis=1)
    with np.errstate(invalid="ignore"):
        reduce = np.fmin(np.abs(need.worth(held - 1) - prices[:, 0]), prices[:, 1] - prices[:, 0])
    return np.minimum(np.abs(prices[:, 0] - need.worth(held)), np.where(held > 0, reduce, np.inf))


def _improve(
    instance: Instance, budget: float, plan: Plan, items: Indices, touching: Floats, search: dict[str, float]
) -> tuple[Plan, float]:
    """Re-plan `items` with the others fixed. Returns the plan and a bound on the change in cost."""
    count, classes = len(items), len(instance.class_names)
    part = Plan(plan.convert_from[items], plan.purchase[items])
    conversion_cost, purchase_cost = instance.conversion_cost[items], instance.purchase_cost[items]
    item, source = np.nonzero(np.isfinite(conversion_cost))
    buyable = np.flatnonzero(np.isfinite(purchase_cost))
    pair_cost = conversion_cost[item, source]
    spent = pair_cost @ part.convert_from[item, source] + purchase_cost[buyable] @ part.purchase[buyable]
    required = required_units(instance, whole=True)
    floor = np.zeros(count) if required is None else required[items]

    units_left = round_down(instance.convertible_units) - plan.used + part.used
    money_left = max(budget - spending(instance, plan), 0.0) + spent
    upper = np.concatenate([floor, round_down(instance.max_convert[items]), units_left, [money_left]])
    program = Program(np.concatenate([floor, np.full(count + classes + 1, -np.inf)]), upper)
    money = 2 * count + classes
    converts = program.add(
        pair_cost + instance.convertible_salvage[source],
        units_left[source],
        *((item, 1.0), (count + item, 1.0), (2 * count + source, 1.0), (money, pair_cost)),
        whole=True,
    )
    buys = program.add(
        purchase_cost[buyable],
        round_down(instance.max_purchase[items][buyable]),
        *((buyable, 1.0), (money, purchase_cost[buyable])),
        whole=True,
    )
    lengths, slopes, at_floor = _tangents(instance, items, np.maximum(touching, floor), floor)
    line, owner = np.nonzero(lengths > 0)
    program.add(slopes[line, owner], lengths[line, owner], (owner, -1.0))

    current = np.concatenate([part.convert_from[item, source], part.purchase[buyable]])
    answer = program.solve(
        (np.arange(len(current)), current), mip_rel_gap=0.0, mip_feasibility_tolerance=1e-8, **search
    )
    convert_from, purchase = plan.convert_from.copy(), plan.purchase.copy()
    convert_from[items[item], source] = np.abs(np.rint(answer.values[converts]))
    purchase[items[buyable]] = np.abs(np.rint(answer.values[buys]))
    return Plan(convert_from, purchase), answer.bound + at_floor - float(
        item_costs(instance, part, items).sum()
    )


def _tangents(
    instance: Instance, items: Indices, touching: Floats, floor: Floats
) -> tuple[Floats, Floats, float]:
    """The lines through each touching unit, as lengths and slopes from `floor` on, and their start."""
    need = Need.of(instance, whole=True).take(items)
    points = np.sort(np.vstack([floor, touching]), axis=0)
    level = need.stock + points
    height = need.spread * need.demand.expected_shortage(level) - need.salvage * (level - need.demand.mean)
    slopes = -need.worth(points)
    gaps, turns = np.diff(points, axis=0), np.diff(slopes, axis=0)
    run = (slopes[1:] * gaps - np.diff(height, axis=0)) / np.where(turns > 0, turns, 1.0)
    crossings = points[:-1] + np.clip(run, np.minimum(gaps, 1.0), gaps)
    lengths = np.diff(np.vstack([floor, crossings, np.full(len(items), np.inf)]), axis=0)
    return lengths, slopes, float(height[0].sum())
