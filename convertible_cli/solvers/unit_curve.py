"""One class, no budget: the optimal cost at many N for little more than the work of a few."""

from weakref import WeakKeyDictionary

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Plan, item_costs
from convertible_cli.progress import Progress
from convertible_cli.solvers.curves import Curves, usable_units
from convertible_cli.solvers.line_search import LineSearch, Point


def cost_at_each(instance: Instance, units: Floats, whole: bool, progress: Progress) -> tuple[Floats, Floats]:
    """The cost and the continuous λ* at each of the rising `units`; NaN where they are too few."""
    curves, usable = Curves.of(instance, whole), usable_units(units, whole)
    price = instance.conversion_cost[:, 0] + instance.convertible_salvage[0]
    search = LineSearch(curves, price, units[-1])
    enough = usable * (1 + 1e-14) >= search.top.total
    distinct, place = np.unique(usable[enough], return_inverse=True)
    steps = len(distinct) + whole * len(place)

    totals, values = np.empty((2, len(distinct)))
    costs: Floats
    costs_at: WeakKeyDictionary[Point, Floats] = WeakKeyDictionary()
    for done, (at, point, neighbour) in enumerate(search.solve_each(distinct)):
        # Neighbouring plans differ in few items, so only those are priced again.
        if neighbour is None:
            items, costs = np.arange(len(instance)), np.empty(len(instance))
        else:
            items, costs = np.flatnonzero(point.convert != neighbour.convert), costs_at[neighbour].copy()
        convert = point.convert[items]
        costs[items] = item_costs(instance, Plan(convert, curves.take(items).purchases(convert)), items)
        costs_at[point], totals[at] = costs, costs.sum()
        values[at] = point.value
        progress(done + 1, steps)

    cost, value = np.full((2, len(units)), np.nan)
    cost[enough] = totals[place] - instance.convertible_salvage[0] * units[enough]
    value[enough] = values[place]
    if whole:
        search, rows = LineSearch(Curves.of(instance, False), price, units[-1]), np.flatnonzero(enough)
        for done, (at, point, _) in enumerate(search.solve_each(units[rows])):
            value[rows[at]] = point.value
            progress(len(distinct) + done + 1, steps)
    return cost, value
