"""Narrowing a bracket on λ until the last units can be shared out."""

from collections.abc import Iterator

import numpy as np

from convertible_cli.arrays import Floats, Rows, fill_in_order, places_in_runs, rows_among
from convertible_cli.errors import SolverError
from convertible_cli.solvers.line_search.jumps import Jumps, Reading
from convertible_cli.solvers.line_search.wants import Point, Wants, too_many

# Two values of λ closer than this share of the prices cannot be told apart.
_RESOLUTION = 1e-13
_SMALLEST_PRICE = 1e-30
# Ends this close have met. It leaves room for a probe that keeps two tolerances from each.
_TOLERANCES_APART = 4
# A price this many times λ takes digits from it.
_VERY_DEAR = 1e3
_MOST_PROBES = 2_000
# The secant has a few probes to find its way. After that, it must halve the bracket every few probes.
_PROBES_OF_GRACE = 4
_PROBES_TO_HALVE = 3
# Dropping the settled items copies every array, so it waits until this share of them has settled.
_WORTH_DROPPING = 0.25
# Pricing this many whole units one by one is as quick as probing on.
_FEW_UNITS = 2_000
_FEW_UNITS_AN_ITEM = 2


class Bracket:
    """Two points with the answer between them: `low` wants more than `units`, and `high` does not.

    An item that wants the same at both ends is settled. Only the open ones, `items`, are worked on:
    `wants`, `low.convert` and `high.convert` hold just those. `convert` has the others' conversions too.
    """

    def __init__(
        self, units: float, items: Rows, wants: Wants, low: Point, high: Point, convert: Floats
    ) -> None:
        self.units = units
        self.items = items
        self.wants = wants
        self.low = low
        self.high = high
        self._convert = convert.copy()

    def close(self) -> Point:
        """The answer, which uses all the units. The search can end in three ways."""
        if self._few_whole_units_are_open():
            return self._take_the_best_units()
        jumps = Jumps(self.wants, self.low, self.high)
        trials = self._trial_values(jumps)
        for _ in range(_MOST_PROBES):
            if too_many(self.high.total + jumps.at(self.high.value), self.units):
                return self._share_the_jump()
            if self._ends_have_met():
                return self._share_out(slice(None), self.low.convert)
            if self._few_whole_units_are_open():
                return self._take_the_best_units()
            self.probe(next(trials))
        raise SolverError("The search for λ did not settle.")

    def probe(self, value: float) -> None:
        """Move one end to λ = `value`, which lies between them."""
        wanted = self.wants.at(value)
        # Rounding must not carry an item past either end.
        np.maximum(wanted, self.high.convert, out=wanted)
        np.minimum(wanted, self.low.convert, out=wanted)
        total = self.high.total + float((wanted - self.high.convert).sum())
        if too_many(total, self.units):
            self.low = Point(value, wanted, total)
        else:
            self.high = Point(value, wanted, total)
        self._drop_settled_items(_WORTH_DROPPING)

    def low_end_of_all_items(self) -> Point:
        return self._point(self.low.value, self.low.convert, self.low.total)

    # Where to look next

    def _trial_values(self, jumps: Jumps) -> Iterator[float]:
        """The values of λ to probe. Each is chosen after the probe of the one before has moved an end."""
        older = Reading(self.low.value, self.low.total - jumps.total())
        newer = Reading(self.high.value, self.high.total)
        around_a_step: list[float] = []
        widths: list[float] = []
        while True:
            low, high = self.low, self.high
            widths.append(high.value - low.value)
            around_a_step = [value for value in around_a_step if low.value < value < high.value]
            value = around_a_step.pop() if around_a_step else self._predict(jumps, older, newer)
            if _too_slow(widths):
                value = self._middle()
            yield value

            moved = self.low if self.low.value == value else self.high
            older, newer = newer, Reading(value, moved.total - jumps.above(value))
            if moved.total in (low.total, high.total) and not around_a_step:
                # No item changed its mind, so the curve is a staircase here, which a secant cannot follow.
                step = self._value_of_largest_step()
                around_a_step = [step - self._tolerance(), step + self._tolerance()]

    def _predict(self, jumps: Jumps, older: Reading, newer: Reading) -> float:
        low, high = self.low.value, self.high.value
        value, is_a_jump = jumps.predict(older, newer, self.units, low, high)
        if is_a_jump:
            return value
        tolerance = self._tolerance()
        if not low - tolerance <= value <= high + tolerance:
            return self._middle()
        # A secant closes in from one side. Keeping off the ends makes its last probe land on the other.
        return min(max(value, low + 2 * tolerance), high - 2 * tolerance)

    def _middle(self) -> float:
        return 0.5 * (self.low.value + self.high.value)

    def _value_of_largest_step(self) -> float:
        """The λ at which the item with most units in doubt gives up the middle one of them."""
        row = np.argmax(self.low.convert - self.high.convert, keepdims=True)
        middle = 0.5 * (self.low.convert[row] + self.high.convert[row])
        # A whole unit's saving is a difference of two large numbers, too rough to land on a step with.
        item = Wants(self.wants.curves.take(row).in_fractions(), self.wants.cost[row])
        return float(item.saving(middle)[0])

    # When to stop

    def _tolerance(self) -> float:
        return _RESOLUTION * (self.high.value + self.wants.price_size + _SMALLEST_PRICE)

    def _ends_have_met(self) -> bool:
        width = self.high.value - self.low.value
        if width > _TOLERANCES_APART * self._tolerance():
            return False
        if self.wants.price_size > _VERY_DEAR * self.high.value:
            # A very dear item that has settled must not blunt the search for the others.
            self._drop_settled_items(0.0)
        return width <= _TOLERANCES_APART * self._tolerance()

    def _few_whole_units_are_open(self) -> bool:
        few = _FEW_UNITS + _FEW_UNITS_AN_ITEM * len(self.wants)
        return self.wants.curves.whole and self.low.total - self.high.total <= few

    def _drop_settled_items(self, least_share: float) -> None:
        is_open = self.low.convert != self.high.convert
        if np.count_nonzero(is_open) >= (1 - least_share) * len(is_open):
            return
        self._convert[self.items] = self.high.convert
        keep = np.flatnonzero(is_open)
        self.items = rows_among(self.items, keep)
        self.wants = self.wants.take(keep)
        self.low = self.low.take(keep)
        self.high = self.high.take(keep)

    # Sharing out the units that the high end leaves over

    def _share_the_jump(self) -> Point:
        """They go to the items whose margin is λ, for which converting and buying cost the same."""
        tied = np.flatnonzero(self.wants.margin == self.high.value)
        _, top = self.wants.curves.jump()
        return self._share_out(tied, np.minimum(top[tied], self.low.convert[tied]))

    def _share_out(self, takers: Rows, most: Floats) -> Point:
        """Each of the takers' units up to `most` saves just λ, so any sharing is optimal."""
        convert = self.high.convert.copy()
        room = np.maximum(most - convert[takers], 0.0)
        convert[takers] += fill_in_order(room, self.units - self.high.total)
        return self._point(self.high.value, convert, self.units)

    def _take_the_best_units(self) -> Point:
        """Rank each whole unit in doubt by its saving. The best one that is left out sets λ."""
        owner, place = places_in_runs(self.low.convert - self.high.convert)
        saving = self.wants.take(owner).saving(self.high.convert[owner] + place)
        best_first = np.argsort(-saving, kind="stable")
        spare = int(self.units - self.high.total)
        granted = np.bincount(owner[best_first[:spare]], minlength=len(self.wants))
        first_refused = float(saving[best_first[spare]])
        value = min(max(first_refused, self.low.value), self.high.value)
        return self._point(value, self.high.convert + granted, self.units)

    def _point(self, value: float, open_convert: Floats, total: float) -> Point:
        """A point of all items, given the open ones' conversions. It shares its array with this bracket."""
        self._convert[self.items] = open_convert
        return Point(value, self._convert, total)


def _too_slow(widths: list[float]) -> bool:
    """Whether to bisect, given the bracket's width before each probe so far."""
    return len(widths) > _PROBES_OF_GRACE and widths[-1] > 0.5 * widths[-1 - _PROBES_TO_HALVE]
