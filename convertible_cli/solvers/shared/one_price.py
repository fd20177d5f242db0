"""Fractional quantities under one limit beside the classes' units, such as a budget.

Minimise the cost, with the limit's use at most its capacity. The use of the best plan at a price falls as the
price rises, so narrow a bracket on the price at which that plan just fits. Where the use jumps there, the
plans on the two sides are equally good at that price, and the blend of them that fills the limit is optimal.
"""

from dataclasses import replace

import numpy as np

from convertible_cli.errors import SolverError
from convertible_cli.solvers.allocation import Allocation
from convertible_cli.solvers.shared.trial import Trial, blend
from convertible_cli.solvers.task import Task

_FIRST_PRICE = 0.25
_HIGHEST_PRICE = 1e18
_PRICE_RESOLUTION = 1e-11
_MOST_STEPS = 300
_STEPS_BETWEEN_HALVINGS = 5


def search_one_price(task: Task, free: Trial, near: Allocation | None) -> Allocation:
    """`free` is the trial at a price of 0, which does not fit."""
    guess = 0.0 if near is None else float(near.other_prices.sum())
    over = free
    under = Trial.at(task, np.array([guess or _FIRST_PRICE]), near or free.allocation)
    while not under.fits:
        if under.prices[0] > _HIGHEST_PRICE:
            raise SolverError(f"The search for the price of {task.resources.names[-1]} did not settle.")
        over = under
        under = Trial.at(task, 4 * under.prices, under.allocation)

    latest = under
    for step in range(_MOST_STEPS):
        price = _next_price(over, under, step)
        if price is None:
            break
        latest = Trial.at(task, np.array([price]), latest.allocation)
        if latest.fits:
            under = latest
        else:
            over = latest

    weight = max(-under.excess[0], 0.0) / (over.excess[0] - under.excess[0])
    plan = blend([under.allocation.plan, over.allocation.plan], [1 - weight, weight])
    return replace(under.allocation, plan=plan)


def _next_price(over: Trial, under: Trial, step: int) -> float | None:
    """None once the bracket is closed."""
    low = float(over.prices[0])
    high = float(under.prices[0])
    tolerance = _PRICE_RESOLUTION * (1 + high)
    if high - low <= 4 * tolerance:
        return None
    drop_in_use = over.excess[0] - under.excess[0]
    if step % 2:
        # The price at which the two plans are equally good lands on a jump in the use.
        price = (under.cost - over.cost) / drop_in_use
    else:
        # A secant lands on a smooth root.
        price = low + (high - low) * over.excess[0] / drop_in_use
    time_to_halve = (step + 1) % _STEPS_BETWEEN_HALVINGS == 0
    if time_to_halve or not low - tolerance <= price <= high + tolerance:
        price = 0.5 * (low + high)
    return min(max(float(price), low + 2 * tolerance), high - 2 * tolerance)
