"""Budgets, floors on service and caps, with one class or several; and what is said when no plan fits."""

import numpy as np
import pytest

from convertible_cli import InfeasibleError, Instance, evai, explain, solve, sweep
from tests.instances import awkward, grades, paper
from tests.oracles import (
    assert_agrees_with_the_integer_program,
    assert_feasible,
    assert_kuhn_tucker,
    unit_program,
)


def test_two_grades():
    assert solve(grades()).cost == pytest.approx(70475.9257, abs=1e-4)
    within = solve(grades(budget=45_000))
    assert within.cost == pytest.approx(71880.6912, abs=1e-4)
    assert within.cost_of_limits == pytest.approx(71880.6912 - 70475.9257, abs=1e-3)
    assert within.lambda_ is None


@pytest.mark.parametrize("seed", range(90))
def test_budgets_agree_with_the_integer_program(seed):
    instance = awkward(seed, classes=1 + seed % 3, limits=seed % 2)
    assert_agrees_with_the_integer_program(instance.replace(budget=37.0 * len(instance) * (seed % 11)))


def test_a_budget_bounds_buying_that_would_have_no_end():
    instance = paper(salvage=[125, 250, 151, 60], budget=9_000, mean=[8, 9, 12, 23], sd=2, stock=0)
    assert solve(instance).cost == pytest.approx(unit_program(instance, most=300), abs=1e-4)
    assert_kuhn_tucker(solve(instance, whole_units=False))


def test_a_large_budget_plan_comes_with_a_true_bound():
    instance = awkward(5, count=1000, models=("normal", "poisson")).replace(convertible_units=1500)
    instance = instance.replace(budget=0.6 * solve(instance).spend + 0.37)
    solution = solve(instance)
    assert_feasible(solution)
    assert solve(instance, whole_units=False).cost <= solution.lower_bound <= solution.cost
    assert solution.cost - solution.lower_bound < 1e-4 * solution.cost


def test_cents_never_overspend():
    instance = Instance(
        purchase_cost=[0.1, 0.7],
        conversion_cost=None,
        shortage_cost=5,
        mean=9,
        sd=0,
        convertible_units=0,
        budget=0.3,
    )
    assert solve(instance).purchase.tolist() == [3, 0]


def test_the_least_budget_named_would_do():
    instance = grades(service_level=0.9, budget=1000)
    with pytest.raises(InfeasibleError, match="least budget") as caught:
        solve(instance)
    least = caught.value.least_budget
    assert solve(instance.replace(budget=least)).spend == pytest.approx(least)
    assert unit_program(instance.replace(budget=least - 1), most=300) is None


def test_the_least_units_named_would_do():
    instance = paper(service_level=[0.9, 0.9, 0, 0], max_purchase=10)
    with pytest.raises(InfeasibleError, match='items "1", "2"') as caught:
        solve(instance)
    assert caught.value.least_units == 159
    assert_feasible(solve(instance.replace(convertible_units=159)))


def test_the_short_class_is_named():
    with pytest.raises(InfeasibleError, match=r'item "2".*103 convertible units of class "grade-A".*Add 13'):
        solve(grades(service_level=[0.5, 0.9, 0, 0], max_purchase=0))


def test_units_lacking_in_separate_classes_are_named_apart_with_the_budget_they_need():
    instance = grades(
        conversion_cost=[[110, None], [None, 300], [250, 280], [None, 40]],
        convertible_units=[40, 60],
        service_level=[0.5, 0.5, 0, 0],
        max_purchase=0,
        budget=100,
    )
    with pytest.raises(InfeasibleError, match=r'10 to "grade-A" and 10 to "grade-B".*26,500.00') as caught:
        solve(instance)
    assert_feasible(solve(instance.replace(convertible_units=[50, 70], budget=caught.value.least_budget)))


@pytest.mark.parametrize("budget", [None, 1000])
def test_lacking_more_units_than_an_instance_may_hold_is_still_no_plan(budget):
    with pytest.raises(InfeasibleError, match="convertible units"):
        solve(paper(mean=9e11, service_level=0.5, max_purchase=0, budget=budget))


def test_the_budget_that_evai_names_would_do_for_both_plans():
    instance = paper(service_level=0.9, budget=1000)
    with pytest.raises(InfeasibleError) as caught:
        evai(instance)
    assert evai(instance.replace(budget=caught.value.least_budget)).evai >= 0


def test_an_item_that_is_free_to_buy_passes_the_budget_check():
    instance = paper(purchase_cost=[0, 400, 300, 50], salvage=-1, service_level=[0.9, 0, 0, 0], budget=0)
    assert solve(instance).spend == 0


def test_a_unit_is_worth_nothing_without_money_to_convert_it():
    assert sweep(paper(budget=0), [0, 1]).lambda_.tolist() == [0, 0]
    assert solve(paper(budget=0, convertible_units=0)).lambda_ == 0


@pytest.mark.parametrize("seed", range(30))
def test_lambda_is_the_worth_of_one_more_unit_where_money_runs_out_too(seed):
    instance = awkward(seed, classes=1 + seed % 2, models=("poisson", "empirical"))
    instance, step = instance.replace(budget=solve(instance, whole_units=False).spend // 20 * 10), 1e-3
    solution = solve(instance, whole_units=False)
    for number, more in enumerate(instance.convertible_units + step * np.eye(len(instance.class_names))):
        saved = solution.cost - solve(instance.replace(convertible_units=more), whole_units=False).cost
        assert solution.unit_values[number] == pytest.approx(
            saved / step - instance.convertible_salvage[number], abs=0.01
        )


def test_an_offer_can_bring_the_service_level_within_reach():
    instance = paper(service_level=[0.9, 0.9, 0, 0], max_purchase=10)
    result = sweep(instance, [0, 150], offers=[(5, 100), (9, 5000)])
    assert np.isnan(result.cost).all() and result.best_offer.units == 9
    assert sweep(instance, [0], unit_price=10_000).acquisition.units == 9
    with pytest.raises(InfeasibleError):
        sweep(instance, [0, 150], offers=[(5, 100)])


@pytest.mark.parametrize(
    ("instance", "item", "reason"),
    [
        (paper(budget=0, purchase_cost=None), 0, "Nothing: the budget leaves no money"),
        (paper(budget=0), 0, "Nothing: the budget leaves no money"),
        (grades(convertible_units=[0, 120]), 1, "Bought: there are no convertible units for it"),
        (paper(purchase_cost=None, convertible_units=0), 0, "no unit worth converting is left"),
    ],
)
def test_the_reason_given_is_the_true_one(instance, item, reason):
    assert reason in explain(solve(instance)).reasons[item]


def test_an_item_capped_below_its_service_level_is_named():
    with pytest.raises(InfeasibleError, match='"3" needs 100 more units'):
        solve(paper(service_level=0.5, max_purchase=[None, None, 5, None], max_convert=5))


def test_a_distribution_free_service_level_holds_for_the_worst_two_points():
    solution = solve(paper(service_level=0.9), model="distribution-free", whole_units=False)
    assert solution.level == pytest.approx(solution.instance.mean + 3 * solution.instance.sd)
