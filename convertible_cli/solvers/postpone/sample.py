"""The first stage's objective: mean cost over a set of scenarios."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.demand.base import Demand
from convertible_cli.demand.empirical import Empirical
from convertible_cli.solvers.curves import Curves
from convertible_cli.solvers.postpone.conversions import Conversions, Response


def sensible_purchases(conversions: Conversions, demand: Demand | None = None) -> tuple[Floats, Floats]:
    """From what each item would buy with every conversion it could get, to what it would with none.

    `demand` stands in for the instance's.
    """
    instance = conversions.instance
    if demand is not None:
        instance = instance.with_demand(demand)
    stage = conversions.stage
    within_reach = (np.isfinite(stage.unit_cost) * stage.units[:, None]).sum(axis=0)
    curves = Curves.of(instance, conversions.whole)
    least = curves.purchases(np.minimum(stage.most, within_reach))
    most = curves.purchases(np.zeros(len(instance)))
    return least, most


@dataclass(frozen=True, eq=False)
class Sample:
    """Mean cost over `scenarios`, as a function of the purchases.

    `after_pass` hears of each pass over them. `fixed_range` stands in for the range of sensible purchases.
    """

    conversions: Conversions
    scenarios: Floats
    after_pass: Callable[[], None] = lambda: None
    fixed_range: tuple[Floats, Floats] | None = None

    def relaxed(self) -> "Sample":
        """The same sample, with conversions in fractions."""
        fractional = Conversions(self.conversions.instance, self.conversions.seen, whole=False)
        return replace(self, conversions=fractional)

    @cached_property
    def purchase_range(self) -> tuple[Floats, Floats]:
        """The least and the most of each item that could be best to buy."""
        if self.fixed_range is not None:
            return self.fixed_range
        if self.conversions.seen == 1:
            # The scenarios are then the whole of demand in the sample's problem.
            return sensible_purchases(self.conversions, Empirical(self.scenarios.T))
        return sensible_purchases(self.conversions)

    @cached_property
    def width(self) -> Floats:
        """About how far each purchase can move before its worth is quite different."""
        least, most = self.purchase_range
        sd = self.conversions.instance.sd
        return np.where(sd > 0, sd, most - least)

    @cached_property
    def regret(self) -> Floats:
        """About what a unit too many or too few costs. Plans lean to the cheaper mistake, so it counts."""
        instance = self.conversions.instance
        too_many = instance.purchase_cost - instance.salvage
        too_few = instance.shortage_cost - instance.purchase_cost
        return 2 * np.where(too_many > 0, np.minimum(too_many, too_few), too_few)

    @cached_property
    def at_stake(self) -> float:
        """About how much money the choice of purchases decides."""
        least, most = self.purchase_range
        free = least < most
        return float((self.regret[free] * self.width[free]).sum())

    def cost(self, purchase: Floats) -> float:
        """The mean cost with these purchases and the best conversions."""
        return self.cost_with_means(purchase)[0]

    def cost_with_means(
        self, purchase: Floats, *totals: Callable[[Response], Floats]
    ) -> tuple[float, list[Floats]]:
        """The mean cost, and the mean of each function that sums something over a `Response`."""
        cost = 0.0
        sums: list[Floats] = [np.zeros(1)] * len(totals)
        for response in self.conversions.respond(purchase, self.scenarios):
            cost += response.cost.sum()
            sums = [so_far + total(response) for so_far, total in zip(sums, totals, strict=True)]
        self.after_pass()
        count = len(self.scenarios)
        return cost / count, [summed / count for summed in sums]
