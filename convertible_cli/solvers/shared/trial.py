"""The best fractional plan at one set of prices, and what it tells of the optimum."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.model.plan import Plan
from convertible_cli.solvers.allocation import Allocation, allocate
from convertible_cli.solvers.task import Task


@dataclass(frozen=True, eq=False)
class Trial:
    """`excess` is the use beyond capacity of each limit after the classes; negative where some is spare."""

    allocation: Allocation
    cost: float
    excess: Floats
    fits: bool

    @classmethod
    def at(cls, task: Task, prices: Floats, near: Allocation | None) -> "Trial":
        return cls.of(task, allocate(task, prices, near))

    @classmethod
    def of(cls, task: Task, allocation: Allocation) -> "Trial":
        resources = task.resources
        used = task.used(allocation.plan)
        excess = (used - resources.capacity)[resources.classes :]
        fits = not resources.overuse(used)[resources.classes :].any()
        return cls(allocation, task.cost(allocation.plan), excess, fits)

    @property
    def prices(self) -> Floats:
        return self.allocation.other_prices

    @property
    def bound(self) -> float:
        """No plan within the limits costs less than this (weak duality)."""
        return self.cost + float(self.prices @ self.excess)


def blend(plans: Sequence[Plan], weights: Sequence[float] | Floats) -> Plan:
    """A weighted mean, taken as changes to the first plan so that what all plans share stays exact."""
    first = plans[0]
    convert_from = first.convert_from.copy()
    purchase = first.purchase.copy()
    for plan, weight in zip(plans[1:], weights[1:], strict=True):
        convert_from += weight * (plan.convert_from - first.convert_from)
        purchase += weight * (plan.purchase - first.purchase)
    return Plan(np.maximum(convert_from, 0.0), np.maximum(purchase, 0.0))
