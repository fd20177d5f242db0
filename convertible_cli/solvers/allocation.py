"""The best plan for convex costs, when every shared limit but the classes' units has a given price."""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.model.plan import Plan
from convertible_cli.model.resources import Kind, Resources
from convertible_cli.solvers.curves import Curves
from convertible_cli.solvers.line_search import LineSearch
from convertible_cli.solvers.task import Task

# A purchase under this share of an item's conversions is what rounding left of a difference.
_CRUMB = 1e-11
# How far off the classes' last λ is taken to be, as a share of a typical cost, when no price has moved.
_LEAST_DOUBT = 1e-3


@dataclass(frozen=True, eq=False)
class Allocation:
    """A plan, and the price of each row of `resources` that supports it.

    `gap` is how far below this plan's cost the optimum could lie; 0 means proved optimal.
    """

    plan: Plan
    resources: Resources
    prices: Floats
    gap: float = 0.0

    @property
    def unit_values(self) -> Floats:
        """λ of each class."""
        return self.prices[: self.resources.classes]

    @property
    def other_prices(self) -> Floats:
        """Those of the named resources, and then of the budget."""
        return self.prices[self.resources.classes :]

    @property
    def budget_price(self) -> float:
        return float(self.prices[self.resources.rows(Kind.BUDGET)].sum())


def allocate(task: Task, other_prices: Floats | None = None, near: Allocation | None = None) -> Allocation:
    """Minimise cost plus each further limit's use at its price, within the classes' units.

    With no further limit this is the paper's problem. `near` is an answer to a similar one.
    """
    resources = task.resources
    classes = resources.classes
    prices = np.zeros(len(resources))
    if other_prices is not None:
        prices[classes:] = other_prices
    rates = resources.priced(task.costs, prices)
    most_bought = resources.most_bought(len(task.costs)) if resources.rates else None
    curves = Curves.priced(task.instance, task.costs.stock, rates.purchase, most_bought, task.required)
    units = resources.capacity[:classes]

    if classes > 1:
        # Most runs have one class, and need not load this.
        from convertible_cli.solvers.classes import allocate_classes

        start = None if near is None else _start(near, prices[classes:], rates.conversion)
        convert_from, prices[:classes] = allocate_classes(curves, rates.conversion, units, start)
        converted = convert_from.sum(axis=1)
    else:
        same_prices = near is not None and np.array_equal(near.other_prices, prices[classes:])
        guess = near.unit_values[0] if near is not None and same_prices else None
        point = LineSearch(curves, rates.conversion[:, 0], units[0]).solve(units[0], guess)
        converted = point.convert
        convert_from = converted[:, None]
        prices[0] = point.value

    purchase = curves.purchases(converted)
    if not task.whole:
        purchase *= purchase > _CRUMB * converted
    return Allocation(Plan(convert_from, purchase), resources, prices)


def _start(near: Allocation, other_prices: Floats, conversion: Floats) -> tuple[Floats, float]:
    """The classes' last λ, and how far the change in the other prices may have moved it."""
    open_costs = conversion[np.isfinite(conversion)]
    typical = np.abs(open_costs).mean() if open_costs.size else 1.0
    moved = np.abs(other_prices - near.other_prices) / (1 + other_prices)
    doubt = moved.max(initial=0.0) or _LEAST_DOUBT
    return near.unit_values, float(typical + near.unit_values.mean()) * float(doubt)
