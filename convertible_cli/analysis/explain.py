"""Why is each item converted, bought or left alone?"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.analysis.solution import Solution
from convertible_cli.arrays import Floats
from convertible_cli.demand.distribution_free import SignedWorstCase
from convertible_cli.demand.mixed import separate
from convertible_cli.solvers.curves import Need, required_units, usable_units


@dataclass(frozen=True, eq=False)
class Explanation:
    """One entry an item. A figure is NaN where it does not apply.

    saving_per_conversion: v_j - c_j - g_0, from the class that suits the item best.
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
    instance, plan = solution.instance, solution.continuous.plan
    markup = 1.0 + (solution.budget_price or 0.0)
    buying = instance.purchase_cost * markup
    values = solution.continuous.unit_values
    by_class = instance.conversion_cost * markup + instance.convertible_salvage + values
    converting = by_class.min(axis=1)
    plain = instance.conversion_cost + instance.convertible_salvage
    best_class = plain[np.arange(len(instance)), by_class.argmin(axis=1)]

    # At a kink or a service floor, the dearest source in use sets the item's marginal value.
    need = Need.of(instance, whole=False)
    paid = np.maximum(
        np.where(plan.convert > 0, converting, -np.inf), np.where(plan.purchase > 0, buying, -np.inf)
    )
    value = np.maximum(need.worth(plan.convert + plan.purchase), paid)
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
            _reasons(solution, converting, plain),
            *worst,
        )


def _beyond(price: Floats, value: Floats) -> Floats:
    return _finite(np.where(price - value > 1e-9 * np.abs(value), price - value, 0.0))


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)


def _reasons(solution: Solution, converting: Floats, plain: Floats) -> list[str]:
    instance, whole = solution.instance, solution.whole_units
    converted, bought = solution.convert > 0, solution.purchase > 0
    cost, shortage = instance.purchase_cost, instance.shortage_cost
    convert_cap = solution.convert >= usable_units(instance.max_convert, whole)
    purchase_cap = solution.purchase >= usable_units(instance.max_purchase, whole)
    required = required_units(instance, whole)
    added = solution.convert + solution.purchase
    at_floor = added < 0 if required is None else (required > 0) & (added <= required * (1 + 1e-9))
    first_unit = Need.of(instance, whole).worth(np.zeros(len(instance)))
    held = usable_units(instance.convertible_units, whole)
    cheapest = np.minimum(cost, plain.min(axis=1))
    closed = np.isinf(plain).all(axis=1) | convert_cap
    no_units = np.isinf(np.where(held > 0, plain, np.inf)).all(axis=1)
    # Only a budget leaves a unit idle that would pay.
    idle = (solution.plan.used < held * (1 - 1e-9)) & ~convert_cap[:, None]
    from_idle, has_budget = np.where(idle, plain, np.inf).min(axis=1), instance.budget is not None
    money_decides = has_budget & (from_idle < cost)
    would_pay = first_unit > np.minimum(from_idle, np.where(purchase_cap, np.inf, cost))
    cases = {
        "Converted up to max_convert; the rest is bought.": converted & bought & convert_cap,
        "Bought up to max_purchase; the rest is converted.": converted & bought & purchase_cap,
        "Converted in part, to fit the budget; the rest is bought.": converted & bought & money_decides,
        "Converted until the units run out; the rest is bought.": converted & bought,
        "Converted up to max_convert.": converted & convert_cap,
        "Converted even for resale: its salvage value covers the conversion.": (
            converted & (instance.salvage >= converting * (1 - 1e-9))
        ),
        "Converted: it cannot be bought.": converted & (np.isinf(cost) | purchase_cap),
        "Converted: that saves at least what the unit is worth elsewhere.": converted,
        "Bought: it cannot be converted into.": bought & closed,
        "Bought: converting would cost as much or more.": bought & (cheapest >= cost),
        "Bought: there are no convertible units for it.": bought & no_units,
        "Bought: that makes better use of the budget.": bought & money_decides,
        "Bought: the convertible units save as much or more on other items.": bought,
        "Nothing: it can be neither bought nor converted into.": ((np.isinf(cost) | purchase_cap) & closed),
        "Nothing: a shortage costs no more than a unit does.": shortage <= cheapest,
        "Nothing: with the stock on hand, one more unit would not pay.": first_unit <= cheapest,
        "Nothing: the budget leaves no money for it.": has_budget & would_pay,
        "Nothing: buying does not pay, and max_convert allows none.": convert_cap,
        "Nothing: max_purchase allows none, and no unit worth converting is left.": purchase_cap,
    }
    otherwise = "Nothing: buying does not pay, and no unit worth converting is left."
    reasons = np.array([*cases, otherwise], dtype=object)[
        np.select(list(cases.values()), range(len(cases)), -1)
    ]
    reasons[at_floor] += " The service level sets how many."
    reasons[bought & purchase_cap & ~converted] += " It stops at max_purchase."
    return reasons.tolist()
