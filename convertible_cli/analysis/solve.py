"""How many to convert and to buy of each item?"""

import numpy as np

from convertible_cli.analysis.solution import Solution
from convertible_cli.errors import list_names
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import price_plan
from convertible_cli.solvers.optimum import optimise_both, worth_of_one_more

FRACTION_WARNING = "A fraction of a convertible unit is only salvaged. Use --continuous to convert it."


def solve(instance: Instance, *, model: str | None = None, whole_units: bool = True) -> Solution:
    """The plan of least expected cost. `model` puts every item under that demand model."""
    instance = instance.with_model(model)
    best, continuous = optimise_both(instance, whole_units)
    outcome = price_plan(instance, best.plan)
    return Solution(
        **vars(outcome),
        whole_units=whole_units,
        unit_values=worth_of_one_more(instance, continuous),
        proved_optimal=best.gap == 0,
        lower_bound=outcome.cost - best.gap,
        budget_price=None if instance.budget is None else continuous.budget_price,
        continuous=continuous,
        warnings=instance.warnings + _warnings(instance, whole_units),
    )


def _warnings(instance: Instance, whole: bool) -> tuple[str, ...]:
    warnings = []
    unpriced = np.isnan(instance.price)
    if unpriced.any() and not unpriced.all():
        items = list_names(instance.names, np.flatnonzero(unpriced))
        warnings.append(f"There is no expected profit without a price for {items}.")
    if whole and (instance.convertible_units % 1).any():
        warnings.append(FRACTION_WARNING)
    return tuple(warnings)
