"""What is knowing the distribution worth?"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.analysis.solution import Solution
from convertible_cli.analysis.solve import solve
from convertible_cli.demand.models import WORST_CASES, model_name
from convertible_cli.errors import InfeasibleError, InputError, list_names
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import price_plan


@dataclass(frozen=True, eq=False)
class Evai:
    """`distribution_free_plan_cost` is what that plan costs under the known distribution."""

    known: Solution
    distribution_free: Solution
    distribution_free_plan_cost: float
    warnings: tuple[str, ...]

    @property
    def evai(self) -> float:
        """The expected value of additional information, equation (19)."""
        return self.distribution_free_plan_cost - self.known.cost

    @property
    def ratio(self) -> float | None:
        """The two plans' costs, one over the other. None where the best plan costs 0 or less."""
        return self.distribution_free_plan_cost / self.known.cost if self.known.cost > 0 else None


def evai(
    instance: Instance, *, model: str | None = None, signed: bool = False, whole_units: bool = True
) -> Evai:
    """Compare the plan for the true demand, `model`, with the plan that knows only its mean and sd.

    `signed` plans with the bound as the paper prints it, which lets demand be negative.
    """
    instance = instance.with_model(None if model is None else check_known_model(model))
    true_demand, notes = instance.with_worst_cases_normal(), []
    if true_demand is not instance:
        unknown = list_names(instance.names, np.flatnonzero(instance.item_demand.follows(*WORST_CASES)))
        notes.append(f"EVAI takes the true demand of {unknown} to be normal. Name another with --model.")
    try:
        # This plan needs at least as much as the other, so its shortfall is the one to report.
        cautious = solve(knowing_only_moments(instance, signed), whole_units=whole_units)
    except InfeasibleError as error:
        raise InfeasibleError(
            f"A distribution-free plan needs more stock to guarantee a service level. {error}",
            least_budget=error.least_budget,
            least_units=error.least_units,
        ) from None
    known = solve(true_demand, whole_units=whole_units)
    return Evai(known, cautious, price_plan(true_demand, cautious.plan).cost, (*known.warnings, *notes))


def check_known_model(model: str) -> str:
    model = model_name(model)
    if model in WORST_CASES:
        raise InputError(
            f"--model names the true distribution here, and {model} is what it is compared with. "
            "Give one such as normal, gamma or negative-binomial; --signed chooses the bound."
        )
    return model


def knowing_only_moments(instance: Instance, signed: bool) -> Instance:
    sharp, printed = WORST_CASES
    # Demand with a spread around a mean of 0 must be able to go negative.
    own = instance.item_demand.follows(printed) | ((instance.mean == 0) & (instance.sd > 0))
    model = np.where(own, printed, sharp).tolist() if own.any() else sharp
    return instance.with_moments(instance.mean, instance.sd, printed if signed else model)
