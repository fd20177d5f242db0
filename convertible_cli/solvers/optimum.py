"""The best plan under all of an instance's limits."""

from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Outcome, price_plan
from convertible_cli.solvers.allocation import Allocation, allocate
from convertible_cli.solvers.budget.shadow_price import allocate_within_budget
from convertible_cli.solvers.feasibility import check_feasible


def optimise(instance: Instance, whole: bool, near: Allocation | None = None) -> Allocation:
    """Raises InfeasibleError when no plan meets the limits. `near` only speeds the search."""
    check_feasible(instance, whole)
    if instance.budget is None:
        return allocate(instance, whole, near=near)
    return allocate_within_budget(instance, whole, instance.budget, near)


def optimise_both(instance: Instance, whole: bool) -> tuple[Allocation, Allocation]:
    """The plan asked for, and the continuous one, whose multipliers are the ones reported."""
    if whole:
        # Whole units need at least as much, so theirs is the shortfall to report.
        check_feasible(instance, whole)
    continuous = optimise(instance, whole=False)
    return optimise(instance, whole, continuous) if whole else continuous, continuous


def best_outcome(instance: Instance, whole: bool) -> Outcome:
    return price_plan(instance, optimise(instance, whole).plan)
