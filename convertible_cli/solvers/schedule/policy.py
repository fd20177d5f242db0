"""The policy: what to convert, buy and sell in any state, for many runs at once.

Each class of units is sold in a market. At every rung of the price ladder, the items want some units now,
items with a lead time claim some for the periods before their order arrives, and the future wants some kept.
The market settles on the lowest rung at which the pool suffices, and shares out what that leaves.
Purchases then fill each item to its level. Under a lead time, a second market weighs ordering against
claiming from the pool.

Classes go in turn, the largest last. At first an item passes over a class if it expects a later one to be
cheaper. A second turn then offers what is left to whoever still wants it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.model.allowed import round_down
from convertible_cli.model.costs import WHOLE_TOLERANCE
from convertible_cli.solvers.schedule.ladder import Ladder
from convertible_cli.solvers.schedule.lots import Lots
from convertible_cli.solvers.schedule.pipeline import Pipeline, Projection
from convertible_cli.solvers.schedule.problem import Stages
from convertible_cli.solvers.schedule.targets import Targets


@dataclass(frozen=True, eq=False)
class State:
    """Where each run stands once the period's orders have arrived.

    units: runs × classes. stock: runs × items. due: later periods × runs × items, from the next one.
    """

    period: int
    units: Floats
    stock: Floats
    due: Floats


@dataclass(frozen=True, eq=False)
class Decision:
    """convert_from is classes × runs × items, and purchase runs × items. The rest are runs × classes.

    price: what the last unit went for. claimed: the conversions that items with a lead time count on.
    """

    convert_from: Floats
    purchase: Floats
    sell: Floats
    price: Floats
    claimed: Floats


@dataclass(frozen=True, eq=False)
class Keeping:
    """What the future makes of the pool.

    keep: classes × periods × rungs, the units beyond all claims that are worth more than the rung's price.
    prices_by_units: for each class and period, sizes of the pool and the price to expect at each.
    """

    keep: Floats
    prices_by_units: Sequence[Sequence[tuple[Floats, Floats]]]


@dataclass(frozen=True)
class Nudges:
    """Corrections that are tuned by simulation, each in standard deviations of the demand that it meets."""

    level: float = 0.0
    keep: float = 0.0
    order_level: float = 0.0
    order_keep: float = 0.0
    last_order_level: float = 0.0


@dataclass(frozen=True, eq=False)
class Policy:
    """`pipelines` has an entry for each class that is home to items with a lead time."""

    stages: Stages
    ladder: Ladder
    targets: Targets
    keeping: Keeping
    pipelines: dict[int, Pipeline]
    nudges: Nudges = field(default_factory=Nudges)

    def decide(self, state: State, watch: Callable[["Market"], None] | None = None) -> Decision:
        """`watch` is shown each class's market before its first turn."""
        stages = self.stages
        runs = len(state.units)
        convert_from = np.zeros((len(stages.pool), *state.stock.shape))
        left = state.units.copy()
        price = np.empty_like(left)
        rungs = np.empty(left.shape, dtype=np.intp)
        surplus = np.empty_like(left)
        for turn in range(2 if len(stages.pool) > 1 or self.lots else 1):
            for place, column in enumerate(self.class_order):
                rivals = self.class_order[place + 1 :] if turn == 0 else []
                market = Market(
                    self, state, column, convert_from.sum(axis=0), self._rival_price(state, rivals)
                )
                if watch and turn == 0:
                    watch(market)
                sale = market.settle(left[:, column])
                convert_from[column] += sale.convert
                left[:, column] -= sale.convert.sum(axis=1)
                rungs[:, column] = sale.rung
                surplus[:, column] = sale.surplus
                price[:, column] = sale.price if turn == 0 else np.maximum(price[:, column], sale.price)

        stock = state.stock + convert_from.sum(axis=0)
        purchase = self._purchases(state.period, rungs[:, self.targets.home], stock)
        claimed = np.zeros((runs, len(stages.pool)))
        for column, pipeline in self.pipelines.items():
            orders = Orders(self, state, column, stock[:, pipeline.items])
            purchase[:, pipeline.items] = orders.settle(left[:, column])
            claimed[:, column] = orders.projection.claim(purchase[:, pipeline.items]).sum(axis=1)
        sell = left if state.period == stages.periods - 1 else np.minimum(np.rint(surplus), round_down(left))
        return Decision(convert_from, purchase, sell, price, claimed)

    @cached_property
    def class_order(self) -> list[int]:
        return np.argsort(self.stages.pool.inflow.sum(axis=0), kind="stable").tolist()

    @cached_property
    def lots(self) -> Lots | None:
        return self.lots_among(np.arange(len(self.stages)))

    @cached_property
    def pipeline_lots(self) -> dict[int, Lots | None]:
        return {column: self.lots_among(pipeline.items) for column, pipeline in self.pipelines.items()}

    def lots_among(self, items: Indices) -> Lots | None:
        items = items[self.stages.comes_in_lots[items]]
        return Lots(items, self.stages.take(items), self.targets) if items.size else None

    @cached_property
    def priority(self) -> Indices:
        """Classes × items: the items in falling order of what a conversion saves them."""
        return np.argsort(self.stages.conversion_cost.T - self.stages.usual_price, axis=1, kind="stable")

    @cached_property
    def usual_levels(self) -> dict[int, Floats]:
        """For each pipeline, periods × items: what conversions lift the stock to at the usual price."""
        periods = list(range(self.stages.periods))
        levels = {}
        for column, pipeline in self.pipelines.items():
            rungs = [self.ladder.usual_rung(column, period) for period in periods]
            usual = self.targets.convert[column, periods, rungs][:, pipeline.items]
            # An item that would take the whole pool is counted for a period's high demand.
            levels[column] = np.minimum(usual, pipeline.stages.mean + 3.0 * pipeline.stages.sd)
        return levels

    @cached_property
    def pool_sd(self) -> Floats:
        """Classes × periods: the spread of the demand of the items at home in each class."""
        at_home = (
            self.targets.home == np.arange(len(self.stages.pool))[:, None]
        ) & self.stages.converting.is_open
        return np.sqrt(at_home @ (self.stages.sd**2).T)

    def level_nudge(self, period: int) -> Floats:
        """The last period's levels are exact, and get none."""
        return self.nudges.level * self.stages.sd[period] * (period < self.stages.periods - 1)

    def _rival_price(self, state: State, rivals: Sequence[int]) -> Floats | None:
        """Runs × items: the least that a conversion is expected to cost from these classes."""
        best = None
        for column in rivals:
            units = state.units[:, column]
            expected = np.interp(units, *self.keeping.prices_by_units[column][state.period])
            price = np.where(units >= 1, expected, np.inf)[:, None] + self.stages.conversion_cost[:, column]
            best = price if best is None else np.minimum(best, price)
        return best

    def _purchases(self, period: int, rung: Indices, stock: Floats) -> Floats:
        """What each item would buy if `stock` were its position. `rung` is that of its home class."""
        stages = self.stages
        level = self.targets.buy[period][rung, np.arange(len(stages))] + self.level_nudge(period)
        purchase = _fill_up(level, stock, np.where(stages.can_order(period), stages.buying.most, 0.0))
        if self.lots:
            items = self.lots.items
            purchase[:, items] = self.lots.purchase(period, rung[:, items], stock[:, items])
        return purchase


