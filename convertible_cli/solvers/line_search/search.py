"""Finding a bracket on λ, for one number of units or for many. In this package a "value" is a value of λ."""

from collections.abc import Iterator

import numpy as np

from convertible_cli.arrays import Floats, differing_rows, more_than_enough
from convertible_cli.solvers.curves import Curves
from convertible_cli.solvers.line_search.bracket import Bracket
from convertible_cli.solvers.line_search.wants import Point, Wants, too_many

_SAMPLE_SIZE = 20_000
_SAMPLE_FROM = 3 * _SAMPLE_SIZE
# How far off a guess is expected to be, as a share of itself.
_CALLERS_ERROR = 1e-3
_SAMPLES_ERROR = 1e-2
_WIDENINGS = (1, 8, 64, 512)
# A first λ comes from adding up the wants in equal bands of λ. With fewer items it is quicker to start from
# 0.
_BANDS_FROM = 2_000
_BANDS = 256


class LineSearch:
    """The search over one set of items, which can be run for any number of units up to `most`.

    cost: c_j + g_0, what a converted unit costs before λ is added.
    top: the point at which λ is so high that items convert only what their service levels force.
    """

    def __init__(self, curves: Curves, cost: Floats, most: float) -> None:
        self.curves = curves
        self.cost = cost
        self._plenty = more_than_enough(most)
        # From this λ on, an item converts only what it must.
        self._last_value = curves.ceiling() - cost
        forced = curves.least()
        highest = max(float(self._last_value.max()), 0.0)
        self.top = Point(highest, forced, float(forced.sum()))

    def solve(self, units: float, guess: float | None = None) -> Point:
        """The best use of `units`, with the smallest λ that supports it. A `guess` at λ only saves time."""
        downward, upward = self._first_trials(units, guess)
        high = self.top
        for value in downward:
            bracket = self._bracket(units, value, high)
            if too_many(bracket.low.total, units):
                break
            high = bracket.low_end_of_all_items()
        else:
            # Even at λ = 0 there are enough.
            return high

        for value in upward:
            if bracket.low.value < value < bracket.high.value:
                bracket.probe(value)
        return bracket.close()

    def solve_each(self, units: Floats) -> Iterator[tuple[int, Point, Point | None]]:
        """Solve for each of the rising `units`: both ends first, then always midway between two answers.

        Yields a position in `units`, its answer, and an earlier answer that differs little from it, if any.
        """
        first = self.solve(units[0])
        yield 0, first, None
        end = len(units) - 1
        if end == 0:
            return
        last = self.solve(units[end])
        yield end, last, first

        # Fewer units mean a higher λ, so the earlier of two answers is the high end of a bracket.
        gaps = [(0, first, end, last)]
        while gaps:
            start, high, stop, low = gaps.pop()
            if stop - start > 1:
                middle = (start + stop) // 2
                point = self._solve_between(units[middle], low, high)
                yield middle, point, high
                gaps.append((middle, point, stop, low))
                gaps.append((start, high, middle, point))

    def _solve_between(self, units: float, low: Point, high: Point) -> Point:
        if not too_many(low.total, units):
            return low
        items = differing_rows(low.convert, high.convert)
        wants = Wants(self.curves.take(items), self.cost[items])
        return Bracket(units, items, wants, low.take(items), high.take(items), high.convert).close()

    def _bracket(self, units: float, value: float, high: Point) -> Bracket:
        """From λ = `value` up to `high`. The caller checks that its low end does want too many."""
        items = np.flatnonzero(self._last_value > value)
        wants = Wants(self.curves.take(items), self.cost[items])
        wanted = np.minimum(wants.at(value), self._plenty)
        high_end = high.take(items)
        low_end = Point(value, wanted, high.total + float((wanted - high_end.convert).sum()))
        return Bracket(units, items, wants, low_end, high_end, high.convert)

    # Where to start. None of this changes the answer.

    def _first_trials(self, units: float, guess: float | None) -> tuple[list[float], list[float]]:
        """Falling values of λ to try as the low end, of which the last is 0, and values for the high end."""
        if guess is not None:
            guess = min(guess, self.top.value)
            downward, upward = _trials_around(guess, _CALLERS_ERROR)
            # It is often the answer itself, and is cheap to try once most items have settled.
            upward.insert(1, guess)
            return downward, upward
        if len(self.cost) > _SAMPLE_FROM:
            return _trials_around(self._value_of_sample(units), _SAMPLES_ERROR)
        if len(self.cost) > _BANDS_FROM and self.top.value > 0:
            too_low = self._value_of_jumps_alone(units)
            return sorted({too_low, 0.0}, reverse=True), []
        return [0.0], []

    def _value_of_sample(self, units: float) -> float:
        """The λ of a random sample of the items, given its share of the units that are not forced."""
        sample = np.random.default_rng(0).integers(len(self.cost), size=_SAMPLE_SIZE)
        search = LineSearch(self.curves.take(sample), self.cost[sample], self._plenty)
        free_units = max(units - self.top.total, 0.0)
        share = free_units * _SAMPLE_SIZE / len(self.cost)
        return search.solve(search.top.total + share).value

    def _value_of_jumps_alone(self, units: float) -> float:
        """The λ if items wanted no more than they would buy. Most want more, so the true λ is higher.

        Adding the wants up in bands of λ saves sorting them.
        """
        width = self.top.value / _BANDS
        band = (np.maximum(self._last_value, 0.0) / width).astype(np.intp)
        _, wanted = self.curves.jump()
        from_each_band_on = np.bincount(band, wanted)[::-1].cumsum()
        bands_that_want_too_many = int(np.count_nonzero(from_each_band_on > units))
        return width * max(bands_that_want_too_many - 1, 0)


def _trials_around(guess: float, error: float) -> tuple[list[float], list[float]]:
    """Values ever further below `guess`, down to 0, and ever further above it."""
    if guess <= 0:
        return [0.0], []
    shares = [error * widening for widening in _WIDENINGS]
    downward = [guess * (1 - share) for share in shares if share < 1]
    upward = [guess * (1 + share) for share in shares]
    return [*downward, 0.0], upward
