"""Lognormal demand."""

import numpy as np
from scipy.special import ndtr, ndtri

from convertible_cli.arrays import Floats
from convertible_cli.demand.base import Demand


class Lognormal(Demand):
    """`mean` and `sd` are those of demand itself, not of its logarithm."""

    per_item = ("mean", "sd", "log_mean", "log_sd")

    def __init__(self, mean: Floats, sd: Floats) -> None:
        super().__init__(mean, sd)
        self.log_sd = np.sqrt(np.log1p((sd / mean) ** 2))
        self.log_mean = np.log(mean) - 0.5 * self.log_sd**2

    def _score(self, level: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return (self.log_mean - np.log(np.maximum(level, 0.0))) / self.log_sd

    def tail(self, level: Floats) -> Floats:
        return ndtr(self._score(level))

    def tail_quantile(self, tail: Floats) -> Floats:
        return np.exp(self.log_mean - self.log_sd * ndtri(tail))

    def expected_shortage(self, level: Floats) -> Floats:
        z = self._score(level)
        return np.maximum(self.mean * ndtr(z + self.log_sd) - level * ndtr(z), 0.0)
