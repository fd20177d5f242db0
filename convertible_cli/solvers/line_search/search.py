"""Finding a bracket on λ, for one number of units or for many."""

from collections.abc import Iterator

import numpy as np

from convertible_cli.arrays import Floats, differing_rows, more_than_enough
from convertible_cli.solvers.curves import Curves
from convertible_cli.solvers.line_search.bracket import Bracket
from convertible_cli.solvers.line_search.wants import Point, Wants, too_many

_SAMPLE_SIZE = 20_000
_SAMPLE_FROM = 3 * _SAMPLE_SIZE
# How far off a guess is expected to be, as a share of itself. These affect only the speed.
_CALLERS_ERROR = 1e-3
_SAMPLES_ERROR = 2e-2
_WIDENING = 8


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
        error = _CALLERS_ERROR
        if guess is None and len(self.cost) > _SAMPLE_FROM:
            guess = self._guess_from_sample(units)
            error = _SAMPLES_ERROR
        guess = min(guess or 0.0, self.top.value)

        high = self.top
        for value in _down_to_zero(guess, error):
            bracket = self._bracket(units, value, high)
            if too_many(bracket.low.total, units):
                break
            high = bracket.low_end_of_all_items()
        else:
            # Even at λ = 0 there are enough.
            return high

        step = error * guess
        while bracket.low.value < guess + step < bracket.high.value:
            bracket.probe(guess + step)
            step *= _WIDENING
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
        return Bracket(units, items, wants, low.take(items), high).close()

    def _bracket(self, units: float, value: float, high: Point) -> Bracket:
        """From λ = `value` up to `high`. The caller checks that its low end does want too many."""
        items = np.flatnonzero(self._last_value > value)
        wants = Wants(self.curves.take(items), self.cost[items])
        wanted = np.minimum(wants.at(value), self._plenty)
        total = high.total + float((wanted - high.convert[items]).sum())
        return Bracket(units, items, wants, Point(value, wanted, total), high)

    def _guess_from_sample(self, units: float) -> float:
        """The λ of a random sample of the items, given its share of the units that are not forced."""
        sample = np.random.default_rng(0).integers(len(self.cost), size=_SAMPLE_SIZE)
        search = LineSearch(self.curves.take(sample), self.cost[sample], self._plenty)
        free_units = max(units - self.top.total, 0.0)
        share = free_units * _SAMPLE_SIZE / len(self.cost)
        return search.solve(search.top.total + share).value


def _down_to_zero(guess: float, error: float) -> Iterator[float]:
    """Values ever further below `guess`, of which the last is 0."""
    step = error * guess
    while 0 < step < guess:
        yield guess - step
        step *= _WIDENING
    yield 0.0
