"""The second stage: the paper's problem without buying, for many scenarios at once."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.demand.base import Demand
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import outlay
from convertible_cli.solvers.curves import Need, usable_units
from convertible_cli.solvers.postpone.levels import level_table
from convertible_cli.solvers.postpone.scenarios import blocks
from convertible_cli.solvers.postpone.split import part_of_demand
from convertible_cli.solvers.postpone.tabulated import tabulated


@dataclass(frozen=True, eq=False)
class Response:
    """The conversions for a block of scenarios, a row each.

    `level` is what is then held against the remaining demand, `price` is c_j + g_0 + λ, and `cost` is
    equation (1) given the early demand.
    """

    early: Floats
    convert: Floats
    level: Floats
    price: Floats
    cost: Floats


class Conversions:
    """The best conversions for any purchases and early demand.

    An item's position is its stock plus purchases, less its early demand.
    """

    def __init__(self, instance: Instance, seen: float, whole: bool) -> None:
        self.instance, self.seen, self.whole = instance, seen, whole
        self.remaining: Demand = tabulated(part_of_demand(instance, 1 - seen))
        spread = instance.shortage_cost - instance.salvage
        self.need = Need(self.remaining, np.zeros(len(instance)), instance.salvage, spread, whole)
        self.unit_cost = instance.conversion_cost[:, 0] + instance.convertible_salvage[0]
        self.units = float(usable_units(instance.convertible_units, whole)[0])
        # Wants can be infinite; any amount above the units held says the same.
        most = np.minimum(usable_units(instance.max_convert, whole), 2 * self.units + 1)
        self.most = np.where(np.isinf(self.unit_cost), 0.0, most)
        early = part_of_demand(instance, seen).tail_quantile(np.full(len(instance), 0.5))
        self.unit_values, self.levels = level_table(self.need, self.unit_cost, instance.stock - early)

    def respond(self, purchase: Floats, scenarios: Floats) -> Iterator[Response]:
        for rows in blocks(*scenarios.shape):
            early = scenarios[rows]
            position = self.instance.stock + purchase - early
            convert, unit_value = self.allocate(position)
            price = self.unit_cost + unit_value[:, None]
            yield Response(early, convert, position + convert, price, self.cost(purchase, early, convert))

    def cost(self, purchase: Floats, early: Floats, convert: Floats) -> Floats:
        """Equation (1) in each scenario."""
        instance = self.instance
        level = instance.stock + purchase - early + convert
        terms = self.need.cost(level) + outlay(self.unit_cost, convert)
        all_salvaged = instance.convertible_salvage[0] * instance.convertible_units[0]
        return terms.sum(axis=1) + outlay(instance.purchase_cost, purchase).sum() - all_salvaged

    def worth_of_more(self, response: Response) -> Floats:
        """The most that one more unit bought brings to each item, summed over the scenarios."""
        worth = self.need.worth(response.level + self._nudge(response))
        return np.where(response.convert > 0, np.maximum(worth, response.price), worth).sum(axis=0)

    def loss_from_fewer(self, response: Response) -> Floats:
        """The least that one unit fewer loses, likewise."""
        worth = self.need.worth(response.level - (1.0 if self.whole else self._nudge(response)))
        return np.where(response.convert < self.most, np.minimum(worth, response.price), worth).sum(axis=0)

    def _nudge(self, response: Response) -> Floats | float:
        """Enough to put a level that rounding left beside a step of demand on the intended side of it."""
        return (
            0.0
            if self.whole
            else 1e-12 * (np.abs(response.level) + np.abs(response.early) + response.convert + 1)
        )

    def _wanted(self, rows: np.ndarray, position: Floats) -> Floats:
        units = self.levels[rows]
        units -= position
        if self.whole:
            np.ceil(units, out=units)
        np.maximum(units, 0.0, out=units)
        return np.minimum(units, self.most, out=units)

    def allocate(self, position: Floats) -> tuple[Floats, Floats]:
        """Each scenario's conversions and λ: narrow the table to two rows, and share out between them."""
        high = np.full(len(position), len(self.unit_values) - 1)
        low = np.full(len(position), -1)
        while (high - low > 1).any():
            middle = (low + high + 1) // 2
            over = self._wanted(middle, position).sum(axis=1) > self.units
            low, high = np.where(over, middle, low), np.where(over, high, middle)
        low = np.maximum(low, 0)
        fewer = self._wanted(high, position)
        room = self._wanted(low, position) - fewer
        spare, all_room = self.units - fewer.sum(axis=1), room.sum(axis=1)
        share = np.divide(spare, all_room, out=np.zeros(len(spare)), where=all_room > 0)
        if self.whole:
            extra = np.diff(np.rint(room.cumsum(axis=1) * share[:, None]), axis=1, prepend=0.0)
        else:
            extra = room * share[:, None]
        return fewer + extra, self.unit_values[high] + share * (
            self.unit_values[low] - self.unit_values[high]
        )
