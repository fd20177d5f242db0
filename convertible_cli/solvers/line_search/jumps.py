"""The jumps in the total wanted, and the λ that they point to."""

from typing import NamedTuple

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.solvers.line_search.wants import Wants


class Reading(NamedTuple):
    """The sliding part of the total wanted at λ = `value`: the total, less the jumps still to come."""

    value: float
    sliding: float


class Jumps:
    """The jumps inside a bracket, at whose ends the items want `more` and `fewer`.

    Where each jump is, and how large, is known without a search. Taking them out of the total leaves a
    curve that a secant can follow.
    """

    def __init__(self, wants: Wants, more: Floats, fewer: Floats) -> None:
        bottom, top = wants.curves.jump()
        sizes = np.minimum(top, more) - np.maximum(bottom, fewer)
        inside = np.flatnonzero(sizes > 0)
        in_order = inside[wants.margin[inside].argsort()]
        self._margins = wants.margin[in_order]
        # Entry k is the size of jump k and all those at higher λ. The last entry is 0.
        self._onward = np.zeros(len(in_order) + 1)
        self._onward[:-1] = sizes[in_order][::-1].cumsum()[::-1]

    def total(self) -> float:
        """The units in all the jumps."""
        return float(self._onward[0])

    def above(self, value: float) -> float:
        """The units in the jumps at a higher λ than `value`."""
        return float(self._onward[self._margins.searchsorted(value, "right")])

    def at(self, value: float) -> float:
        """The units in the jumps at exactly λ = `value`."""
        return float(self._onward[self._margins.searchsorted(value, "left")]) - self.above(value)

    def predict(
        self, older: Reading, newer: Reading, units: float, low: float, high: float
    ) -> tuple[float, bool]:
        """Where the total would cross `units` if its sliding part were the line through two readings.

        Gives that λ, and whether it is that of a jump between `low` and `high`. Otherwise it may lie
        outside them, and is -inf if the line is flat.
        """
        fall = 0.0
        if newer.value != older.value:
            fall = max((older.sliding - newer.sliding) / (newer.value - older.value), 0.0)

        first, stop = self._margins.searchsorted((low, high))
        sliding = newer.sliding - fall * (self._margins[first:stop] - newer.value)
        total_just_before = sliding + self._onward[first:stop]
        # Too many are wanted just before each of these jumps, so the answer is at the last, or beyond it.
        passed = int(np.count_nonzero(total_just_before > units))

        crossing = -np.inf
        if fall > 0:
            excess = newer.sliding + self._onward[first + passed] - units
            crossing = newer.value + excess / fall
        if passed and crossing <= self._margins[first + passed - 1]:
            return float(self._margins[first + passed - 1]), True
        return float(crossing), False
