"""Uniform demand."""

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.demand.base import Demand


class Uniform(Demand):
    """Even between mean - √3 sd and mean + √3 sd."""

    per_item = ("mean", "sd", "width", "top")

    def __init__(self, mean: Floats, sd: Floats) -> None:
        super().__init__(mean, sd)
        self.width = np.sqrt(12.0) * sd
        self.top = mean + 0.5 * self.width

    def tail(self, level: Floats) -> Floats:
        return np.clip((self.top - level) / self.width, 0.0, 1.0)

    def tail_quantile(self, tail: Floats) -> Floats:
        return self.top - tail * self.width

    def expected_shortage(self, level: Floats) -> Floats:
        return 0.5 * self.width * self.tail(level) ** 2 + np.maximum(self.top - self.width - level, 0.0)
