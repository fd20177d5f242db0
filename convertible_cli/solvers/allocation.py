"""The best plan when money is no limit, or has a fixed price."""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.model.costs import StockCost
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Plan
from convertible_cli.model.resources import Resources
from convertible_cli.solvers.classes import allocate_classes
from convertible_cli.solvers.curves import Curves, usable_units
from convertible_cli.solvers.line_search import LineSearch


@dataclass(frozen=True, eq=False)
class Allocation:
    """A plan and the prices that support it: λ for each class, and the budget's shadow price.

    `gap` is how far below this plan's cost the optimum could lie; 0 means proved optimal.
    """

    plan: Plan
    unit_values: Floats
    budget_price: float = 0.0
    gap: float = 0.0


def allocate(
    instance: Instance, whole: bool, budget_price: float = 0.0, near: Allocation | None = None
) -> Allocation:
    """Minimise cost plus `budget_price` × spending. `near` is an answer to a similar problem."""
    markup = 1.0 + budget_price
    most = None if instance.budget is None else Resources.of(instance).most_bought(len(instance))
    curves = Curves.priced(instance, StockCost.of(instance, whole), instance.purchase_cost * markup, most)
    cost = instance.conversion_cost * markup + instance.convertible_salvage
    units = usable_units(instance.convertible_units, whole)
    if instance.has_classes:
        start = None
        if near is not None:
            typical = np.abs(cost[np.isfinite(cost)]).mean() if np.isfinite(cost).any() else 1.0
            doubt = abs(budget_price - near.budget_price) / markup or 1e-3
            start = near.unit_values, float(typical + near.unit_values.mean()) * doubt
        convert_from, values = allocate_classes(curves, cost, units, start)
        converted = convert_from.sum(axis=1)
    else:
        guess = None if near is None or near.budget_price != budget_price else near.unit_values[0]
        point = LineSearch(curves, cost[:, 0], units[0]).solve(units[0], guess)
        convert_from, converted, values = point.convert[:, None], point.convert, np.array([point.value])
    purchase = curves.purchases(converted)
    if not whole:
        purchase = np.where(purchase > 1e-11 * converted, purchase, 0.0)
    return Allocation(Plan(convert_from, purchase), values, budget_price)
