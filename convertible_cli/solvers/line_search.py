"""One class of convertible unit: the paper's line search on λ (Section 2.3).

Units wanted fall as λ rises. The search keeps a bracket with too many wanted at its low end and few
enough at its high end, and works only on the items that differ between the two.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Rows, differing_rows, fill_in_order, places_in_runs
from convertible_cli.errors import SolverError
from convertible_cli.model.plan import outlay
from convertible_cli.solvers.curves import Curves

_RESOLUTION = 1e-13
_SAMPLE = 20_000
# So many items' arrays stay in the processor's cache between steps.
_CACHED_ITEMS = 16_384
_MOST_STEPS = 2_000


@dataclass(frozen=True, eq=False)
class Point:
    """Conversions that are best for every item when a unit costs `value` (λ) beyond its salvage."""

    value: float
    convert: Floats
    total: float


class LineSearch:
    """`cost` is c_j + g_0, and `most` the largest number of units that will be asked about."""

    def __init__(self, curves: Curves, cost: Floats, most: float) -> None:
        self.curves, self.cost = curves, cost
        # Wants can be infinite; any amount above `most` says the same.
        self.plenty = 2.0 * np.ceil(most) + 1.0
        self.reach = curves.ceiling() - cost
        least = curves.least()
        self.top = Point(max(float(self.reach.max()), 0.0), least, float(least.sum()))

    def solve(self, units: float, guess: float | None = None) -> Point:
        """The best use of `units`, with the smallest λ that supports it."""
        low, high = self._bracket(units, guess)
        return high if low is None else self.between(units, low, high)

    def solve_each(self, units: Floats) -> Iterator[tuple[int, Point, Point | None]]:
        """Solve for each of the rising `units`, bracketing each by its solved neighbours.

        Yields a position and its answer, with an earlier answer that differs little from it.
        """
        first = self.solve(units[0])
        yield 0, first, None
        if len(units) == 1:
            return
        last = self.solve(units[-1])
        yield len(units) - 1, last, first
        pending = [(0, first, len(units) - 1, last)]
        while pending:
            start, high, stop, low = pending.pop()
            if stop - start > 1:
                middle = (start + stop) // 2
                point = self.between(units[middle], low, high) if _over(low.total, units[middle]) else low
                yield middle, point, high
                pending += [(middle, point, stop, low), (start, high, middle, point)]

    def item_costs(self, convert: Floats, items: Rows = slice(None)) -> Floats:
        """These items' terms of equation (1), with the best purchases to go with `convert`."""
        curves, converted = self.curves.take(items), convert[items]
        bought = curves.purchases(converted)
        paid = outlay(self.cost[items], converted) + outlay(curves.purchase_cost, bought)
        return paid + curves.need.cost(converted + bought)

    def _at(self, value: float) -> Point:
        items = np.flatnonzero(self.reach > value)
        convert = self.top.convert.copy()
        for start in range(0, len(items), _CACHED_ITEMS):
            block = items[start : start + _CACHED_ITEMS]
            convert[block] = np.minimum(
                _wanted(self.curves.take(block), self.cost[block], value), self.plenty
            )
        return Point(value, convert, float(convert.sum()))

    def _bracket(self, units: float, guess: float | None) -> tuple[Point | None, Point]:
        """A point that wants too many (None if even λ = 0 does not) and one that does not."""
        first_step = 1e-3
        if guess is None and len(self.cost) > 3 * _SAMPLE:
            sample = np.random.default_rng(0).integers(len(self.cost), size=_SAMPLE)
            search = LineSearch(self.curves.take(sample), self.cost[sample], self.plenty)
            share = (units - self.top.total) * _SAMPLE / len(self.cost)
            guess, first_step = search.solve(search.top.total + max(share, 0.0)).value, 2e-2
        if not guess:
            point = self._at(0.0)
            return (point, self.top) if _over(point.total, units) else (None, point)
        low, high, value, step = None, None, guess, guess * first_step
        while low is None or high is None:
            point = self._at(value) if value < self.top.value else self.top
            if point is not self.top and _over(point.total, units):
                low, value = point, value + step
            elif point.value == 0:
                return None, point
            else:
                high, value = point, max(point.value - step, 0.0)
            step *= 8
        return low, high

    def between(self, units: float, low: Point, high: Point) -> Point:
        items, convert = differing_rows(low.convert, high.convert), high.convert.copy()
        bracket = _Bracket(self.curves.take(items), self.cost[items], low, high, items, convert)
        return Point(bracket.close(units), convert, units)


def _over(total: float, units: float) -> bool:
    return total > units + 1e-14 * units


def _wanted(curves: Curves, cost: Floats, value: float) -> Floats:
    price = cost + value
    # Compare as margins, so that λ = v - c - g_0 is exactly the point where buying takes over.
    cheaper = value < curves.purchase_cost - cost
    if (rounded := np.flatnonzero(cheaper != (price < curves.purchase_cost))).size:
        edge = curves.purchase_cost[rounded]
        price[rounded] = np.where(cheaper[rounded], np.nextafter(edge, -np.inf), edge)
    return curves.converted(price)


