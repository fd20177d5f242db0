"""A plan, and its cost by equation (1). No solver prices its own work."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from convertible_cli.arrays import Floats, Indices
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

    @property
    def spend(self) -> float:
        return self.conversion + self.purchase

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
        # A level that is a sum of fractions can land a hair under a value of the demand.
        return self.instance.demand.cdf(self.level + 1e-12 * (1.0 + np.abs(self.level)))

    @cached_property
    def fill_rate(self) -> Floats:
        """The share of demand met."""
        return fill_rate(self.expected_shortage, self.instance.mean)

    @cached_property
    def item_spend(self) -> Floats:
        """What is spent on converting into and buying each item."""
        converting = across_classes(outlay(self.instance.conversion_cost, self.plan.convert_from))
        return converting + outlay(self.instance.purchase_cost, self.plan.purchase)

    @property
    def overall_fill_rate(self) -> float:
        mean = self.instance.mean
        return float(fill_rate(np.minimum(self.expected_shortage, mean).sum(), mean.sum()))


def fill_rate(shortage: Floats | float, demand: Floats | float) -> Floats:
    return np.where(demand > 0, np.clip(1.0 - shortage / np.maximum(demand, 1e-100), 0.0, 1.0), 1.0)


def across_classes(table: Floats) -> Floats:
    return table[:, 0] if table.shape[1] == 1 else table.sum(axis=1)


def outlay(cost: Floats, units: Floats) -> Floats:
    """cost × units, where a closed source has an infinite cost and no units."""
    return np.where(np.isinf(cost), 0.0, cost) * units


def spending(instance: Instance, plan: Plan) -> float:
    converting = outlay(instance.conversion_cost, plan.convert_from).sum()
    return float(converting + outlay(instance.purchase_cost, plan.purchase).sum())


def price_plan(instance: Instance, plan: Plan) -> Outcome:
    level = instance.stock + plan.convert + plan.purchase
    shortage = instance.demand.expected_shortage(level)
    leftover = np.maximum(level - instance.mean + shortage, 0.0)
    parts = CostParts(
        conversion=float(outlay(instance.conversion_cost, plan.convert_from).sum()),
        purchase=float(outlay(instance.purchase_cost, plan.purchase).sum()),
        shortage=float((instance.shortage_cost * shortage).sum()),
        leftover_salvage=0.0 - float((instance.salvage * leftover).sum()),
        unit_salvage=0.0 - float(instance.convertible_salvage @ (instance.convertible_units - plan.used)),
    )
    return Outcome(instance, plan, level, shortage, leftover, parts)


def item_costs(instance: Instance, plan: Plan, items: Indices | None = None) -> Floats:
    """Each item's term of equation (1), charged the salvage its units forgo. `plan` covers `items`.

    Their sum, less the salvage value of all convertible units, is the plan's cost.
    """
    rows = slice(None) if items is None else items
    demand = instance.demand if items is None else instance.demand.take(items)
    salvage = instance.salvage[rows]
    level = instance.stock[rows] + plan.convert + plan.purchase
    return (
        across_classes(
            outlay(instance.conversion_cost[rows] + instance.convertible_salvage, plan.convert_from)
        )
        + outlay(instance.purchase_cost[rows], plan.purchase)
        + (instance.shortage_cost[rows] - salvage) * demand.expected_shortage(level)
        - salvage * (level - demand.mean)
    )
