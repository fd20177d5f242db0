"""The jumps in the total wanted, and the λ that they point to."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

import numpy as np

from convertible_cli.solvers.line_search.wants import Point, Wants


class Reading(NamedTuple):
    """The sliding part of the total wanted at λ = `value`: the total, less the jumps still to come."""

    value: float
    sliding: float


class Jumps:
    """The jumps between the two ends of a bracket, in order of λ.

    Where each jump is, and how large, is known without a search. Taking them out of the total leaves a
    curve that a secant can follow.
    """

    def __init__(self, wants: Wants, low: Point, high: Point) -> None:
        (items,) = (wants.margin <= high.value).nonzero()
        items = items[wants.margin[items].argsort()]
        bottom, top = wants.curves.jump()
        # An end may be an earlier answer that lies part of the way up a jump.
        sizes = np.minimum(top[items], low.convert[items]) - np.maximum(bottom[items], high.convert[items])
        inside = sizes > 0
        self._margins = wants.margin[items[inside]]
        # Entry k is the size of jump k and all those at higher λ. The last entry is 0.
        self._onward = np.zeros(len(self._margins) + 1)
        self._onward[:-1] = sizes[inside][::-1].cumsum()[::-1]

    def total(self) -> float:
        """The units in all the jumps."""
        return float(self._onward[0])

    def above(self, value: float) -> float:
        """The units in the jumps at a higher λ than `value`."""
        return float(self._onward[bisect_right(self._margins, value)])

    def at(self, value: float) -> float:
        """The units in the jumps at exactly λ = `value`."""
        return float(self._onward[bisect_left(self._margins, value)]) - self.above(value)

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

        def enough_before(jump: int) -> bool:
            sliding = newer.sliding - fall * (self._margins[jump] - newer.value)
            return bool(sliding + self._onward[jump] <= units)

        first = bisect_left(self._margins, low)
        stop = bisect_left(self._margins, high)
        # The first jump before which the total fits. It crosses at the one before it, or on the slide
        # between the two.
        following = bisect_left(range(stop), True, first, key=enough_before)

        crossing = -np.inf
        if fall > 0:
            excess = newer.sliding + self._onward[following] - units
            crossing = newer.value + excess / fall
        if following > first and crossing <= self._margins[following - 1]:
            return float(self._margins[following - 1]), True
        return float(crossing), False
