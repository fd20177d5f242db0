"""Slow, plain ways to the same answers. They share no code with the solvers."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, optimize, sparse, stats

from convertible_cli import InfeasibleError, solve


def distribution(model, mean, sd):
    if model == "normal":
        return stats.norm(mean, sd)
    if model == "gamma":
        return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)
    if model == "lognormal":
        spread = np.sqrt(np.log(1 + (sd / mean) ** 2))
        return stats.lognorm(spread, scale=mean * np.exp(-(spread**2) / 2))
    if model == "uniform":
        return stats.uniform(mean - np.sqrt(3) * sd, np.sqrt(12) * sd)
    if model == "poisson" or sd**2 <= mean:
        return stats.poisson(mean)
    return stats.nbinom(mean**2 / (sd**2 - mean), mean / sd**2)


def shortage_by_integration(model, mean, sd, level):
    """E[D - level]+ by summation or quadrature."""
    demand = distribution(model, mean, sd)
    if hasattr(demand, "pmf"):
        counts = np.arange(max(mean - 12 * sd, 0) // 1, demand.isf(1e-15) + 50)
        return float(np.maximum(counts - level, 0) @ demand.pmf(counts))
    cuts = demand.isf([1 - 1e-15, 0.999, 0.9, 0.5, 0.1, 1e-3, 1e-6, 1e-10, 1e-15])
    edges = [level, *cuts[cuts > level]]
    return sum(integrate.quad(demand.sf, a, b)[0] for a, b in pairwise(edges))


def item_terms(instance, item, most):
    """Equation (1)'s salvage and shortage terms for 0..most added units; inf below the service level.

    Expected shortage is the product's own, which test_demand checks against integration.
    """
    demand = instance.demand.take(np.array([item]))
    level = instance.stock[item] + np.arange(most + 1.0)
    shortage = demand.expected_shortage(level[:, None])[:, 0]
    cost = instance.shortage_cost[item] * shortage - instance.salvage[item] * (level - demand.mean + shortage)
    return cost, demand.cdf(level[:, None])[:, 0] >= instance.service_level[item] - 1e-12


def dynamic_program(instance, most=400):
    """The whole-unit optimum of a one-class instance, item by item over units left (Remark 2)."""
    units = int(instance.convertible_units[0])
    best = -instance.convertible_salvage[0] * np.arange(units + 1.0)
    for item in range(len(instance)):
        terms, served = item_terms(instance, item, most + units)
        terms = np.where(served, terms, np.inf)
        buy, convert = instance.purchase_cost[item], instance.conversion_cost[item, 0]
        bought = np.arange(int(min(most, instance.max_purchase[item])) + 1 if np.isfinite(buy) else 1)
        paid = bought * buy if np.isfinite(buy) else 0
        after = np.full(units + 1, np.inf)
        for used in range(int(min(units, instance.max_convert[item])) + 1 if np.isfinite(convert) else 1):
            cost = (used and used * convert) + (paid + terms[used + bought]).min()
            after[used:] = np.minimum(after[used:], cost + best[: units + 1 - used])
        best = after
    return best[units]


def unit_program(instance, most=120, whole=True):
    """The optimum as one program with a column for every unit; None if no plan meets the limits."""
    count, classes = instance.conversion_cost.shape
    sources = np.column_stack([instance.conversion_cost, instance.purchase_cost])
    open_, price = np.isfinite(sources), np.where(np.isfinite(sources), sources, 0.0)
    upper = np.where(open_, np.inf, 0.0)
    upper[:, -1] = np.minimum(upper[:, -1], np.floor(instance.max_purchase))
    terms, served = map(
        np.array, zip(*(item_terms(instance, item, most) for item in range(count)), strict=True)
    )

    def rows(left):
        return sparse.hstack([sparse.csr_array(left), sparse.csr_array((left.shape[0], count * most))])

    each_item = sparse.eye(count)
    balance = sparse.hstack(
        [sparse.kron(each_item, np.ones(classes + 1)), -sparse.kron(each_item, np.ones(most))]
    )
    constraints = [
        optimize.LinearConstraint(balance, 0, 0),
        optimize.LinearConstraint(
            rows(np.tile(np.eye(classes, classes + 1), count)), 0, instance.convertible_units
        ),
        optimize.LinearConstraint(rows(sparse.kron(each_item, [1] * classes + [0])), 0, instance.max_convert),
        optimize.LinearConstraint(
            rows(sparse.kron(each_item, np.ones(classes + 1))), (~served).sum(axis=1), np.inf
        ),
    ]
    if instance.budget is not None:
        constraints.append(optimize.LinearConstraint(rows(price.reshape(1, -1)), 0, instance.budget))
    result = optimize.milp(
        np.concatenate(
            [(price + np.append(instance.convertible_salvage, 0)).ravel(), np.diff(terms).ravel()]
        ),
        constraints=constraints,
        bounds=optimize.Bounds(0, np.concatenate([upper.ravel(), np.ones(count * most)])),
        integrality=np.concatenate([np.full(sources.size, whole), np.zeros(count * most)]),
        options={"mip_rel_gap": 0},
    )
    if not result.success:
        return None
    return result.fun + terms[:, 0].sum() - instance.convertible_salvage @ instance.convertible_units


def assert_feasible(solution):
    instance = solution.instance
    assert (solution.convert_from >= 0).all() and (solution.purchase >= 0).all()
    assert (solution.plan.used <= instance.convertible_units * (1 + 1e-12)).all()
    assert not solution.convert_from[np.isinf(instance.conversion_cost)].any()
    assert not solution.purchase[np.isinf(instance.purchase_cost)].any()
    assert (solution.convert <= instance.max_convert + 1e-9).all()
    assert (solution.purchase <= instance.max_purchase + 1e-9).all()
    assert (instance.demand.cdf(solution.level + 1e-7) >= instance.service_level - 1e-9).all()
    assert instance.budget is None or solution.spend <= instance.budget * (1 + 1e-12)
    if solution.whole_units:
        assert not (solution.convert_from % 1).any() and not (solution.purchase % 1).any()


def assert_kuhn_tucker(solution):
    """Conditions (2) to (6) at the reported multipliers, with one-sided slopes at kinks and limits."""
    instance, markup = solution.instance, 1 + (solution.budget_price or 0)
    assert_feasible(solution)
    step, slack, values = 1e-6, 1e-4 * markup, solution.continuous.unit_values

    def worth(level):
        return instance.salvage + (instance.shortage_cost - instance.salvage) * instance.demand.tail(level)

    at_floor = instance.demand.cdf(solution.level - step) < instance.service_level
    converting = instance.conversion_cost * markup + instance.convertible_salvage + values
    buying = instance.purchase_cost * markup
    dearest_class = np.where(solution.convert_from > step, converting, -np.inf).max(axis=1)
    assert (dearest_class <= converting.min(axis=1) + slack).all()
    dearest_used = np.maximum(dearest_class, np.where(solution.purchase > step, buying, -np.inf))
    cheapest_open = np.minimum(
        np.where(solution.convert < instance.max_convert - step, converting.min(axis=1), np.inf),
        np.where(solution.purchase < instance.max_purchase - step, buying, np.inf),
    )
    last_unit = np.where(at_floor, np.inf, worth(solution.level - step))
    assert (
        np.maximum(dearest_used, worth(solution.level + step)) <= np.minimum(cheapest_open, last_unit) + slack
    ).all()
    assert (solution.unit_values >= 0).all() and (solution.unit_values <= values).all()
    assert (values * (instance.convertible_units - solution.plan.used) <= 1e-3).all()
    if instance.budget is not None:
        assert solution.budget_price * (instance.budget - solution.spend) <= 1e-3


def assert_agrees_with_the_integer_program(instance):
    expected = unit_program(instance)
    if expected is None:
        with pytest.raises(InfeasibleError):
            solve(instance)
        return
    solution = solve(instance)
    assert_feasible(solution)
    assert solution.cost == pytest.approx(expected, abs=1e-4)
    assert solution.proved_optimal
    assert_kuhn_tucker(solve(instance, whole_units=False))


def assert_no_move_of_one_unit_pays(solution):
    """A proof for whole units of one class at any size: costs are convex, so a local optimum is global."""
    instance = solution.instance
    assert_feasible(solution)
    shortage = instance.demand.expected_shortage

    def worth_of_unit_above(level):
        prevented = shortage(level) - shortage(level + 1)
        return instance.salvage + (instance.shortage_cost - instance.salvage) * prevented

    next_worth = worth_of_unit_above(solution.level)
    at_floor = instance.demand.cdf(solution.level - 1) < instance.service_level - 1e-12
    last_worth = np.where(at_floor, np.inf, worth_of_unit_above(solution.level - 1))
    one_more_bought = np.where(solution.purchase + 1 <= instance.max_purchase, instance.purchase_cost, np.inf)
    one_less_bought = np.where(solution.purchase > 0, instance.purchase_cost, -np.inf)
    slack = 1e-7
    assert (next_worth <= one_more_bought + slack).all()
    assert (one_less_bought <= last_worth + slack).all()

    cost = instance.conversion_cost[:, 0] + instance.convertible_salvage
    can_take = solution.convert + 1 <= instance.max_convert
    can_give = solution.convert > 0
    gain = (np.maximum(next_worth, one_less_bought) - cost)[can_take].max(initial=0.0)
    loss = (np.minimum(last_worth, one_more_bought)[can_give] - cost[can_give]).min(initial=np.inf)
    assert gain <= loss + slack
    assert gain <= slack or solution.convert.sum() + 1 > instance.convertible_units[0]
