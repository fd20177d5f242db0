"""The problem over several periods, as arrays. Periods count from 0 here.

Each period runs in this order.

1. Orders that are due arrive.
2. The planner converts, buys, and may sell convertible units at their salvage value. A conversion is ready
   at once. A purchase is paid now and arrives `lead_time` periods later.
3. Demand comes. What is not met is lost, or waits if the item has a backorder cost.
4. Leftover items and unconverted units cost their holding cost.
5. Returns come in.

In the last period, leftovers fetch their salvage value and all unmet demand costs the shortage cost.
The aim is the policy of least expected total cost.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.demand.base import Demand
from convertible_cli.demand.models import from_moments
from convertible_cli.model.allowed import Allowed
from convertible_cli.model.costs import StockCost
from convertible_cli.model.instance import Instance

# Returns this many standard deviations above their mean are not planned for.
_MOST_RETURNS = 8.0


@dataclass(frozen=True, eq=False)
class Pool:
    """The convertible units, an entry a class. `returns` has a distribution for each period."""

    units: Floats
    salvage: Floats
    holding_cost: Floats
    returns: Sequence[Demand]

    @classmethod
    def of(cls, instance: Instance, periods: int) -> "Pool":
        """Returns are Poisson with no sd, certain at sd 0, and otherwise negative binomial."""
        shape = (len(instance.class_names), periods)
        mean = np.broadcast_to(instance.returns, shape)
        sd = np.where(np.isnan(instance.returns_sd), np.sqrt(mean), instance.returns_sd)
        returns = [
            from_moments("negative-binomial", mean[:, period], sd[:, period]) for period in range(periods)
        ]
        holding_cost = np.nan_to_num(instance.convertible_holding_cost)
        return cls(instance.convertible_units, instance.convertible_salvage, holding_cost, returns)

    def __len__(self) -> int:
        return len(self.units)

    @cached_property
    def inflow(self) -> Floats:
        """Periods × classes: the units expected to become usable at the start of each period."""
        return np.array([self.units, *(returns.mean for returns in self.returns[:-1])])

    @cached_property
    def most(self) -> Floats:
        """More units of each class than there will be in all."""
        variance = sum(returns.sd**2 for returns in self.returns)
        return np.ceil(self.inflow.sum(axis=0) + _MOST_RETURNS * np.sqrt(variance)) + 1.0


@dataclass(frozen=True, eq=False)
class Source:
    """The rules for getting items in one way, an entry an item.

    A period's amount is 0, or a multiple of `pack` from `least` to `most`, which costs `fixed_cost` once.
    """

    pack: Floats
    least: Floats
    most: Floats
    fixed_cost: Floats

    def only_where(self, is_open: Mask) -> "Source":
        """The source closed to other items. A closed source has `most` = 0, and no other rule."""
        is_open = is_open & self.is_open
        return Source(
            np.where(is_open, self.pack, 1.0),
            np.where(is_open, self.least, 1.0),
            np.where(is_open, self.most, 0.0),
            np.where(is_open, self.fixed_cost, 0.0),
        )

    def take(self, items: Indices) -> "Source":
        return Source(self.pack[items], self.least[items], self.most[items], self.fixed_cost[items])

    @property
    def is_open(self) -> Mask:
        return self.most > 0

    @property
    def is_capped(self) -> Mask:
        return self.is_open & np.isfinite(self.most)

    @property
    def comes_in_lots(self) -> Mask:
        return (self.least > 1) | (self.fixed_cost > 0)


@dataclass(frozen=True, eq=False)
class Stages:
    """The items and the pool over all periods. Arrays have an entry an item, unless said otherwise.

    demand: a distribution for each period.
    conversion_cost: items × classes. It and `purchase_cost` are infinite where the source is closed.
    backorder_cost: NaN where unmet demand is lost.
    lead_time: 0 for an item that cannot be bought.
    arrivals: items × periods, the open orders that arrive at the start of each.
    """

    pool: Pool
    demand: Sequence[Demand]
    buying: Source
    converting: Source
    purchase_cost: Floats
    conversion_cost: Floats
    shortage_cost: Floats
    salvage: Floats
    holding_cost: Floats
    backorder_cost: Floats
    stock: Floats
    lead_time: Indices
    arrivals: Floats

    @classmethod
    def of(cls, instance: Instance, demand: Sequence[Demand], holding_cost: Floats) -> "Stages":
        """The instance over as many periods as `demand` has."""
        periods = len(demand)
        pool = Pool.of(instance, periods)
        allowed = Allowed.of(instance)
        pack = allowed.pack
        buying = Source(pack, pack * allowed.fewest_packs, pack * allowed.most_packs, instance.order_cost)
        buying = buying.only_where(instance.lead_time < periods)
        ones = np.ones(len(instance))
        converting = Source(ones, allowed.fewest_converted, allowed.most_converted, instance.setup_cost)
        usable = converting.is_open[:, None] & np.isfinite(instance.conversion_cost) & pool.inflow.any(axis=0)
        arrivals = np.zeros((len(instance), periods))
        arrivals[:, : instance.on_order.shape[1]] = instance.on_order[:, :periods]
        return cls(
            pool=pool,
            demand=demand,
            buying=buying,
            converting=converting.only_where(np.count_nonzero(usable, axis=1) > 0),
            purchase_cost=np.where(buying.is_open, instance.purchase_cost, np.inf),
            conversion_cost=np.where(usable, instance.conversion_cost, np.inf),
            shortage_cost=instance.shortage_cost,
            salvage=instance.salvage,
            holding_cost=holding_cost,
            backorder_cost=instance.backorder_cost,
            stock=instance.stock,
            lead_time=np.where(buying.is_open, instance.lead_time, 0).astype(np.intp),
            arrivals=arrivals,
        )

    def __len__(self) -> int:
        return len(self.stock)

    def take(self, items: Indices) -> "Stages":
        """These items alone, with the whole pool."""
        columns = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays = {name: column[items] for name, column in columns.items() if isinstance(column, np.ndarray)}
        return replace(
            self,
            demand=[demand.take(items) for demand in self.demand],
            buying=self.buying.take(items),
            converting=self.converting.take(items),
            **arrays,  # type: ignore[arg-type]
        )

    @property
    def periods(self) -> int:
        return len(self.demand)

    @cached_property
    def mean(self) -> Floats:
        """Periods × items."""
        return np.array([demand.mean for demand in self.demand])

    @cached_property
    def sd(self) -> Floats:
        """Periods × items."""
        return np.array([demand.sd for demand in self.demand])

    @cached_property
    def waits(self) -> Mask:
        """Whose unmet demand is backordered."""
        return ~np.isnan(self.backorder_cost)

    @cached_property
    def waiting_cost(self) -> Floats:
        """The backorder cost, or 0."""
        return np.nan_to_num(self.backorder_cost)

    @cached_property
    def comes_in_lots(self) -> Mask:
        """Who has a pack, a minimum or a fixed cost, and so a cost that is not convex."""
        return self.buying.comes_in_lots | self.converting.comes_in_lots

    @cached_property
    def has_rules(self) -> Mask:
        """Who comes in lots, or has a cap."""
        return self.comes_in_lots | self.buying.is_capped | self.converting.is_capped

    @cached_property
    def knows_next_arrival(self) -> Mask:
        """Who converts with next period's delivery already fixed. Items in lots do not allow for it."""
        return (self.lead_time > 1) & self.converting.is_open & ~self.comes_in_lots

    @cached_property
    def most_worth(self) -> Floats:
        """The most that one unit in stock can save: a shortage, and all the waiting before it."""
        return self.shortage_cost + self.waiting_cost * (self.periods - 1)

    @cached_property
    def out_of_reach(self) -> Floats:
        """A price at which no unit is wanted, which stands in for infinity in sums."""
        return 2.0 * np.abs(self.most_worth) + 1.0

    @cached_property
    def usual_price(self) -> Floats:
        """The size of an item's prices, to scale tolerances by. It is above 0."""
        price = np.minimum(self.purchase_cost, self.most_worth)
        return np.where(price > 0, price, self.out_of_reach)

    @cached_property
    def pool_price_scale(self) -> float:
        """The size of the prices that convertible units compete with: the mean over all demand."""
        weights = self.mean.sum(axis=0) * self.converting.is_open + np.finfo(float).eps
        return float(np.average(self.usual_price, weights=weights))

    def stock_cost(self, period: int) -> StockCost:
        """The cost of shortages and leftovers. It is the paper's in the last period.

        In the others, a leftover fetches minus its holding cost, and demand that waits costs a period's wait.
        """
        shortage_cost = self.shortage_cost
        salvage = self.salvage
        if period < self.periods - 1:
            shortage_cost = np.where(self.waits, self.backorder_cost, self.shortage_cost)
            salvage = -self.holding_cost
        return StockCost(
            self.demand[period], np.zeros(len(self)), salvage, shortage_cost - salvage, whole=True
        )

    def can_order(self, period: int) -> Mask:
        """Whose purchase in this period would arrive in time."""
        return self.buying.is_open & (period + self.lead_time < self.periods)
