"""How likely a run of periods with no sales is, given how an item sold beside it."""

import numpy as np
from scipy.special import betaln

from convertible_cli.arrays import Floats, Indices

_LEAST_PERIODS = 3
_PERIODS_COMPARED = 24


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
    off_season = (earlier_row >= 0) & (earlier <= 0.1 * mean)
    return chance_of_zeros(np.where(before, sales, np.nan), (in_run & ~off_season).sum(axis=0))


def chance_of_zeros(sales: Floats, zeros: Indices) -> Floats:
    """For each column, the chance of this many zeros in a row, from the periods of `sales` that are not NaN.

    The chance of one zero is itself uncertain, so it has a beta distribution. Where no zero was ever
    seen, the sales' distance from zero says how close one came.
    """
    seen = ~np.isnan(sales)
    periods = seen.sum(axis=0)
    amounts = np.where(seen, sales, 0.0)
    mean = amounts.sum(axis=0) / np.maximum(periods, 1)
    variance = (((amounts - mean) * seen) ** 2).sum(axis=0) / np.maximum(periods - 1, 1)
    is_count = (amounts == np.rint(amounts)).all(axis=0)
    # Few periods can look steadier than the item is.
    variance = np.maximum(variance * (1 + 4 / np.maximum(periods, 1)), mean * is_count)
    steadiness = mean**2 / np.maximum(variance, 1e-100)
    near_misses = np.minimum(periods * np.exp(-np.minimum(steadiness, 100)), 1.0)

    empty = np.count_nonzero(sales == 0, axis=0) + np.maximum(near_misses, 1e-40)
    full = np.maximum(np.count_nonzero(sales > 0, axis=0), 1)
    chance = np.exp(betaln(empty + zeros, full) - betaln(empty, full))
    return np.where(periods >= _LEAST_PERIODS, chance, 1.0)
