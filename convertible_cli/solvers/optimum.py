"""The best plan under all of an instance's limits and rules."""

from dataclasses import replace

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats
from convertible_cli.errors import InputError
from convertible_cli.messages import argument
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Outcome, price_plan
from convertible_cli.solvers.aim import USUAL_GAP, Aim
from convertible_cli.solvers.allocation import Allocation, allocate
from convertible_cli.solvers.feasibility import fitting_plan
from convertible_cli.solvers.methods import best_allocation
from convertible_cli.solvers.task import Task, lumpy_rules

# To tell a corner from a slope, prices are raised by this much, and units by this share.
_PRICE_NUDGE = 1e-4
_UNITS_NUDGE = 1e-6
_STILL_FULL = 1 - 1e-9


def optimise(
    instance: Instance,
    whole: bool,
    near: Allocation | None = None,
    *,
    gap: float = USUAL_GAP,
    prove: bool = True,
) -> Allocation:
    """Raises InfeasibleError when no plan meets the limits. `near` only speeds the search.

    Whole units under shared limits or order rules may stop within `gap` of the bound. With `prove`, a short
    try at a proof follows.
    """
    aim = _aim(instance, gap, prove)
    task = _task(instance, whole)
    return best_allocation(task, fitting_plan(task), aim, near)


def check_feasible(instance: Instance, whole: bool) -> None:
    fitting_plan(_task(instance, whole))


def _aim(instance: Instance, gap: float, prove: bool) -> Aim:
    all_salvaged = float(instance.convertible_salvage @ instance.convertible_units)
    return Aim(gap, prove, offset=-all_salvaged)


def _task(instance: Instance, whole: bool) -> Task:
    if not whole and (rules := lumpy_rules(instance)):
        raise InputError(
            f"{argument('whole_units', False)} cannot go with {', '.join(rules)}, which only whole units can "
            "honour. Plan in whole units, or take that out of the instance."
        )
    return Task.of(instance, whole)


def optimise_both(
    instance: Instance,
    whole: bool,
    near: Allocation | None = None,
    *,
    gap: float = USUAL_GAP,
    prove: bool = True,
) -> tuple[Allocation, Allocation]:
    """The plan asked for, and the one whose prices are reported: the continuous one, where there is one."""
    if not whole or lumpy_rules(instance):
        best = optimise(instance, whole, near, gap=gap, prove=prove)
        return best, best
    aim = _aim(instance, gap, prove)
    task = Task.of(instance, whole)
    # Whole units need at least as much, so theirs is the shortfall to report.
    fitting = fitting_plan(task)
    continuous = best_allocation(Task.of(instance, False), fitting, aim, near)
    return best_allocation(task, fitting, aim, continuous), continuous


def worth_of_one_more(instance: Instance, priced: Allocation) -> Floats:
    """λ* of each class: the smallest that is valid, since that is what a further unit would save."""
    values = priced.unit_values.copy()
    if not priced.resources.rates or not values.any() or lumpy_rules(instance):
        return values
    task = Task.of(instance, whole=False)
    dearer = allocate(task, priced.other_prices * (1 + _PRICE_NUDGE) + _PRICE_NUDGE, priced)
    still_full = task.used(dearer.plan) >= task.resources.capacity * _STILL_FULL
    if not still_full[task.resources.classes :].any():
        return values
    # The plan sits in a corner where units and another limit run out together, so many prices support it.
    for column in np.flatnonzero(values):
        capacity = task.resources.capacity.copy()
        capacity[column] = min(capacity[column] + _UNITS_NUDGE * (1 + capacity[column]), limits.MAGNITUDE)
        with_more = replace(task, resources=replace(task.resources, capacity=capacity))
        more = best_allocation(with_more, priced.plan, Aim(), priced)
        values[column] = min(values[column], more.unit_values[column])
    return values


def best_outcome(instance: Instance, whole: bool, *, gap: float = USUAL_GAP) -> Outcome:
    return price_plan(instance, optimise(instance, whole, gap=gap).plan)
