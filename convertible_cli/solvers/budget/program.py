"""Whole units under a budget, as an integer program around the relaxed answer.

Each item's convex cost is replaced by tangent lines, which lie below it. So the program's bound is a
true one, and its answer is optimal once the lines touch the cost at that answer.
"""

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.errors import SolverError
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Plan, item_costs
from convertible_cli.solvers.budget.incumbent import Incumbent
from convertible_cli.solvers.curves import Need, required_units, round_down
from convertible_cli.solvers.highs import Program

_REFINEMENTS = 12
_OFFSETS = np.array([-64, -32, -16, -8, -6, -4, -3, -2, -1, 0, 1, 2, 3, 5, 7, 15, 31, 63], dtype=float)


def replan(best: Incumbent, items: Indices, relaxed: Plan, nodes: int, enough: float) -> None:
    """Improve `items` with the others fixed, until within `enough` of their best or out of `nodes`.

    Only a program over all items raises the bound.
    """
    held = (best.plan.convert + best.plan.purchase)[items]
    around = np.floor(relaxed.convert + relaxed.purchase)[items] + _OFFSETS[:, None]
    touching, allowance = np.vstack([around, held - 1, held]), best.budget
    for _ in range(_REFINEMENTS):
        if best.gap <= enough:
            return
        try:
            found, bound, finished = _improve(best, allowance, items, touching, nodes, enough)
        except SolverError:
            # Quantities too large for HiGHS to branch on leave a gap that is a tiny share of the cost.
            return
        if len(items) == len(best.instance) and allowance == best.budget:
            best.bound = max(best.bound, bound)
        if overspent := best.offer(found):
            # HiGHS tolerates a hair of overspending; the planner does not.
            allowance = max(allowance - 2 * overspent - 1e-14 * best.size, best.spend)
            continue
        held = (found.convert + found.purchase)[items]
        if not finished or ((touching == held) | (touching == held - 1)).any(axis=0).all():
            return
        touching = np.vstack([touching, held - 1, held])


def _improve(
    best: Incumbent, budget: float, items: Indices, touching: Floats, nodes: int, enough: float
) -> tuple[Plan, float, bool]:
    """The program's plan, its bound on the cost, and whether it finished within `nodes`."""
    instance, plan = best.instance, best.plan
    # HiGHS's tolerances are absolute, so money is brought to a standard size.
    money_unit = 2.0 ** np.ceil(np.log2(best.size / 1e6))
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
    money_left = (max(budget - best.spend, 0.0) + spent) / money_unit
    upper = np.concatenate([floor, round_down(instance.max_convert[items]), units_left, [money_left]])
    program = Program(np.concatenate([floor, np.full(count + classes + 1, -np.inf)]), upper)
    money = 2 * count + classes
    converts = program.add(
        (pair_cost + instance.convertible_salvage[source]) / money_unit,
        units_left[source],
        *((item, 1.0), (count + item, 1.0), (2 * count + source, 1.0), (money, pair_cost / money_unit)),
        whole=True,
    )
    buys = program.add(
        purchase_cost[buyable] / money_unit,
        round_down(instance.max_purchase[items][buyable]),
        *((buyable, 1.0), (money, purchase_cost[buyable] / money_unit)),
        whole=True,
    )
    lengths, slopes, at_floor = _tangents(instance, items, np.maximum(touching, floor), floor)
    line, owner = np.nonzero(lengths > 0)
    program.add(slopes[line, owner] / money_unit, lengths[line, owner], (owner, -1.0))

    current = np.concatenate([part.convert_from[item, source], part.purchase[buyable]])
    answer = program.solve(
        (np.arange(len(current)), current),
        mip_rel_gap=0.0,
        mip_feasibility_tolerance=1e-8,
        mip_max_nodes=nodes,
        mip_abs_gap=max(0.5 * enough, 0.1 * best.tolerance) / money_unit,
    )
    convert_from, purchase = plan.convert_from.copy(), plan.purchase.copy()
    convert_from[items[item], source] = np.abs(np.rint(answer.values[converts]))
    purchase[items[buyable]] = np.abs(np.rint(answer.values[buys]))
    others = best.cost - float(item_costs(instance, part, items).sum())
    return Plan(convert_from, purchase), others + at_floor + answer.bound * money_unit, answer.finished


def _tangents(
    instance: Instance, items: Indices, touching: Floats, floor: Floats
) -> tuple[Floats, Floats, float]:
    """The lines through each touching unit, as lengths and slopes from `floor` on, and their start."""
    need = Need.of(instance, whole=True).take(items)
    points = np.sort(np.vstack([floor, touching]), axis=0)
    height, slopes = need.cost(points), -need.worth(points)
    gaps, turns = np.diff(points, axis=0), np.diff(slopes, axis=0)
    run = (slopes[1:] * gaps - np.diff(height, axis=0)) / np.where(turns > 0, turns, 1.0)
    crossings = points[:-1] + np.clip(run, np.minimum(gaps, 1.0), gaps)
    lengths = np.diff(np.vstack([floor, crossings, np.full(len(items), np.inf)]), axis=0)
    return lengths, slopes, float(height[0].sum())
