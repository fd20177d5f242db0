"""The stock that each item aims for, at each rung of the price ladder.

These are the dynamic programs of `programs.py` with the price as a second state, which moves between rungs
as the ladder says. So an item that sees a high price today expects its leftovers to be worth more tomorrow.

A purchase with lead time L has a program of its own, on the position z: stock plus all that arrives by t + L.

    U_t(z) = E[ mismatch in period t + L, at stock z - D_t - ... - D_t+L-1 ] + E J_t+1(z - D_t)
    J_t(z) = the least cost of restocking z under U_t

The mismatch allows for converting on the day. A unit converted or lost need not be bought, so each costs
only what it is above the purchase price. With backorders and no conversions, this program is exact.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from convertible_cli.arrays import Floats, Indices
from convertible_cli.solvers.schedule.grid import Band
from convertible_cli.solvers.schedule.ladder import Ladder
from convertible_cli.solvers.schedule.problem import Stages
from convertible_cli.solvers.schedule.programs import closing_cost, purchase_price, restock
from convertible_cli.solvers.schedule.supply import supply

# A gain within this share of an item's price is a tie, and a tie goes to doing without.
_TIE = 1e-7
# Classes that cost an item within this share of its price are alike to it.
_ALIKE = 0.005
_ENDLESS = 1e15

ARRIVALS = np.array([0.0, 0.5, 1.0, 2.5])
"""Sizes of next period's delivery at which levels are worked out, as multiples of `arrival_scale`."""


@dataclass(frozen=True, eq=False)
class CostTables:
    """G_t and U_t of the items that come in lots, with all their grids laid end to end.

    first_cell, size, step, zero: an entry an item, for all items.
    stocked: classes × periods × rungs × cells. ordered: periods × rungs × cells.
    """

    first_cell: Indices
    size: Indices
    step: Floats
    zero: Indices
    stocked: NDArray[np.float32]
    ordered: NDArray[np.float32]

    @classmethod
    def empty(cls, stages: Stages, bands: Sequence[Band], rungs: int) -> "CostTables":
        first_cell, size, zero = np.zeros((3, len(stages)), dtype=np.intp)
        step = np.ones(len(stages))
        cells = 0
        for band in bands:
            items = band.items[band.stages.comes_in_lots]
            first_cell[items] = cells + band.size * np.arange(len(items))
            size[band.items] = band.size
            step[band.items] = band.step[:, 0]
            zero[band.items] = band.zero[:, 0]
            cells += band.size * len(items)
        stocked = np.zeros((len(stages.pool), stages.periods, rungs, cells), np.float32)
        same = len(stages.pool) == 1 and not stages.lead_time[stages.comes_in_lots].any()
        return cls(first_cell, size, step, zero, stocked, stocked[0] if same else np.zeros_like(stocked[0]))

    def store(self, cells: NDArray[np.float32], band: Band, rows: Indices, table: Floats) -> None:
        """Put these rows of a band's table into `cells`. Only differences matter, so they start from 0."""
        rows = rows[band.stages.comes_in_lots[rows]]
        part = table[:, rows]
        places = self.first_cell[band.items[rows], None] + np.arange(band.size)
        cells[:, places] = part - part.min(axis=-1, keepdims=True)


