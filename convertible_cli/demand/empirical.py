"""Demand given as a list of values."""

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.demand.base import Demand


class Empirical(Demand):
    """`values` has a row an item, padded with NaN; `weights` need not add up to 1."""

    per_item = ("mean", "sd", "start", "whole")

    def __init__(self, values: Floats, weights: Floats | None = None) -> None:
        weights = np.where(np.isnan(values), 0.0, 1.0 if weights is None else weights)
        largest = np.where(weights > 0, values, -np.inf).max(axis=1, keepdims=True)
        values = np.where(weights > 0, values, largest)
        order = np.argsort(values, axis=1, kind="stable")
        values = np.take_along_axis(values, order, 1)
        weights = np.take_along_axis(weights, order, 1)
        total = weights.sum(axis=1, keepdims=True)
        mean = (weights * values / total).sum(axis=1)
        super().__init__(mean, np.sqrt((weights * (values - mean[:, None]) ** 2 / total).sum(axis=1)))

        def onward(amounts: Floats) -> Floats:
            sums = np.cumsum(amounts[:, ::-1], axis=1)[:, ::-1] / total
            return np.pad(sums, ((0, 0), (0, 1))).ravel()

        # Flat tables with one more column, so that "beyond every value" has a place too.
        self._count = values.shape[1]
        self._values = np.pad(values, ((0, 0), (0, 1)), constant_values=np.inf).ravel()
        self._chance_onward = onward(weights)
        self._mean_onward = onward(weights * values)
        self.start = np.arange(len(values)) * (self._count + 1)
        self.whole = (values == np.floor(values)).all(axis=1)

    def is_count(self) -> Mask:
        return self.whole

    def tail(self, level: Floats) -> Floats:
        return self._chance_onward[self._first_above(self._values, level)]

    def tail_quantile(self, tail: Floats) -> Floats:
        beyond = self._first_above(self._chance_onward, tail, falling=True)
        return self._values[np.maximum(beyond - 1, self.start)]

    def expected_shortage(self, level: Floats) -> Floats:
        first = self._first_above(self._values, level)
        return np.maximum(self._mean_onward[first] - level * self._chance_onward[first], 0.0)

    def _first_above(self, table: Floats, bound: Floats, falling: bool = False) -> Indices:
        """In each item's row, the first place above `bound` (at or below it if the row is falling)."""
        low = self.start + np.zeros(np.shape(bound), dtype=np.intp)
        high = low + self._count
        for _ in range(self._count.bit_length()):
            middle = (low + high) >> 1
            past = (table[middle] > bound) != falling
            low = np.where(past, low, np.minimum(middle + 1, high))
            high = np.where(past, middle, high)
        return high
