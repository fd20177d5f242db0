"""What the items want to convert, as a function of λ."""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Rows
from convertible_cli.solvers.curves import Curves

# The relative error in a sum of units.
_SUM_ROUNDING = 1e-14


def too_many(wanted: float, units: float) -> bool:
    """Whether more is wanted than there is, by more than rounding."""
    return wanted > units + _SUM_ROUNDING * units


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
    """The items' curves, read in terms of λ.

    cost: c_j + g_0, what a converted unit costs before λ is added.
    margin: v_j - c_j - g_0, the λ from which buying is as cheap.
    """

    def __init__(self, curves: Curves, cost: Floats) -> None:
        self.curves = curves
        self.cost = cost
        self.margin = curves.purchase_cost - cost

    def __len__(self) -> int:
        return len(self.cost)

    def take(self, items: Rows) -> "Wants":
        return Wants(self.curves.take(items), self.cost[items])

    def at(self, value: float) -> Floats:
        """The units that each item wants to convert when λ is `value`."""
        price = self.cost + value
        # The jump must be exactly at the margin, but the sum can round to the wrong side of it.
        cheaper = value < self.margin
        wrong_side = cheaper != (price < self.curves.purchase_cost)
        if wrong_side.any():
            purchase_cost = self.curves.purchase_cost[wrong_side]
            just_under = np.nextafter(purchase_cost, -np.inf)
            price[wrong_side] = np.where(cheaper[wrong_side], just_under, purchase_cost)
        return self.curves.converted(price)

    def saving(self, converted: Floats) -> Floats:
        """What each item saves by converting one more unit: the λ at which it stops wanting that unit."""
        return self.curves.worth(converted) - self.cost

    def price_size(self) -> float:
        """The size of the largest numbers that λ is added to, which sets how finely it can be known."""
        largest_cost = np.abs(self.cost).max(initial=0.0)
        largest_salvage = np.abs(self.curves.need.salvage).max(initial=0.0)
        return float(largest_cost + largest_salvage)
