"""Whole units under a budget are a knapsack: the cases that make one hard."""

import numpy as np
import pytest

from convertible_cli import Instance, solve
from convertible_cli.solvers.budget import whole_units
from tests.instances import awkward, paper
from tests.oracles import assert_feasible, unit_program


@pytest.mark.parametrize("seed", range(60))
def test_near_ties_alone_give_a_true_bound_and_true_proofs(seed, monkeypatch):
    monkeypatch.setattr(whole_units, "replan", lambda *args, **options: None)
    instance = awkward(seed, classes=1 + seed % 2, limits=seed % 3 == 0).replace(service_level=None)
    instance = instance.replace(budget=0.55 * solve(instance).spend + 0.3)
    solution, best = solve(instance), unit_program(instance)
    assert_feasible(solution)
    assert solution.lower_bound - 1e-4 <= best <= solution.cost + 1e-4


def test_fifty_items_with_one_margin_are_proved():
    rng = np.random.default_rng(4)
    price, mean = rng.uniform(20, 500, 50).round(2), rng.uniform(20, 200, 50)
    instance = Instance(
        purchase_cost=price,
        conversion_cost=(0.6 * price).round(2),
        shortage_cost=1.5 * price,
        salvage=0.2 * price,
        mean=mean,
        sd=mean * rng.uniform(0.1, 0.3, 50),
        convertible_units=mean.sum() // 5,
    )
    solution = solve(instance.replace(budget=round(0.9 * solve(instance).spend, 2)))
    assert_feasible(solution)
    assert solution.proved_optimal


def test_money_that_a_dear_unit_cannot_use_goes_to_many_cheap_ones():
    instance = Instance(
        purchase_cost=[10_000] + [100] * 100,
        shortage_cost=[30_000] + [200] * 100,
        conversion_cost=None,
        mean=1,
        sd=0,
        convertible_units=0,
        budget=9_999,
    )
    assert solve(instance).cost == pytest.approx(30_000 + 99 * 100 + 200)


@pytest.mark.parametrize("scale", [1e-6, 1e5])
def test_the_plan_does_not_depend_on_the_currency(scale):
    plain = paper(budget=40_001)
    money = ("purchase_cost", "conversion_cost", "salvage", "shortage_cost", "convertible_salvage", "budget")
    scaled = solve(plain.replace(**{name: getattr(plain, name) * scale for name in money}))
    assert scaled.proved_optimal
    assert scaled.cost / scale == pytest.approx(unit_program(plain, most=300), rel=1e-9)


def test_vast_demand_leaves_no_gap_that_matters():
    instance = paper(mean=[8e9, 9e9, 1.2e10, 2.3e10], sd=1e9, budget=3e12 + 7)
    solution = solve(instance)
    assert_feasible(solution)
    assert solution.cost - solution.lower_bound <= 1e-9 * solution.cost
