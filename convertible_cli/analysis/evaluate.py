"""What does my own plan cost against the optimum, and how bad can it get?"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.analysis.risk import Simulation, simulate
from convertible_cli.analysis.solution import Solution
from convertible_cli.analysis.solve import solve
from convertible_cli.arrays import Floats
from convertible_cli.errors import InfeasibleError, InputError, list_names, quoted
from convertible_cli.messages import Notice, argument, as_notice
from convertible_cli.model.allowed import broken_rules
from convertible_cli.model.costs import ItemCosts
from convertible_cli.model.doubts import one_period_warnings
from convertible_cli.model.faults import Faults
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Outcome, Plan, price_plan
from convertible_cli.model.resources import Kind, Resources
from convertible_cli.progress import Progress, silent
from convertible_cli.solvers.aim import USUAL_GAP
from convertible_cli.solvers.task import lumpy_rules

# A plan that has been through a spreadsheet keeps about 15 digits.
_AMOUNT_LOST = 1e-9
_SHARE_LOST = 1e-12
_HOW_BROKEN = {
    "max_purchase": "goes over",
    "max_convert": "goes over",
    "pack_size": "buys other than a multiple of",
    "min_purchase": "buys less than",
    "min_convert": "converts less than",
    "service_level": "falls short of",
    "fill_rate_target": "falls short of",
}


@dataclass(frozen=True, eq=False)
class Evaluation(Outcome):
    """A plan beside the best one. `optimum` is None where no plan meets the limits.

    item_excess: each item's part of `excess_cost`; negative where it gains at the others' expense.
    """

    optimum: Solution | None
    item_excess: Floats
    broken_limits: tuple[str, ...]
    simulation: Simulation
    warnings: tuple[Notice, ...]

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
    gap: float = USUAL_GAP,
    progress: Progress = silent,
) -> Evaluation:
    """Price `plan`, or else the best one, and simulate it: 10,000 runs, or fewer past 10,000 items."""
    instance = instance.with_model(model)
    notes = []
    if isinstance(plan, Solution):
        plan = plan.plan
    if plan is not None:
        _check_priceable(instance, plan)
        has_fractions = (plan.convert_from % 1).any() or (plan.purchase % 1).any()
        if whole_units and has_fractions and not lumpy_rules(instance):
            whole_units = False
            continuous = argument("whole_units", False)
            text = f"The plan has fractions, so it is compared with the best plan under {continuous}."
            notes.append(Notice("fractional-plan", text))
    try:
        best = solve(instance, whole_units=whole_units, gap=gap)
    except InfeasibleError as error:
        if plan is None:
            raise
        optimum = None
        excess = np.full(len(instance), np.nan)
        notes.append(Notice("no-plan", f"There is no best plan to compare with. {error.message.marked}"))
    else:
        optimum = best
        plan = plan or best.plan
        costs = ItemCosts.of(instance)
        own = costs.cost(plan.convert_from, plan.purchase)
        excess = np.subtract(own, costs.cost(best.convert_from, best.purchase))
    outcome = price_plan(instance, plan)
    broken = _broken_limits(instance, plan)
    of_instance = one_period_warnings(instance) if optimum is None else optimum.warnings
    return Evaluation(
        **vars(outcome),
        optimum=optimum,
        item_excess=excess,
        broken_limits=broken,
        simulation=simulate(outcome, runs, seed, progress),
        warnings=(*of_instance, *map(as_notice, plan.warnings), *notes, *broken),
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
    faults.where(
        np.asarray(((plan.convert_from % 1 != 0) & (instance.yield_ < 1)).any(axis=1)),
        "convert",
        "is a fraction, but with a yield each attempt succeeds or fails whole. Give a whole number.",
    )
    if faults.problems:
        raise InputError(faults.problems)


def _broken_limits(instance: Instance, plan: Plan) -> tuple[Notice, ...]:
    resources = Resources.of(instance)
    used = resources.used(plan.convert_from, plan.purchase)
    texts = []
    for row in np.flatnonzero(used > resources.capacity * (1 + _SHARE_LOST) + _AMOUNT_LOST).tolist():
        name = quoted(resources.names[row])
        capacity = resources.capacity[row]
        if resources.kinds[row] is Kind.BUDGET:
            texts.append(f"The plan spends {used[row]:,.2f}, over the budget of {capacity:,.2f}.")
        elif resources.kinds[row] is Kind.NAMED:
            texts.append(f"The plan uses {used[row]:,.12g} of {name}, but there are only {capacity:,.12g}.")
        else:
            source = f" of class {name}" if instance.has_classes else ""
            texts.append(
                f"The plan converts {used[row]:,.12g} units{source}, but there are only {capacity:,.12g}."
            )
    for field, items in broken_rules(instance, plan.convert_from, plan.purchase).items():
        texts.append(
            f"The plan {_HOW_BROKEN.get(field, 'breaks')} the {field} of "
            f"{list_names(instance.names, np.flatnonzero(items))}."
        )
    return tuple(Notice("broken-limit", text) for text in texts)
