"""What does my own plan cost against the optimum, and how bad can it get?"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.analysis.risk import Simulation, simulate
from convertible_cli.analysis.solution import Solution
from convertible_cli.analysis.solve import solve
from convertible_cli.arrays import Floats
from convertible_cli.errors import InfeasibleError, InputError, list_names, quoted
from convertible_cli.model.faults import Faults
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Outcome, Plan, item_costs, price_plan
from convertible_cli.progress import Progress, silent
from convertible_cli.solvers.curves import required_units

# A plan that has been through a spreadsheet keeps about 15 digits.
_SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class Evaluation(Outcome):
    """A plan beside the best one. `optimum` is None where no plan meets the limits.

    item_excess: each item's part of `excess_cost`; negative where it gains at the others' expense.
    """

    optimum: Solution | None
    item_excess: Floats
    broken_limits: tuple[str, ...]
    simulation: Simulation
    warnings: tuple[str, ...]

    @property
    def optimal_cost(self) -> float | None:
        return None if self.optimum is None else self.optimum.cost

    @property
    def excess_cost(self) -> float | None:
        """It can be negative for a plan that breaks a limit."""
        return None if self.optimum is None else self.cost - self.optimum.cost


def evaluate(
    instance: Instance,
    plan: Plan | Solution | None = None,
    *,
    model: str | None = None,
    whole_units: bool = True,
    runs: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Evaluation:
    """Price `plan`, or else the best one, and simulate it: 10,000 runs, or fewer past 10,000 items."""
    instance, notes = instance.with_model(model), []
    if isinstance(plan, Solution):
        plan = plan.plan
    if plan is not None:
        _check_priceable(instance, plan)
        if whole_units and ((plan.convert_from % 1).any() or (plan.purchase % 1).any()):
            whole_units = False
            notes.append("The plan has fractions, so it is compared with the best plan under --continuous.")
    try:
        best = solve(instance, whole_units=whole_units)
    except InfeasibleError as error:
        if plan is None:
            raise
        optimum, excess = None, np.full(len(instance), np.nan)
        notes.append(f"There is no best plan to compare with. {error}")
    else:
        optimum, plan = best, best.plan if plan is None else plan
        excess = np.subtract(item_costs(instance, plan), item_costs(instance, best.plan))
    outcome = price_plan(instance, plan)
    broken = _broken_limits(outcome)
    return Evaluation(
        **vars(outcome),
        optimum=optimum,
        item_excess=excess,
        broken_limits=broken,
        simulation=simulate(outcome, runs, seed, progress),
        warnings=(*(instance if optimum is None else optimum).warnings, *plan.warnings, *notes, *broken),
    )


def _check_priceable(instance: Instance, plan: Plan) -> None:
    shape = instance.conversion_cost.shape
    if plan.convert_from.shape != shape or plan.purchase.shape != shape[:1]:
        raise InputError(
            f"The plan needs conversions of shape {shape} and {shape[0]} purchases: one an item."
        )
    faults = Faults(instance.names)
    faults.in_range(plan.purchase, "purchase")
    faults.where(
        (plan.purchase > 0) & np.isinf(instance.purchase_cost),
        "purchase",
        "the plan buys it, but it has no purchase_cost. Buy 0, or give it a cost.",
    )
    for name, units, cost in zip(
        instance.class_names, plan.convert_from.T, instance.conversion_cost.T, strict=True
    ):
        source = f" from class {quoted(name)}" if instance.has_classes else ""
        faults.in_range(units, "convert")
        faults.where(
            (units > 0) & np.isinf(cost),
            "convert",
            f"the plan converts into it{source}, but that has no conversion_cost. Convert 0, or give a cost.",
        )
    if faults.problems:
        raise InputError(faults.problems)


def _broken_limits(outcome: Outcome) -> tuple[str, ...]:
    instance, plan, broken = outcome.instance, outcome.plan, []

    def over(amount: Floats | float, most: Floats | float) -> list[int]:
        return np.flatnonzero(amount > most + _SLACK + 1e-12 * most).tolist()

    for column in over(plan.used, instance.convertible_units):
        source = f" of class {quoted(instance.class_names[column])}" if instance.has_classes else ""
        used, held = plan.used[column], instance.convertible_units[column]
        broken.append(f"The plan converts {used:,.12g} units{source}, but there are only {held:,.12g}.")
    if instance.budget is not None and over(outcome.parts.spend, instance.budget):
        broken.append(
            f"The plan spends {outcome.parts.spend:,.2f}, over the budget of {instance.budget:,.2f}."
        )
    for field, amount in (("max_purchase", plan.purchase), ("max_convert", plan.convert)):
        if rows := over(amount, getattr(instance, field)):
            broken.append(f"The plan goes over the {field} of {list_names(instance.names, rows)}.")
    required = required_units(instance, whole=False)
    if required is not None and (rows := over(required, plan.convert + plan.purchase)):
        broken.append(f"The plan falls short of the service_level of {list_names(instance.names, rows)}.")
    return tuple(broken)
