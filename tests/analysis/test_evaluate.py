"""Pricing a plan, its risk, and the reasons given for the best one."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats

from convertible_cli import InputError, Instance, Plan, evaluate, explain, solve
from convertible_cli.analysis.experiment import random_instance
from tests.instances import awkward, grades, paper


def test_the_distribution_free_plan_costs_evai_more():
    result = evaluate(paper(), Plan([68, 71, 11, 0], [0, 0, 69, 168]))
    assert (round(result.cost, 2), round(result.excess_cost, 2)) == (76_082.00, 5.79)
    assert result.item_excess.sum() == pytest.approx(result.excess_cost)
    assert result.item_excess[1] == 0 and not result.broken_limits


@pytest.mark.parametrize("seed", range(30))
def test_the_simulated_mean_is_equation_1(seed):
    result = evaluate(awkward(seed, classes=1 + seed % 2), runs=20_000, seed=seed)
    assert abs(result.simulation.mean - result.cost) <= 4 * result.simulation.standard_error + 1e-9


def test_percentiles_and_the_worst_runs_of_a_known_spread():
    # With nothing in stock, the cost is 10 × demand.
    instance = Instance(
        purchase_cost=None, conversion_cost=None, convertible_units=0, shortage_cost=10, mean=100, sd=10
    )
    risk, z = evaluate(instance, runs=200_000).simulation, stats.norm.ppf(0.95)
    expected = [1000 - 100 * z, 1000, 1000 + 100 * z, 1000 + 100 * stats.norm.pdf(z) / 0.05]
    assert [risk.p5, risk.p50, risk.p95, risk.cvar95] == pytest.approx(expected, abs=2)


def test_memory_does_not_grow_with_runs_times_items():
    instance, peaks = random_instance(np.random.default_rng(0), 500), []
    for runs in (1_000, 10_000):
        tracemalloc.start()
        evaluate(instance, runs=runs)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_every_broken_limit_is_named():
    instance = paper(
        budget=76_000, max_purchase=[None, None, None, 170], max_convert=80, service_level=[0, 0, 0.3, 0]
    )
    result = evaluate(instance, Plan([90, 71, 0, 0], [0, 100, 0, 200]))
    for limit, words in zip(
        result.broken_limits,
        ["161 units", "budget", "max_purchase", "max_convert", "service_level"],
        strict=True,
    ):
        assert words in limit and limit in result.warnings


def test_a_plan_is_priced_even_where_none_meets_the_limits():
    result = evaluate(paper(budget=10, service_level=0.9), Plan([0] * 4, [0] * 4))
    assert result.optimal_cost is None and result.cost == pytest.approx(99_076.98, abs=0.01)


def test_a_closed_source_cannot_be_priced():
    with pytest.raises(InputError, match=r'item "2".*grade-B'):
        evaluate(grades(), Plan([[0, 0], [0, 1], [0, 0], [0, 0]], [0] * 4))


def test_fractions_are_compared_with_the_continuous_optimum():
    result = evaluate(paper(), solve(paper(), whole_units=False).plan)
    assert result.excess_cost == pytest.approx(0, abs=1e-8) and "`whole_units=False`" in result.warnings[0]


def test_the_papers_multipliers():
    why = explain(solve(paper()))
    assert why.saving_per_conversion.tolist() == [145, 44, 15, 5]
    assert why.alpha == pytest.approx([0, 0, 0, 10]) and why.beta == pytest.approx([130, 29, 0, 0])
    assert why.critical_ratio[3] == pytest.approx((70 - 50) / (70 - 20))


@pytest.mark.parametrize("seed", range(40))
def test_multipliers_meet_equations_5_to_7_and_reasons_match_the_plan(seed):
    solution = solve(awkward(seed), whole_units=False)
    why = explain(solution)
    assert not np.nan_to_num(why.alpha * solution.convert).any()
    assert not np.nan_to_num(why.beta * solution.purchase).any()
    both = np.isfinite(why.saving_per_conversion)
    assert (why.saving_per_conversion - why.beta + why.alpha)[both] == pytest.approx(
        solution.lambda_, abs=1e-6
    )
    for reason, converted, bought in zip(why.reasons, solution.convert, solution.purchase, strict=True):
        assert reason.startswith("Converted" if converted else "Bought" if bought else "Nothing")


def test_the_worst_case_has_the_items_moments():
    instance = paper(model="distribution-free", sd=[20, 25, 17, 400])
    why = explain(solve(instance))
    points = np.array([why.worst_case_low, why.worst_case_high])
    chances = np.array([1 - why.worst_case_chance, why.worst_case_chance])
    assert (points * chances).sum(axis=0) == pytest.approx(instance.mean) and points.min() >= 0
    assert ((points - instance.mean) ** 2 * chances).sum(axis=0) == pytest.approx(instance.sd**2)


@pytest.mark.parametrize("wrong", [{"seed": -1}, {"seed": "a"}, {"runs": 2.5}, {"runs": float("nan")}])
def test_counts_must_be_whole(wrong):
    with pytest.raises(InputError, match="give a whole number"):
        evaluate(paper(), **wrong)


def test_a_count_may_be_written_as_a_float():
    assert evaluate(paper(), runs=1e3).simulation.runs == 1000