class _Bracket:
    """Narrows λ between two points, and writes the answer into `convert`."""

    def __init__(
        self, curves: Curves, cost: Floats, low: Point, high: Point, items: Rows, convert: Floats
    ) -> None:
        self.curves, self.cost, self.items, self.convert = curves, cost, items, convert
        self.low, self.high = low.value, high.value
        self.more, self.fewer = low.convert[items], high.convert[items]
        self.low_total, self.high_total = low.total, high.total

    def close(self, units: float) -> float:
        if self._few_units():
            return self._pick_units(units)
        jumps = _Jumps(self.curves, self.cost, self.more, self.fewer)
        # The rest of the curve, without those jumps, is what a secant can follow.
        older = (self.low, self.low_total - jumps.size)
        newer = (self.high, self.high_total)
        queued: list[float] = []
        widths = [np.inf] * 3
        for _ in range(_MOST_STEPS):
            spare = units - self.high_total
            if _over(self.high_total + jumps.at_or_above(self.high) - jumps.above(self.high), units):
                return self._fill_jump(spare)
            tolerance = _RESOLUTION * (self.high + self._price_scale())
            if self.high - self.low <= 4 * tolerance:
                self.convert[self.items] = self.fewer + fill_in_order(self.more - self.fewer, spare)
                return self.high
            if self._few_units():
                return self._pick_units(units)

            queued = [value for value in queued if self.low < value < self.high]
            value = (
                queued.pop() if queued else jumps.predict(older, newer, units, self.low, self.high, tolerance)
            )
            widths.append(self.high - self.low)
            if value is None or (len(widths) > 7 and widths[-1] > 0.5 * widths[-4]):
                value = 0.5 * (self.low + self.high)
            ends = (self.low_total, self.high_total)
            total = self._probe(value, units)
            older, newer = newer, (value, total - jumps.above(value))
            if total in ends and not queued:
                # Nothing moved, so the curve is a staircase here: go straight to a step.
                step = self._largest_step()
                queued = [step - tolerance, step + tolerance]
        raise SolverError("The search for λ did not settle.")

    def _price_scale(self) -> float:
        return float(np.abs(self.cost).max(initial=0.0) + np.abs(self.curves.need.salvage).max(initial=1e-30))

    def _probe(self, value: float, units: float) -> float:
        wanted = np.minimum(np.maximum(_wanted(self.curves, self.cost, value), self.fewer), self.more)
        total = self.high_total + float((wanted - self.fewer).sum())
        if _over(total, units):
            self.low, self.low_total, self.more = value, total, wanted
        else:
            self.high, self.high_total, self.fewer = value, total, wanted
        open_ = self.more != self.fewer
        if 4 * np.count_nonzero(open_) < 3 * len(open_):
            self.convert[self.items] = self.fewer
            keep = np.flatnonzero(open_)
            self.curves, self.cost = self.curves.take(keep), self.cost[keep]
            self.items = keep if isinstance(self.items, slice) else self.items[keep]
            self.more, self.fewer = self.more[keep], self.fewer[keep]
        return total

    def _largest_step(self) -> float:
        row = np.argmax(self.more - self.fewer, keepdims=True)
        middle = 0.5 * (self.more[row] + self.fewer[row])
        worth = self.curves.take(row).worth(np.floor(middle) if self.curves.whole else middle)
        return float((worth - self.cost[row])[0])

    def _fill_jump(self, spare: float) -> float:
        rows = np.flatnonzero(self.curves.purchase_cost - self.cost == self.high)
        top = np.minimum(self.curves.jump()[1][rows], self.more[rows])
        self.convert[self.items] = self.fewer
        filled = fill_in_order(np.maximum(top - self.fewer[rows], 0.0), spare)
        self.convert[rows if isinstance(self.items, slice) else self.items[rows]] += filled
        return self.high

    def _few_units(self) -> bool:
        return self.curves.whole and self.low_total - self.high_total <= 2 * len(self.cost) + 2_000

    def _pick_units(self, units: float) -> float:
        """Price each whole unit still in doubt and take the best."""
        owner, offset = places_in_runs(self.more - self.fewer)
        held = self.fewer[owner] + offset
        saving = self.curves.take(owner).worth(held) - self.cost[owner]
        order = np.argsort(-saving, kind="stable")
        spare = int(units - self.high_total)
        self.convert[self.items] = self.fewer + np.bincount(owner[order[:spare]], minlength=len(self.fewer))
        return min(max(float(saving[order[spare]]), self.low), self.high)


class _Jumps:
    """The steps at λ = v_j - c_j - g_0 that lie in a bracket, where whole orders switch source."""

    def __init__(self, curves: Curves, cost: Floats, more: Floats, fewer: Floats) -> None:
        bottom, top = curves.jump()
        inside = np.flatnonzero(fewer < top)
        sizes = np.minimum(top[inside], more[inside]) - np.maximum(bottom[inside], fewer[inside])
        inside, sizes = inside[sizes > 0], sizes[sizes > 0]
        margins = curves.purchase_cost[inside] - cost[inside]
        order = np.argsort(margins)
        self.margins = margins[order]
        self.onward = np.append(np.cumsum(sizes[order][::-1])[::-1], 0.0)
        self.size = float(self.onward[0])

    def above(self, value: float) -> float:
        return float(self.onward[self.margins.searchsorted(value, "right")])

    def at_or_above(self, value: float) -> float:
        return float(self.onward[self.margins.searchsorted(value, "left")])

    def predict(
        self,
        older: tuple[float, float],
        newer: tuple[float, float],
        units: float,
        low: float,
        high: float,
        tolerance: float,
    ) -> float | None:
        """Where the known jumps plus a secant through the rest reach `units`; None if it cannot tell."""
        at, rest = newer
        slope = max((older[1] - rest) / (at - older[0]), 0.0) if at != older[0] else 0.0
        start, stop = self.margins.searchsorted([low, high])
        margins = self.margins[start:stop]
        just_below = rest + slope * (at - margins) + self.onward[start:stop]
        passed = start + np.count_nonzero(just_below > units)
        value = at + (rest + self.onward[passed] - units) / slope if slope else -np.inf
        if passed > start and value <= self.margins[passed - 1]:
            return float(self.margins[passed - 1])
        if not low - tolerance <= value <= high + tolerance:
            return None
        return float(min(max(value, low + 2 * tolerance), high - 2 * tolerance))
