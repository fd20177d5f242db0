"""Fractional quantities under several limits, against one linear program over a fine grid of stock."""

import numpy as np
import pytest
from scipy import optimize, sparse

from convertible_cli import InfeasibleError, InputError, solve
from tests.instances import paper
from tests.solvers.shared.enumeration import capacities, mixed_rules

STEP = 0.02


def grid_program(instance):
    count, classes = instance.conversion_cost.shape
    sources = np.column_stack([instance.conversion_cost, instance.purchase_cost])
    price = np.where(np.isfinite(sources), sources, 0.0)
    upper = np.where(np.isfinite(sources), np.inf, 0.0)
    upper[:, -1] = np.minimum(upper[:, -1], instance.max_purchase)
    level = instance.stock + instance.on_order.sum(axis=1) + np.arange(0, 40, STEP)[:, None]
    shortage = instance.demand.expected_shortage(level)
    terms = instance.shortage_cost * shortage - instance.salvage * (level - instance.mean + shortage)
    slopes = np.diff(terms, axis=0).T / STEP

    each = sparse.eye(count)
    uses = [np.tile(np.eye(classes, classes + 1), count)]
    for converting, buying in zip(instance.conversion_uses.T, instance.purchase_uses.T, strict=True):
        uses.append(np.column_stack([converting] * classes + [buying]).ravel())
    uses += [price.ravel()] * (instance.budget is not None)
    capped = np.isfinite(instance.max_convert)
    limits = sparse.vstack(
        [sparse.csr_array(np.vstack(uses)), sparse.kron(each, [1] * classes + [0]).tocsr()[capped]]
    )
    result = optimize.linprog(
        np.append(price + np.append(instance.convertible_salvage, 0), slopes),
        sparse.hstack([limits, sparse.csr_array((limits.shape[0], slopes.size))]),
        np.append(capacities(instance), instance.max_convert[capped]),
        sparse.hstack(
            [sparse.kron(each, np.ones(classes + 1)), -sparse.kron(each, np.ones(slopes.shape[1]))]
        ),
        np.zeros(count),
        np.column_stack([np.zeros(price.size + slopes.size), np.append(upper, np.full(slopes.size, STEP))]),
    )
    return result.fun + terms[0].sum() - instance.convertible_salvage @ instance.convertible_units


@pytest.mark.parametrize("seed", range(24))
def test_the_blend_is_the_optimum_and_fits(seed):
    instance = mixed_rules(seed, count=4, floors=False, lumpy=False).replace(
        resources={"hours": 1 + seed % 5, "shelf": seed % 7},
        conversion_uses={"hours": [0.7, 1.3, 2, 0]},
        purchase_uses={"shelf": [1, 0, 2, 0.5]},
    )
    solution = solve(instance, whole_units=False)
    on_grid = grid_program(instance)
    assert on_grid - 0.6 <= solution.cost <= on_grid + 1e-5
    assert solution.proved_optimal
    assert all(solution.resource_use[name] <= most * (1 + 1e-12) for name, most in instance.resources.items())
    assert instance.budget is None or solution.spend <= instance.budget * (1 + 1e-12)


@pytest.mark.parametrize("budget", [None, 50_000])
def test_a_resources_price_is_what_one_more_saves(budget):
    def within(hours):
        uses = {"hours": [2.5, 1.5, 0.5, 0.2]}
        return solve(
            paper(resources={"hours": hours}, conversion_uses=uses, budget=budget), whole_units=False
        )

    saved = (within(200).cost - within(200.1).cost) / 0.1
    assert within(200).resource_prices["hours"] == pytest.approx(saved, rel=2e-3)


def test_floors_that_a_resource_cannot_meet_say_what_would_do():
    instance = paper(service_level=0.5, resources={"shelf": 100}, purchase_uses={"shelf": 1}, budget=10**6)
    with pytest.raises(InfeasibleError, match='"shelf" capacity of 100') as caught:
        solve(instance, whole_units=False)
    assert caught.value.least_resources == {"shelf": pytest.approx(250)}
    assert solve(
        instance.replace(resources={"shelf": 250}), whole_units=False
    ).purchase.sum() == pytest.approx(250)


@pytest.mark.parametrize(
    "rule", ["pack_size", "min_purchase", "min_convert", "order_cost", "setup_cost", "yield_"]
)
def test_a_rule_for_whole_units_is_refused_by_name(rule):
    with pytest.raises(InputError, match=f"`whole_units=False` cannot go with {rule.rstrip('_')},"):
        solve(paper(**{rule: 0.5 if rule == "yield_" else 2}), whole_units=False)
