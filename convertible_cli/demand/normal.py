"""Normal demand."""

import numpy as np
from scipy.special import ndtr, ndtri

from convertible_cli.arrays import Floats
from convertible_cli.demand.base import Demand

_PEAK = 1.0 / np.sqrt(2.0 * np.pi)


class Normal(Demand):
    """Not truncated at zero, which is how the paper's figures were computed."""

    def tail(self, level: Floats) -> Floats:
        return ndtr((self.mean - level) / self.sd)

    def tail_quantile(self, tail: Floats) -> Floats:
        return self.mean - self.sd * ndtri(tail)

    def expected_shortage(self, level: Floats) -> Floats:
        gap = self.mean - level
        z = gap / self.sd
        return self.sd * _PEAK * np.exp(-0.5 * z * z) + gap * ndtr(z)

    def density_swing(self, level: Floats) -> Floats:
        return (np.abs(level - self.mean) + 1.0) / self.sd**2
