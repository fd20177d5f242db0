"""Purchases under a lead time.

Ordering a unit now and converting one on the day are rivals. The dearer units are, the more an item orders,
and the fewer it claims from the pool. Orders are those of the lowest rung at which the units left after
today's conversions cover both the claims and what is worth keeping beyond them.
"""

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.solvers.schedule.playbook import Playbook, State
from convertible_cli.solvers.schedule.sharing import (
    at_rungs,
    fill_up,
    lowest_rung,
    share_in_order,
    share_reached,
    total,
)


class Orders:
    """The items of one class's pipeline in one period. `stock` is theirs after today's conversions.

    `left` is the pool after those conversions, runs × classes, once it is known.
    """

    def __init__(
        self, book: Playbook, state: State, column: int, stock: Floats, left: Floats | None = None
    ) -> None:
        pipeline = book.pipelines[column]
        stages = pipeline.stages
        period = state.period
        due = state.due[: stages.lead_time.max(), :, pipeline.items]
        self.projection = pipeline.project(period, stock, due, left)
        self._stages = stages
        self._period = period
        self._lots = book.pipeline_lots[column]
        self._most = np.where(stages.can_order(period), stages.buying.most, 0.0)
        self._levels = book.targets.buy[period][:, pipeline.items]
        self._saving = stages.purchase_cost - stages.conversion_cost[:, column]
        keep_nudge = book.nudges.order_keep * book.pool_sd[column, period]
        self._keep = book.keeping.keep_if_owing[column, period] + keep_nudge

        is_last_order = period + stages.lead_time == stages.periods - 1
        nudge = book.nudges.order_level + book.nudges.last_order_level * is_last_order
        cover_sd = stages.sd[period] * np.sqrt(1.0 + stages.lead_time)
        self._position = self.projection.stock + self.projection.lead_demand - nudge * cover_sd
        # Lost sales and conversions narrow the stock's spread, so less safety stock does as much.
        # What an item with rules holds beyond its demand is not safety stock alone, and stays whole.
        self._doubt = np.where(stages.has_rules, 1.0, self.projection.doubt)
        self._certain_part = (1.0 - self._doubt) * self.projection.cover_demand

    def wanted(self, rung: Indices) -> Floats:
        """Runs × items: the orders at each run's rung."""
        level = self._certain_part + self._doubt * at_rungs(self._levels, rung)
        wanted = fill_up(level, self._position, self._most)
        if self._lots:
            in_lots = self._stages.comes_in_lots
            wanted[:, in_lots] = self._lots.purchase(self._period, rung[:, None], self._position[:, in_lots])
        return wanted

    def claimed(self, rung: Indices) -> Floats:
        """Each run's claims, given the orders at its rung."""
        return total(self.projection.claim(self.wanted(rung)))

    def place(self, units: Floats) -> Floats:
        """The orders that bring the claims down to what each run's `units` can spare."""
        if not self._most.any():
            return np.zeros_like(self._position)
        keep = self._keep
        rung = lowest_rung(lambda rung: keep[rung] + self.claimed(rung) <= units, len(units), len(keep))
        below = np.maximum(rung - 1, 0)
        most = self.wanted(rung)
        fewest = np.minimum(self.wanted(below), most)

        # Units to spare let some items order as on the rung below: first those that converting saves most.
        claims = self.projection.claim(most)
        more = self.projection.claim(fewest) - claims
        share = share_reached(units, keep[rung] + total(claims), keep[below] + total(claims + more))
        claims += share_in_order(more, share * total(more), np.argsort(-self._saving, kind="stable"))
        orders = np.clip(np.rint(self.projection.order_for(claims)), fewest, most)
        whole_lots = np.where(orders - fewest < most - orders, fewest, most)
        return np.where(self._stages.comes_in_lots, whole_lots, orders)

    def overdue(self, left: Floats, due: Floats) -> Floats:
        """The least to order: the backlog beyond all open orders, units and expected returns.

        It must be bought some time, and delay only adds waiting. Prices miss that where waiting is cheap.
        `left` is runs × classes, and `due` is all later periods × runs × items.
        """
        stages = self._stages
        to_come = stages.pool.inflow[self._period + 1 :].sum(axis=0)
        supplied = (left + to_come) @ np.isfinite(stages.conversion_cost).T
        after_arrival = np.arange(len(due))[:, None, None] >= stages.lead_time
        owed = self.projection.converted - self.projection.stock - (due * after_arrival).sum(axis=0)
        may_order = (stages.waiting_cost > 0) & ~stages.comes_in_lots
        worth_buying = self.wanted(np.full(len(left), len(self._keep) - 1))
        return np.clip(np.floor(owed - supplied), 0.0, worth_buying * may_order)