@dataclass(frozen=True, eq=False)
class Sale:
    """What a market came to in each run. `surplus` is the units that nobody wants at their salvage value."""

    convert: Floats
    rung: Indices
    price: Floats
    surplus: Floats


class Market:
    """One class's units in one period. `done` is what each item has converted so far in the period."""

    def __init__(
        self, policy: Policy, state: State, column: int, done: Floats, rival_price: Floats | None
    ) -> None:
        stages = policy.stages
        self.policy = policy
        self.state = state
        self.column = column
        self._done = done
        self._rival_price = rival_price
        self._prices = policy.ladder.prices[column, state.period]
        self._stock = state.stock + done
        self._nudged_stock = self._stock - policy.level_nudge(state.period)
        self._room = np.minimum(
            stages.converting.most - done, stages.pool.most[column] + state.units[:, [column]] // 1
        )
        self._orders = None
        if column in policy.pipelines and state.period < stages.periods - 1:
            usual = policy.usual_levels[column][state.period]
            self._orders = Orders(
                policy, state, column, np.maximum(self._stock[:, policy.pipelines[column].items], usual)
            )

    def wanted(self, rung: Indices, most_in_a_lot: Floats | float = np.inf) -> Floats:
        """Runs × items: the conversions wanted at each run's rung."""
        policy, period = self.policy, self.state.period
        wanted = _fill_up(policy.targets.convert[self.column, period][rung], self._nudged_stock, self._room)
        if policy.lots:
            wanted[:, policy.lots.items] = self._lots_wanted(policy.lots, rung, most_in_a_lot)
        if self._rival_price is not None:
            price = policy.stages.conversion_cost[:, self.column] + self._prices[rung, None]
            wanted *= price <= self._rival_price
        return wanted

    def claimed(self, rung: Indices) -> Floats:
        """The later conversions that items with a lead time count on, at each run's rung."""
        return np.zeros(len(rung)) if self._orders is None else self._orders.claimed(rung)

    def settle(self, units: Floats) -> Sale:
        """Share out each run's `units`."""
        policy, period = self.policy, self.state.period
        whole = round_down(units)
        keep = policy.keeping.keep[self.column, period]
        if period < policy.stages.periods - 1:
            keep = keep + policy.nudges.keep * policy.pool_sd[self.column, period]

        def asked(rung: Indices) -> tuple[Floats, Floats]:
            wanted = self.wanted(rung, whole[:, None])
            return wanted, _total(wanted) + np.maximum(keep[rung] + self.claimed(rung), 0.0)

        rung = _lowest_rung(lambda rung: asked(rung)[1] <= units + WHOLE_TOLERANCE, len(units), len(keep))
        below = np.maximum(rung - 1, 0)
        granted, enough = asked(rung)
        more, too_many = asked(below)
        share = _share(units, enough, too_many)
        more = np.maximum(more - granted, 0.0)
        spare = np.minimum(np.rint(share * _total(more)), whole - _total(granted))
        convert = granted + _in_order(more, spare, policy.priority[self.column])
        if policy.lots:
            items = policy.lots.items
            part_of_a_lot = self._lots_wanted(policy.lots, below, convert[:, items])
            convert[:, items] = np.where(
                convert[:, items] > granted[:, items],
                np.maximum(part_of_a_lot, granted[:, items]),
                granted[:, items],
            )

        price = self._prices[rung] + share * (self._prices[below] - self._prices[rung])
        worth_selling = (rung == 0) & (policy.stages.pool.holding_cost[self.column] > 0)
        return Sale(convert, rung, price, np.where(worth_selling, units - enough, 0.0))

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


