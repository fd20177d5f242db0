"""The second stage: the paper's problem without buying.

An item's position y_j is its stock plus purchases, less its early demand. In each scenario,

    minimise    Σ_jk (c_jk + g_0k) x_jk + Σ_j stock_cost_j(y_j + Σ_k x_jk)
    subject to  Σ_j x_jk ≤ N_k            for each class k, whose multiplier is λ_k
                Σ_k x_jk ≤ max_convert_j  for each item j
                x ≥ 0, and whole if units are

Scenarios differ only in their positions.
"""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.demand.base import Demand
from convertible_cli.model.allowed import usable_units
from convertible_cli.model.costs import StockCost
from convertible_cli.model.instance import Instance


@dataclass(frozen=True, eq=False)
class Stage:
    """What is the same in every scenario.

    stock_cost: shortage less salvage of a level, against the late demand.
    unit_cost: c_jk + g_0k, a row a class and a column an item; inf where the pair is closed.
    units: N_k. most: the most that each item may convert, which is always finite.
    """

    stock_cost: StockCost
    unit_cost: Floats
    units: Floats
    most: Floats

    @classmethod
    def of(cls, instance: Instance, late_demand: Demand, whole: bool) -> "Stage":
        """The second stage of `instance`, when `late_demand` is still to come."""
        stock_cost = replace(StockCost.of(instance, whole), demand=late_demand, stock=np.zeros(len(instance)))
        unit_cost = np.ascontiguousarray((instance.conversion_cost + instance.convertible_salvage).T)
        units = usable_units(instance.convertible_units, whole)
        # Wants can be infinite; any amount above the units held says the same.
        most = np.minimum(usable_units(instance.max_convert, whole), 2 * units.sum() + 1)
        most[np.isinf(unit_cost).all(axis=0)] = 0.0
        return cls(stock_cost, unit_cost, units, most)

    @property
    def whole(self) -> bool:
        return self.stock_cost.whole

    @property
    def shortage_cost(self) -> Floats:
        """B_j."""
        return self.stock_cost.salvage + self.stock_cost.spread

    def wanted(self, level: Floats, position: Floats) -> Floats:
        """The conversions that bring each position up to `level`, as far as the item may convert."""
        units = level - position
        if self.whole:
            np.ceil(units, out=units)
        np.maximum(units, 0.0, out=units)
        return np.minimum(units, self.most, out=units)

    def part_of(self, room: Floats, share: Floats, item_axis: int) -> Floats:
        """`share` of each item's `room`. Whole units are rounded so that their total is kept."""
        if not self.whole:
            return room * share
        running_total = np.rint(room.cumsum(axis=item_axis) * share)
        return np.diff(running_total, axis=item_axis, prepend=0.0)


@dataclass(frozen=True, eq=False)
class Handout:
    """`convert_from` is x, as classes × scenarios × items, and `unit_values` is λ, as classes × scenarios."""

    convert_from: Floats
    unit_values: Floats


class Method(Protocol):
    """A way to solve the second stage. Its answer is always feasible."""

    def hand_out(self, position: Floats) -> Handout:
        """The conversions at these positions: a row a scenario, a column an item."""
