"""An option is one allowed choice for one item, with its cost and its use of each shared limit."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.model.allowed import FLOOR_TOLERANCE
from convertible_cli.model.plan import Plan
from convertible_cli.solvers.shared.remembered import Remembered
from convertible_cli.solvers.task import Task

SOMETHING = 1e-75
"""Stands in for a size of 0, so that it can be divided by, and even squared."""

_MOST_TOP_UPS = 24
_VERY_MANY = 2.0**50


def total_use(use: Floats) -> Floats:
    """Each column's sum. Summing a column alone is what keeps its rounding error small."""
    return np.array([column.sum() for column in use.T])


@dataclass(frozen=True, eq=False)
class Options:
    """A row an option. `units` has the units from each class, and then the units bought."""

    item: Indices
    units: Floats
    cost: Floats
    use: Floats

    def __len__(self) -> int:
        return len(self.item)

    def take(self, rows: Indices | Mask) -> "Options":
        return Options(self.item[rows], self.units[rows], self.cost[rows], self.use[rows])

    @classmethod
    def joined(cls, *parts: "Options") -> "Options":
        columns = zip(*((part.item, part.units, part.cost, part.use) for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    def distinct(self) -> "Options":
        """Each option once, in the order of the items."""
        order = np.lexsort((*self.units.T, self.item))
        item = self.item[order]
        units = self.units[order]
        is_new = np.ones(len(order), dtype=bool)
        is_new[1:] = (item[1:] != item[:-1]) | (units[1:] != units[:-1]).any(axis=1)
        return self.take(order[is_new])

    def priced(self, prices: Floats) -> Floats:
        """The cost, plus the use of each limit at its price."""
        return self.cost + np.einsum("or,r->o", self.use, prices)

    @cached_property
    def starts(self) -> Indices:
        """Where each item's options start. This and `least` are for options in the order of the items."""
        return np.flatnonzero(np.diff(self.item, prepend=-1))

    @cached_property
    def owner(self) -> Indices:
        """Each option's place in `starts`."""
        return np.cumsum(np.diff(self.item, prepend=-1) != 0) - 1

    def least(self, values: Floats) -> Indices:
        """For each item, its first option of least value."""
        is_least = np.flatnonzero(values == np.minimum.reduceat(values, self.starts)[self.owner])
        return is_least[np.diff(self.item[is_least], prepend=-1) != 0]

    def least_priced(self, prices: Floats) -> Floats:
        """Each item's least priced cost."""
        return np.minimum.reduceat(self.priced(prices), self.starts)

    def leaders(self, prices: Floats) -> "Options":
        """Each item's best option at these prices."""
        return self.take(self.least(self.priced(prices)))

    def as_plan(self) -> Plan:
        """For one option an item, in order."""
        return Plan(self.units[:, :-1].copy(), self.units[:, -1].copy())


class Appraiser:
    """Turns whole-unit choices into options, dropping those that break an item's own rules."""

    def __init__(self, task: Task) -> None:
        self.task = task
        stock = task.costs.stock
        self.costs = replace(task.costs, stock=replace(stock, demand=Remembered(stock.demand)))
        self.allowed = task.allowed
        paid = task.costs.paid
        self.is_open = np.isfinite(np.column_stack([paid.conversion, paid.purchase]))
        yields = task.costs.yields
        self.can_fail = np.zeros(len(self.costs), dtype=bool)
        if yields is not None:
            self.can_fail = ((yields < 1) & self.is_open[:, :-1]).any(axis=1)

    def of_plan(self, plan: Plan) -> Options:
        units = np.column_stack([plan.convert_from, plan.purchase])
        return self.options(np.arange(len(units)), units)

    def options(self, item: Indices, units: Floats) -> Options:
        kept = np.flatnonzero(self._follows_rules(item, units))
        kept = kept[self.meets_floors(item[kept], units[kept])]
        item = item[kept]
        units = units[kept]
        convert_from = units[:, :-1]
        purchase = units[:, -1]
        cost = self.costs.take(item).cost(convert_from, purchase)
        return Options(item, units, cost, self.task.resources.take(item).use(convert_from, purchase))

    def topped_up(self, item: Indices, units: Floats) -> Floats:
        """The choices, with as little more from their main source as meets their floors despite the yield."""
        units = units.copy()
        rows = np.flatnonzero(self.can_fail[item] & (self.allowed.required[item] > 0) & units.any(axis=1))
        rows = rows[~self.meets_floors(item[rows], units[rows])]
        source = units[rows].argmax(axis=1)
        step = np.where(source == units.shape[1] - 1, self.allowed.pack[item[rows]], 1.0)
        start = units[rows, source]
        too_few = np.zeros(len(rows))
        enough = np.full(len(rows), np.inf)
        for _ in range(_MOST_TOP_UPS):
            open_ = np.flatnonzero(enough - too_few > 1)
            if not open_.size:
                break
            steps = np.minimum(2 * too_few + 2, (too_few + np.minimum(enough, _VERY_MANY)) // 2)[open_]
            units[rows[open_], source[open_]] = start[open_] + steps * step[open_]
            meets = self.meets_floors(item[rows[open_]], units[rows[open_]])
            enough[open_[meets]] = steps[meets]
            too_few[open_[~meets]] = steps[~meets]
        units[rows, source] = start + np.where(np.isfinite(enough), enough, 0.0) * step
        return units

    def _follows_rules(self, item: Indices, units: Floats) -> Mask:
        allowed = self.allowed
        converted = units[:, :-1].sum(axis=1)
        packs = units[:, -1] / allowed.pack[item]
        return (
            ((units == 0) | ((units > 0) & self.is_open[item])).all(axis=1)
            & ((converted == 0) | (converted >= allowed.fewest_converted[item]))
            & (converted <= allowed.most_converted[item])
            & (packs == np.rint(packs))
            & ((packs == 0) | (packs >= allowed.fewest_packs[item]))
            & (packs <= allowed.most_packs[item])
        )

    def meets_floors(self, item: Indices, units: Floats) -> Mask:
        """Whether each choice gives its item's service level and fill rate."""
        allowed = self.allowed
        meets = units.sum(axis=1) >= allowed.required[item]
        at_risk = meets & self.can_fail[item] & (allowed.required[item] > 0)
        if (rows := np.flatnonzero(at_risk & (allowed.service_level[item] > 0))).size:
            chance = self.costs.take(item[rows]).service_level(units[rows, :-1], units[rows, -1])
            meets[rows] &= chance >= allowed.service_level[item[rows]] - FLOOR_TOLERANCE
        if (rows := np.flatnonzero(at_risk & np.isfinite(allowed.most_shortage[item]))).size:
            shortage = self.costs.take(item[rows]).shortage(units[rows, :-1], units[rows, -1])
            meets[rows] &= shortage <= allowed.most_shortage[item[rows]] * (1 + FLOOR_TOLERANCE)
        return meets
