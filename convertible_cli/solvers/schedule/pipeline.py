"""Where an item with a lead time will stand when today's order arrives.

Its stock is run forward over a few fixed paths of demand. On the way, open orders arrive, sales are lost or
wait, and conversions lift the stock towards its usual level. That gives the position to order from, and the
conversions that the item will claim from the pool. Each unit ordered lowers that claim.
"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.demand.base import Demand
from convertible_cli.solvers.schedule.ladder import Ladder
from convertible_cli.solvers.schedule.problem import Stages
from convertible_cli.solvers.schedule.sharing import laid_out, share_reached
from convertible_cli.solvers.schedule.targets import Targets

# E(x + σZ)⁺ is near (x + √(x² + (kσ)²)) / 2 for a standard normal Z, and equal at x = 0 with this k.
_SOFTNESS = 0.8
# An item that would take the whole pool is counted on for a demand this many deviations above its mean.
_HIGH_DEMAND = 3.0


@dataclass(frozen=True, eq=False)
class Projection:
    """Runs × items, for the day on which today's order would arrive, or else the last period.

    stock, sd: the stock's mean and spread on that day, without the order.
    converted: the conversions expected between today and that day.
    converts, level: whether conversions will lift the stock on that day, and to what.
    lead_demand, cover_demand: the mean demand before that day, and with that day's.
    doubt: the spread of that day's closing stock, as a share of what it is when all demand waits.
    """

    stock: Floats
    sd: Floats
    converted: Floats
    converts: Mask
    level: Floats
    lead_demand: Floats
    cover_demand: Floats
    doubt: Floats

    def claim(self, order: Floats) -> Floats:
        """The conversions expected after today's, up to and with that day's."""
        lacking = self.level - self.stock - order
        on_the_day = 0.5 * (lacking + np.sqrt(lacking**2 + (_SOFTNESS * self.sd) ** 2))
        return self.converted + self.converts * on_the_day

    def order_for(self, claim: Floats) -> Floats:
        """The order that leaves this claim; infinite where no order changes it."""
        on_the_day = np.maximum(claim - self.converted, np.finfo(float).eps)
        lacking = on_the_day - (_SOFTNESS * self.sd) ** 2 / (4.0 * on_the_day)
        return np.where(self.converts, self.level - self.stock - lacking, np.inf)


@dataclass(frozen=True, eq=False)
class Pipeline:
    """The items with a lead time that are at home in one class, in falling order of lead time.

    paths: of demand, periods × paths × 1 × items.
    levels: periods × items, what conversions usually lift the stock to; -inf for no conversions.
    """

    items: Indices
    stages: Stages
    paths: Floats
    levels: Floats

    @classmethod
    def of(cls, stages: Stages, ladder: Ladder, targets: Targets, column: int, paths: int) -> "Pipeline":
        items = np.flatnonzero((stages.lead_time > 0) & (targets.home == column))
        items = items[np.argsort(-stages.lead_time[items], kind="stable")]
        part = stages.take(items)
        # A Latin hypercube: each period has every slice of demand once, in an order of its own.
        rng = np.random.default_rng(0)
        demand = [rng.permutation(_slice_means(demand, paths)) for demand in part.demand]

        periods = list(range(stages.periods))
        rungs = [ladder.usual_rung(column, period) for period in periods]
        levels = targets.convert[column, periods, rungs][:, items]
        levels = np.minimum(levels, part.mean + _HIGH_DEMAND * part.sd)
        return cls(items, part, np.array(demand)[:, :, None, :], levels)

    def project(self, period: int, stock: Floats, due: Floats, units: Floats | None) -> Projection:
        """`stock` is after today's conversions, and `due` is later periods × runs × items.

        Conversions on the way take no more than the `units` left, runs × classes, and the returns expected.
        With None they take all that they want.
        """
        levels = self.levels
        stages = self.stages
        wait = np.minimum(stages.lead_time, stages.periods - 1 - period)
        lowest = np.where(stages.waits, -np.inf, 0.0)
        ahead = laid_out(np.broadcast_to(stock, (self.paths.shape[1], *stock.shape)))
        converted = np.zeros_like(stock)
        demand = np.zeros(self.paths.shape[1:])
        usable = np.isfinite(stages.conversion_cost).any(axis=0)
        taken = np.zeros(ahead.shape[:2])
        for passed in range(wait.max()):
            moving = slice(np.count_nonzero(wait > passed))
            now = ahead[..., moving]
            if passed:
                lifted = np.maximum(levels[period + passed, moving] - now, 0.0)
                lifted = np.minimum(lifted, stages.converting.most[moving])
                if units is not None:
                    returned = stages.pool.inflow[period + 1 : period + passed + 1].sum(axis=0)
                    supplied = (units + returned)[:, usable].sum(axis=1)
                    lifted *= share_reached(supplied, taken, taken + lifted.sum(axis=-1))[..., None]
                    taken += lifted.sum(axis=-1)
                converted[:, moving] += lifted.mean(axis=0)
                now += lifted
            now -= self.paths[period + passed, ..., moving]
            demand[..., moving] += self.paths[period + passed, ..., moving]
            np.maximum(now, lowest[moving], out=now)
            if passed < len(due):
                now += due[passed, :, moving]

        day = (period + wait, np.arange(len(stages)))
        variance = ahead.var(axis=0)
        on_the_day = stages.sd[day] ** 2 + np.finfo(float).eps
        lead_demand = demand.mean(axis=0)
        converts = np.isfinite(levels[day]) & (wait > 0)
        return Projection(
            stock=ahead.mean(axis=0),
            sd=np.sqrt(variance),
            converted=converted,
            converts=converts,
            level=np.where(converts, levels[day], 0.0),
            lead_demand=lead_demand,
            cover_demand=lead_demand + stages.mean[day],
            doubt=np.sqrt((variance + on_the_day) / (demand.var(axis=0) + on_the_day)),
        )


def _slice_means(demand: Demand, slices: int) -> Floats:
    """The mean of each of several equally likely slices of demand: slices × items."""
    tails = np.arange(1, slices)[:, None] / slices + np.zeros_like(demand.mean)
    edges = demand.tail_quantile(tails)
    above = demand.expected_shortage(edges) + tails * edges
    return slices * np.diff(above, axis=0, prepend=0.0, append=demand.mean[None])
