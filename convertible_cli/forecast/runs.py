"""How likely a run of periods with no sales is, given how an item sold beside it."""

import numpy as np
from scipy.special import betaln

from convertible_cli.arrays import Floats, Indices
from convertible_cli.forecast.replay import TINY

_LEAST_PERIODS = 3
_LEAST_CHANGES = 8
_FEW_PERIODS = 4
_PERIODS_COMPARED = 24
_MOST_STEADINESS = 90.0
# A period that sold no more than this share of the mean was out of season.
_OFF_SEASON = 0.1


def chance_of_no_sales(sales: Floats, start: Indices, cycle: int) -> Floats:
    """For each column, the chance that its earlier sales would give its zeros from row `start` to the end.

    A zero that falls where the cycle before had one too is the season, and does not count.
    """
    rows = np.arange(len(sales))[:, None]
    in_run = (rows >= start) & (sales == 0)
    # The same place in the last cycle before the run began.
    earlier_row = start - cycle + (rows - start) % cycle
    earlier = np.take_along_axis(sales, np.maximum(earlier_row, 0), axis=0)
    before = (rows < start) & (rows >= start - max(_PERIODS_COMPARED, 2 * cycle)) & ~np.isnan(sales)
    mean = np.where(before, sales, 0.0).sum(axis=0) / np.maximum(before.sum(axis=0), 1)
    off_season = (earlier_row >= 0) & (earlier <= _OFF_SEASON * mean)
    zeros = (in_run & ~off_season).sum(axis=0)

    # The chance of one zero is itself uncertain, so it has a beta distribution.
    past = np.where(before, sales, np.nan)
    empty = np.count_nonzero(past == 0, axis=0) + _near_misses(past, mean, cycle)
    full = np.maximum(np.count_nonzero(past > 0, axis=0), 1)
    chance = np.exp(betaln(empty + zeros, full) - betaln(empty, full))
    return np.where(before.sum(axis=0) >= _LEAST_PERIODS, chance, 1.0)


def _near_misses(past: Floats, mean: Floats, cycle: int) -> Floats:
    """How many zeros, up to 1, such sales would be expected to have, whether or not they had any.

    Orders of one size that arrive at random leave a period empty with chance exp(-mean² / variance).
    """
    periods = np.count_nonzero(~np.isnan(past), axis=0)
    # A trend or a season is not scatter, and changes from one period or cycle to the next leave it out.
    variance = _mean_square(past - mean, _LEAST_PERIODS) * (1 + 1 / np.maximum(periods - 1, 1))
    for lag in (1, cycle):
        variance = np.minimum(variance, _mean_square(past[lag:] - past[:-lag], _LEAST_CHANGES) / 2)
    # Few periods can look steadier than the item is, and whole units vary at least as a Poisson does.
    variance *= 1 + _FEW_PERIODS / np.maximum(periods, 1)
    is_count = (np.nan_to_num(past) % 1 == 0).all(axis=0)
    steadiness = mean**2 / np.maximum(variance, np.maximum(mean * is_count, TINY))
    return np.minimum(np.maximum(periods, 1) * np.exp(-np.minimum(steadiness, _MOST_STEADINESS)), 1.0)


def _mean_square(table: Floats, least: int) -> Floats:
    """Of each column's entries that are not NaN. Infinite where there are fewer than `least`."""
    count = np.count_nonzero(~np.isnan(table), axis=0)
    return np.where(count >= least, np.nansum(table**2, axis=0) / np.maximum(count, 1), np.inf)
