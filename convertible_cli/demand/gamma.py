"""Gamma demand."""

import numpy as np
from scipy.special import gammaincc, gammainccinv

from convertible_cli.arrays import Floats
from convertible_cli.demand.base import Demand


class Gamma(Demand):
    """Skewed, continuous and never negative."""

    per_item = ("mean", "sd", "shape", "scale")

    def __init__(self, mean: Floats, sd: Floats) -> None:
        super().__init__(mean, sd)
        self.shape = (mean / sd) ** 2
        self.scale = sd**2 / mean

    def tail(self, level: Floats) -> Floats:
        return gammaincc(self.shape, np.maximum(level, 0.0) / self.scale)

    def tail_quantile(self, tail: Floats) -> Floats:
        return gammainccinv(self.shape, tail) * self.scale

    def expected_shortage(self, level: Floats) -> Floats:
        above = self.mean * gammaincc(self.shape + 1.0, np.maximum(level, 0.0) / self.scale)
        return np.maximum(above - level * self.tail(level), 0.0)

    def sample(self, rng: "np.random.Generator", runs: int, level: Floats) -> Floats:
        return rng.gamma(self.shape, self.scale, (runs, len(self.mean)))
