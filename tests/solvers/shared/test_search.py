"""Whole units under order rules and shared limits, against enumeration and a textbook integer program."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from benchmarks.rules import spares
from convertible_cli import InfeasibleError, InputError, Instance, Plan, load, solve
from convertible_cli.model.plan import price_plan
from convertible_cli.solvers.optimum import optimise
from convertible_cli.solvers.shared import prices, proof, search
from convertible_cli.solvers.shared.incumbent import Incumbent
from tests.instances import paper
from tests.oracles import assert_feasible, unit_program
from tests.solvers.shared.enumeration import checked_cost, enumerated_optimum, mixed_rules

CASES = Path(__file__).parent / "cases"
ANSWERS = json.loads((CASES / "answers.json").read_text())


@cache
def enumerated(seed):
    instance = mixed_rules(seed, lumpy=seed % 5 != 4)
    return instance, enumerated_optimum(instance)


def solved_and_checked(seed, **arguments):
    """The solution, if there is one, after asserting that its plan is allowed and its bound is true."""
    instance, optimum = enumerated(seed)
    if optimum is None:
        with pytest.raises(InfeasibleError):
            solve(instance, **arguments)
        return None
    solution = solve(instance, **arguments)
    assert solution.cost == pytest.approx(checked_cost(instance, solution.plan), abs=1e-7)
    assert solution.lower_bound <= optimum + 1e-7
    assert not solution.proved_optimal or solution.cost == pytest.approx(optimum, abs=1e-6)
    return solution


@pytest.fixture
def no_first_plan(monkeypatch):
    """The steps that prove must find the best plan by themselves."""
    monkeypatch.setattr(search, "round_blend", lambda *arguments: None)
    monkeypatch.setattr(search, "polish", lambda *arguments: None)
    # The first lists must then be too short to hold it.
    monkeypatch.setattr(proof, "_FIRST_SHARE_OF_GAP", 1e-3)
    monkeypatch.setattr(proof, "_WIDENING", 4)


@pytest.mark.parametrize("name", ANSWERS)
def test_known_optima_are_reached_and_proved(name):
    instance = load(CASES / f"{name}.yaml")
    solution = solve(instance)
    assert solution.cost == pytest.approx(ANSWERS[name], abs=0.006)
    assert solution.cost == pytest.approx(checked_cost(instance, solution.plan))
    assert solution.proved_optimal is True and not solution.warnings


@pytest.mark.parametrize("seed", range(100))
def test_mixed_rules_agree_with_enumeration(seed):
    solution = solved_and_checked(seed)
    assert solution is None or solution.proved_optimal


@pytest.mark.parametrize("method", ["combining", "options", "ranges"])
@pytest.mark.parametrize("seed", range(45))
def test_each_method_alone_proves_the_optimum_and_no_bound_on_the_way_passes_it(
    seed, method, no_first_plan, monkeypatch
):
    if method == "combining":
        monkeypatch.setattr(proof, "choose_options", pytest.fail)
    else:
        monkeypatch.setattr(proof, "combine", lambda *arguments: None)
        monkeypatch.setattr(proof, "_MOST_OPTIONS_AN_ITEM", 0 if method == "ranges" else 10**6)
    claims = []
    prove = Incumbent.prove

    def recording(best, bound):
        claims.append((best.aim, bound))
        prove(best, bound)

    monkeypatch.setattr(Incumbent, "prove", recording)
    if (solution := solved_and_checked(seed)) is not None:
        assert solution.proved_optimal
        # The searches for a first plan that meets the floors have another cost, and stop at one good enough.
        bounds = [bound + aim.offset for aim, bound in claims if aim.good_enough == -np.inf]
        assert max(bounds, default=-np.inf) <= enumerated(seed)[1] + 1e-6


def test_with_too_little_effort_the_bound_is_true_and_no_proof_is_claimed_wrongly(no_first_plan, monkeypatch):
    for name in ("SHORT_TRY", "TO_MEET_THE_GAP", "FOR_A_PROOF"):
        monkeypatch.setattr(search, name, proof.Effort(options=3, work=10**6, columns=3, ranges=4, nodes=100))
    solutions = [solved_and_checked(seed) for seed in range(50) if enumerated(seed)[1] is not None]
    assert {solution.proved_optimal for solution in solutions} == {True, False}


def test_a_wide_gap_stops_early_and_within_it(monkeypatch):
    monkeypatch.setattr(search, "_MOST_ITEMS_TO_TRY", 0)
    solutions = [solved_and_checked(seed, gap=0.05) for seed in range(50) if enumerated(seed)[1] is not None]
    assert all(one.cost - one.lower_bound <= 0.05 * abs(one.cost) for one in solutions)
    assert not all(one.proved_optimal for one in solutions)


@pytest.mark.parametrize("gap", [-0.1, 1, float("nan"), "1%", None])
def test_a_gap_that_is_no_share_is_refused(gap):
    with pytest.raises(InputError, match="`gap`"):
        solve(paper(), gap=gap)


@pytest.mark.parametrize(("count", "scale"), [(60, 1), (300, 300)])
def test_a_catalogue_reaches_the_gap_with_a_plan_that_breaks_no_rule(count, scale):
    base = mixed_rules(7, count=count, classes=2, floors=False)
    instance = base.replace(
        mean=base.mean * scale,
        sd=base.sd * scale,
        convertible_units=[count * scale // 3] * 2,
        budget=40 * count * scale,
        resources={"hours": 0.3 * count * scale, "shelf": 0.8 * count * scale},
        conversion_uses={"hours": np.linspace(0.1, 2, count).round(1)},
        purchase_uses={"shelf": 1},
    )
    solution = solve(instance)
    assert solution.cost == pytest.approx(checked_cost(instance, solution.plan))
    assert 0 <= solution.cost - solution.lower_bound <= 1e-4 * solution.cost
    assert type(solution.proved_optimal) is bool


def test_a_plan_that_highs_overspends_by_a_hair_is_not_taken(no_first_plan, monkeypatch):
    monkeypatch.setattr(proof, "combine", lambda *arguments: None)
    instance = paper(purchase_cost=[300, 400, 300, 50], conversion_cost=None, budget=30_000 * (1 - 5e-14))
    solution = solve(instance)
    assert solution.spend <= instance.budget
    assert solution.cost == pytest.approx(solve(instance.replace(budget=29_999)).cost)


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
    solution = solve(instance.replace(budget=round(0.9 * solve(instance).spend, 2)), gap=0)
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


def test_rules_that_change_nothing_leave_the_fast_path(monkeypatch):
    monkeypatch.setattr(search, "search", pytest.fail)
    neutral = paper(
        pack_size=1, yield_=1, setup_cost=0, on_order=[30, 20, 20, 50], stock=0, fill_rate_target=0.5
    )
    assert solve(neutral).cost == solve(paper()).cost


def test_where_smoothing_stalls_the_blends_prices_still_give_a_tight_bound(monkeypatch):
    monkeypatch.setattr(search, "raise_bound", lambda *arguments: None)
    monkeypatch.setattr(prices, "best_prices", lambda options, capacity, start, *rest: start)
    instance = paper(budget=40_001)
    best = optimise(instance, whole=True)
    assert price_plan(instance, best.plan).cost - best.gap >= solve(instance, whole_units=False).cost - 1


def test_where_the_work_runs_out_no_small_change_would_still_save(monkeypatch):
    monkeypatch.setattr(search, "raise_bound", lambda *arguments: None)
    monkeypatch.setattr(search, "round_blend", lambda *arguments: None)
    instance = paper(
        mean=[8, 9, 12, 13], sd=2, stock=0, convertible_units=9, yield_=0.9, min_convert=[0, 0, 0, 2]
    )
    solution = solve(instance)
    assert solution.convert.sum() == 9
    for change in np.vstack([np.eye(4), -np.eye(4)]):
        other = Plan(solution.convert_from, np.maximum(solution.purchase + change, 0))
        assert checked_cost(instance, other) >= solution.cost - 1e-9


def test_the_prices_of_a_large_catalogue_are_those_of_its_fractions():
    rng = np.random.default_rng(13)
    price = np.exp(rng.normal(5.5, 1.1, 600)).round(2)
    mean = rng.uniform(2_000, 20_000, 600)
    smooth = Instance(
        purchase_cost=price,
        conversion_cost=(price * rng.uniform(0.25, 0.9, 600)).round(2),
        shortage_cost=price * rng.uniform(1.5, 5, 600),
        mean=mean,
        sd=0.25 * mean,
        convertible_units=round(0.3 * mean.sum()),
        budget=round(0.55 * price @ mean),
    )
    in_pairs = solve(smooth.replace(pack_size=2))
    fractions = solve(smooth, whole_units=False)
    assert in_pairs.budget_price == pytest.approx(fractions.budget_price, rel=0.01)
    assert in_pairs.lambda_ == pytest.approx(fractions.lambda_, rel=0.01)


def test_thousands_of_fast_movers_reach_the_gap_by_rounding_alone(monkeypatch):
    monkeypatch.setattr(search, "raise_bound", lambda *arguments: None)
    monkeypatch.setattr(search, "choose_options", lambda *arguments: None)
    solution = solve(spares(10_000, typical_mean=1_000))
    assert solution.cost - solution.lower_bound <= 1e-5 * solution.cost
