"""Amounts for items with packs, minimums or fixed costs.

Such an item's cost is not convex, so filling up to a level can be worse than doing nothing. Each choice here
prices a few allowed amounts near the level on the item's own cost table, and takes the cheapest.
Stocks and amounts are runs × items, and so are rungs, or they broadcast to that.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from convertible_cli.arrays import Floats, Indices
from convertible_cli.solvers.schedule.problem import Stages
from convertible_cli.solvers.schedule.targets import Targets


@dataclass(frozen=True, eq=False)
class Lots:
    """The items that come in lots: their places in the whole problem, and their part of it."""

    items: Indices
    stages: Stages
    targets: Targets

    def purchase(self, period: int, rung: Indices, position: Floats) -> Floats:
        """What to order."""
        level = self.targets.buy[period][rung, self.items]
        most = np.where(self.stages.can_order(period), self.stages.buying.most, 0.0)
        return self._best_purchase(self.targets.costs.ordered[period], rung, position, level, most)[0]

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
        cells = self.targets.costs.stocked[column, period]
        level = self.targets.convert[column, period][rung, self.items]
        buy_level = self.targets.buy[period][rung, self.items]
        most_bought = np.where(stages.lead_time == 0, stages.buying.most, 0.0)
        least = np.where(done > 0, 1.0, stages.converting.least)
        setup_cost = np.where(done > 0, 0.0, stages.converting.fixed_cost)
        unit_cost = np.minimum(stages.conversion_cost[:, column] + price, stages.out_of_reach)

        bought, best_cost = self._best_purchase(cells, rung, stock, buy_level, most_bought)
        # Convert in place of the purchase, of none of it, or of its last pack.
        alongside = [0.0 * bought]
        if most_bought.any():
            alongside += [bought, np.maximum(bought - stages.buying.pack, 0.0)]
        best = np.zeros_like(bought)
        for purchase in alongside:
            amount = np.minimum(np.maximum(np.rint(level - stock - purchase), least), most)
            _, cost = self._best_purchase(cells, rung, stock + amount, buy_level, most_bought)
            cost = np.where(amount >= least, cost + setup_cost + unit_cost * amount, np.inf)
            best = np.where(cost < best_cost, amount, best)
            best_cost = np.minimum(cost, best_cost)
        return best

    def _best_purchase(
        self, cells: NDArray[np.float32], rung: Indices, position: Floats, level: Floats, most: Floats
    ) -> tuple[Floats, Floats]:
        """The best of nothing and the allowed amounts on either side of `level`, and its cost."""
        best_cost = self._cost(cells, rung, position)
        best = np.zeros_like(best_cost)
        if not most.any():
            return best, best_cost
        rules = self.stages.buying
        unit_cost = np.where(most > 0, self.stages.purchase_cost, 0.0)
        # No level is without end unless there is a cap, but for a lot that reaches past the grid.
        level = np.where(np.isinf(most), np.minimum(level, self._top), level)
        below = rules.pack * np.floor((level - position) / rules.pack)
        for wanted in (below, below + rules.pack):
            amount = np.minimum(np.maximum(wanted, rules.least), most)
            cost = self._cost(cells, rung, position + amount) + rules.fixed_cost + unit_cost * amount
            best = np.where(cost < best_cost, amount, best)
            best_cost = np.minimum(cost, best_cost)
        return best, best_cost

    @property
    def _top(self) -> Floats:
        costs = self.targets.costs
        return (costs.step * (costs.size - 1 - costs.zero))[self.items]

    def _cost(self, cells: NDArray[np.float32], rung: Indices, stock: Floats) -> Floats:
        costs = self.targets.costs
        place = stock / costs.step[self.items] + costs.zero[self.items]
        below = np.minimum(np.maximum(place, 0), costs.size[self.items] - 2).astype(np.intp)
        cell = rung * cells.shape[1] + costs.first_cell[self.items] + below
        lower = cells.take(cell)
        return lower + (cells.take(cell + 1) - lower) * (place - below)
