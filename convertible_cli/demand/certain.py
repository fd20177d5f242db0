"""Demand with no spread."""

import numpy as np

from convertible_cli.arrays import Floats, Mask
from convertible_cli.demand.base import Demand


class Certain(Demand):
    """Demand that always equals its mean. Every model becomes this at sd 0."""

    def tail(self, level: Floats) -> Floats:
        return (level < self.mean).astype(float)

    def tail_quantile(self, tail: Floats) -> Floats:
        return self.mean + np.zeros_like(tail)

    def expected_shortage(self, level: Floats) -> Floats:
        return np.maximum(self.mean - level, 0.0)

    def is_count(self) -> Mask:
        return self.mean == np.floor(self.mean)
