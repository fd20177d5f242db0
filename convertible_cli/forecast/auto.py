"""The `auto` forecast: a level times a seasonal factor, with a spread taken from replayed errors.

Nothing is fitted by search. A few fixed candidates each forecast the past, and every item blends them by
how well they did: see `replay`, then `seasons`, `level` and `spread`.
"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Mask
from convertible_cli.forecast import spread
from convertible_cli.forecast.level import HALF_LIVES, find_levels
from convertible_cli.forecast.replay import Replay
from convertible_cli.forecast.seasons import find_pattern

MOST_PERIODS = 364
"""How far back an item's forecast looks."""

# Items are forecast in groups of about this many cells, which keeps the tables in the processor's cache.
_GROUP_CELLS = 150_000
_LEAST_GROUP = 400
# For an item this regular, sales further than this many sd from their forecast move the level no further.
_REGULAR = 0.4
_MOST_PULL = 2.5
# A level under this share of the item's best period is what rounding leaves of sales long past.
_FADED = 1e-6


@dataclass(frozen=True, eq=False)
class Forecast:
    """Each item's coming demand. `spread` explains dispersion and persistence.

    factors: a row for each period of the coming cycle. errors: how many replayed errors the spread rests on.
    seasonal: the items with a clear pattern. half_life: the one that erred least, over all items.
    """

    level: Floats
    factors: Floats
    dispersion: Floats
    persistence: Floats
    errors: Floats
    seasonal: Mask
    half_life: float

    def moments(self, start: int, count: int) -> tuple[Floats, Floats]:
        """The mean and variance of the demand of `count` periods that begin `start` periods from now."""
        cycle = len(self.factors)
        times = np.bincount(np.arange(start, start + count) % cycle, minlength=cycle)
        mean = self.level * (times @ self.factors)
        return mean, self.dispersion * mean * spread.growth(self.persistence, start, count)


def forecast(sales: Floats, exposure: Floats, cycle: int, horizon: int, resist_outliers: bool) -> Forecast:
    """`sales` is NaN where not observed, and `exposure` is the share of each period that it covers.

    The spread's growth is measured for `horizon` periods, where the history is long enough.
    """
    sales, exposure = _recent(sales, exposure, cycle)
    periods, count = sales.shape
    groups = -(-count // max(_GROUP_CELLS // periods, _LEAST_GROUP))
    level, dispersion, persistence, errors = np.empty((4, count))
    factors = np.empty((cycle, count))
    seasonal = np.empty(count, dtype=bool)
    evidence = np.zeros(len(HALF_LIVES))
    for group in range(groups):
        # Every group is an even sample of the items, so each has much the same peers.
        items = slice(group, None, groups)
        replay = Replay(np.nan_to_num(sales[:, items]), np.ascontiguousarray(exposure[:, items]))
        pattern = find_pattern(replay, cycle)
        seasonal_exposure = pattern.past * replay.exposure
        replayed_exposure = seasonal_exposure[-replay.rows :]

        levels = find_levels(replay, replay.sales, seasonal_exposure)
        if resist_outliers and (replay.regularity > _REGULAR).any():
            tamed = _tamed(replay, levels.values[:-1] * replayed_exposure)
            levels = find_levels(replay, tamed, seasonal_exposure)

        has_faded = levels.values[-1] < _FADED * replay.sales.max(axis=0)
        level[items] = np.where(has_faded, 0.0, levels.values[-1])
        factors[:, items] = pattern.coming
        seasonal[items] = pattern.clear
        expected = levels.values[:-1] * replayed_exposure
        dispersion[items] = spread.dispersions(replay, expected)[-1]
        persistence[items] = spread.persistence(replay, levels.values, seasonal_exposure, horizon)
        errors[items] = replay.scored.sum(axis=0)
        evidence += levels.evidence

    # Where nothing speaks for any half-life, the longest is the plainest.
    half_life = HALF_LIVES[::-1][int(np.argmin(evidence[::-1]))]
    return Forecast(level, factors, dispersion, persistence, errors, seasonal, half_life)


def _recent(sales: Floats, exposure: Floats, cycle: int) -> tuple[Floats, Floats]:
    """The last periods of each item. One that was last observed long ago has its sales moved up by cycles."""
    periods = len(sales)
    unobserved_for = np.argmax(exposure[::-1] > 0, axis=0)
    late = np.flatnonzero(unobserved_for >= 2 * cycle)
    recent_sales = sales[-MOST_PERIODS:]
    recent_exposure = exposure[-MOST_PERIODS:]
    if not late.size:
        return recent_sales, recent_exposure
    rows = np.arange(periods)[-MOST_PERIODS:, None] - unobserved_for[late] // cycle * cycle
    recent_sales = recent_sales.copy()
    recent_exposure = recent_exposure.copy()
    recent_sales[:, late] = np.where(rows >= 0, sales[np.maximum(rows, 0), late], np.nan)
    recent_exposure[:, late] = np.where(rows >= 0, exposure[np.maximum(rows, 0), late], 0.0)
    return recent_sales, recent_exposure


def _tamed(replay: Replay, expected: Floats) -> Floats:
    """The sales, with those of regular items drawn to within a few sd of what was expected of them."""
    sd = np.sqrt(spread.dispersions(replay, expected)[:-1] * expected)
    can_judge = (replay.regularity > _REGULAR) & (replay.scored > 0) & (sd > 0)
    reach = np.where(can_judge, _MOST_PULL * sd, np.inf)
    tamed = replay.sales.copy()
    tamed[-replay.rows :] = np.clip(tamed[-replay.rows :], expected - reach, expected + reach)
    return tamed
