"""The best whole-unit plan found so far, and the bound that no plan can beat."""

from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Plan, price_plan
from convertible_cli.solvers.feasibility import within_budget


class Incumbent:
    """`size` is the money at stake, and `tolerance` the share of it that is lost in rounding."""

    def __init__(self, instance: Instance, plan: Plan, bound: float) -> None:
        assert instance.budget is not None
        parts = price_plan(instance, plan).parts
        self.instance, self.budget, self.bound = instance, instance.budget, bound
        self.plan, self.cost, self.spend = plan, parts.total, parts.spend
        self.size = parts.spend + parts.shortage + abs(parts.leftover_salvage) or 1.0
        self.tolerance = 1e-10 * self.size + 1e-14 * abs(parts.unit_salvage)

    @property
    def gap(self) -> float:
        """0 once the plan is proved optimal."""
        return self.cost - self.bound if self.cost - self.bound > self.tolerance else 0.0

    def offer(self, plan: Plan) -> float:
        """Keep `plan` if it is better and fits the budget. Returns what it overspends."""
        parts = price_plan(self.instance, plan).parts
        if not within_budget(parts.spend, self.budget):
            return parts.spend - self.budget
        if parts.total < self.cost:
            self.plan, self.cost, self.spend = plan, parts.total, parts.spend
        return 0.0
