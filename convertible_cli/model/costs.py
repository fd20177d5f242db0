"""An item's cost: the one home of equation (1).

    c R + v Q + [setup if R > 0] + [order if Q > 0] + B E(D - y)⁺ - g E(y - D)⁺

The plan converts R units and buys Q. The stock y is what is on hand and on order, plus Q, plus the
conversions that succeed. `Rates` is the first four terms, `StockCost` the last two, and `ItemCosts` all.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Indices, Rows
from convertible_cli.demand.base import Demand
from convertible_cli.model.columns import distinct_values
from convertible_cli.model.instance import Instance
from convertible_cli.model.yields import average_over_successes

WHOLE_TOLERANCE = 1e-9
"""A quantity this close to a whole number is that number with rounding error."""


def across_classes(table: Floats) -> Floats:
    return table[:, 0] if table.shape[1] == 1 else table.sum(axis=1)


def outlay(cost: Floats, units: Floats) -> Floats:
    """cost × units, where a closed source has an infinite cost and no units."""
    closed = np.isinf(cost)
    if closed.any():
        cost = np.where(closed, 0.0, cost)
    return cost * units


def starting_stock(instance: Instance) -> Floats:
    """I_j of a one-period plan, in which everything on order counts as stock."""
    if not distinct_values(instance.on_order).any():
        return instance.stock
    return instance.stock + instance.on_order.sum(axis=1)


@dataclass(frozen=True, eq=False)
class Rates:
    """What each item takes of one thing, such as money or hours.

    `conversion` (a column a class) and `purchase` are for each unit, and are infinite for a closed source.
    `setup` and `order` are taken once if any is converted, or bought. None is 0 for every item.
    """

    conversion: Floats
    purchase: Floats
    setup: Floats | None = None
    order: Floats | None = None

    @classmethod
    def of_money(cls, instance: Instance) -> "Rates":
        """c_j, v_j, and the set-up and order costs."""
        rules = instance.rules_in_use()
        setup = instance.setup_cost if "setup_cost" in rules else None
        order = instance.order_cost if "order_cost" in rules else None
        return cls(instance.conversion_cost, instance.purchase_cost, setup, order)

    def take(self, items: Rows) -> "Rates":
        setup = None if self.setup is None else self.setup[items]
        order = None if self.order is None else self.order[items]
        return Rates(self.conversion[items], self.purchase[items], setup, order)

    def parts(self, convert_from: Floats, purchase: Floats) -> dict[str, Floats]:
        """What each item takes, by the rate that takes it."""
        parts = {
            "conversion": across_classes(outlay(self.conversion, convert_from)),
            "purchase": outlay(self.purchase, purchase),
        }
        if self.setup is not None:
            parts["setup"] = self.setup * convert_from.any(axis=1)
        if self.order is not None:
            parts["order"] = self.order * (purchase > 0)
        return parts

    def taken(self, convert_from: Floats, purchase: Floats) -> Floats:
        first, *others = self.parts(convert_from, purchase).values()
        return sum(others, first)


@dataclass(frozen=True, eq=False)
class StockCost:
    """Shortage cost less salvage, as a convex function of the units added to `stock`, whatever their source.

    `spread` is B_j - g_j. With `whole`, units come one at a time.
    """

    demand: Demand
    stock: Floats
    salvage: Floats
    spread: Floats
    whole: bool

    @classmethod
    def of(cls, instance: Instance, whole: bool) -> "StockCost":
        spread = instance.shortage_cost - instance.salvage
        return cls(instance.demand, starting_stock(instance), instance.salvage, spread, whole)

    def take(self, items: Rows) -> "StockCost":
        demand = self.demand.take(items)
        return StockCost(demand, self.stock[items], self.salvage[items], self.spread[items], self.whole)

    def of_outcome(self, shortage: Floats, surplus: Floats) -> Floats:
        """B × shortage - g × leftover, expected or as it came. `surplus` is stock less demand."""
        return self.spread * shortage - self.salvage * surplus

    @property
    def shortage_cost(self) -> Floats:
        """B_j."""
        return self.spread + self.salvage

    def cost(self, held: Floats) -> Floats:
        """The expected cost when `held` units have been added to stock."""
        level = self.stock + held
        return self.of_outcome(self.demand.expected_shortage(level), level - self.demand.mean)

    def worth(self, held: Floats) -> Floats:
        """What the next unit brings when `held` units have been added to stock."""
        level = self.stock + held
        if not self.whole:
            return self.salvage + self.spread * self.demand.tail(level)
        shortage = self.demand.expected_shortage
        return self.salvage + self.spread * (shortage(level) - shortage(level + 1.0))

    def level(self, price: Floats) -> Floats:
        """The order-up-to level at this price: equation (8), or (18).

        It is -inf where no unit is worth the price, and inf where even a leftover is.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            tail = (price - self.salvage) / self.spread
        if tail.min(initial=0) >= 0 and tail.max(initial=0) < 1:
            return self.demand.tail_quantile(tail)
        pays = tail < 1
        level = self.demand.tail_quantile(np.where(pays & (tail >= 0), tail, 0.5))
        return np.where(tail < 0, np.inf, np.where(pays, level, -np.inf))

    def units_wanted(self, price: Floats) -> Floats:
        """The number of units to add that is best when each costs `price`."""
        return self.units_up_to(self.level(price), price)

    def units_up_to(self, level: Floats, price: Floats) -> Floats:
        """The units worth more than `price`, given the order-up-to level at that price."""
        units = level - self.stock
        np.maximum(units, 0.0, out=units)
        if not self.whole:
            return units
        # Cost is convex, so only the unit that straddles the level is in doubt.
        sure = np.floor(units)
        doubtful = sure != units
        if (swing := self.demand.density_swing(level)) is not None:
            # Under a flat density the nearer whole number wins; a slope s moves that point by under s / 8.
            nearest = np.rint(units)
            with np.errstate(invalid="ignore"):
                doubtful &= 0.5 - np.abs(units - nearest) <= 0.125 * swing + WHOLE_TOLERANCE
            units = nearest
        cells = np.nonzero(doubtful)
        if cells[-1].size:
            pays = self.take(cells[-1]).worth(sure[cells]) > np.broadcast_to(price, units.shape)[cells]
            units[cells] = sure[cells] + pays
        return units


