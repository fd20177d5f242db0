"""One class, no budget: the optimal cost at many N, in far less time than a solve for each."""

from weakref import WeakKeyDictionary

import numpy as np

from convertible_cli.arrays import Floats, differing_rows, places_in_runs
from convertible_cli.model.instance import Instance
from convertible_cli.progress import Progress, part_of
from convertible_cli.solvers.curves import Curves, usable_units
from convertible_cli.solvers.line_search import LineSearch, Point

_MOST_LISTED_UNITS = 1_000_000
# Listing this many units takes about as long as the search for one more N.
_UNITS_A_SEARCH = 3_000


def cost_at_each(instance: Instance, units: Floats, whole: bool, progress: Progress) -> tuple[Floats, Floats]:
    """The cost and the continuous λ* at each of the rising `units`; NaN where they are too few."""
    price = instance.conversion_cost[:, 0] + instance.convertible_salvage[0]
    curves = Curves.of(instance, whole)
    # In this order the items that convert at any λ come first, so a search can work on views of them.
    order = np.argsort(price - curves.ceiling())
    search, usable = LineSearch(curves.take(order), price[order], units[-1]), usable_units(units, whole)
    enough = usable * (1 + 1e-14) >= search.top.total
    distinct, place = np.unique(usable[enough], return_inverse=True)

    cost, value = np.full((2, len(units)), np.nan)
    if not enough.any():
        return cost, value
    if whole:
        totals = _by_listing(search, distinct)
        if totals is None:
            totals = _by_searching(search, distinct, part_of(progress, 0, 2))[0]
        continuous = LineSearch(Curves.of(instance, False).take(order), price[order], units[-1])
        rows = np.flatnonzero(enough)
        for done, (at, point, _) in enumerate(continuous.solve_each(units[rows])):
            value[rows[at]] = point.value
            progress(len(rows) + done + 1, 2 * len(rows))
    else:
        totals, values = _by_searching(search, distinct, progress)
        value[enough] = values[place]
    cost[enough] = totals[place] - instance.convertible_salvage[0] * units[enough]
    return cost, value


def _by_searching(search: LineSearch, units: Floats, progress: Progress) -> Floats:
    """Two rows: the items' costs together, and λ."""
    found = np.empty((2, len(units)))
    costs_at: WeakKeyDictionary[Point, Floats] = WeakKeyDictionary()
    for done, (at, point, neighbour) in enumerate(search.solve_each(units)):
        if neighbour is None:
            costs = search.item_costs(point.convert)
        else:
            # Neighbouring plans share many items, so only the others are priced again.
            items, costs = differing_rows(point.convert, neighbour.convert), costs_at[neighbour].copy()
            costs[items] = search.item_costs(point.convert, items)
        costs_at[point], found[:, at] = costs, (costs.sum(), point.value)
        progress(done + 1, len(units))
    return found


def _by_listing(search: LineSearch, units: Floats) -> Floats | None:
    """Rank the saving of every whole unit between the first N and the last; None if there are too many.

    The units that replace an item's purchases all save the same, so they take one entry.
    """
    curves, fewer, more = search.curves, search.solve(units[0]).convert, search.solve(units[-1]).convert
    more = np.maximum(more, fewer)
    bottom, top = (np.clip(end, fewer, more) for end in curves.jump())
    room = np.concatenate([bottom - fewer, more - top])
    if room.sum() > min(_MOST_LISTED_UNITS, _UNITS_A_SEARCH * len(units)):
        return None
    run, offset = places_in_runs(room)
    owner, held = run % len(curves), np.concatenate([fewer, top])[run] + offset
    swaps = np.flatnonzero(top > bottom)
    saving = np.concatenate([curves.take(owner).worth(held), curves.purchase_cost[swaps]])
    saving -= search.cost[np.concatenate([owner, swaps])]
    order = np.argsort(-saving)
    sizes = np.concatenate([np.ones(len(owner)), (top - bottom)[swaps]])[order]
    added, saved = (np.append(0.0, np.cumsum(steps)) for steps in (sizes, sizes * saving[order]))
    first = search.item_costs(fewer).sum()
    return first - np.interp(units - fewer.sum(), added, saved)
