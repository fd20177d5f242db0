"""What a solver is asked: the items' costs, the choices allowed, and the limits that they share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.model.allowed import Allowed, required_units
from convertible_cli.model.costs import ItemCosts
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Plan
from convertible_cli.model.resources import Resources

LUMPY_RULES = ("pack_size", "min_purchase", "min_convert", "order_cost", "setup_cost", "yield")
"""The rules that keep an item's cost from being convex, and that mean nothing for fractions of a unit."""


@dataclass(frozen=True, eq=False)
class Task:
    """Minimise the items' `costs`, within `resources` and the rules that `instance` has for each item.

    `required` is the good units that each item's floors on service need; None if no item has one.
    """

    instance: Instance
    costs: ItemCosts
    resources: Resources
    required: Floats | None

    @classmethod
    def of(cls, instance: Instance, whole: bool) -> "Task":
        costs = ItemCosts.of(instance, whole)
        return cls(instance, costs, Resources.of(instance, whole), required_units(instance, whole))

    @property
    def whole(self) -> bool:
        return self.costs.stock.whole

    @property
    def is_convex(self) -> bool:
        return not lumpy_rules(self.instance)

    @cached_property
    def allowed(self) -> Allowed:
        return Allowed.of(self.instance, self.required)

    def nothing(self) -> Plan:
        return Plan(np.zeros(self.costs.paid.conversion.shape), np.zeros(len(self.costs)))

    def cost(self, plan: Plan) -> float:
        """The items' costs together. The salvage value of all the units, a constant, is not taken off."""
        return float(self.costs.cost(plan.convert_from, plan.purchase).sum())

    def used(self, plan: Plan) -> Floats:
        return self.resources.used(plan.convert_from, plan.purchase)

    def fits(self, plan: Plan) -> bool:
        return not self.resources.overuse(self.used(plan)).any()


def lumpy_rules(instance: Instance) -> list[str]:
    return [rule for rule in instance.rules_in_use() if rule in LUMPY_RULES]


def needs_search(instance: Instance) -> bool:
    """Whether whole units are beyond the paper's method, so that a plan may stop short of a proof."""
    return instance.budget is not None or bool(instance.rules_in_use())
