"""What is knowing the distribution worth?"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.analysis.solution import Solution
from convertible_cli.analysis.solve import solve
from convertible_cli.demand.models import WORST_CASES, model_name
from convertible_cli.errors import InfeasibleError, InputError, list_names
from convertible_cli.messages import Notice, argument
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import price_plan
from convertible_cli.solvers.aim import USUAL_GAP

_NEEDS_MORE = "A distribution-free plan needs more stock to guarantee a service level. "


@dataclass(frozen=True, eq=False)
class Evai:
    """`distribution_free_plan_cost` is what that plan costs under the known distribution.

    Where no distribution-free plan meets the limits, it and every figure that follows from it are None.
    """

    known: Solution
    distribution_free: Solution | None
    distribution_free_plan_cost: float | None
    warnings: tuple[Notice, ...]

    @property
    def evai(self) -> float | None:
        """The expected value of additional information, equation (19)."""
        if self.distribution_free_plan_cost is None:
            return None
        difference = self.distribution_free_plan_cost - self.known.cost
        # A plan that stopped short of a proof can be the dearer one, but knowing more never costs.
        return difference if self.known.proved_optimal else max(difference, 0.0)

    @property
    def ratio(self) -> float | None:
        """The two plans' costs, one over the other. None where the best plan costs 0 or less."""
        if self.distribution_free_plan_cost is None or self.known.cost <= 0:
            return None
        return self.distribution_free_plan_cost / self.known.cost


def evai(
    instance: Instance,
    *,
    model: str | None = None,
    signed: bool = False,
    whole_units: bool = True,
    gap: float = USUAL_GAP,
) -> Evai:
    """Compare the plan for the true demand, `model`, with the plan that knows only its mean and sd.

    `signed` plans with the bound as the paper prints it, which lets demand be negative.
    """
    instance = instance.with_model(None if model is None else check_known_model(model))
    return compare_plans(instance, None, signed, whole_units, gap)


def compare_plans(instance: Instance, solved: Solution | None, signed: bool, whole: bool, gap: float) -> Evai:
    """`solved` is the instance's own solution, if it has been found already."""
    true_demand = instance.with_worst_cases_normal()
    notes = []
    if true_demand is not instance:
        solved = None
        unknown = list_names(instance.names, np.flatnonzero(instance.item_demand.follows(*WORST_CASES)))
        text = f"EVAI takes the true demand of {unknown} to be normal. Name another with {argument('model')}."
        notes.append(Notice("assumed-normal", text))

    try:
        cautious = solve(knowing_only_moments(instance, signed), whole_units=whole, gap=gap)
    except InfeasibleError as error:
        shortfall = error.after(_NEEDS_MORE)
        try:
            known = solved or solve(true_demand, whole_units=whole, gap=gap)
        except InfeasibleError:
            # What would do for the cautious plan does for both.
            raise shortfall from None
        notes.append(Notice("no-plan", f"There is no EVAI. {shortfall.message.marked}"))
        return Evai(known, None, None, (*known.warnings, *notes))
    known = solved or solve(true_demand, whole_units=whole, gap=gap)
    return Evai(known, cautious, price_plan(true_demand, cautious.plan).cost, (*known.warnings, *notes))


def check_known_model(model: str) -> str:
    model = model_name(model)
    if model in WORST_CASES:
        raise InputError(
            f"{argument('model')} names the true distribution here, and {model} is what it is compared with. "
            f"Give one such as normal, gamma or negative-binomial; {argument('signed')} chooses the bound."
        )
    return model


def knowing_only_moments(instance: Instance, signed: bool) -> Instance:
    sharp, printed = WORST_CASES
    # Demand with a spread around a mean of 0 must be able to go negative.
    own = instance.item_demand.follows(printed) | ((instance.mean == 0) & (instance.sd > 0))
    model = np.where(own, printed, sharp).tolist() if own.any() else sharp
    return instance.with_moments(instance.mean, instance.sd, printed if signed else model)
