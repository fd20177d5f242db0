"""Stock levels on a grid of each item's own step, and expectations over demand on that grid.

A table holds a cost at each level. It stands for the function that is straight between levels and goes on
straight past both ends. Such a function is a line plus a bend at each level k,

    f(x) = a + b x + Σ bend_k (x - k)⁺,   so   E f(y - D) = a + b (y - μ) + Σ bend_k E(y - k - D)⁺.

The sum is a convolution with the expected leftover, and is exact for every distribution: no tail is cut.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from convertible_cli.arrays import Floats, Indices
from convertible_cli.solvers.schedule.problem import Stages

_FEWEST_LEVELS = 16
# However many items there are, each may have this many levels, and this many for each period that it covers.
_ASSURED_LEVELS = 64
_ASSURED_LEVELS_A_PERIOD = 6
_MOST_ASSURED_LEVELS = 256
# Levels kept below the lowest stock, so that a table's first slope is that of all lower stocks.
_MARGIN = 2
_FINEST_STEP = 1 / 16
_FINER_FOR_BOUND = 8
_STEPS_AN_SD = 4
_BAND_CELLS = 16_384
_TAIL_RANGE = (1e-6, 1e-3)
# An expected shortage below this share of a step is taken as none.
_NO_SHORTAGE = 1e-12
_PROBE_EVERY = 8


@dataclass(frozen=True, eq=False)
class Band:
    """Some items whose grids have the same number of levels. Tables are (...) × items × levels.

    items: their places in the whole problem, of which `stages` is their part.
    step, zero: a column of each item's step, and of the place of stock 0 on its grid.
    """

    items: Indices
    stages: Stages
    size: int
    step: Floats
    zero: Indices

    @cached_property
    def levels(self) -> Floats:
        return self.step * (np.arange(self.size) - self.zero)

    def take(self, rows: Indices) -> "Band":
        """These rows of the band alone."""
        if len(rows) == len(self.items):
            return self
        part = Band(self.items[rows], self.stages.take(rows), self.size, self.step[rows], self.zero[rows])
        vars(part)["_leftover_spectra"] = [spectrum[rows] for spectrum in self._leftover_spectra]
        return part

    def expect(self, period: int, table: Floats) -> Floats:
        """E f(y - D) at each level y."""
        slopes = np.diff(table) / self.step
        above_first = self.step * np.arange(self.size) - self.stages.mean[period][:, None]
        line = table[..., :1] + slopes[..., :1] * above_first
        return line + self._convolve(np.diff(slopes), self._leftover_spectra[period])

    def after_demand(self, period: int, chances: Floats) -> Floats:
        """The chances of y - D from those of y. It is `expect` transposed, so the two agree on any cost."""
        spectrum = np.fft.rfft(chances, 2 * self.size) * self._leftover_spectra[period].conj()
        excess = np.fft.irfft(spectrum)[:, : self.size]
        excess[:, 0] = (chances * (self.levels - self.levels[:, :1])).sum(axis=1) - self.stages.mean[period]
        excess[:, -1] = 0.0
        return np.diff(np.diff(excess) / self.step, prepend=-1.0, append=0.0)

    def sag(self, period: int, table: Floats) -> Floats:
        """How far to lower `expect` at each level, so that it is not above E f(y - D) between levels either.

        Within a step, a convex function is under its chord by at most twice what it is at the middle.
        """
        demand = self.stages.demand[period]
        if (demand.is_count() & (self.step[:, 0] <= 1)).all():
            return np.zeros_like(table)
        ends = self._leftover(period, 0.0)
        gaps = ends + np.roll(ends, -1, axis=1) - 2.0 * self._leftover(period, 0.5)
        # Here the offsets wrap round, from the highest to the lowest.
        gaps[:, self.size - 1] = 0.0
        bends = np.maximum(np.diff(table, 2) / self.step, 0.0)
        return _at_both_ends(self._convolve(bends, np.fft.rfft(gaps))[..., :-1])

    def shifted(self, table: Floats, units: Floats, from_below: bool = False) -> Floats:
        """f(x + units) at each level x. With `from_below`, it is not above that between levels either."""
        if not units.any():
            return table
        moved = self.at(table, self.levels + units[:, None])
        if not from_below:
            return moved
        whole, part = np.divmod(units[:, None] / self.step, 1.0)
        bends = np.pad(np.maximum(np.diff(table, 2), 0.0), ((0, 0), (0, 1)))
        crossed = np.minimum(np.arange(self.size - 1) + whole, self.size - 2).astype(np.intp)
        return moved - _at_both_ends(np.take_along_axis(bends, crossed, 1) * part * (1.0 - part))

    def at(self, table: Floats, stock: Floats) -> Floats:
        """f at these stocks, which have a row an item."""
        below, part = self._place(stock)
        cells = table.reshape(*table.shape[:-2], -1)
        return cells[..., below] * (1.0 - part) + cells[..., below + 1] * part

    def chances_of(self, stock: Floats, weights: Floats) -> Floats:
        """Share the weight of each stock between the levels beside it. A row an item."""
        below, part = self._place(np.minimum(stock, self.levels[:, -1:]))
        chances = np.bincount(below.ravel(), (weights * (1.0 - part)).ravel(), self.levels.size)
        chances += np.bincount(below.ravel() + 1, (weights * part).ravel(), self.levels.size)
        return np.asarray(chances, dtype=float).reshape(self.levels.shape)

    def _place(self, stock: Floats) -> tuple[Indices, Floats]:
        """The flat index of the level below each stock, and how many steps the stock is above it."""
        place = stock / self.step + self.zero
        below = np.clip(np.floor(place), 0, self.size - 2)
        return below.astype(np.intp) + self.size * np.arange(len(self.items))[:, None], place - below

    def _convolve(self, bends: Floats, spectrum: NDArray[np.complex128]) -> Floats:
        padded = np.zeros((*bends.shape[:-1], 2 * self.size))
        padded[..., 1 : self.size - 1] = bends
        return np.fft.irfft(np.fft.rfft(padded) * spectrum)[..., : self.size]

    @cached_property
    def _leftover_spectra(self) -> list[NDArray[np.complex128]]:
        return [np.fft.rfft(self._leftover(period, 0.0)) for period in range(self.stages.periods)]

    def _leftover(self, period: int, shift: float) -> Floats:
        """E(z - D)⁺ at z = `shift` + 0, 1, ... size - 1, -size, ... -1 steps, the order of a transform.

        It is (z - μ)⁺ plus a hump about the mean. Distributions are slow, so a few probes find the hump.
        """
        demand = self.stages.demand[period]
        stock = self.step * (np.arange(-self.size, self.size) + shift)
        beyond_mean = stock - demand.mean[:, None]

        probes = stock[:, ::_PROBE_EVERY]
        hump = demand.expected_shortage(probes.T).T - np.maximum(demand.mean[:, None] - probes, 0.0)
        seen = hump > _NO_SHORTAGE * self.step
        stride = _PROBE_EVERY * self.step[:, 0]
        first = np.minimum(np.where(seen, probes, np.inf).min(axis=1), demand.mean) - stride
        last = np.maximum(np.where(seen, probes, -np.inf).max(axis=1), demand.mean) + stride
        inside = (stock > first[:, None]) & (stock < last[:, None])

        leftover = np.maximum(beyond_mean, 0.0)
        shortage = demand.take(np.nonzero(inside)[0]).expected_shortage(stock[inside])
        leftover[inside] = beyond_mean[inside] + shortage
        return np.roll(leftover, self.size, axis=1)


def _at_both_ends(by_step: Floats) -> Floats:
    """For each level, the larger amount of the two steps that it ends."""
    padded = np.pad(by_step, ((0, 0), (1, 1)))
    return np.maximum(padded[:, 1:], padded[:, :-1])


def lay_out(stages: Stages, cells: int, most_levels: int, for_bound: bool = False) -> Iterator[Band]:
    """Give every item a grid, as fine as `cells` levels in all periods together allow.

    A grid `for_bound` spans all that any best policy could stock, and otherwise what ours will.
    """
    covered = _periods_covered(stages, for_bound)
    bottom, top = _stock_range(stages, covered)
    span = top - bottom
    finest = _finest_step(stages)
    if for_bound:
        finest = np.where(finest < 1, finest / _FINER_FOR_BOUND, finest)
    spare = _MARGIN + 2
    wanted = _power_of_two(np.maximum(span / finest + spare, _FEWEST_LEVELS))
    assured = _power_of_two(
        np.clip(_ASSURED_LEVELS_A_PERIOD * covered, _ASSURED_LEVELS, _MOST_ASSURED_LEVELS)
    )
    while most_levels > _ASSURED_LEVELS and stages.periods * np.minimum(wanted, most_levels).sum() > cells:
        most_levels //= 2
    size = np.minimum(wanted, np.maximum(assured, most_levels)).astype(np.intp)
    step = np.maximum(span / (size - spare), finest)
    step = np.where(step < 1, _power_of_two(step), np.ceil(step))
    zero = _MARGIN + np.ceil(-bottom / step).astype(np.intp)

    # Items that need the slower steps of `supply.py` are kept apart from those that do not.
    kind = 4 * size + 2 * stages.has_rules + (step < 1)
    for one in np.unique(kind):
        members = np.flatnonzero(kind == one)
        members = members[np.argsort(stages.lead_time[members], kind="stable")]
        levels = int(size[members[0]])
        for items in np.array_split(members, min(-(-len(members) * levels // _BAND_CELLS), len(members))):
            yield Band(items, stages.take(items), levels, step[items, None], zero[items, None])


def top_tail(stages: Stages) -> Floats:
    """The chance of demand above a grid's top. It is too small for a unit up there to pay."""
    cheapest = np.minimum(stages.purchase_cost, (stages.conversion_cost + stages.pool.salvage).min(axis=1))
    carrying = _extra_holding_cost(stages)
    loss_if_left = np.minimum(cheapest - stages.salvage, np.where(carrying > 0, carrying, np.inf))
    at_stake = stages.out_of_reach + np.abs(stages.salvage) + stages.holding_cost * stages.periods
    return np.clip(loss_if_left / at_stake, *_TAIL_RANGE)


