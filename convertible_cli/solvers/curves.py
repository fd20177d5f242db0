"""How many units each item wants to convert at a price, when it can also buy.

An item adds units to its stock for as long as the next is worth its price, and takes them from the cheaper
source first. As the price of a converted unit rises, its want has three parts:

    below its purchase cost   all that it wants at that price, which falls as the price rises
    at its purchase cost      a jump down, as purchases take over
    above it                  only what a cap stops it from buying, and without a cap nothing

Floors on service raise the want and `max_convert` cuts it off. Neither spoils its shape, so a search over
these curves is exact. Packs, minimums, fixed costs and yields would, and are not here.
"""

from dataclasses import dataclass, replace

import numpy as np

from convertible_cli.arrays import BLOCK, Floats, Mask, Rows, blocks
from convertible_cli.model.allowed import caps, required_units, usable_units
from convertible_cli.model.costs import StockCost
from convertible_cli.model.instance import Instance


@dataclass(frozen=True, eq=False)
class Curves:
    """Each item's want for converted units. A limit that no item has is None.

    at_purchase: the units that it wants at its purchase cost, from either source.
    required: the units that its floors on service need.
    max_purchase: 0 for an item that cannot be bought.
    """

    stock_cost: StockCost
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
        stock_cost: StockCost,
        purchase_price: Floats,
        most_bought: Floats | None = None,
        required: Floats | None = None,
    ) -> "Curves":
        """The curves when shared limits add to the price of a purchase.

        `most_bought` keeps finite the want of an item that only those limits hold back. Passing `required`
        saves finding it again.
        """
        if required is None:
            required = required_units(instance, stock_cost.whole)
        at_purchase = _units_wanted(stock_cost, purchase_price, required)

        max_purchase, max_convert = caps(instance)
        cannot_be_bought = np.isinf(purchase_price)
        if cannot_be_bought.any():
            max_purchase = np.where(cannot_be_bought, 0.0, max_purchase)
        if most_bought is not None:
            endless = np.isinf(at_purchase)
            max_purchase = np.where(endless, np.minimum(max_purchase, most_bought), max_purchase)

        return cls(
            stock_cost=stock_cost,
            purchase_cost=purchase_price,
            at_purchase=at_purchase,
            required=required,
            max_purchase=_cap_if_any(max_purchase, stock_cost.whole),
            max_convert=_cap_if_any(max_convert, stock_cost.whole),
        )

    def __len__(self) -> int:
        return len(self.purchase_cost)

    @property
    def whole(self) -> bool:
        """Whether units come one at a time."""
        return self.stock_cost.whole

    def take(self, items: Rows) -> "Curves":
        """Only these items, in this order."""
        return Curves(
            self.stock_cost.take(items),
            self.purchase_cost[items],
            self.at_purchase[items],
            _take_if_any(self.required, items),
            _take_if_any(self.max_purchase, items),
            _take_if_any(self.max_convert, items),
        )

    def in_fractions(self) -> "Curves":
        """The same jumps and limits, with `worth` the slope of the cost and not its fall over one unit."""
        return replace(self, stock_cost=replace(self.stock_cost, whole=False))

    def converted(self, price: Floats, cheaper: Mask | None = None) -> Floats:
        """The units wanted from conversion at `price`. A tie goes to buying, or to doing without.

        `price` may have several rows, each with a price for every item. `cheaper` says where converting
        beats buying, for a caller who knows that more exactly than the prices do.
        """
        if cheaper is None:
            cheaper = price < self.purchase_cost
        if cheaper.all():
            return self._capped(_units_wanted(self.stock_cost, price, self.required))
        if self.max_purchase is None:
            # No higher price is ever paid, and `StockCost` is quickest with prices that could be.
            price = np.minimum(price, self.purchase_cost)
        units = _units_wanted(self.stock_cost, price, self.required)
        return self._capped(np.where(cheaper, units, self._beyond_purchases(units)))

    def least(self) -> Floats:
        """The conversions that floors on service force at any price."""
        if self.required is None:
            return np.zeros(len(self))
        return self._beyond_purchases(self.required)

    def jump(self) -> tuple[Floats, Floats]:
        """The bottom and the top of the jump: the conversions at the purchase cost, and just below it."""
        bottom = self._beyond_purchases(self.at_purchase)
        return self._capped(bottom), self._capped(self.at_purchase)

    def ceiling(self) -> Floats:
        """The price from which an item converts no more than `least`."""
        # No unit is worth more than the shortage that it could prevent.
        ceiling = self.stock_cost.salvage + self.stock_cost.spread
        if self.required is not None:
            # Units that a floor needs are converted at any price that beats buying them.
            could_buy_them = (self.required > 0) & np.isfinite(self.purchase_cost)
            ceiling = np.where(could_buy_them, np.maximum(self.purchase_cost, ceiling), ceiling)
        with_free_buying = np.minimum(ceiling, self.purchase_cost)
        if self.max_purchase is None:
            return with_free_buying
        return np.where(np.isinf(self.max_purchase), with_free_buying, ceiling)

    def purchases(self, converted: Floats) -> Floats:
        """The best purchases to go with these conversions."""
        wanted = np.maximum(self.at_purchase - converted, 0.0)
        if self.max_purchase is None:
            return wanted
        return np.minimum(wanted, self.max_purchase)

    def worth(self, converted: Floats) -> Floats:
        """The most an item would pay for its next converted unit: to add to stock, or to buy one less."""
        bought = self.purchases(converted)
        worth = self.stock_cost.worth(converted + bought)
        worth = np.where(bought > 0, np.maximum(worth, self.purchase_cost), worth)
        if self.max_convert is None:
            return worth
        return np.where(converted < self.max_convert, worth, -np.inf)

    def _beyond_purchases(self, units: Floats) -> Floats:
        """The part of `units` that cannot be bought."""
        if self.max_purchase is None:
            return np.zeros(len(self))
        # An endless want less an endless cap is NaN, which fmax makes 0.
        with np.errstate(invalid="ignore"):
            return np.fmax(units - self.max_purchase, 0.0)

    def _capped(self, units: Floats) -> Floats:
        if self.max_convert is None:
            return units
        return np.minimum(units, self.max_convert)


def _units_wanted(stock_cost: StockCost, price: Floats, required: Floats | None) -> Floats:
    """The units to add at `price`, from any source."""
    count = price.shape[-1]
    units: Floats
    if count > BLOCK:
        units = np.empty(price.shape)
        for block in blocks(count):
            units[..., block] = stock_cost.take(block).units_wanted(price[..., block])
    else:
        units = stock_cost.units_wanted(price)
    if required is None:
        return units
    return np.maximum(units, required)


def _cap_if_any(most: Floats, whole: bool) -> Floats | None:
    if np.isinf(most).all():
        return None
    return usable_units(most, whole)


def _take_if_any(limit: Floats | None, items: Rows) -> Floats | None:
    return None if limit is None else limit[items]