class Orders:
    """The purchases of one class's items with a lead time. `stock` is theirs after today's conversions."""

    def __init__(self, policy: Policy, state: State, column: int, stock: Floats) -> None:
        pipeline = policy.pipelines[column]
        stages = pipeline.stages
        period = state.period
        self._policy = policy
        self._column = column
        self._period = period
        self._stages = stages
        self._lots = policy.pipeline_lots[column]
        self._most = np.where(stages.can_order(period), stages.buying.most, 0.0)
        self._levels = policy.targets.buy[period][:, pipeline.items]
        self.projection: Projection = pipeline.project(
            period, stock, state.due[: stages.lead_time.max(), :, pipeline.items], policy.usual_levels[column]
        )
        is_last = period + stages.lead_time == stages.periods - 1
        nudge = policy.nudges.order_level + policy.nudges.last_order_level * is_last
        cover_sd = stages.sd[period] * np.sqrt(1.0 + stages.lead_time)
        self._position = self.projection.stock + self.projection.lead_demand - nudge * cover_sd
        # Lost sales and conversions narrow the stock's spread, so less safety stock does as much.
        self._doubt = np.where(stages.has_rules, 1.0, self.projection.doubt)
        self._certain_part = (1.0 - self._doubt) * self.projection.cover_demand

    def wanted(self, rung: Indices) -> Floats:
        """Runs × items: the orders at each run's rung."""
        wanted = _fill_up(self._certain_part + self._doubt * self._levels[rung], self._position, self._most)
        if self._lots:
            in_lots = self._stages.comes_in_lots
            wanted[:, in_lots] = self._lots.purchase(self._period, rung[:, None], self._position[:, in_lots])
        return wanted

    def claimed(self, rung: Indices) -> Floats:
        return _total(self.projection.claim(self.wanted(rung)))

    def settle(self, units: Floats) -> Floats:
        """The orders that bring the claims down to what each run's `units` can spare."""
        policy = self._policy
        if not self._most.any():
            return np.zeros_like(self._position)
        keep = policy.keeping.keep[self._column, self._period]
        free = units - policy.nudges.order_keep * policy.pool_sd[self._column, self._period]
        rung = _lowest_rung(lambda rung: keep[rung] + self.claimed(rung) <= free, len(units), len(keep))
        below = np.maximum(rung - 1, 0)
        orders = self.wanted(rung)
        fewer = np.minimum(self.wanted(below), orders)
        claim = self.projection.claim(orders)
        more = self.projection.claim(fewer) - claim
        share = _share(free, keep[rung] + _total(claim), keep[below] + _total(claim + more))
        priority = np.argsort(
            self._stages.conversion_cost[:, self._column] - self._stages.purchase_cost, kind="stable"
        )
        dropped = self.projection.order_for(claim + _in_order(more, share * _total(more), priority))
        dropped = np.clip(np.rint(dropped), fewer, orders)
        return np.where(
            self._stages.comes_in_lots, np.where(dropped - fewer < orders - dropped, fewer, orders), dropped
        )


