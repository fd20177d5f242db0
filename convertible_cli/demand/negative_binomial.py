"""Negative binomial demand."""

import numpy as np
from scipy.special import betainc

from convertible_cli.arrays import Floats
from convertible_cli.demand.counts import Counts


class NegativeBinomial(Counts):
    """Lumpy counts. The variance must be above the mean."""

    per_item = ("mean", "sd", "size", "failure")

    def __init__(self, mean: Floats, sd: Floats) -> None:
        super().__init__(mean, sd)
        self.size = mean**2 / (sd**2 - mean)
        self.failure = (sd**2 - mean) / sd**2

    def more_than(self, count: Floats) -> Floats:
        return betainc(count + 1.0, self.size, self.failure)

    def mean_above(self, count: Floats) -> Floats:
        return self.mean * betainc(count, self.size + 1.0, self.failure)

    def sample(self, rng: "np.random.Generator", runs: int, level: Floats) -> Floats:
        rate = rng.gamma(self.size, self.mean / self.size, (runs, len(self.mean)))
        return rng.poisson(np.minimum(rate, 1e18)).astype(float)
