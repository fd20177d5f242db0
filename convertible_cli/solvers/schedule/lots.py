"""Amounts for items with packs, minimums or fixed costs.

Such an item's cost is not convex, so filling up to a level can be worse than doing nothing. Each choice here
prices a few allowed amounts near the level on the item's own cost table, and takes the cheapest.
Stocks and amounts are runs × items, and so are rungs, or they broadcast to that.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from convertible_cli.arrays import Floats, Indices
from convertible_cli.solvers.schedule.problem import Stages
from convertible_cli.solvers.schedule.sharing import laid_out
from convertible_cli.solvers.schedule.targets import Targets


@dataclass(frozen=True, eq=False)
class _Costs:
    """One period's cost tables, and the cell at which each run's table for each item starts."""

    cells: NDArray[np.float32]
    start: Indices


@dataclass(frozen=True, eq=False)
class Lots:
    """The items that come in lots: their places in the whole problem, their part of it, and their grids."""

    items: Indices
    stages: Stages
    targets: Targets
    step: Floats
    zero: Floats
    last_place: Floats

    @classmethod
    def of(cls, stages: Stages, items: Indices, targets: Targets) -> "Lots":
        grids = targets.costs
        return cls(
            items,
            stages.take(items),
            targets,
            grids.step[items],
            grids.zero[items] + 0.0,
            grids.size[items] - 1.0,
        )

    def purchase(self, period: int, rung: Indices, position: Floats) -> Floats:
        """What to order."""
        costs = self._costs(self.targets.costs.ordered[period], rung)
        most = np.where(self.stages.can_order(period), self.stages.buying.most, 0.0)
        return self._best_purchase(costs, position, self._buy_level(period, rung), most)[0]

    def convert(
        self,
        column: int,
        period: int,
        rung: Indices,
        price: Floats,
        stock: Floats,
        done: Floats,
        most: Floats,
    ) -> Floats:
        """How many more to convert from one class, at `price` a unit, beyond those `done` this period."""
        stages = self.stages
        costs = self._costs(self.targets.costs.stocked[column, period], rung)
        lacking = np.rint(laid_out(self.targets.convert[column, period][rung, self.items]) - stock)
        buy_level = self._buy_level(period, rung)
        most_bought = np.where(stages.lead_time == 0, stages.buying.most, 0.0)
        least = np.where(done > 0, 1.0, stages.converting.least)
        setup_cost = np.where(done > 0, 0.0, stages.converting.fixed_cost)
        unit_cost = np.minimum(stages.conversion_cost[:, column] + price, stages.out_of_reach)

        bought, best_cost = self._best_purchase(costs, stock, buy_level, most_bought)
        # Convert in place of the whole purchase, of none of it, or of its last pack.
        candidates = [lacking]
        if most_bought.any():
            candidates.append(lacking - bought)
            if self._has_packs:
                candidates.append(lacking - np.maximum(bought - stages.buying.pack, 0.0))
        best = np.zeros_like(bought)
        for wanted in candidates:
            amount = np.minimum(np.maximum(wanted, least), most)
            _, cost = self._best_purchase(costs, stock + amount, buy_level, most_bought)
            cost += setup_cost + unit_cost * amount
            better = (cost < best_cost) & (amount >= least)
            np.copyto(best, amount, where=better)
            np.copyto(best_cost, cost, where=better)
        return best

    def _best_purchase(
        self, costs: _Costs, position: Floats, level: Floats, most: Floats
    ) -> tuple[Floats, Floats]:
        """The best of nothing and the allowed amounts on either side of `level`, and its cost."""
        best_cost = self._cost(costs, position)
        best = np.zeros_like(best_cost)
        if not most.any():
            return best, best_cost
        rules = self.stages.buying
        unit_cost = np.where(most > 0, self.stages.purchase_cost, 0.0)
        candidates = [np.rint(level - position)]
        if self._has_packs:
            below = rules.pack * np.floor((level - position) / rules.pack)
            candidates = [below, below + rules.pack]
        for wanted in candidates:
            amount = np.minimum(np.maximum(wanted, rules.least), most)
            cost = self._cost(costs, position + amount) + rules.fixed_cost + unit_cost * amount
            np.copyto(best, amount, where=cost < best_cost)
            np.minimum(cost, best_cost, out=best_cost)
        return best, best_cost

    @cached_property
    def _has_packs(self) -> bool:
        """Whether rounding to the nearest amount could be the dearer way."""
        return bool((self.stages.buying.pack > 1).any() or (self.step < 1).any())

    def _buy_level(self, period: int, rung: Indices) -> Floats:
        return laid_out(self.targets.buy[period][rung, self.items])

    def _costs(self, cells: NDArray[np.float32], rung: Indices) -> _Costs:
        return _Costs(
            cells.ravel(), laid_out(rung * cells.shape[1] + self.targets.costs.first_cell[self.items])
        )

    def _cost(self, costs: _Costs, stock: Floats) -> Floats:
        place = stock / self.step + self.zero
        below = np.minimum(np.maximum(place, 0.0), self.last_place - 1.0).astype(np.intp)
        cell = costs.start + below
        lower = costs.cells[cell]
        return lower + (costs.cells[1:][cell] - lower) * (place - below)
