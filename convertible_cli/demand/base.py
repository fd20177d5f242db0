"""What the solvers need to know about demand."""

from abc import ABC, abstractmethod
from typing import ClassVar, Self

import numpy as np

from convertible_cli.arrays import Floats, Mask, Rows

LEAST_TAIL = 1e-300
"""Stands in for a tail of 0, whose level is infinite."""


class Demand(ABC):
    """Demand D_j of a row of items. Arguments are arrays whose last axis runs over the items.

    The methods work from the upper tail, 1 - F, which keeps its precision when a shortage costs far
    more than a unit does.
    """

    per_item: ClassVar[tuple[str, ...]] = ("mean", "sd")
    """The attributes that hold one value an item, for `take` to select from."""

    def __init__(self, mean: Floats, sd: Floats) -> None:
        self.mean = mean
        self.sd = sd

    @abstractmethod
    def tail(self, level: Floats) -> Floats:
        """P(D > level), which is also how fast expected shortage falls just above `level`."""

    @abstractmethod
    def tail_quantile(self, tail: Floats) -> Floats:
        """The lowest level whose tail is at most `tail`, for 0 <= tail < 1."""

    @abstractmethod
    def expected_shortage(self, level: Floats) -> Floats:
        """E[D - level]+."""

    def cdf(self, level: Floats) -> Floats:
        """The chance of no shortage, F(level)."""
        return 1.0 - self.tail(level)

    def quantile(self, chance: Floats) -> Floats:
        """The lowest level at which the chance of no shortage is at least `chance`."""
        return self.tail_quantile(1.0 - chance)

    def sample(self, rng: "np.random.Generator", runs: int, level: Floats) -> Floats:
        """Draw demand, a row a run, whose mean shortage at `level` is `expected_shortage`."""
        return self.tail_quantile(np.maximum(rng.random((runs, len(self.mean))), LEAST_TAIL))

    def density_swing(self, level: Floats) -> Floats | None:
        """A bound on the slope of the density's logarithm within 1 of `level`. Giving one only saves time."""
        return None

    def is_count(self) -> Mask:
        """Which items have demand only in whole numbers."""
        return np.zeros(len(self.mean), dtype=bool)

    def take(self, items: Rows) -> Self:
        """The demand of the given items, in that order."""
        part = object.__new__(type(self))
        vars(part).update(vars(self), **{name: getattr(self, name)[items] for name in self.per_item})
        return part
