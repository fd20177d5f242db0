"""The worst case over every distribution with a given mean and sd (Section 3)."""

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.demand.base import Demand


class SignedWorstCase(Demand):
    """Proposition 3 as printed, which lets the worst case put weight on negative demand.

    `tail` is the slope of the bound, as in equation (18). `cdf` and `quantile` are Cantelli's
    inequality, so a service level holds for every distribution with this mean and sd.
    """

    def tail(self, level: Floats) -> Floats:
        return self._scarf(level) / self._reach(level)

    def tail_quantile(self, tail: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return self.mean + self.sd * (0.5 - tail) / np.sqrt(tail * (1.0 - tail))

    def expected_shortage(self, level: Floats) -> Floats:
        return self._scarf(level)

    def cdf(self, level: Floats) -> Floats:
        return (np.maximum(level - self.mean, 0.0) / self._reach(level)) ** 2

    def quantile(self, chance: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return self.mean + self.sd * np.sqrt(chance / (1.0 - chance))

    def worst_case(self, level: Floats) -> tuple[Floats, Floats, Floats]:
        """The two-point demand that meets the bound: low value, high value, chance of the high one."""
        reach = self._reach(level)
        return level - reach, level + reach, self._scarf(level) / reach

    def sample(self, rng: "np.random.Generator", runs: int, level: Floats) -> Floats:
        low, high, chance = self.worst_case(level)
        return np.where(rng.random((runs, len(self.mean))) < chance, high, low)

    def _reach(self, level: Floats) -> Floats:
        return np.sqrt(self.sd**2 + (level - self.mean) ** 2)

    def _scarf(self, level: Floats) -> Floats:
        # The printed form subtracts two nearly equal numbers far above the mean.
        gap = self.mean - level
        return np.maximum(gap, 0.0) + 0.5 * self.sd**2 / (self._reach(level) + np.abs(gap))


class WorstCase(SignedWorstCase):
    """The sharp bound for demand that cannot be negative: a straight line below (μ² + σ²) / 2μ."""

    per_item = ("mean", "sd", "bend", "slope")

    def __init__(self, mean: Floats, sd: Floats) -> None:
        super().__init__(mean, sd)
        self.bend = (mean**2 + sd**2) / (2.0 * mean)
        self.slope = mean**2 / (mean**2 + sd**2)

    def tail(self, level: Floats) -> Floats:
        return np.where(level < 0, 1.0, np.where(level < self.bend, self.slope, super().tail(level)))

    def tail_quantile(self, tail: Floats) -> Floats:
        return np.where(tail >= self.slope, 0.0, super().tail_quantile(tail))

    def expected_shortage(self, level: Floats) -> Floats:
        line = self.mean - level * np.where(level < 0, 1.0, self.slope)
        return np.where(level < self.bend, line, super().expected_shortage(level))

    def worst_case(self, level: Floats) -> tuple[Floats, Floats, Floats]:
        low, high, chance = super().worst_case(np.maximum(level, self.bend))
        return np.where(level <= self.bend, 0.0, low), high, chance
