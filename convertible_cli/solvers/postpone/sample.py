"""The first stage's objective: mean cost over a set of scenarios."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.demand.base import Demand
from convertible_cli.demand.empirical import Empirical
from convertible_cli.solvers.curves import Curves
from convertible_cli.solvers.postpone.conversions import Conversions


def sensible_purchases(conversions: Conversions, demand: Demand | None = None) -> tuple[Floats, Floats]:
    """From what each item would buy with every conversion it could get, to what it would with none."""
    instance = conversions.instance if demand is None else conversions.instance.with_demand(demand)
    curves = Curves.of(instance, conversions.whole)
    most_converted = np.minimum(conversions.most, conversions.units)
    return curves.purchases(most_converted), curves.purchases(np.zeros(len(curves)))


@dataclass(frozen=True, eq=False)
class Sample:
    """Mean cost over `scenarios`, as a function of the purchases. `tick` hears of each pass over them."""

    conversions: Conversions
    scenarios: Floats
    tick: Callable[[], None] = lambda: None

    @cached_property
    def purchase_range(self) -> tuple[Floats, Floats]:
        # With all seen, the scenarios are the whole of demand in the sample's problem.
        demand = Empirical(self.scenarios.T) if self.conversions.seen == 1 else None
        return sensible_purchases(self.conversions, demand)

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
        free = np.less(*self.purchase_range)
        return float((self.regret[free] * self.width[free]).sum())

    def cost(self, purchase: Floats) -> float:
        return self.cost_and(purchase)[0]

    def cost_and(self, purchase: Floats, *totals: Callable[..., Floats]) -> tuple[float, Floats]:
        """The mean cost, and a row of means for each function that sums something over a `Response`."""
        cost, sums = 0.0, np.zeros((len(totals), len(purchase)))
        for response in self.conversions.respond(purchase, self.scenarios):
            cost += response.cost.sum()
            for row, total in zip(sums, totals, strict=True):
                row += total(response)
        self.tick()
        return cost / len(self.scenarios), sums / len(self.scenarios)