def _extra_holding_cost(stages: Stages) -> Floats:
    """How much more an item costs to hold than a unit that could become it."""
    usable = np.isfinite(stages.conversion_cost)
    return stages.holding_cost - np.where(usable, stages.pool.holding_cost, 0.0).max(axis=1)


def _periods_covered(stages: Stages, for_bound: bool) -> Floats:
    """How many periods' demand an item may stock for. One is enough unless something rewards being early."""
    carrying = _extra_holding_cost(stages)
    early = (carrying <= 0) | stages.buying.is_capped | stages.converting.is_capped
    if for_bound:
        return np.where(early | stages.comes_in_lots, float(stages.periods), 1.0)
    fixed_cost = np.maximum(stages.buying.fixed_cost, stages.converting.fixed_cost)
    carrying_all = np.maximum(carrying * stages.mean.mean(axis=0), np.finfo(float).eps)
    economic_cycle = np.sqrt(2.0 * fixed_cost / carrying_all)
    covered = 1.0 + stages.lead_time + np.ceil(2.0 * economic_cycle)
    return np.where(early, stages.periods, np.minimum(covered, stages.periods))


def _stock_range(stages: Stages, covered: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest stock of each item's grid."""
    tail = top_tail(stages)
    excess = np.array([np.maximum(demand.tail_quantile(tail) - demand.mean, 0.0) for demand in stages.demand])

    def high_demand(periods: Floats | int) -> Floats:
        """Excesses add as a normal's do, which leaves room to spare for a skewed distribution."""
        mean = np.minimum(periods * stages.mean.max(axis=0), stages.mean.sum(axis=0))
        squares = np.minimum(periods * excess.max(axis=0) ** 2, (excess**2).sum(axis=0))
        return mean + np.sqrt(squares)

    owed = np.maximum(-stages.stock, 0.0)
    held = np.maximum(stages.stock, 0.0) + stages.arrivals.sum(axis=1)
    needed = high_demand(covered)
    top = np.maximum(needed, np.minimum(held, high_demand(stages.periods)))
    # A lot that is many times all demand is priced past the top, where a table is straight.
    lot = np.maximum(stages.buying.least, stages.converting.least)
    top += np.minimum(lot, high_demand(stages.periods) + owed) + 1.0
    # A unit owed costs less while an open order will cover it.
    awaited = np.minimum(stages.arrivals[:, 1:].sum(axis=1), high_demand(stages.periods)) * stages.waits
    # For other items each unit owed costs the same, so the straight line below the grid is exact.
    bends_below = stages.has_rules | (stages.lead_time > 1) | (awaited > 0)
    return -np.where(bends_below, owed + np.maximum(needed * stages.waits, awaited), 0.0), top


def _finest_step(stages: Stages) -> Floats:
    """One unit, or a part of it where demand comes in fractions and varies by little."""
    counts = np.all([demand.is_count() for demand in stages.demand], axis=0) & (stages.stock % 1 == 0)
    fraction = _power_of_two(np.clip(stages.sd.mean(axis=0) / _STEPS_AN_SD, _FINEST_STEP, 1.0))
    return np.where(counts, 1.0, fraction)


def _power_of_two(least: Floats) -> Floats:
    return 2.0 ** np.ceil(np.log2(least))
