"""Several classes of convertible unit: a transportation problem with convex costs.

Each round puts a box around the classes' λ. Inside it most items have one possible class and nearly
one possible quantity, so a small linear program over what is still open, with each curve cut into a few
price steps, gives a better λ. Rounding prices by ε moves λ by at most ε, so the box can then shrink.
The program may borrow or dump units at the box's edge; if it does, the box was wrong and grows instead.
When the box is as small as rounding allows, the plan meets the optimality conditions.
"""

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.errors import SolverError
from convertible_cli.solvers.curves import Curves
from convertible_cli.solvers.highs import Program
from convertible_cli.solvers.pairs import Pairs

_MOST_ROUNDS = 400
_ESTIMATE_FROM = 300
Start = tuple[Floats, float]
"""A guess at each class's λ, and how far off it may be."""


def allocate_classes(
    curves: Curves, cost: Floats, units: Floats, start: Start | None
) -> tuple[Floats, Floats]:
    """The best conversions (a row an item, a column a class) and each class's smallest λ."""
    convert_from = np.zeros(cost.shape)
    pairs = Pairs.of(cost)
    cheapest = pairs.cost.min(axis=0)
    most = curves.converted(cheapest)
    items = np.flatnonzero((most > 0) & np.isfinite(cheapest))
    if not items.size:
        return convert_from, np.zeros(len(units))
    curves, pairs, cheapest = curves.take(items), pairs.take(items), cheapest[items]
    # Supply that nobody could use, and wants that nothing could fill, would only strain the arithmetic.
    units = np.minimum(units, 2 * np.ceil(most[items].sum()) + 1)
    plenty = 2 * np.ceil(units.sum()) + 1

    reach = curves.ceiling() - cheapest
    if start is None and np.count_nonzero(reach > 0) >= _ESTIMATE_FROM:
        from convertible_cli.solvers.smooth_dual import estimate_values

        start = estimate_values(curves, pairs, units, plenty)
    half = max(float(reach.max()), 0.0) / 2
    values, radius = start or (np.full(len(units), half), half)
    sizes = np.abs(cheapest) + np.maximum(reach, 0.0).clip(
        max=np.abs(cheapest).max() + np.median(np.abs(reach))
    )
    typical, largest = float(np.median(sizes)) or 1.0, float(sizes.max())
    for _ in range(_MOST_ROUNDS):
        smallest = max(1e-11 * typical, 1e-13 * (largest + values.max()))
        radius = max(radius, smallest)
        box = _Box(curves, pairs, values, radius, plenty, smallest)
        values, holds = box.solve(units)
        if holds and radius <= 4 * smallest:
            break
        radius *= 2 / box.steps if holds else 3
    else:
        raise SolverError("The search for the classes' λ did not settle.")

    flows = box.flows(units)
    slot, item = np.nonzero(flows)
    convert_from[items[item], pairs.source[slot, item]] = flows[slot, item]
    return convert_from, values if curves.whole else _smallest_values(curves, pairs, flows, values)


