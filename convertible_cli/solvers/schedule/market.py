"""One class's convertible units in one period, sold in a market.

At every rung of the price ladder, the items want some units now, those with a lead time claim some for the
periods before their order arrives, and the future wants some kept. The market clears on the lowest rung at
which the pool suffices. What that leaves is shared among those who want more on the rung below.
"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.model.allowed import round_down
from convertible_cli.model.costs import WHOLE_TOLERANCE
from convertible_cli.solvers.schedule.lots import Lots
from convertible_cli.solvers.schedule.orders import Orders
from convertible_cli.solvers.schedule.playbook import Playbook, State
from convertible_cli.solvers.schedule.sharing import (
    at_rungs,
    fill_up,
    lowest_rung,
    share_in_order,
    share_reached,
    total,
)
from convertible_cli.solvers.schedule.targets import ARRIVALS, arrival_scale


@dataclass(frozen=True, eq=False)
class Sale:
    """What a market came to in each run. `surplus` is the units that are worth less kept than sold."""

    convert: Floats
    rung: Indices
    price: Floats
    claimed: Floats
    surplus: Floats


class Market:
    """`done` is what each item has converted so far in the period, runs × items.

    An item wants nothing at a price above its `rival_price`, which it expects of another class.
    """

    def __init__(
        self, book: Playbook, state: State, column: int, done: Floats, rival_price: Floats | None
    ) -> None:
        stages = book.stages
        self.book = book
        self.state = state
        self.column = column
        self._done = done
        self._rival_price = rival_price
        self._prices = book.ladder.prices[column, state.period]
        self._stock = state.stock + done
        self._nudged_stock = self._stock - book.level_nudge(state.period)
        more_than_there_are = stages.pool.most[column] + np.ceil(state.units[:, [column]])
        self._room = np.minimum(stages.converting.most - done, more_than_there_are)
        self._knowing = np.flatnonzero(stages.knows_next_arrival)
        self._arrival_cell, self._arrival_part = self._place_arrivals()
        self._orders = self._orders_after_usual_conversions()

    def wanted(self, rung: Indices, most_in_a_lot: Floats | float = np.inf) -> Floats:
        """Runs × items: the conversions wanted at each run's rung."""
        book = self.book
        wanted = fill_up(self._levels(rung), self._nudged_stock, self._room)
        if book.lots:
            wanted[:, book.lots.items] = self._lots_wanted(book.lots, rung, most_in_a_lot)
        if self._rival_price is not None:
            price = book.stages.conversion_cost[:, self.column] + self._prices[rung, None]
            wanted *= price <= self._rival_price
        return wanted

    def claimed(self, rung: Indices) -> Floats:
        """The later conversions that items with a lead time count on, at each run's rung."""
        return np.zeros(len(rung)) if self._orders is None else self._orders.claimed(rung)

    def allot(self, units: Floats) -> Sale:
        """Share out each run's `units`."""
        book = self.book
        period = self.state.period
        whole = round_down(units)
        keep = book.keeping.keep[self.column, period]
        if period < book.stages.periods - 1:
            keep = keep + book.nudges.keep * book.pool_sd[self.column, period]

        def asked(rung: Indices) -> tuple[Floats, Floats, Floats]:
            """What the items want now, what they claim for later, and all that is asked."""
            wanted = self.wanted(rung, whole[:, None])
            claimed = self.claimed(rung)
            return wanted, claimed, total(wanted) + np.maximum(keep[rung] + claimed, 0.0)

        rung = lowest_rung(lambda rung: asked(rung)[-1] <= units + WHOLE_TOLERANCE, len(units), len(keep))
        below = np.maximum(rung - 1, 0)
        granted, claimed, enough = asked(rung)
        wanted_below, claimed_below, too_many = asked(below)
        share = share_reached(units, enough, too_many)
        more = np.maximum(wanted_below - granted, 0.0)
        spare = np.minimum(np.rint(share * total(more)), whole - total(granted))
        convert = granted + share_in_order(more, spare, book.priority[self.column])
        if book.lots:
            # Part of a lot may be too small to be allowed, or to be worth its set-up.
            items = book.lots.items
            convert[:, items] = np.maximum(
                self._lots_wanted(book.lots, below, convert[:, items]), granted[:, items]
            )

        price = self._prices[rung] + share * (self._prices[below] - self._prices[rung])
        claimed = claimed + share * (claimed_below - claimed)
        worth_selling = (rung == 0) & (book.stages.pool.holding_cost[self.column] > 0)
        return Sale(convert, rung, price, claimed, np.where(worth_selling, units - enough, 0.0))

    def _levels(self, rung: Indices) -> Floats:
        targets = self.book.targets
        levels = at_rungs(targets.convert[self.column, self.state.period], rung)
        if self._knowing.size:
            table = targets.convert_by_arrival[self.column, self.state.period]
            cell = self._arrival_cell + len(self._knowing) * rung[:, None]
            lower = table.take(cell)
            levels[:, self._knowing] = lower + self._arrival_part * (table.take(cell + table[0].size) - lower)
        return levels

    def _place_arrivals(self) -> tuple[Indices, Floats]:
        """Each next delivery's cell on rung 0 of `convert_by_arrival`, and its way to the next size."""
        count = len(self._knowing)
        arrival = self.state.due[:1, :, self._knowing].sum(axis=0)
        scale = arrival_scale(self.book.stages, self.state.period)[self._knowing]
        place = np.interp(arrival / scale, ARRIVALS, np.arange(len(ARRIVALS)))
        below = np.minimum(place.astype(np.intp), len(ARRIVALS) - 2)
        return below * self.book.ladder.rungs * count + np.arange(count), place - below

    def _orders_after_usual_conversions(self) -> Orders | None:
        book = self.book
        if self.column not in book.pipelines or self.state.period == book.stages.periods - 1:
            return None
        pipeline = book.pipelines[self.column]
        stock = self._stock[:, pipeline.items]
        lacking = np.clip(pipeline.levels[self.state.period] - stock, 0.0, self._room[:, pipeline.items])
        return Orders(book, self.state, self.column, stock + lacking)

    def _lots_wanted(self, lots: Lots, rung: Indices, most: Floats | float) -> Floats:
        items = lots.items
        return lots.convert(
            self.column,
            self.state.period,
            rung[:, None],
            self._prices[rung, None],
            self._stock[:, items],
            self._done[:, items],
            np.minimum(self._room[:, items], most),
        )
