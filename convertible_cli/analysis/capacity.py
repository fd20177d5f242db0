"""What is each size of budget worth? And each amount of a resource, such as workshop hours?"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from convertible_cli import limits
from convertible_cli.analysis.points import checked_points, no_plan_warnings, solve_in_turn
from convertible_cli.arrays import Floats
from convertible_cli.errors import InputError, Problem, quoted, suggestion
from convertible_cli.messages import Notice, argument
from convertible_cli.model.doubts import one_period_warnings
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import price_plan
from convertible_cli.progress import Progress, silent
from convertible_cli.solvers.aim import USUAL_GAP
from convertible_cli.solvers.optimum import check_feasible


@dataclass(frozen=True, eq=False)
class BudgetSweep:
    """One entry for each budget. NaN where no plan meets the limits; `service_level` is the items' mean."""

    instance: Instance
    whole_units: bool
    budget: Floats
    cost: Floats
    lower_bound: Floats
    spend: Floats
    budget_price: Floats
    service_level: Floats
    fill_rate: Floats
    warnings: tuple[Notice, ...]


@dataclass(frozen=True, eq=False)
class ResourceSweep:
    """The same for each capacity of the resource `name`. `price` is what one more of it would save."""

    instance: Instance
    whole_units: bool
    name: str
    capacity: Floats
    cost: Floats
    lower_bound: Floats
    used: Floats
    price: Floats
    service_level: Floats
    fill_rate: Floats
    warnings: tuple[Notice, ...]


def sweep_budget(
    instance: Instance,
    budgets: Iterable[float],
    *,
    model: str | None = None,
    whole_units: bool = True,
    gap: float = USUAL_GAP,
    progress: Progress = silent,
) -> BudgetSweep:
    """Cost and service at each cap on spending."""
    instance = instance.with_model(model)
    asked = checked_points(budgets, "budgets", limits.MAGNITUDE**2)
    last_row = -1
    figures = _at_each(
        lambda budget: instance.replace(budget=budget), last_row, asked, whole_units, gap, progress
    )
    cost, bound, spend, price, service, fill = figures
    warnings = (*one_period_warnings(instance), *no_plan_warnings(np.isnan(cost), asked, "a budget"))
    return BudgetSweep(instance, whole_units, asked, cost, bound, spend, price, service, fill, warnings)


def sweep_resource(
    instance: Instance,
    name: str,
    capacities: Iterable[float],
    *,
    model: str | None = None,
    whole_units: bool = True,
    gap: float = USUAL_GAP,
    progress: Progress = silent,
) -> ResourceSweep:
    """Cost and service at each capacity of one of the instance's resources."""
    instance = instance.with_model(model)
    names = list(instance.resources)
    if name not in names:
        advice = suggestion(str(name), names) if names else "The instance has none."
        raise InputError(
            Problem(f"there is no resource {quoted(str(name))}. {advice}", argument("resources"))
        )
    asked = checked_points(capacities, "resources", limits.MAGNITUDE)

    def with_capacity(capacity: float) -> Instance:
        return instance.replace(resources={**instance.resources, name: capacity})

    row = len(instance.class_names) + names.index(name)
    cost, bound, used, price, service, fill = _at_each(with_capacity, row, asked, whole_units, gap, progress)
    warnings = (*one_period_warnings(instance), *no_plan_warnings(np.isnan(cost), asked, quoted(name)))
    return ResourceSweep(
        instance, whole_units, name, asked, cost, bound, used, price, service, fill, warnings
    )


def _at_each(
    limited: Callable[[float], Instance],
    row: int,
    points: Floats,
    whole: bool,
    gap: float,
    progress: Progress,
) -> Floats:
    """Rows: the cost, its bound, the use and price of the limit in `row`, service level and fill rate."""
    check_feasible(limited(points.max()), whole)
    figures = np.full((6, len(points)), np.nan)
    for place, instance, best, priced in solve_in_turn(map(limited, points), whole, gap):
        outcome = price_plan(instance, best.plan)
        used = best.resources.used(best.plan.convert_from, best.plan.purchase)
        figures[:4, place] = outcome.cost, outcome.cost - best.gap, used[row], priced.prices[row]
        figures[4:, place] = outcome.service_level.mean(), outcome.overall_fill_rate
        progress(place + 1, len(points))
    return figures
