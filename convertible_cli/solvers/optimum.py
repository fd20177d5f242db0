"""The best plan under all of an instance's limits."""

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Outcome, price_plan, spending
from convertible_cli.solvers.allocation import Allocation, allocate
from convertible_cli.solvers.budget.shadow_price import allocate_within_budget
from convertible_cli.solvers.feasibility import check_feasible


def optimise(
    instance: Instance, whole: bool, near: Allocation | None = None, rough: bool = False
) -> Allocation:
    """Raises InfeasibleError when no plan meets the limits. `near` only speeds the search.

    With `rough`, whole units under a budget settle for a gap too small to see in a chart.
    """
    check_feasible(instance, whole)
    if instance.budget is None:
        return allocate(instance, whole, near=near)
    return allocate_within_budget(instance, whole, instance.budget, near, rough)


def optimise_both(instance: Instance, whole: bool, rough: bool = False) -> tuple[Allocation, Allocation]:
    """The plan asked for, and the continuous one, whose multipliers are the ones reported."""
    if whole:
        # Whole units need at least as much, so theirs is the shortfall to report.
        check_feasible(instance, whole)
    continuous = optimise(instance, whole=False)
    return optimise(instance, whole, continuous, rough) if whole else continuous, continuous


def worth_of_one_more(instance: Instance, continuous: Allocation) -> Floats:
    """λ* of each class: the smallest that is valid, since that is what a further unit would save."""
    values, budget = continuous.unit_values.copy(), instance.budget
    if budget is None or not values.any():
        return values
    dearer = allocate(instance, False, continuous.budget_price * (1 + 1e-4) + 1e-4, continuous)
    if spending(instance, dearer.plan) < budget * (1 - 1e-12):
        return values
    # The plan sits in a corner where money and units run out together, so many pairs of prices support it.
    for column in np.flatnonzero(values):
        units = instance.convertible_units.copy()
        units[column] = min(units[column] + 1e-6 * (1 + units[column]), limits.MAGNITUDE)
        more = optimise(instance.replace(convertible_units=units), False, continuous)
        values[column] = min(values[column], more.unit_values[column])
    return values


def best_outcome(instance: Instance, whole: bool) -> Outcome:
    return price_plan(instance, optimise(instance, whole).plan)
