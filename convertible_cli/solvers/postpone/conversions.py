"""The best conversions for any purchases and early demand, with their cost and its slopes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.model.costs import Rates, outlay, starting_stock
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Plan
from convertible_cli.solvers.postpone.late.auction import Auction
from convertible_cli.solvers.postpone.late.greedy import Greedy
from convertible_cli.solvers.postpone.late.stage import Method, Stage
from convertible_cli.solvers.postpone.late.table_search import TableSearch
from convertible_cli.solvers.postpone.scenarios import blocks
from convertible_cli.solvers.postpone.split import part_of_demand
from convertible_cli.solvers.postpone.tabulated import tabulated

_ROUNDING = 1e-12
"""As a share of the quantities that a level was summed from."""


@dataclass(frozen=True, eq=False)
class Response:
    """The conversions for a block of scenarios. Arrays have a row a scenario and a column an item.

    convert_from: such an array for each class. level: what is then held against the late demand.
    price: c_jk + g_0k + λ_k of the item's cheapest class. cost: equation (1) given the early demand.
    """

    early: Floats
    convert_from: Floats
    convert: Floats
    level: Floats
    price: Floats
    cost: Floats


class Conversions:
    """The second stage of `instance`, once the share `seen` of demand is known."""

    def __init__(self, instance: Instance, seen: float, whole: bool) -> None:
        self.instance = instance
        self.seen = seen
        self.whole = whole
        self.stock = starting_stock(instance)
        self.paid = Rates.of_money(instance)
        self.stage = Stage.of(instance, tabulated(part_of_demand(instance, 1 - seen)), whole)
        self.method = self._method()
        # Enough to put a level that rounding left beside a step of demand on the intended side of it.
        self._nudge = 0.0 if whole else _ROUNDING * (np.abs(self.stock) + instance.mean + instance.sd + 1)

    def _method(self) -> Method:
        instance = self.instance
        if self.seen == 1 and not self.whole and not instance.has_classes:
            return Greedy(self.stage)
        median_early = part_of_demand(instance, self.seen).tail_quantile(np.full(len(instance), 0.5))
        method = Auction if instance.has_classes else TableSearch
        return method(self.stage, self.stock - median_early)

    def respond(self, purchase: Floats, scenarios: Floats) -> Iterator[Response]:
        """The conversions in each scenario of early demand, a block of scenarios at a time."""
        for rows in blocks(len(scenarios), self.stage.unit_cost.size):
            early = scenarios[rows]
            position = self.stock + purchase - early
            handout = self.method.hand_out(position)
            convert_from = handout.convert_from
            convert = _over_classes(np.add, convert_from)
            level = position + convert
            prices = self.stage.unit_cost[:, None, :] + handout.unit_values[:, :, None]
            price = _over_classes(np.minimum, prices)
            cost = self._cost(purchase, convert_from, level)
            yield Response(early, convert_from, convert, level, price, cost)

    def costs_of_fixed(self, plan: Plan, scenarios: Floats) -> Floats:
        """Each scenario's cost of converting as `plan` says, whatever is seen."""
        held = self.stock + plan.purchase + plan.convert
        convert_from = plan.convert_from.T[:, None, :]
        levels = (held - scenarios[rows] for rows in blocks(*scenarios.shape))
        return np.concatenate([self._cost(plan.purchase, convert_from, level) for level in levels])

    def _cost(self, purchase: Floats, convert_from: Floats, level: Floats) -> Floats:
        """Equation (1) in each scenario. The arguments are as in a `Response`."""
        instance = self.instance
        buying = self.paid_for(purchase).sum()
        # A closed pair has no units, so any finite cost will do for it.
        finite_cost = np.where(np.isinf(self.stage.unit_cost), 0.0, self.stage.unit_cost)
        converting = np.einsum("kj,ksj->s", finite_cost, convert_from)
        all_salvaged = (instance.convertible_salvage * instance.convertible_units).sum()
        return self.stage.stock_cost.cost(level).sum(axis=1) + converting + buying - all_salvaged

    def paid_for(self, purchase: Floats) -> Floats:
        """What each item's purchase costs, with its order cost."""
        return self.paid.taken(np.zeros(self.instance.conversion_cost.shape), purchase)

    def costs_at_its_prices(self, purchases: Floats, response: Response) -> Floats:
        """For each row of `purchases`, each item's cost if it may convert at will at the response's prices.

        It is summed over the scenarios.
        """
        stock_cost = self.stage.stock_cost
        level = stock_cost.level(response.price)
        costs = np.empty(purchases.shape)
        for row, purchase in enumerate(purchases):
            position = self.stock + purchase - response.early
            convert = self.stage.wanted(level, position)
            # In whole units that is rounded up, and one fewer may cost less.
            choices = [convert, np.maximum(convert - 1, 0.0)] if self.whole else [convert]
            late = [stock_cost.cost(position + units) + outlay(response.price, units) for units in choices]
            costs[row] = (np.min(late, axis=0) + self.paid_for(purchase)).sum(axis=0)
        return costs

    def worth_of_more(self, response: Response) -> Floats:
        """The most that one more unit bought brings to each item, summed over the scenarios.

        It adds to the stock, or stands in for a converted unit.
        """
        worth = self.stage.stock_cost.worth(response.level + self._nudge)
        return np.where(response.convert > 0, np.maximum(worth, response.price), worth).sum(axis=0)

    def loss_from_fewer(self, response: Response) -> Floats:
        """The least that one unit fewer loses, likewise: the stock falls, or one more is converted."""
        fall = 1.0 if self.whole else self._nudge
        worth = self.stage.stock_cost.worth(response.level - fall)
        may_convert = response.convert < self.stage.most
        return np.where(may_convert, np.minimum(worth, response.price), worth).sum(axis=0)


def _over_classes(combine: np.ufunc, by_class: Floats) -> Floats:
    """Combine the classes' arrays into one. A single class needs no copy."""
    return by_class[0] if len(by_class) == 1 else combine.reduce(by_class)