@dataclass(frozen=True, eq=False)
class Targets:
    """Levels to fill up to: -inf where no unit pays, and inf where all do.

    convert: classes × periods × rungs × items. For an item that comes in lots it ignores buying.
    convert_by_arrival: classes × periods × arrivals × rungs × the items that know their next arrival. It
    replaces `convert` for them, with a level for each of the `ARRIVALS`, and is finite.
    buy: periods × rungs × items, by the rung of the item's `home` class. Under a lead time it is a position.
    """

    convert: Floats
    convert_by_arrival: Floats
    buy: Floats
    home: Indices
    costs: CostTables

    @classmethod
    def empty(cls, stages: Stages, bands: Sequence[Band], ladder: Ladder, home: Indices) -> "Targets":
        convert = np.full((*ladder.prices.shape, len(stages)), -np.inf)
        shape = (*convert.shape[:2], len(ARRIVALS), ladder.rungs, int(stages.knows_next_arrival.sum()))
        by_arrival = np.full(shape, -_ENDLESS)
        return cls(
            convert,
            by_arrival,
            convert[0].copy(),
            home,
            CostTables.empty(stages, bands, ladder.rungs),
        )

    def record(self, band: Band, column: int, period: int, price: Floats, stocked: Floats) -> None:
        """Set the band's levels from G_t, for conversions from one class at `price`: rungs × items."""
        stages = band.stages
        buys_now = (stages.lead_time == 0) & stages.buying.is_open & ~stages.comes_in_lots
        # Where buying is no dearer, conversions supply only what the cap keeps it from supplying.
        bought_first = np.where(buys_now & (price >= stages.purchase_cost), stages.buying.most, 0.0)
        unlimited = np.isinf(bought_first)
        level = _best_level(band, stocked, price) - np.where(unlimited, 0.0, bought_first)
        self.convert[column, period][:, band.items] = np.where(unlimited, -np.inf, level)
        self.costs.store(self.costs.stocked[column, period], band, np.arange(len(stages)), stocked)
        at_home = self.home[band.items] == column
        self.record_orders(band, np.flatnonzero(at_home & (stages.lead_time == 0)), period, stocked)

    def record_orders(self, band: Band, rows: Indices, period: int, ordered: Floats) -> None:
        """Set the purchase levels of these rows of the band, from their cost by position."""
        if rows.size:
            level = _best_level(band, ordered, band.stages.purchase_cost)
            # Only under a cap can buying pay without end.
            level = np.minimum(level, np.where(band.stages.buying.is_capped, np.inf, band.levels[:, -1]))
            self.buy[period][:, band.items[rows]] = level[:, rows]
            self.costs.store(self.costs.ordered[period], band, rows, ordered)


def plan_targets(stages: Stages, bands: Sequence[Band], ladder: Ladder, home: Indices) -> Targets:
    """The levels of items that look ahead. `home` is the class that each counts on."""
    targets = Targets.empty(stages, bands, ladder, home)
    places = stages.knows_next_arrival.cumsum() - 1
    for band in bands:
        own_home = home[band.items]
        for column in range(len(stages.pool)):
            if not (np.isfinite(band.stages.conversion_cost[:, column]) | (own_home == column)).any():
                continue
            _plan_conversions(targets, band, ladder, column, places[band.items])
            for lead_time in np.unique(band.stages.lead_time[own_home == column]):
                if lead_time:
                    _plan_orders(targets, band, ladder, column, int(lead_time))
    return targets


def arrival_scale(stages: Stages, period: int) -> Floats:
    """A usual delivery in the period after this one."""
    return np.maximum((stages.mean + stages.sd)[period : period + 2].max(axis=0), 1.0)


def _plan_conversions(targets: Targets, band: Band, ladder: Ladder, column: int, places: Indices) -> None:
    """`places` are the band's items' in `convert_by_arrival`."""
    stages = band.stages
    home = targets.home[band.items]
    home_cost = np.where(home == column, np.inf, stages.conversion_cost[np.arange(len(stages)), home])
    rows = np.flatnonzero(stages.knows_next_arrival)
    knowing = band.take(rows)
    later: Floats = np.zeros((1, *band.levels.shape))
    later_unbought = later[:, rows]
    for period in reversed(range(stages.periods)):
        moves = ladder.moves[column, period]
        stocked = band.expect(period, closing_cost(band, period, _mix(moves, later)))
        price = stages.conversion_cost[:, column] + ladder.prices[column, period][:, None]
        targets.record(band, column, period, price, stocked)
        cheapest = np.minimum(price, home_cost + ladder.usual[home, period])
        if rows.size:
            levels = _levels_by_arrival(knowing, period, price[:, rows], _mix(moves, later_unbought))
            targets.convert_by_arrival[column, period][..., places[rows]] = levels
            later_unbought = restock(knowing, stocked[:, rows], cheapest[:, rows], np.full(len(rows), np.inf))
        if period:
            later = restock(band, stocked, cheapest, purchase_price(band, period))
            later = band.shifted(later, stages.arrivals[:, period])


def _levels_by_arrival(band: Band, period: int, price: Floats, later: Floats) -> Floats:
    """Conversion levels when the next period brings a known delivery, and `later` allows no other."""
    levels = []
    for arrival in ARRIVALS[:, None] * arrival_scale(band.stages, period):
        stocked = band.expect(period, closing_cost(band, period, band.shifted(later, arrival)))
        levels.append(_best_level(band, stocked, price))
    return np.clip(levels, -_ENDLESS, _ENDLESS)


