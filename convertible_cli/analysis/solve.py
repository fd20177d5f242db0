"""How many to convert and to buy of each item?"""

import numpy as np

from convertible_cli.demand.models import WORST_CASES
from convertible_cli.errors import InfeasibleError, some
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Plan, price_plan
from convertible_cli.model.solution import Solution
from convertible_cli.solvers.curves import Curves, Need
from convertible_cli.solvers.optimum import best_outcome, optimise_both


def solve(instance: Instance, *, model: str | None = None, whole_units: bool = True) -> Solution:
    """The plan of least expected cost. `model` puts every item under that demand model."""
    instance = instance.with_model(model)
    best, continuous = optimise_both(instance, whole_units)
    outcome = price_plan(instance, best.plan)
    need = Need.of(instance, whole=False)
    return Solution(
        **vars(outcome),
        whole_units=whole_units,
        unit_values=continuous.unit_values,
        purchase_level=need.level(instance.purchase_cost),
        conversion_level=need.level((instance.conversion_cost + instance.convertible_salvage).min(axis=1)),
        proved_optimal=best.gap == 0,
        lower_bound=outcome.cost - best.gap,
        budget_price=None if instance.budget is None else continuous.budget_price,
        cost_without_units=cost_without_units(instance, whole_units),
        cost_without_limits=_cost_without_limits(instance, whole_units),
        cost_if_normal=_cost_if_normal(instance, best.plan),
        continuous_plan=continuous.plan,
        warnings=instance.warnings + _warnings(instance, whole_units),
    )


def cost_without_units(instance: Instance, whole: bool) -> float | None:
    """The optimal cost at N = 0; None if the limits cannot be met then."""
    if instance.has_limits:
        try:
            return best_outcome(
                instance.replace(convertible_units=0 * instance.convertible_units), whole
            ).cost
        except InfeasibleError:
            return None
    plan = Plan(np.zeros(instance.conversion_cost.shape), Curves.of(instance, whole).at_purchase)
    parts = price_plan(instance, plan).parts
    return parts.purchase + parts.shortage + parts.leftover_salvage


def _cost_without_limits(instance: Instance, whole: bool) -> float | None:
    if not instance.has_limits or (instance.salvage >= instance.purchase_cost).any():
        return None
    free = instance.replace(budget=None, service_level=None, max_purchase=None, max_convert=None)
    return best_outcome(free, whole).cost


def _cost_if_normal(instance: Instance, plan: Plan) -> float | None:
    normal = worst_cases_as_normal(instance)
    return None if normal is instance else price_plan(normal, plan).cost


def worst_cases_as_normal(instance: Instance) -> Instance:
    """Normal demand for the distribution-free items; the instance itself if it has none."""
    worst = instance.item_demand.follows(*WORST_CASES)
    if not worst.any():
        return instance
    if worst.all():
        return instance.with_model("normal")
    named = np.array(instance.demand_inputs.model, dtype=object)
    return instance.replace(model=np.where(worst, "normal", named).tolist())


def _warnings(instance: Instance, whole: bool) -> tuple[str, ...]:
    warnings = []
    unpriced = np.isnan(instance.price)
    if unpriced.any() and not unpriced.all():
        warnings.append(
            "There is no expected profit without a price for "
            f"{some(instance.names, np.flatnonzero(unpriced))}."
        )
    if whole and (instance.convertible_units % 1).any():
        warnings.append("A fraction of a convertible unit is only salvaged. Use --continuous to convert it.")
    return tuple(warnings)