@dataclass(frozen=True, eq=False)
class ItemCosts:
    """The cost of any choice for each item. A choice is its units from each class, and its purchase.

    `unit_salvage` is g_0 of each class. `yields` has a column a class, and is None if no conversion fails.
    """

    stock: StockCost
    paid: Rates
    unit_salvage: Floats
    yields: Floats | None

    @classmethod
    def of(cls, instance: Instance, whole: bool = False) -> "ItemCosts":
        yields = instance.yield_ if "yield" in instance.rules_in_use() else None
        return cls(
            StockCost.of(instance, whole), Rates.of_money(instance), instance.convertible_salvage, yields
        )

    def __len__(self) -> int:
        return len(self.stock.stock)

    def take(self, items: Rows) -> "ItemCosts":
        yields = None if self.yields is None else self.yields[items]
        return ItemCosts(self.stock.take(items), self.paid.take(items), self.unit_salvage, yields)

    def level(self, convert_from: Floats, purchase: Floats) -> Floats:
        """The expected stock, y_j."""
        succeed = convert_from if self.yields is None else convert_from * self.yields
        return self.stock.stock + across_classes(succeed) + purchase

    def expected(
        self, of_level: Callable[[Demand, Floats], Floats], convert_from: Floats, purchase: Floats
    ) -> Floats:
        """A figure of the stock, such as its expected shortage, averaged over the conversions' results."""
        demand = self.stock.demand
        if self.yields is None:
            return of_level(demand, self.level(convert_from, purchase))
        sure = self.stock.stock + purchase
        # Only whole attempts can fail. A fraction is of a class that never does.
        fractions = convert_from % 1
        sure += across_classes(fractions * self.yields)

        def of_successes(rows: Indices, successes: Floats) -> Floats:
            return of_level(demand.take(rows), sure[rows] + successes)

        return average_over_successes(of_successes, convert_from - fractions, self.yields)

    def shortage(self, convert_from: Floats, purchase: Floats) -> Floats:
        """E(D - y)⁺."""
        return self.expected(lambda demand, level: demand.expected_shortage(level), convert_from, purchase)

    def service_level(self, convert_from: Floats, purchase: Floats) -> Floats:
        """The chance of no shortage; for distribution-free demand, the least it can be."""
        return self.expected(_chance_of_enough, convert_from, purchase)

    def cost(self, convert_from: Floats, purchase: Floats) -> Floats:
        """Each item's term of equation (1), charged the salvage that its units forgo.

        Their sum, less the salvage value of all convertible units, is the plan's cost.
        """
        shortage = self.shortage(convert_from, purchase)
        surplus = self.level(convert_from, purchase) - self.stock.demand.mean
        forgone = across_classes(convert_from * self.unit_salvage)
        return self.paid.taken(convert_from, purchase) + forgone + self.stock.of_outcome(shortage, surplus)


# A level that is a sum of fractions can land this share under a value of the demand.
_LEVEL_ROUNDING = 1e-12


def _chance_of_enough(demand: Demand, level: Floats) -> Floats:
    eased = level + _LEVEL_ROUNDING * (1.0 + np.abs(level))
    # No stock is no stock: a very skewed demand has much of its weight within rounding error of 0.
    return demand.cdf(np.where(np.abs(level) <= _LEVEL_ROUNDING, 0.0, eased))
