"""A solved instance."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.errors import InfeasibleError
from convertible_cli.messages import Notice
from convertible_cli.model.costs import StockCost
from convertible_cli.model.fields import INSTANCE_FIELDS, ITEM_FIELDS, Role
from convertible_cli.model.plan import Outcome, Plan, price_plan
from convertible_cli.model.resources import Kind
from convertible_cli.solvers.aim import USUAL_GAP
from convertible_cli.solvers.allocation import Allocation
from convertible_cli.solvers.optimum import best_outcome


@dataclass(frozen=True, eq=False)
class Solution(Outcome):
    """The best plan and what it is expected to bring. Figures that take more work are found when first read.

    unit_values: λ* of each class, the worth of one more unit beyond salvage.
    budget_price, resource_prices: what one more of each would save. Like λ* they are those of the continuous
    problem; under packs, minimums, fixed costs or yield, they are the prices that give the lower bound.
    proved_optimal: can be false for whole units under a budget, resources or order rules. `lower_bound` then
    says how close the plan is, and `gap` is how close it was asked to be.
    continuous: for `explain`, those prices and the plan that they support.
    """

    whole_units: bool
    unit_values: Floats
    proved_optimal: bool
    lower_bound: float
    budget_price: float | None
    continuous: Allocation
    warnings: tuple[Notice, ...]
    resource_prices: Mapping[str, float] = field(default_factory=dict)
    gap: float = USUAL_GAP

    def __repr__(self) -> str:
        return (
            f"<Solution: cost {self.cost:,.2f}, convert {self.convert.sum():g}, buy {self.purchase.sum():g}>"
        )

    @property
    def convert(self) -> Floats:
        """R_j."""
        return self.plan.convert

    @property
    def purchase(self) -> Floats:
        """Q_j."""
        return self.plan.purchase

    @property
    def convert_from(self) -> Floats:
        return self.plan.convert_from

    @property
    def model(self) -> str:
        return self.instance.model

    @property
    def lambda_(self) -> float | None:
        """λ* of a one-class instance; None with several classes."""
        return None if self.instance.has_classes else float(self.unit_values[0])

    @property
    def spend(self) -> float:
        return self.parts.spend

    @property
    def resource_use(self) -> dict[str, float]:
        """How much the plan takes of each of the instance's resources."""
        resources = self.continuous.resources
        used = resources.used(self.convert_from, self.purchase)
        return {resources.names[row]: float(used[row]) for row in resources.rows(Kind.NAMED)}

    @property
    def saving(self) -> float | None:
        """Against having no convertible units."""
        return None if self.cost_without_units is None else self.cost_without_units - self.cost

    @property
    def cost_of_limits(self) -> float | None:
        return None if self.cost_without_limits is None else max(self.cost - self.cost_without_limits, 0.0)

    @property
    def expected_profit(self) -> float | None:
        """Price × mean over all items, less the cost. None unless every item has a price."""
        revenue = float((self.instance.price * self.instance.mean).sum())
        return None if np.isnan(revenue) else revenue - self.cost

    @cached_property
    def purchase_level(self) -> Floats:
        """T_j; -inf where buying never pays, and inf where it always does."""
        return StockCost.of(self.instance, whole=False).level(self.instance.purchase_cost)

    @cached_property
    def conversion_level(self) -> Floats:
        """S_j, for the class that gives a good unit most cheaply."""
        instance = self.instance
        price = ((instance.conversion_cost + instance.convertible_salvage) / instance.yield_).min(axis=1)
        return StockCost.of(instance, whole=False).level(price)

    @cached_property
    def cost_without_units(self) -> float | None:
        """The best cost at N = 0; None where the limits cannot be met then."""
        instance = self.instance
        if instance.is_constrained:
            none_held = instance.replace(convertible_units=0 * instance.convertible_units)
            try:
                return best_outcome(none_held, self.whole_units, gap=self.gap).cost
            except InfeasibleError:
                return None
        bought = StockCost.of(instance, self.whole_units).units_up_to(
            self.purchase_level, instance.purchase_cost
        )
        parts = price_plan(instance, Plan(np.zeros(instance.conversion_cost.shape), bought)).parts
        return parts.purchase + parts.shortage + parts.leftover_salvage

    @cached_property
    def cost_without_limits(self) -> float | None:
        """With no limits or order rules. None where there are none, or buying would then have no end."""
        instance = self.instance
        if not instance.is_constrained or (instance.salvage >= instance.purchase_cost).any():
            return None
        dropped = [
            one.argument for one in (*ITEM_FIELDS, *INSTANCE_FIELDS) if one.role in (Role.LIMIT, Role.RULE)
        ]
        free = instance.replace(**dict.fromkeys(dropped))
        return best_outcome(free, self.whole_units).cost

    @cached_property
    def cost_if_normal(self) -> float | None:
        """This plan's cost if the distribution-free items' demand is normal; None where there are none."""
        normal = self.instance.with_worst_cases_normal()
        return None if normal is self.instance else price_plan(normal, self.plan).cost
