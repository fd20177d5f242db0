"""How many units each item wants at a price. Every solver is a search over these curves."""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Rows
from convertible_cli.model.allowed import (
    required_units as required_units,
    round_down as round_down,
    usable_units as usable_units,
)
from convertible_cli.model.costs import StockCost
from convertible_cli.model.instance import Instance

Need = StockCost


@dataclass(frozen=True, eq=False)
class Curves:
    """Each item's want for converted units, with buying and the item's limits folded in.

    `at_purchase` is what it wants at its purchase cost, and `required` what its service level needs.
    A limit that no item has is None.
    """

    need: StockCost
    purchase_cost: Floats
    at_purchase: Floats
    required: Floats | None
    max_purchase: Floats | None
    max_convert: Floats | None

    @classmethod
    def of(cls, instance: Instance, whole: bool) -> "Curves":
        """The curves when a purchase costs its money alone."""
        return cls.priced(instance, StockCost.of(instance, whole), instance.purchase_cost)

    @classmethod
    def priced(
        cls,
        instance: Instance,
        need: StockCost,
        purchase_price: Floats,
        most_bought: Floats | None = None,
        required: Floats | None = None,
    ) -> "Curves":
        """The curves when shared limits add to the price of a purchase.

        `most_bought` keeps finite the want of an item that only those limits hold back. Passing `required`
        saves finding it again.
        """
        if required is None:
            required = required_units(instance, need.whole)
        at_purchase = need.units_wanted(purchase_price)
        if required is not None:
            at_purchase = np.maximum(at_purchase, required)
        max_purchase = np.where(np.isinf(purchase_price), 0.0, instance.max_purchase)
        if most_bought is not None:
            max_purchase = np.where(
                np.isinf(at_purchase), np.minimum(max_purchase, most_bought), max_purchase
            )

        def cap(most: Floats) -> Floats | None:
            return None if np.isinf(most).all() else usable_units(most, need.whole)

        return cls(need, purchase_price, at_purchase, required, cap(max_purchase), cap(instance.max_convert))

    def __len__(self) -> int:
        return len(self.purchase_cost)

    @property
    def whole(self) -> bool:
        return self.need.whole

    def take(self, items: Rows) -> "Curves":
        limits = (
            None if x is None else x[items] for x in (self.required, self.max_purchase, self.max_convert)
        )
        return Curves(self.need.take(items), self.purchase_cost[items], self.at_purchase[items], *limits)

    def converted(self, price: Floats) -> Floats:
        """The units wanted from conversion at `price`. A tie goes to buying, or to doing without."""
        units = self.need.units_up_to(self.need.level(price), price)
        if self.required is not None:
            units = np.maximum(units, self.required)
        return self._capped(np.where(price < self.purchase_cost, units, self._beyond_purchases(units)))

    def least(self) -> Floats:
        """The conversions that service levels force at any price."""
        return np.zeros(len(self)) if self.required is None else self._beyond_purchases(self.required)

    def jump(self) -> tuple[Floats, Floats]:
        """Conversions just above and just below the purchase cost, where the two sources trade places."""
        return self._capped(self._beyond_purchases(self.at_purchase)), self._capped(self.at_purchase)

    def ceiling(self) -> Floats:
        """The price from which an item converts no more than `least`."""
        shortage_cost = self.need.salvage + self.need.spread
        ceiling = shortage_cost
        if self.required is not None:
            forced = (self.required > 0) & np.isfinite(self.purchase_cost)
            ceiling = np.where(forced, np.maximum(self.purchase_cost, ceiling), ceiling)
        unlimited = True if self.max_purchase is None else np.isinf(self.max_purchase)
        return np.where(unlimited, np.minimum(ceiling, self.purchase_cost), ceiling)

    def purchases(self, converted: Floats) -> Floats:
        """The best purchases to go with these conversions."""
        wanted = np.maximum(self.at_purchase - converted, 0.0)
        return wanted if self.max_purchase is None else np.minimum(wanted, self.max_purchase)

    def worth(self, converted: Floats) -> Floats:
        """The most an item would pay for its next converted unit."""
        bought = self.purchases(converted)
        worth = self.need.worth(converted + bought)
        worth = np.where(bought > 0, np.maximum(worth, self.purchase_cost), worth)
        return worth if self.max_convert is None else np.where(converted < self.max_convert, worth, -np.inf)

    def _beyond_purchases(self, units: Floats) -> Floats:
        if self.max_purchase is None:
            return np.zeros(len(self))
        with np.errstate(invalid="ignore"):
            return np.fmax(units - self.max_purchase, 0.0)

    def _capped(self, units: Floats) -> Floats:
        return units if self.max_convert is None else np.minimum(units, self.max_convert)
