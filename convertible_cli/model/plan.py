"""A plan, and what it is expected to bring. No solver prices its own work."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.model.costs import ItemCosts, Rates, across_classes
from convertible_cli.model.instance import Instance


@dataclass(frozen=True, eq=False)
class Plan:
    """`convert_from` has a row an item and a column a class; `purchase` is Q_j."""

    convert_from: Floats
    purchase: Floats
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        flows = np.asarray(self.convert_from, dtype=float)
        object.__setattr__(self, "convert_from", flows[:, None] if flows.ndim == 1 else flows)
        object.__setattr__(self, "purchase", np.asarray(self.purchase, dtype=float))

    @cached_property
    def convert(self) -> Floats:
        """R_j, from all classes together."""
        return across_classes(self.convert_from)

    @cached_property
    def used(self) -> Floats:
        """The units converted from each class."""
        return self.convert_from.sum(axis=0)


@dataclass(frozen=True)
class CostParts:
    """Equation (1) by part. The two salvage parts are income, so they are usually negative."""

    conversion: float
    purchase: float
    shortage: float
    leftover_salvage: float
    unit_salvage: float
    setup: float = 0.0
    order: float = 0.0

    @property
    def spend(self) -> float:
        return self.conversion + self.purchase + self.setup + self.order

    @property
    def total(self) -> float:
        return self.spend + self.shortage + self.leftover_salvage + self.unit_salvage


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a plan is expected to bring, item by item."""

    instance: Instance
    plan: Plan
    level: Floats
    expected_shortage: Floats
    expected_leftover: Floats
    parts: CostParts

    @property
    def cost(self) -> float:
        return self.parts.total

    @cached_property
    def service_level(self) -> Floats:
        """The chance of no shortage; for distribution-free demand, the least it can be."""
        return ItemCosts.of(self.instance).service_level(self.plan.convert_from, self.plan.purchase)

    @cached_property
    def fill_rate(self) -> Floats:
        """The share of demand met."""
        return fill_rate(self.expected_shortage, self.instance.mean)

    @cached_property
    def item_spend(self) -> Floats:
        """What is spent on converting into and buying each item."""
        return Rates.of_money(self.instance).taken(self.plan.convert_from, self.plan.purchase)

    @property
    def overall_fill_rate(self) -> float:
        mean = self.instance.mean
        return float(fill_rate(np.minimum(self.expected_shortage, mean).sum(), mean.sum()))


def fill_rate(shortage: Floats | float, demand: Floats | float) -> Floats:
    return np.where(demand > 0, np.clip(1.0 - shortage / np.where(demand > 0, demand, 1.0), 0.0, 1.0), 1.0)


def price_plan(instance: Instance, plan: Plan) -> Outcome:
    """The plan's expected stock, shortage and leftovers, and its cost by part."""
    costs = ItemCosts.of(instance)
    level = costs.level(plan.convert_from, plan.purchase)
    shortage = costs.shortage(plan.convert_from, plan.purchase)
    leftover = np.maximum(level - instance.mean + shortage, 0.0)
    paid = costs.paid.parts(plan.convert_from, plan.purchase)
    unconverted = instance.convertible_units - plan.used
    # Subtracting from 0.0 keeps a part that is nothing from printing as -0.
    parts = CostParts(
        shortage=float((costs.stock.shortage_cost * shortage).sum()),
        leftover_salvage=0.0 - float((costs.stock.salvage * leftover).sum()),
        unit_salvage=0.0 - float(costs.unit_salvage @ unconverted),
        **{part: float(amounts.sum()) for part, amounts in paid.items()},
    )
    return Outcome(instance, plan, level, shortage, leftover, parts)
