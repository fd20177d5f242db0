"""Poisson demand."""

import numpy as np
from scipy.special import gammainc

from convertible_cli.arrays import Floats
from convertible_cli.demand.counts import Counts


class Poisson(Counts):
    """Its variance is its mean, whatever `sd` is given."""

    def __init__(self, mean: Floats, sd: Floats) -> None:
        super().__init__(mean, np.sqrt(mean))

    def more_than(self, count: Floats) -> Floats:
        return gammainc(count + 1.0, self.mean)

    def mean_above(self, count: Floats) -> Floats:
        return self.mean * gammainc(count, self.mean)

    def sample(self, rng: "np.random.Generator", runs: int, level: Floats) -> Floats:
        return rng.poisson(self.mean, (runs, len(self.mean))).astype(float)
