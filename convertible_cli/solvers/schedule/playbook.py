"""What the policy knows before it sees a state, and the states and decisions that it maps between."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.solvers.schedule.ladder import Ladder
from convertible_cli.solvers.schedule.lots import Lots
from convertible_cli.solvers.schedule.pipeline import Pipeline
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

    price: what the last unit went for.
    claimed: the later conversions that items with a lead time count on, as the market reckoned them.
    claimed_after_orders: the same, once today's conversions and orders are known.
    """

    convert_from: Floats
    purchase: Floats
    sell: Floats
    price: Floats
    claimed: Floats
    claimed_after_orders: Floats


@dataclass(frozen=True, eq=False)
class Keeping:
    """What the future makes of the pool.

    keep: classes × periods × rungs, the units beyond all claims that are worth more than the rung's price.
    keep_if_owing: the same for weighing orders, where a claim that the pool cannot meet is a shortage.
    prices_by_units: for each class and period, sizes of the pool and the price to expect at each.
    """

    keep: Floats
    keep_if_owing: Floats
    prices_by_units: Sequence[Sequence[tuple[Floats, Floats]]]


@dataclass(frozen=True)
class Nudges:
    """Corrections that are tuned by simulation, each in standard deviations of the demand that it meets.

    level: to the stock that items aim for at once. keep: to the units kept from today's conversions.
    order_level: to the position that orders aim for, and last_order_level further for an item's last order.
    order_keep: to the units that orders leave unclaimed.
    """

    level: float = 0.0
    keep: float = 0.0
    order_level: float = 0.0
    order_keep: float = 0.0
    last_order_level: float = 0.0


@dataclass(frozen=True, eq=False)
class Playbook:
    """`pipelines` has an entry for each class that is home to items with a lead time."""

    stages: Stages
    ladder: Ladder
    targets: Targets
    keeping: Keeping
    pipelines: dict[int, Pipeline]
    nudges: Nudges = field(default_factory=Nudges)

    @cached_property
    def class_order(self) -> list[int]:
        """The classes from the smallest to the largest."""
        return np.argsort(self.stages.pool.inflow.sum(axis=0), kind="stable").tolist()

    @cached_property
    def priority(self) -> Indices:
        """Classes × items: the items in falling order of what a conversion saves them."""
        return np.argsort(self.stages.conversion_cost.T - self.stages.usual_price, axis=1, kind="stable")

    @cached_property
    def lots(self) -> Lots | None:
        return self._lots_among(np.arange(len(self.stages)))

    @cached_property
    def pipeline_lots(self) -> dict[int, Lots | None]:
        return {column: self._lots_among(pipeline.items) for column, pipeline in self.pipelines.items()}

    @cached_property
    def pool_sd(self) -> Floats:
        """Classes × periods: the spread of the demand of the items at home in each class."""
        classes = np.arange(len(self.stages.pool))[:, None]
        at_home = (self.targets.home == classes) & self.stages.converting.is_open
        return np.sqrt(at_home @ (self.stages.sd**2).T)

    def level_nudge(self, period: int) -> Floats:
        """Each item's, in units. The last period's levels are exact, and get none."""
        return self.nudges.level * self.stages.sd[period] * (period < self.stages.periods - 1)

    def _lots_among(self, items: Indices) -> Lots | None:
        items = items[self.stages.comes_in_lots[items]]
        return Lots.of(self.stages, items, self.targets) if items.size else None
