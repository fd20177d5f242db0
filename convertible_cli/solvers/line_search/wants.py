"""What the items want to convert, as a function of λ."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from convertible_cli.arrays import BLOCK, Floats, Rows, blocks
from convertible_cli.model.resources import SUM_ROUNDING
from convertible_cli.solvers.curves import Curves


def too_many(wanted: float, units: float) -> bool:
    """Whether more is wanted than there is, by more than rounding."""
    return wanted > units + SUM_ROUNDING * units


@dataclass(frozen=True, eq=False)
class Point:
    """Conversions that are best for every item when a unit costs `value` (λ) beyond its salvage."""

    value: float
    convert: Floats
    total: float

    def take(self, items: Rows) -> "Point":
        """Only these items' conversions. The total still counts every item."""
        return Point(self.value, self.convert[items], self.total)


class Wants:
    """The items' curves, read in terms of λ. `cost` is c_j + g_0, a converted unit's price before λ."""

    def __init__(self, curves: Curves, cost: Floats) -> None:
        self.curves = curves
        self.cost = cost

    def __len__(self) -> int:
        return len(self.cost)

    @cached_property
    def margin(self) -> Floats:
        """v_j - c_j - g_0, the λ from which buying is as cheap."""
        return self.curves.purchase_cost - self.cost

    @cached_property
    def price_size(self) -> float:
        """The size of the largest numbers that λ is added to, which sets how finely it can be known."""
        return _largest_size(self.cost) + _largest_size(self.curves.stock_cost.salvage)

    def take(self, items: Rows) -> "Wants":
        """Only these items."""
        return Wants(self.curves.take(items), self.cost[items])

    def at(self, value: float) -> Floats:
        """The units that each item wants to convert when λ is `value`."""
        if len(self) > BLOCK:
            return np.concatenate([self.take(block).at(value) for block in blocks(len(self))])
        # The jump must be exactly at the margin, and a rounded price could fall on the wrong side of it.
        return self.curves.converted(self.cost + value, cheaper=value < self.margin)

    def saving(self, converted: Floats) -> Floats:
        """What each item saves by converting one more unit: the λ at which it stops wanting that unit."""
        return self.curves.worth(converted) - self.cost


def _largest_size(numbers: Floats) -> float:
    return float(max(numbers.max(initial=0.0), -numbers.min(initial=0.0)))