def _fill_up(level: Floats, stock: Floats, most: Floats) -> Floats:
    """The whole number of units, up to `most`, that brings the stock nearest to the level."""
    units = np.rint(level - stock)
    return np.minimum(np.maximum(units, 0.0, out=units), most, out=units)


def _total(amounts: Floats) -> Floats:
    """Each run's sum. It is several times faster than `sum` when rows are short."""
    return np.einsum("ij->i", amounts)


def _lowest_rung(suffices: Callable[[Indices], np.ndarray], runs: int, rungs: int) -> Indices:
    """Each run's lowest rung that suffices, by halving. The top one is taken to."""
    low = np.zeros(runs, dtype=np.intp)
    high = np.full(runs, rungs - 1)
    for _ in range((rungs - 1).bit_length()):
        middle = (low + high) // 2
        enough = suffices(middle)
        high = np.where(enough, middle, high)
        low = np.where(enough, low, np.minimum(middle + 1, high))
    return high


def _share(units: Floats, enough: Floats, too_many: Floats) -> Floats:
    """How far the units reach from what one rung asks to what the rung below asks, from 0 to 1."""
    gap = too_many - enough
    return np.where(gap > 0, np.clip((units - enough) / np.where(gap > 0, gap, 1.0), 0.0, 1.0), 0.0)


def _in_order(wanted: Floats, total: Floats, order: Indices) -> Floats:
    """Share each run's `total` among the items in this order, giving none more than it wants."""
    queue = wanted[:, order]
    before = queue.cumsum(axis=1) - queue
    given = np.empty_like(wanted)
    given[:, order] = np.minimum(np.maximum(total[:, None] - before, 0.0), queue)
    return given
