"""Poisson demand."""

import numpy as np
from scipy.special import gammainc, ndtr

from convertible_cli.arrays import Floats
from convertible_cli.demand.counts import Counts

_LARGE_MEAN = 1e6
_FAR_OUT_SDS = 4.4


class Poisson(Counts):
    """Its variance is its mean, whatever `sd` is given."""

    def __init__(self, mean: Floats, sd: Floats) -> None:
        super().__init__(mean, np.sqrt(mean))

    def more_than(self, count: Floats) -> Floats:
        return _at_least(count + 1.0, self.mean)

    def mean_above(self, count: Floats) -> Floats:
        return self.mean * _at_least(count, self.mean)

    def sample(self, rng: "np.random.Generator", runs: int, level: Floats) -> Floats:
        return rng.poisson(self.mean, (runs, len(self.mean))).astype(float)


def _at_least(count: Floats, mean: Floats) -> Floats:
    """P(D >= count)."""
    chance = gammainc(count, mean)
    if not (mean > _LARGE_MEAN).any():
        return chance
    # Far out in the tail of a large mean, scipy's series stops short and Wilson and Hilferty's form is close.
    distance = 3 * np.sqrt(count) * (1 - np.cbrt(mean / count)) - 1 / (3 * np.sqrt(count))
    return np.where((mean > _LARGE_MEAN) & (distance > _FAR_OUT_SDS), ndtr(-distance), chance)
