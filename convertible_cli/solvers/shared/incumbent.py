"""The best whole-unit plan found so far, and the bound that no plan can beat."""

import numpy as np

from convertible_cli.model.plan import Plan
from convertible_cli.solvers.aim import Aim
from convertible_cli.solvers.shared.options import Appraiser, Options, total_use

# A plan within this share of the money at stake from the bound is optimal, but for rounding.
_ROUNDING = 1e-10
# Aiming just inside the gap that is allowed keeps rounding from missing it.
_JUST_UNDER = 0.99


class Incumbent:
    """`chosen` has the plan's option for each item. Costs leave out the salvage value of all the units."""

    def __init__(self, appraiser: Appraiser, plan: Plan, aim: Aim) -> None:
        self.aim = aim
        self._resources = appraiser.task.resources
        self.chosen = appraiser.of_plan(plan)
        assert len(self.chosen) == len(plan.purchase), "The first plan breaks an item's rules."
        self.bound = -np.inf

    @property
    def cost(self) -> float:
        return float(self.chosen.cost.sum())

    @property
    def at_stake(self) -> float:
        return float(np.abs(self.chosen.cost).sum()) or 1.0

    @property
    def tolerance(self) -> float:
        return _ROUNDING * self.at_stake

    @property
    def gap(self) -> float:
        """0 once the plan is proved optimal."""
        gap = self.cost - self.bound
        return gap if gap > self.tolerance else 0.0

    @property
    def allowed_gap(self) -> float:
        if self.cost <= self.aim.good_enough:
            return np.inf
        return self.aim.gap * min(abs(self.cost + self.aim.offset), abs(self.bound + self.aim.offset))

    @property
    def is_close(self) -> bool:
        """Whether the search may stop."""
        return self.gap <= self.allowed_gap

    @property
    def margin(self) -> float:
        """A plan that is better by less than this need not be looked for."""
        return max(_JUST_UNDER * self.allowed_gap, 0.5 * self.tolerance)

    def offer(self, chosen: Options) -> bool:
        """Keep this option for each item if they are better together. Says whether they fit the limits."""
        if len(chosen) != len(self.chosen):
            return False
        if self._resources.overuse(total_use(chosen.use)).any():
            return False
        if chosen.cost.sum() < self.cost:
            self.chosen = chosen
        return True

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, min(bound, self.cost))
