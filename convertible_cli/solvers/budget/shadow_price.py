"""A cap on spending: search for the shadow price at which the free optimum just fits."""

from dataclasses import dataclass, replace

import numpy as np

from convertible_cli.errors import SolverError
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Plan, price_plan
from convertible_cli.solvers.allocation import Allocation, allocate
from convertible_cli.solvers.budget.whole_units import spend_in_whole_units
from convertible_cli.solvers.feasibility import within_budget

_MOST_STEPS = 300


@dataclass(frozen=True, eq=False)
class _Trial:
    allocation: Allocation
    cost: float
    spend: float

    @property
    def price(self) -> float:
        return self.allocation.budget_price

    def bound(self, budget: float) -> float:
        """No plan within the budget costs less than this (weak duality)."""
        return self.cost + self.price * (self.spend - budget)


def allocate_within_budget(
    instance: Instance, whole: bool, budget: float, near: Allocation | None, rough: bool
) -> Allocation:
    guess = near.budget_price if near is not None and near.budget_price else None

    def attempt(price: float) -> _Trial:
        nonlocal near
        near = allocate(instance, whole, price, near)
        parts = price_plan(instance, near.plan).parts
        return _Trial(near, parts.total, parts.spend)

    over = attempt(0.0)
    if within_budget(over.spend, budget):
        return over.allocation
    under = attempt(guess or 0.25)
    while not within_budget(under.spend, budget):
        if under.price > 1e18:
            raise SolverError("The search for the budget's shadow price did not settle.")
        over, under = under, attempt(under.price * 4)

    # A chord through the two plans lands on a step of the spending curve, and a secant on a smooth root.
    for step in range(_MOST_STEPS):
        width, tolerance = under.price - over.price, 1e-11 * (1 + under.price)
        chord = (under.cost - over.cost) / (over.spend - under.spend)
        bound = max(over.bound(budget), under.bound(budget))
        meets_bound = under.cost + chord * (under.spend - budget) - bound <= 1e-13 * abs(bound)
        if width <= 4 * tolerance or (whole and meets_bound):
            break
        secant = over.price + width * (over.spend - budget) / (over.spend - under.spend)
        price = chord if whole or step % 2 else secant
        if step % 5 == 4 or not over.price - tolerance <= price <= under.price + tolerance:
            price = over.price + 0.5 * width
        trial = attempt(min(max(price, over.price + 2 * tolerance), under.price - 2 * tolerance))
        over, under = (over, trial) if within_budget(trial.spend, budget) else (trial, under)

    weight = max(budget - under.spend, 0.0) / (over.spend - under.spend)
    thrifty, lavish = under.allocation.plan, over.allocation.plan
    blend = Plan(
        thrifty.convert_from + weight * (lavish.convert_from - thrifty.convert_from),
        thrifty.purchase + weight * (lavish.purchase - thrifty.purchase),
    )
    if not whole:
        return replace(under.allocation, plan=blend)
    best = max(over, under, key=lambda trial: trial.bound(budget))
    undecided = (thrifty.convert_from != lavish.convert_from).any(axis=1) | (
        thrifty.purchase != lavish.purchase
    )
    return spend_in_whole_units(
        instance,
        replace(best.allocation, plan=thrifty),
        blend,
        np.flatnonzero(undecided),
        best.bound(budget),
        rough,
    )
