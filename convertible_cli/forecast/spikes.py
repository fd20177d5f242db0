"""Find a lone spike among steady sales, such as one large order.

A spike towers over the periods on both sides, is far beyond the item's own scatter, and does not recur
with the season. A lumpy item has none: its spikes are its demand.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.forecast.history import CYCLES

# Each period of each item is tested, so chance must be very unlikely to explain one.
_BY_CHANCE = 2e-6
_TIMES_USUAL = 1.8
_PERIODS_COMPARED = 24
_NEAREST = 8
_LEAST_PERIODS = 5
# A steady item has a sale in this share of its periods, and an sd of at most this share of its mean.
_STEADY_SHARE = 0.8
_STEADY_SPREAD = 0.75
# However even its other periods happen to be, an item is taken to vary by this share of its mean.
_LEAST_SPREAD = 0.05
# Whole units are also taken to have this share of a Poisson's variance.
_LEAST_OF_POISSON = 0.5
# A second period this many times the median is another spike, and is not part of the usual scatter.
_SECOND_SPIKE = 4.0
_LEAST_ITEMS_TOGETHER = 3
_RAISED = 1.5
# Items are tested in groups of about this many cells, to bound the memory used.
_GROUP_CELLS = 500_000


@dataclass(frozen=True, eq=False)
class Spikes:
    """An entry for each spike, oldest first: its row and item, what was `sold`, and its `limit`.

    The limit is the most that the item sold in an ordinary period nearby.
    """

    rows: Indices
    items: Indices
    sold: Floats
    limit: Floats


NO_SPIKES = Spikes(np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp), np.zeros(0), np.zeros(0))


def find_spikes(sales: Floats, cycle: int) -> Spikes:
    """`sales` has a row a period and a column an item, and is NaN where not observed."""
    periods = np.count_nonzero(~np.isnan(sales), axis=0)
    selling = np.count_nonzero(sales > 0, axis=0)
    regular = np.flatnonzero((selling >= _STEADY_SHARE * periods) & (selling > _LEAST_PERIODS))
    groups = -(-regular.size * len(sales) // _GROUP_CELLS)
    found = [(NO_SPIKES.rows, NO_SPIKES.items, NO_SPIKES.limit)]
    for group in range(groups):
        members = regular[group::groups]
        limits = _limits(sales[:, members], cycle)
        rows, places = np.nonzero(limits < sales[:, members])
        found.append((rows, members[places], limits[rows, places]))
    rows, items, limit = map(np.concatenate, zip(*found, strict=True))
    order = np.lexsort((items, rows))
    return Spikes(rows[order], items[order], sales[rows, items][order], limit[order])


def _limits(sales: Floats, cycle: int) -> Floats:
    """The limit of each period that is extreme by either of two tests, and NaN for the others."""
    in_season, cycles_known = _in_other_cycles(sales, cycle)
    is_count = (np.nan_to_num(sales) % 1 == 0).all(axis=0)
    above_neighbours = _is_above_neighbours(sales)
    # With one other cycle alone, it takes the neighbours to tell a spike now from a dip then.
    comparable = above_neighbours | (cycles_known > 1)
    return np.fmin(
        _against_nearby_periods(sales, above_neighbours, in_season, is_count),
        _against_other_cycles(sales, comparable, in_season, is_count, cycle),
    )


def _against_nearby_periods(sales: Floats, candidates: Mask, in_season: Floats, is_count: Mask) -> Floats:
    """Limits for the candidates that tower over the periods nearby, unless the season explains them."""
    rows, items = np.nonzero(candidates & ~(sales < _TIMES_USUAL * in_season))
    others = _periods_around(sales, rows, items, cycle=None)
    extreme = _is_extreme(sales[rows, items], others, is_count[items].astype(float))
    cells = rows[extreme], items[extreme]
    level = np.nanmean(others[extreme], axis=1)
    most_nearby = np.fmax.reduce(others[extreme, :_NEAREST], axis=1)

    recurs = in_season[cells] >= np.sqrt(sales[cells] * level)
    # With no other cycle to look at, a peak that most items share is more likely the season than an order.
    shared = np.isnan(in_season[cells]) & _is_shared(sales, rows[extreme])
    limits = np.full(sales.shape, np.nan)
    limits[cells] = np.where(recurs | shared, np.nan, np.fmax.reduce([most_nearby, in_season[cells], level]))
    return limits


def _against_other_cycles(
    sales: Floats, comparable: Mask, in_season: Floats, is_count: Mask, cycle: int
) -> Floats:
    """Limits for the periods that tower over their own season, which finds a spike in a seasonal trough."""
    relative = sales / np.where(in_season > 0, in_season, np.nan)
    rows, items = np.nonzero(comparable & _is_above_neighbours(relative))
    others = _periods_around(relative, rows, items, cycle)
    extreme = _is_extreme(relative[rows, items], others, is_count[items] / in_season[rows, items])
    cells = rows[extreme], items[extreme]
    most_nearby = np.fmax.reduce(others[extreme, :_NEAREST], axis=1)
    limits = np.full(sales.shape, np.nan)
    limits[cells] = in_season[cells] * np.fmax(most_nearby, 1.0)
    return np.where(is_count, np.rint(limits), limits)


def _is_above_neighbours(table: Floats) -> Mask:
    """The periods that stand well above both of their neighbours, or above the only one known."""
    neighbours = np.full(table.shape, np.nan)
    neighbours[1:] = table[:-1]
    np.fmax(neighbours[:-1], table[1:], out=neighbours[:-1])
    return (table > 0) & ~(table <= _TIMES_USUAL * neighbours)


def _periods_around(table: Floats, rows: Indices, items: Indices, cycle: int | None) -> Floats:
    """For each candidate, its item's nearest other periods, nearest first, less any one second spike.

    Periods a whole number of `cycle`s away are left out too, since they were measured against the candidate.
    """
    distinct, places = np.unique(rows, return_inverse=True)
    offsets = np.arange(1, _PERIODS_COMPARED + 1).repeat(2) * np.tile([-1, 1], _PERIODS_COMPARED)
    around = distinct[:, None] + offsets
    unusable = (around < 0) | (around >= len(table))
    if cycle is not None:
        unusable |= offsets % cycle == 0
    nearest = np.argsort(unusable, axis=1, kind="stable")[:, :_PERIODS_COMPARED]
    around = np.take_along_axis(np.where(unusable, -1, around), nearest, axis=1)[places]
    others = np.where(around >= 0, table[around, items[:, None]], np.nan)

    known = np.count_nonzero(~np.isnan(others), axis=1)
    median = np.sort(others, axis=1)[np.arange(len(rows)), known // 2]
    high = others > _SECOND_SPIKE * median[:, None]
    others[high & (high.sum(axis=1, keepdims=True) == 1)] = np.nan
    return others


def _is_extreme(amounts: Floats, others: Floats, unit: Floats) -> Mask:
    """Whether the other periods are steady and would almost never give so much.

    `unit` is what one whole unit sold counts as, and 0 for fractional sales. Cube roots make skewed sales
    nearly normal, so Student's t applies to them.
    """
    count = np.count_nonzero(~np.isnan(others), axis=1)
    mean = np.nansum(others, axis=1) / np.maximum(count, 1)
    extreme = (np.count_nonzero(others > 0, axis=1) >= _LEAST_PERIODS) & (amounts > _TIMES_USUAL * mean)
    count = count[extreme]
    mean = mean[extreme]
    others = others[extreme] / mean[:, None]

    steady = np.nanstd(others, axis=1) <= _STEADY_SPREAD
    least_spread = np.maximum(np.sqrt(_LEAST_OF_POISSON * unit[extreme] / mean), _LEAST_SPREAD)
    roots = np.cbrt(others)
    spread = np.maximum(np.nanstd(roots, axis=1, ddof=1), least_spread / 3) * np.sqrt(1 + 1 / count)
    distance = (np.cbrt(amounts[extreme] / mean) - np.nanmean(roots, axis=1)) / spread
    extreme[extreme] = steady & (stdtr(count - 1, -distance) < _BY_CHANCE)
    return extreme


def _in_other_cycles(sales: Floats, cycle: int) -> tuple[Floats, Indices]:
    """For each period, the most sold in it within two cycles, and in how many of those it is known."""
    nearby = sales
    if cycle == CYCLES["week"]:
        # A holiday falls a week earlier or later from year to year.
        nearby = sales.copy()
        nearby[1:] = np.fmax(nearby[1:], sales[:-1])
        nearby[:-1] = np.fmax(nearby[:-1], sales[1:])
    most = np.full(sales.shape, np.nan)
    known = np.zeros(sales.shape, dtype=np.int8)
    for shift in (cycle, 2 * cycle):
        earlier = slice(None, -shift)
        later = slice(shift, None)
        for here, there in ((earlier, later), (later, earlier)):
            np.fmax(most[here], nearby[there], out=most[here])
            known[here] += ~np.isnan(nearby[there])
    return most, known


def _is_shared(sales: Floats, rows: Indices) -> Mask:
    """Whether most items sold far more than their mean in each of these rows."""
    distinct, places = np.unique(rows, return_inverse=True)
    mean = np.nansum(sales, axis=0) / np.maximum(np.count_nonzero(~np.isnan(sales), axis=0), 1)
    raised = np.count_nonzero(sales[distinct] > _RAISED * mean, axis=1)
    selling = np.count_nonzero(sales[distinct] > 0, axis=1)
    return ((raised >= _LEAST_ITEMS_TOGETHER) & (2 * raised > selling))[places]