def _plan_orders(targets: Targets, band: Band, ladder: Ladder, column: int, lead_time: int) -> None:
    stages = band.stages
    rows = np.flatnonzero((stages.lead_time == lead_time) & (targets.home[band.items] == column))
    band = band.take(rows)
    stages = band.stages
    later: Floats = np.zeros((ladder.rungs, *band.levels.shape))
    for period in reversed(range(stages.periods - lead_time)):
        arrival = period + lead_time
        price = stages.conversion_cost[:, column] + ladder.prices[column, arrival][:, None]
        mismatch = _mismatch(band, arrival, price)
        for between in reversed(range(period + 1, arrival)):
            mismatch = band.expect(between, _mix(ladder.moves[column, between], mismatch))
        moves = ladder.moves_if_owing[column, period]
        ordered = band.expect(period, _mix(moves, mismatch + later))
        targets.record_orders(band, np.arange(len(rows)), period, ordered)

        for between in reversed(range(period + 1, arrival)):
            price = ladder.moves[column, between] @ np.minimum(price, stages.out_of_reach)
        price = moves @ np.minimum(price, stages.out_of_reach)
        later = band.shifted(restock(band, ordered, price, stages.purchase_cost), stages.arrivals[:, arrival])


def _mismatch(band: Band, period: int, price: Floats) -> Floats:
    """A period's cost by its opening stock, with conversions at `price`, less that of replacing units."""
    stages = band.stages
    replacement = np.minimum(np.minimum(price, stages.purchase_cost), stages.most_worth)
    if period == stages.periods - 1:
        replacement = np.zeros_like(price)
    spared = np.where(stages.waits, 0.0, np.minimum(replacement, stages.shortage_cost))
    closing = closing_cost(band, period, np.zeros(band.levels.shape))
    stocked = band.expect(period, closing + spared[..., None] * np.minimum(band.levels, 0.0))
    return supply(
        band, stocked, price - replacement, stages.converting if stages.has_rules.any() else None
    ).cost


def _mix(moves: Floats, table: Floats) -> Floats:
    """The table's expectation over the next period's rung. A table that is alike for all has one row."""
    return table if len(table) == 1 else np.tensordot(moves, table, axes=1)


def _best_level(band: Band, table: Floats, price: Floats) -> Floats:
    """The level that is best when units cost `price`: rungs × items.

    A convex table gives the point where a unit's gain falls to the price, so that rounding to it is best.
    """
    stages = band.stages
    price = np.minimum(price, stages.out_of_reach) + _TIE * stages.usual_price
    unit = np.maximum(band.step, 1.0)
    if (band.step >= 1).all():
        gains = -np.diff(table) / unit
    else:
        gains = (table - band.at(table, band.levels + unit))[..., :-1] / unit
    surplus = gains - price[..., None]
    steps = band.size - 1
    paying = np.count_nonzero(surplus > 0, axis=-1)

    before = np.take_along_axis(surplus, np.maximum(paying - 1, 0)[..., None], -1)[..., 0]
    after = np.take_along_axis(surplus, np.minimum(paying, steps - 1)[..., None], -1)[..., 0]
    part = np.clip(before / np.where(before > after, before - after, 1.0), _TIE, 1.0 - _TIE)
    level = band.levels[:, 0] + band.step[:, 0] * (paying - 1 + part) + 0.5 * unit[:, 0]
    if stages.comes_in_lots.any():
        lowest = (table + price[..., None] * band.levels).argmin(axis=-1)
        paying = np.where(stages.comes_in_lots, lowest, paying)
        level = np.where(stages.comes_in_lots, band.levels[:, 0] + band.step[:, 0] * lowest, level)
    return np.where(paying == 0, -np.inf, np.where(paying == steps, np.inf, level))


def homes(stages: Stages, ladder: Ladder) -> Indices:
    """The class that each item counts on: the largest of those that are about the cheapest for it."""
    price = stages.conversion_cost + ladder.usual.mean(axis=1)
    cheap = price <= (price.min(axis=1) + _ALIKE * stages.usual_price)[:, None]
    return np.where(cheap, stages.pool.inflow.sum(axis=0), -1.0).argmax(axis=1)
