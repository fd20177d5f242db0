"""Why is each item converted, bought or left alone?"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.analysis.reasons import reasons
from convertible_cli.analysis.solution import Solution
from convertible_cli.arrays import Floats
from convertible_cli.demand.distribution_free import SignedWorstCase
from convertible_cli.demand.mixed import separate
from convertible_cli.model.costs import ItemCosts

# A loss under this share of the value is rounding error.
_NO_LOSS = 1e-9


@dataclass(frozen=True, eq=False)
class Explanation:
    """One entry an item. A figure is NaN where it does not apply.

    saving_per_conversion: v_j - c_j - g_0 for a good unit, from the class that suits the item best.
    critical_ratio: the right side of equation (8), the chance of no shortage that the plan aims at.
    alpha, beta: α_j and β_j of the continuous plan: the loss on a first unit converted, or bought.
    worst_case_low, _high, _chance: distribution-free demand's two points, and the chance of the high one.
    """

    saving_per_conversion: Floats
    critical_ratio: Floats
    alpha: Floats
    beta: Floats
    reasons: list[str]
    worst_case_low: Floats
    worst_case_high: Floats
    worst_case_chance: Floats


def explain(solution: Solution) -> Explanation:
    """The Kuhn-Tucker multipliers behind a solution, and the same in words."""
    instance = solution.instance
    priced = solution.continuous
    plan = priced.plan
    costs = ItemCosts.of(instance)
    rates = priced.resources.priced(costs, priced.prices)
    buying = rates.purchase
    by_class = rates.conversion / instance.yield_
    converting = by_class.min(axis=1)
    plain = (instance.conversion_cost + instance.convertible_salvage) / instance.yield_
    best_class = plain[np.arange(len(instance)), by_class.argmin(axis=1)]

    # At a kink or a service floor, the dearest source in use sets the item's marginal value.
    need = costs.stock
    added = (plan.convert_from * instance.yield_).sum(axis=1) + plan.purchase
    paid_to_convert = np.where(plan.convert > 0, converting, -np.inf)
    paid_to_buy = np.where(plan.purchase > 0, buying, -np.inf)
    value = np.maximum(need.worth(added), np.maximum(paid_to_convert, paid_to_buy))
    worst = np.full((3, len(instance)), np.nan)
    for rows, demand in separate(instance.demand):
        if isinstance(demand, SignedWorstCase):
            worst[:, rows] = demand.worst_case(solution.level[rows])
    with np.errstate(invalid="ignore", divide="ignore"):
        return Explanation(
            _finite(instance.purchase_cost - best_class),
            np.clip((instance.shortage_cost - value) / need.spread, 0.0, 1.0),
            _beyond(converting, value),
            _beyond(buying, value),
            reasons(solution, converting, buying),
            *worst,
        )


def _beyond(price: Floats, value: Floats) -> Floats:
    return _finite(np.where(price - value > _NO_LOSS * np.abs(value), price - value, 0.0))


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)
