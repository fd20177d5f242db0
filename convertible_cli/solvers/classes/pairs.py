"""Which classes each item can be converted from, packed for arithmetic over all items."""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Indices, places_in_runs


@dataclass(frozen=True, eq=False)
class Pairs:
    """Tables with a column an item and a row a slot. The classes open to an item fill its first slots.

    There may be thousands of classes and only a few open to each item, so there are far fewer slots.

    source: the class in each slot.
    cost: a_jk, the cost of converting from it, with the salvage forgone. An empty slot costs inf.
    classes: how many classes there are.
    """

    source: Indices
    cost: Floats
    classes: int

    @classmethod
    def of(cls, cost: Floats) -> "Pairs":
        """From a table with a row an item and a column a class, where inf closes a pair."""
        items, classes = cost.shape
        item, source = np.nonzero(np.isfinite(cost))
        open_to_each = np.bincount(item, minlength=items)
        _, slot = places_in_runs(open_to_each)
        shape = (max(open_to_each.max(), 1), items)
        packed = cls(np.zeros(shape, dtype=np.intp), np.full(shape, np.inf), classes)
        packed.source[slot, item] = source
        packed.cost[slot, item] = cost[item, source]
        return packed

    def take(self, items: Indices) -> "Pairs":
        """Only these items."""
        return Pairs(self.source.take(items, axis=1), self.cost.take(items, axis=1), self.classes)

    def prices(self, values: Floats) -> Floats:
        """Each slot's cost plus its class's λ."""
        return self.cost + values[self.source]

    def per_class(self, amounts: Floats) -> Floats:
        """Add up an amount for each slot by its class."""
        return np.bincount(self.source.ravel(), amounts.ravel(), self.classes).astype(float)