class _Box:
    """One round. Items with the same near-best classes at the same cost differences share one row."""

    def __init__(
        self, curves: Curves, pairs: Pairs, centre: Floats, radius: float, plenty: float, resolution: float
    ) -> None:
        self.pairs, self.centre, self.radius, self.whole = pairs, centre, radius, curves.whole
        prices = pairs.prices(centre)
        best = prices.min(axis=0)
        extra = (prices - best) / radius
        self.near = extra <= 2
        most = np.minimum(curves.converted(best - radius), plenty)
        self.sure = np.minimum(curves.converted(best + radius), most)
        self.near &= most > 0

        _, example, self.group = np.unique(self._patterns(resolution), return_index=True, return_inverse=True)
        slot, self.arc_group = np.nonzero(self.near[:, example])
        self.arc_class = pairs.source[slot, example[self.arc_group]]
        self.arc_cost = extra[slot, example[self.arc_group]]
        self.groups = len(example)

        self.open = np.flatnonzero(most > self.sure)
        moving = max(len(self.open), 1)
        rows = max(len(np.unique(self.group[self.open])), 1)
        self.steps = 2 * int(np.clip(min(30_000 // moving, max(500 // rows, 128 // moving)), 4, 128))
        self.offsets = np.linspace(1, -1, self.steps + 1)
        inner = curves.take(self.open).converted(best[self.open] + radius * self.offsets[1:-1, None])
        ladder = np.vstack([self.sure[self.open], np.minimum(inner, most[self.open]), most[self.open]])
        self.step_units = np.diff(np.maximum.accumulate(ladder), axis=0)

    def _patterns(self, resolution: float) -> Indices:
        """A 64-bit digest of each item's near classes and their cost differences."""
        cost = np.where(self.near, self.pairs.cost, np.inf)
        with np.errstate(invalid="ignore"):
            gaps = np.where(self.near, np.rint((cost - cost.min(axis=0)) / resolution), 0.0)
        mixed = (
            gaps.astype(np.uint64) * np.uint64(self.pairs.classes) + self.pairs.source.astype(np.uint64) + 1
        )
        for multiplier in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9):
            mixed *= np.uint64(multiplier)
            mixed ^= mixed >> np.uint64(29)
        return (mixed * self.near).sum(axis=0, dtype=np.uint64)

    def solve(self, units: Floats) -> tuple[Floats, bool]:
        """The program's λ, and whether it did without the box's edges."""
        classes = len(units)
        cells = np.arange(self.steps)[:, None] * self.groups + self.group[self.open]
        room = np.bincount(cells.ravel(), self.step_units.ravel(), self.steps * self.groups)
        self.step_room = room.reshape(self.steps, self.groups)
        step, group = np.nonzero(self.step_room)
        sure = np.bincount(self.group, self.sure, self.groups)
        # HiGHS's tolerances are absolute, so fractional quantities are brought to a standard size.
        self.unit = unit = (
            1.0 if self.whole else 2.0 ** np.ceil(np.log2(max(units.max(), sure.max(), 1) / 1e4))
        )

        rows = np.concatenate([units, sure]) / unit
        program = Program(rows, rows)
        each = np.arange(classes)
        floor = np.maximum(-1.0, -self.centre / self.radius)
        arcs = program.add(self.arc_cost, np.inf, (self.arc_class, 1.0), (classes + self.arc_group, 1.0))
        worth = 0.5 * (self.offsets[step] + self.offsets[step + 1])
        steps = program.add(-worth, self.step_room[step, group] / unit, (classes + group, -1.0))
        dumped = program.add(-floor, np.inf, (each, 1.0))
        borrowed = program.add(np.ones(classes), np.inf, (each, -1.0))
        answer = program.solve()

        self.arc_flow = np.maximum(answer.values[arcs], 0.0) * unit
        self.extra = np.bincount(group, answer.values[steps], self.groups) * unit
        at_edge = answer.values[borrowed] + answer.values[dumped] * (self.centre > self.radius)
        values = self.centre - self.radius * answer.duals[:classes]
        return np.where(values > 1e-6 * self.radius, values, 0.0), bool(at_edge.max() <= 1e-8)

    def flows(self, units: Floats) -> Floats:
        """Hand each group's units to its items: a row a slot, a column an item."""
        tidy = np.rint if self.whole else np.asarray
        group = self.group[self.open]
        before = np.cumsum(self.step_room, axis=0) - self.step_room
        granted = np.clip(tidy(self.extra) - before, 0.0, self.step_room)
        wanted = self.sure.copy()
        for room, amount in zip(self.step_units, granted, strict=True):
            if amount.any():
                wanted[self.open] += np.clip(amount[group] - _running_total(room, group), 0.0, room)

        supplied = np.zeros((self.groups, len(units)))
        supplied[self.arc_group, self.arc_class] = tidy(self.arc_flow)
        offered = supplied[self.group, self.pairs.source] * self.near
        reached = np.clip(np.cumsum(offered, axis=0) - _running_total(wanted, self.group), 0.0, wanted)
        crumb = np.minimum(1e-8 * self.unit, 0.25 * wanted)
        last_or_later = np.cumsum(self.near, axis=0) == self.near.sum(axis=0)
        reached = np.where(last_or_later | (reached > wanted - crumb), wanted, reached * (reached > crumb))
        flows = np.diff(reached, axis=0, prepend=0.0)
        used = self.pairs.per_class(flows)
        return flows * np.divide(units, used, out=np.ones(len(used)), where=used > units)[self.pairs.source]


def _running_total(amounts: Floats, group: Indices) -> Floats:
    """For each entry, the sum of the entries of its group that come before it."""
    order = np.argsort(group, kind="stable")
    before = np.cumsum(amounts[order]) - amounts[order]
    totals = np.empty(len(amounts))
    totals[order] = before - before[np.searchsorted(group[order], group[order])]
    return totals


def _smallest_values(curves: Curves, pairs: Pairs, flows: Floats, valid: Floats) -> Floats:
    """The best use of one more unit of each class, directly or by freeing a unit of another."""
    converted = flows.sum(axis=0)
    hair = 1e-10 * converted + 1e-11 * (pairs.per_class(flows).max() + 1)
    direct = curves.worth(converted + hair)
    values = np.zeros(pairs.classes)
    for _ in range(pairs.classes):
        freed = np.where(flows > hair, pairs.prices(values), -np.inf).max(axis=0)
        better = np.zeros(pairs.classes)
        np.maximum.at(better, pairs.source.ravel(), (np.maximum(direct, freed) - pairs.cost).ravel())
        better = np.minimum(better, valid * (1 + 1e-8))
        if np.allclose(better, values, rtol=1e-13, atol=0):
            break
        values = better
    return values
