"""Find a lone spike among steady sales, such as one large order.

A spike towers over the periods on both sides, is far beyond the item's own scatter, and does not recur
with the season. A lumpy item has none: its spikes are its demand.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from convertible_cli.arrays import Floats, Indices, Mask

# Each period of each item is tested, so chance must be very unlikely to explain one.
_BY_CHANCE = 2e-6
_TIMES_NEIGHBOURS = 1.8
_PERIODS_COMPARED = 24
_NEAREST = 8
_LEAST_PERIODS = 5
# A steady item has a sale in this share of its periods, and an sd of at most this share of its mean.
_STEADY_SHARE = 0.8
_STEADY_SPREAD = 0.75
# However even its other periods happen to be, an item is taken to vary by this share of its mean.
_LEAST_SPREAD = 0.05
# A second period this many times the median is another spike, and is not part of the usual scatter.
_SECOND_SPIKE = 4.0
_LEAST_ITEMS_TOGETHER = 3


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
    rows, items = _candidates(sales)
    if not rows.size:
        return NO_SPIKES
    sold = sales[rows, items]
    others = _periods_around(sales, rows, items)
    usable = np.count_nonzero(others > 0, axis=1) >= _LEAST_PERIODS
    rows, items, sold, others = rows[usable], items[usable], sold[usable], others[usable]

    extreme = _is_extreme(sold, others)
    rows, items, sold, others = rows[extreme], items[extreme], sold[extreme], others[extreme]
    if not rows.size:
        return NO_SPIKES
    level = np.nanmean(others, axis=1)
    in_season = _in_other_cycles(sales, rows, items, cycle)
    recurs = in_season >= np.sqrt(sold * level)
    # With no other cycle to look at, a peak that most items share is more likely the season than an order.
    shared = np.isnan(in_season) & _is_shared(sales, rows)
    limit = np.fmax(np.fmax.reduce(others[:, :_NEAREST], axis=1), np.fmax(in_season, level))
    lone = ~recurs & ~shared & (sold > limit)
    return Spikes(rows[lone], items[lone], sold[lone], limit[lone])


def _candidates(sales: Floats) -> tuple[Indices, Indices]:
    """The periods that stand well above both of their neighbours, of the items that nearly always sell."""
    periods = np.count_nonzero(~np.isnan(sales), axis=0)
    regular = np.flatnonzero(np.count_nonzero(sales > 0, axis=0) >= _STEADY_SHARE * np.maximum(periods, 1))
    own = sales[:, regular]
    neighbours = np.zeros(own.shape)
    neighbours[1:] = own[:-1]
    np.fmax(neighbours[:-1], own[1:], out=neighbours[:-1])
    rows, places = np.nonzero((own > 0) & ~(own <= _TIMES_NEIGHBOURS * neighbours))
    return rows, regular[places]


def _periods_around(sales: Floats, rows: Indices, items: Indices) -> Floats:
    """For each candidate, the item's nearest other periods, nearest first, less any one second spike."""
    periods = np.arange(len(sales))
    offsets = np.arange(1, _PERIODS_COMPARED + 1).repeat(2) * np.tile([-1, 1], _PERIODS_COMPARED)
    around = periods[:, None] + offsets
    inside_first = np.argsort((around < 0) | (around >= len(sales)), axis=1, kind="stable")
    nearest = np.take_along_axis(around, inside_first, axis=1)[:, : min(_PERIODS_COMPARED, len(sales) - 1)]
    others = sales[nearest[rows], items[:, None]]

    known = np.count_nonzero(~np.isnan(others), axis=1)
    if others.size:
        median = np.sort(others, axis=1)[np.arange(len(rows)), np.minimum(known // 2, others.shape[1] - 1)]
        high = others > _SECOND_SPIKE * median[:, None]
        others[high & (high.sum(axis=1, keepdims=True) == 1)] = np.nan
    return others


def _is_extreme(sold: Floats, others: Floats) -> Mask:
    """Whether the other periods are steady and would almost never give so much.

    Cube roots make skewed sales nearly normal, so Student's t applies to them.
    """
    count = np.count_nonzero(~np.isnan(others), axis=1)
    mean = np.nanmean(others, axis=1)
    steady = np.nanstd(others, axis=1) <= _STEADY_SPREAD * mean

    is_count = (np.nan_to_num(others) == np.rint(np.nan_to_num(others))).all(axis=1)
    least_spread = np.maximum(is_count * np.sqrt(0.5 / mean), _LEAST_SPREAD)
    roots = np.cbrt(others / mean[:, None])
    spread = np.maximum(np.nanstd(roots, axis=1, ddof=1), least_spread / 3)
    distance = (np.cbrt(sold / mean) - np.nanmean(roots, axis=1)) / (spread * np.sqrt(1 + 1 / count))
    extreme = steady & (sold > _TIMES_NEIGHBOURS * mean)
    extreme[extreme] = stdtr(count[extreme] - 1, -distance[extreme]) < _BY_CHANCE
    return extreme


def _in_other_cycles(sales: Floats, rows: Indices, items: Indices, cycle: int) -> Floats:
    """The most that each item sold a cycle before or after. NaN if neither is known."""
    # A holiday falls a week earlier or later from year to year.
    slack = np.array([-1, 0, 1] if cycle > 12 else [0])
    places = rows[:, None] + np.concatenate([slack - cycle, slack + cycle])
    inside = (places >= 0) & (places < len(sales))
    amounts = sales[np.clip(places, 0, len(sales) - 1), items[:, None]]
    return np.fmax.reduce(np.where(inside, amounts, np.nan), axis=1)


def _is_shared(sales: Floats, rows: Indices) -> Mask:
    """Whether most items sold far more than their mean in each of these rows."""
    distinct, places = np.unique(rows, return_inverse=True)
    mean = np.nansum(sales, axis=0) / np.maximum(np.count_nonzero(~np.isnan(sales), axis=0), 1)
    raised = np.count_nonzero(sales[distinct] > 1.5 * mean, axis=1)
    selling = np.count_nonzero(sales[distinct] > 0, axis=1)
    return ((raised >= _LEAST_ITEMS_TOGETHER) & (2 * raised > selling))[places]
