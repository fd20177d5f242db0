"""How many units each item wants at a price. Every solver is a search over these curves."""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Rows
from convertible_cli.demand.base import Demand
from convertible_cli.model.instance import Instance

# Quantities this close to a whole number are that number with rounding error.
_WHOLE = 1e-9


def round_down(units: Floats) -> Floats:
    return np.floor(units + _WHOLE)


@dataclass(frozen=True, eq=False)
class Need:
    """Items as users of units, whatever the source. `spread` is B_j - g_j."""

    demand: Demand
    stock: Floats
    salvage: Floats
    spread: Floats
    whole: bool

    @classmethod
    def of(cls, instance: Instance, whole: bool) -> "Need":
        spread = instance.shortage_cost - instance.salvage
        return cls(instance.demand, instance.stock, instance.salvage, spread, whole)

    def take(self, items: Rows) -> "Need":
        stock, salvage, spread = self.stock[items], self.salvage[items], self.spread[items]
        return Need(self.demand.take(items), stock, salvage, spread, self.whole)

    def level(self, price: Floats) -> Floats:
        """The order-up-to level at this price: equation (8), or (18)."""
        with np.errstate(divide="ignore", invalid="ignore"):
            tail = (price - self.salvage) / self.spread
        pays = tail < 1
        if pays.all() and tail.min(initial=0) >= 0:
            return self.demand.tail_quantile(tail)
        level = self.demand.tail_quantile(np.where(pays & (tail >= 0), tail, 0.5))
        return np.where(tail < 0, np.inf, np.where(pays, level, -np.inf))

    def units_up_to(self, level: Floats, price: Floats) -> Floats:
        """The units worth more than `price`, given the order-up-to level at that price."""
        units = np.maximum(level - self.stock, 0.0)
        if not self.whole:
            return units
        # Cost is convex, so only the unit that straddles the level is in doubt.
        sure = np.floor(units)
        doubtful = sure != units
        if (swing := self.demand.density_swing(level)) is not None:
            # Under a flat density the nearer whole number wins; a slope s moves that point by under s / 8.
            nearest = np.rint(units)
            with np.errstate(invalid="ignore"):
                doubtful &= 0.5 - np.abs(units - nearest) <= 0.125 * swing + _WHOLE
            units = nearest
        cells = np.nonzero(doubtful)
        if cells[-1].size:
            pays = self.take(cells[-1]).worth(sure[cells]) > np.broadcast_to(price, units.shape)[cells]
            units[cells] = sure[cells] + pays
        return units

    def cost(self, held: Floats) -> Floats:
        """Shortage cost less salvage when `held` units have been added to stock."""
        level = self.stock + held
        return self.spread * self.demand.expected_shortage(level) - self.salvage * (level - self.demand.mean)

    def worth(self, held: Floats) -> Floats:
        """What the next unit brings when `held` units have been added to stock."""
        level = self.stock + held
        if not self.whole:
            return self.salvage + self.spread * self.demand.tail(level)
        shortage = self.demand.expected_shortage
        return self.salvage + self.spread * (shortage(level) - shortage(level + 1.0))


@dataclass(frozen=True, eq=False)
class Curves:
    """Each item's want for converted units, with buying and the item's limits folded in.

    `at_purchase` is what it wants at its purchase cost, and `required` what its service level needs.
    A limit that no item has is None.
    """

    need: Need
    purchase_cost: Floats
    at_purchase: Floats
    required: Floats | None
    max_purchase: Floats | None
    max_convert: Floats | None

    @classmethod
    def of(cls, instance: Instance, whole: bool, markup: float = 1.0) -> "Curves":
        """`markup` is 1 plus the budget's shadow price: what a dollar spent really costs."""
        need, cost = Need.of(instance, whole), instance.purchase_cost * markup
        required = required_units(instance, whole)
        at_purchase = need.units_up_to(need.level(cost), cost)
        max_purchase = np.where(np.isinf(cost), 0.0, instance.max_purchase)
        if required is not None:
            at_purchase = np.maximum(at_purchase, required)
        if instance.budget is not None:
            # More than the budget could ever buy: finite, yet never the limit that binds.
            affordable = 2 * instance.budget / np.maximum(instance.purchase_cost, 1e-100) + 2
            max_purchase = np.where(np.isinf(at_purchase), np.minimum(max_purchase, affordable), max_purchase)

        def cap(most: Floats) -> Floats | None:
            return None if np.isinf(most).all() else round_down(most) if whole else most

        return cls(need, cost, at_purchase, required, cap(max_purchase), cap(instance.max_convert))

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


def required_units(instance: Instance, whole: bool) -> Floats | None:
    """The units each item must add to reach its service level; None if no item has one."""
    rows = np.flatnonzero(instance.service_level)
    if not rows.size:
        return None
    demand, chance = instance.demand.take(rows), instance.service_level[rows]
    # A step of the distribution that meets the level exactly must not be missed by rounding.
    eased, exact = demand.quantile(chance * (1 - 1e-14)), demand.quantile(chance)
    level = np.where(exact - eased > 1e-9 * (1 + np.abs(exact)), eased, exact)
    required = np.zeros(len(instance))
    required[rows] = np.maximum(level - instance.stock[rows], 0.0)
    return np.abs(round_down(-required)) if whole else required


def usable_units(units: Floats, whole: bool) -> Floats:
    return round_down(units) if whole else units
