"""Shared limits. A class of unit, workshop hours and the budget are each a capacity that items draw on.

A solver gives every one a price, and each item then chooses alone. The paper is the case of one row.
"""

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from convertible_cli.arrays import Floats, Rows
from convertible_cli.model.allowed import usable_units
from convertible_cli.model.costs import ItemCosts, Rates, outlay
from convertible_cli.model.instance import Instance

SUM_ROUNDING = 1e-14
"""A sum of prices, or of hours in tenths, can pass its true value by this share."""


class Kind(Enum):
    UNITS = "a class of convertible unit"
    NAMED = "one of the instance's resources"
    BUDGET = "money"


@dataclass(frozen=True, eq=False)
class Resources:
    """A row a limit: first the classes, then the named resources, then the budget.

    A conversion takes one unit of its class. `rates` says what it, or a purchase, takes of each later row.
    """

    names: tuple[str, ...]
    kinds: tuple[Kind, ...]
    capacity: Floats
    rates: tuple[Rates, ...]

    @classmethod
    def of(cls, instance: Instance, whole: bool = False) -> "Resources":
        shape = instance.conversion_cost.shape
        names = [*instance.class_names, *instance.resources]
        kinds = [Kind.UNITS] * shape[1] + [Kind.NAMED] * len(instance.resources)
        capacity = [*usable_units(instance.convertible_units, whole), *instance.resources.values()]
        rates = [
            Rates(np.broadcast_to(converting[:, None], shape), buying)
            for converting, buying in zip(instance.conversion_uses.T, instance.purchase_uses.T, strict=True)
        ]
        if instance.budget is not None:
            names.append("budget")
            kinds.append(Kind.BUDGET)
            capacity.append(instance.budget)
            rates.append(Rates.of_money(instance))
        return cls(tuple(names), tuple(kinds), np.array(capacity), tuple(rates))

    def __len__(self) -> int:
        return len(self.names)

    @property
    def classes(self) -> int:
        return len(self) - len(self.rates)

    def rows(self, kind: Kind) -> list[int]:
        return [row for row, own in enumerate(self.kinds) if own is kind]

    def first(self, count: int) -> "Resources":
        """Only the first `count` rows, which must include every class."""
        rates = self.rates[: count - self.classes]
        return Resources(self.names[:count], self.kinds[:count], self.capacity[:count], rates)

    def take(self, items: Rows) -> "Resources":
        return replace(self, rates=tuple(rates.take(items) for rates in self.rates))

    def use(self, convert_from: Floats, purchase: Floats) -> Floats:
        """A row an item and a column a limit."""
        return np.column_stack([convert_from, *(rates.taken(convert_from, purchase) for rates in self.rates)])

    def used(self, convert_from: Floats, purchase: Floats) -> Floats:
        """What all the items take of each limit."""
        others = [rates.taken(convert_from, purchase).sum() for rates in self.rates]
        return np.append(convert_from.sum(axis=0), others)

    def overuse(self, used: Floats) -> Floats:
        """How far past each limit `used` is. It allows only for the rounding in a sum."""
        return np.where(used > self.capacity * (1 + SUM_ROUNDING), used - self.capacity, 0.0)

    def priced(self, costs: ItemCosts, prices: Floats) -> Rates:
        """What a choice really costs an item: its money, the salvage forgone, and each limit at its price."""
        paid = costs.paid
        conversion = paid.conversion + (costs.unit_salvage + prices[: self.classes])
        purchase = paid.purchase
        setup = np.zeros(len(costs)) if paid.setup is None else paid.setup
        order = np.zeros(len(costs)) if paid.order is None else paid.order
        for rates, price in zip(self.rates, prices[self.classes :], strict=True):
            conversion = conversion + outlay(rates.conversion, price)
            purchase = purchase + outlay(rates.purchase, price)
            if rates.setup is not None:
                setup = setup + price * rates.setup
            if rates.order is not None:
                order = order + price * rates.order
        return Rates(conversion, purchase, setup, order)

    def most_bought(self, items: int) -> Floats:
        """For each item, more than the limits could ever let it buy; infinite if they do not limit it."""
        most = np.full(items, np.inf)
        for rates, capacity in zip(self.rates, self.capacity[self.classes :], strict=True):
            takes = np.isfinite(rates.purchase) & (rates.purchase > 0)
            most[takes] = np.minimum(most[takes], 2 * capacity / rates.purchase[takes] + 2)
        return most
