"""The `auto` forecast: a weighted average that favours recent periods, times a seasonal factor.

The half-life is the one whose forecasts of the past erred least, over all items together.
"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Mask
from convertible_cli.forecast.history import CYCLES, History
from convertible_cli.forecast.seasons import find_pattern, shared_pattern

_HALF_LIVES = np.array([np.inf, *2.0 ** np.arange(8, -1.5, -0.5)])
_TUNING_CELLS = 150_000
_BLOCK_CELLS = 250_000
# A variance takes more data to estimate than a mean, so it looks further back.
_SPREAD_MEMORY = 2.0


@dataclass(frozen=True, eq=False)
class Forecast:
    mean: Floats
    sd: Floats
    seasonal: Mask
    half_life: float


def forecast(history: History, horizon: int, skip: int = 0) -> Forecast:
    """The mean and sd of each item's demand over the next `horizon` periods. NaN where never observed."""
    periods, count = history.quantities.shape
    cycle = CYCLES[history.period]
    sample = history.quantities[:, :: -(-count // max(_TUNING_CELLS // periods, 200))]
    shared = shared_pattern(sample, cycle)
    half_life = _best_half_life(sample, find_pattern(sample, cycle, shared).over(0, periods))

    mean, sd, seasonal = np.empty(count), np.empty(count), np.empty(count, dtype=bool)
    width = max(_BLOCK_CELLS // periods, 200)
    for start in range(0, count, width):
        block = slice(start, start + width)
        quantities = np.ascontiguousarray(history.quantities[:, block])
        pattern = find_pattern(quantities, cycle, shared)
        level, variance, doubt = _weighted_moments(quantities, pattern.over(0, periods), half_life)
        ahead = pattern.over(periods + skip, periods + skip + horizon).sum(axis=0)
        mean[block] = level * ahead
        # An error in the level repeats in every period ahead, so it grows with the square.
        sd[block] = np.sqrt(variance * (ahead + doubt * ahead**2) * (1 + pattern.noise) / (1 - pattern.noise))
        seasonal[block] = np.ptp(pattern.factors, axis=0) > 1e-9
    return Forecast(mean, sd, seasonal, half_life)


def _best_half_life(quantities: Floats, factors: Floats) -> float:
    """Replay the past with each half-life; every item's squared errors count relative to its own best."""
    seen = ~np.isnan(quantities)
    keep = 0.5 ** (1 / _HALF_LIVES[:, None])
    total, weight, errors = np.zeros((3, len(_HALF_LIVES), quantities.shape[1]))
    for sales, factor in zip(np.where(seen, quantities, 0.0), factors * seen, strict=True):
        errors += (sales - factor * total / np.maximum(weight, 1e-100)) ** 2 * (weight > 1e-100)
        total, weight = keep * total + sales, keep * weight + factor
    informative = errors.min(axis=0) > 1e-18 * total[0] ** 2
    scores = np.log(errors[:, informative]) @ seen.sum(axis=0)[informative]
    return float(_HALF_LIVES[np.argmin(scores)])


def _weighted_moments(quantities: Floats, factors: Floats, half_life: float) -> tuple[Floats, Floats, Floats]:
    """Each item's level and variance in an average period, and the level's variance as a share of that."""
    seen = ~np.isnan(quantities)
    sales, exposure = np.where(seen, quantities, 0.0), factors * seen
    age = np.arange(len(quantities))[::-1]

    def weights(memory: float) -> Floats:
        return 0.5 ** np.minimum(age / memory, 400)

    with np.errstate(divide="ignore", invalid="ignore"):
        recent, longer = weights(half_life), weights(_SPREAD_MEMORY * half_life)
        level = (recent @ sales) / (recent @ exposure)
        doubt = (recent**2 @ exposure) / (recent @ exposure) ** 2
        scatter = longer @ ((sales - level * exposure) ** 2 / factors)
        weight = longer @ seen
        variance = scatter / (weight - (longer**2 @ seen) / weight)
    return level, np.where(np.isfinite(variance), np.maximum(variance, 0.0), 0.0), doubt
