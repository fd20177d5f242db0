"""One class and no budget: the optimal cost at many N, in far less time than a solve for each.

The problem at each N is the line search's. Its answers are nested, since an item never gets fewer units when
there are more to share. That gives two ways to the whole curve:

- Searching: each N is solved between the answers of two neighbours, on only the items in which they differ.
- Listing, in whole units: each further unit goes to the best use left, so ranking the savings of all uses
  gives every cost at once.
"""

from weakref import WeakKeyDictionary

import numpy as np

from convertible_cli.arrays import Floats, Rows, differing_rows, places_in_runs
from convertible_cli.model.allowed import usable_units
from convertible_cli.model.costs import outlay
from convertible_cli.model.instance import Instance
from convertible_cli.progress import Progress, part_of
from convertible_cli.solvers.curves import Curves
from convertible_cli.solvers.line_search import LineSearch, Point, too_many

_MOST_LISTED_UNITS = 1_000_000
# Listing this many units takes about as long as the search for one more N.
_UNITS_A_SEARCH = 3_000


def cost_at_each(instance: Instance, units: Floats, whole: bool, progress: Progress) -> tuple[Floats, Floats]:
    """The cost and the continuous λ* at each of the rising `units`; NaN where they are too few for a plan."""
    cost = np.full(len(units), np.nan)
    value = np.full(len(units), np.nan)
    search = _search_for(instance, whole, units[-1])
    usable = usable_units(units, whole)
    enough = np.array([not too_many(search.top.total, each) for each in usable.tolist()])
    if not enough.any():
        return cost, value

    distinct, place = np.unique(usable[enough], return_inverse=True)
    if whole:
        items_cost = _costs_by_listing(search, distinct)
        if items_cost is None:
            items_cost, _ = _costs_by_searching(search, distinct, part_of(progress, 0, 2))
        continuous = _search_for(instance, False, units[-1])
        value[enough] = _values(continuous, units[enough], part_of(progress, 1, 2))
    else:
        items_cost, values = _costs_by_searching(search, distinct, progress)
        value[enough] = values[place]
    # The items were charged the salvage of the units that they use, so that of all units comes off.
    cost[enough] = items_cost[place] - instance.convertible_salvage[0] * units[enough]
    return cost, value


def _search_for(instance: Instance, whole: bool, most: float) -> LineSearch:
    cost = instance.conversion_cost[:, 0] + instance.convertible_salvage[0]
    curves = Curves.of(instance, whole)
    # In this order the items that convert at any λ come first, so a search can work on views of them.
    order = np.argsort(cost - curves.ceiling())
    return LineSearch(curves.take(order), cost[order], most)


def _values(search: LineSearch, units: Floats, progress: Progress) -> Floats:
    """λ at each of `units`."""
    values = np.empty(len(units))
    for done, (position, point, _) in enumerate(search.solve_each(units), start=1):
        values[position] = point.value
        progress(done, len(units))
    return values


def _costs_by_searching(search: LineSearch, units: Floats, progress: Progress) -> tuple[Floats, Floats]:
    """The items' costs together, and λ, at each of `units`."""
    totals = np.empty(len(units))
    values = np.empty(len(units))
    # An answer's costs are kept only as long as the search keeps the answer.
    costs_at: WeakKeyDictionary[Point, Floats] = WeakKeyDictionary()
    for done, (position, point, neighbour) in enumerate(search.solve_each(units), start=1):
        if neighbour is None:
            costs = _item_costs(search, point.convert)
        else:
            changed = differing_rows(point.convert, neighbour.convert)
            costs = costs_at[neighbour].copy()
            costs[changed] = _item_costs(search, point.convert, changed)
        costs_at[point] = costs
        totals[position] = costs.sum()
        values[position] = point.value
        progress(done, len(units))
    return totals, values


def _costs_by_listing(search: LineSearch, units: Floats) -> Floats | None:
    """The items' costs together at each of the whole `units`; None if there are too many units to list.

    Between the first N and the last, an item's units come in three runs: those before its jump, those in it,
    and those after. The units in the jump replace purchases and all save the same, so they take one entry.
    """
    curves = search.curves
    fewest = search.solve(units[0]).convert
    most = np.maximum(search.solve(units[-1]).convert, fewest)
    bottom, top = (np.clip(end, fewest, most) for end in curves.jump())

    starts = np.concatenate([fewest, top])
    lengths = np.concatenate([bottom - fewest, most - top])
    if lengths.sum() > min(_MOST_LISTED_UNITS, _UNITS_A_SEARCH * len(units)):
        return None
    run, place = places_in_runs(lengths)
    owner = run % len(curves)
    unit_saving = curves.take(owner).worth(starts[run] + place) - search.cost[owner]

    jumping = np.flatnonzero(top > bottom)
    jump_saving = curves.purchase_cost[jumping] - search.cost[jumping]

    saving = np.concatenate([unit_saving, jump_saving])
    size = np.concatenate([np.ones(len(owner)), (top - bottom)[jumping]])
    best_first = np.argsort(-saving)
    added = np.append(0.0, np.cumsum(size[best_first]))
    saved = np.append(0.0, np.cumsum((size * saving)[best_first]))
    return _item_costs(search, fewest).sum() - np.interp(units - fewest.sum(), added, saved)


def _item_costs(search: LineSearch, convert: Floats, items: Rows = slice(None)) -> Floats:
    """These items' terms of equation (1), with the best purchases to go with `convert`."""
    curves = search.curves.take(items)
    converted = convert[items]
    bought = curves.purchases(converted)
    paid = outlay(search.cost[items], converted) + outlay(curves.purchase_cost, bought)
    return paid + curves.stock_cost.cost(converted + bought)
