"""Which classes each item can be converted from, packed for arithmetic over all items."""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Pairs:
    """A column an item and a row a slot. An item's classes fill its slots in order; the rest cost inf."""

    source: Indices
    cost: Floats
    classes: int

    @classmethod
    def of(cls, cost: Floats) -> "Pairs":
        """From a table with a row an item and a column a class."""
        item, source = np.nonzero(np.isfinite(cost))
        allowed = np.bincount(item, minlength=len(cost))
        slot = np.arange(len(item)) - (np.cumsum(allowed) - allowed)[item]
        shape = (max(allowed.max(), 1), len(cost))
        packed = cls(np.zeros(shape, dtype=np.intp), np.full(shape, np.inf), cost.shape[1])
        packed.source[slot, item], packed.cost[slot, item] = source, cost[item, source]
        return packed

    def take(self, items: Indices) -> "Pairs":
        return Pairs(self.source.take(items, axis=1), self.cost.take(items, axis=1), self.classes)

    def prices(self, values: Floats) -> Floats:
        """Each slot's cost plus its class's λ."""
        return self.cost + values[self.source]

    def per_class(self, amounts: Floats) -> Floats:
        return np.bincount(self.source.ravel(), amounts.ravel(), self.classes).astype(float)
