"""Negative binomial demand."""

import numpy as np
from scipy.special import betainc, betaincc

from convertible_cli.arrays import Floats
from convertible_cli.demand.counts import Counts

# Below this, too few of the success chance's digits survive in 1 - success.
_SMALL_SUCCESS = 1e-6
# numpy refuses to draw from a Poisson much above this.
_LARGEST_RATE = 1e18


class NegativeBinomial(Counts):
    """Lumpy counts. The variance must be above the mean."""

    per_item = ("mean", "sd", "size", "success", "failure")

    def __init__(self, mean: Floats, sd: Floats) -> None:
        super().__init__(mean, sd)
        self.size = mean**2 / (sd**2 - mean)
        # Both are kept, since either can be so near 1 that the other is lost in it.
        self.success = mean / sd**2
        self.failure = (sd**2 - mean) / sd**2

    def more_than(self, count: Floats) -> Floats:
        return self._at_least(count + 1.0, self.size)

    def mean_above(self, count: Floats) -> Floats:
        return self.mean * self._at_least(count, self.size + 1.0)

    def sample(self, rng: "np.random.Generator", runs: int, level: Floats) -> Floats:
        rate = rng.gamma(self.size, self.mean / self.size, (runs, len(self.mean)))
        return rng.poisson(np.minimum(rate, _LARGEST_RATE)).astype(float)

    def _at_least(self, count: Floats, size: Floats) -> Floats:
        """P(D >= count) for a negative binomial of this size."""
        chance = betainc(count, size, self.failure)
        very_lumpy = self.success < _SMALL_SUCCESS
        if very_lumpy.any():
            cells = np.broadcast_to(very_lumpy, chance.shape)
            size, count, success = np.broadcast_arrays(size, count, self.success)
            chance[cells] = betaincc(size[cells], count[cells], success[cells])
        return chance
