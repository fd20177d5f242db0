"""A solved instance."""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.model.plan import Outcome, Plan


@dataclass(frozen=True, eq=False)
class Solution(Outcome):
    """The best plan, what it is expected to bring, and the figures that explain it.

    unit_values: λ* of each class in the continuous problem, the worth of one more unit beyond salvage.
    purchase_level, conversion_level: T_j and S_j; -inf where the source never pays, inf where it always does.
    proved_optimal: false only for a whole-unit plan under a budget; `lower_bound` then says how close it is.
    cost_without_units: None where the limits cannot be met without convertible units.
    cost_without_limits: None where there are no limits, or buying would have no end without them.
    """

    whole_units: bool
    unit_values: Floats
    purchase_level: Floats
    conversion_level: Floats
    proved_optimal: bool
    lower_bound: float
    budget_price: float | None
    cost_without_units: float | None
    cost_without_limits: float | None
    cost_if_normal: float | None
    continuous_plan: Plan
    warnings: tuple[str, ...]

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
