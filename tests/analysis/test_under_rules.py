"""Every analysis honours the order rules."""

import numpy as np
import pytest

from convertible_cli import (
    InputError,
    Instance,
    Plan,
    evai,
    evaluate,
    explain,
    report,
    solve,
    sweep,
    sweep_resource,
)
from convertible_cli.analysis import evai as evai_module, report as report_module
from tests.instances import grades, paper
from tests.solvers.shared.enumeration import checked_cost, enumerated_optimum, mixed_rules

HOURS = {"resources": {"hours": 220}, "conversion_uses": {"hours": [2.5, 1.5, 0.5, 0.2]}}


@pytest.mark.parametrize("seed", range(6))
def test_a_sweep_of_units_gives_each_optimum(seed):
    instance = mixed_rules(seed, count=3, classes=1, floors=False)
    expected = [enumerated_optimum(instance.replace(convertible_units=units)) for units in (0, 3, 8)]
    assert sweep(instance, [0, 3, 8]).cost == pytest.approx(expected)


def test_a_sweep_of_a_resource_gives_each_optimum_and_its_use():
    instance = mixed_rules(1, count=3, classes=1).replace(
        convertible_units=9,
        resources={"shelf": 30, "hours": 0},
        conversion_uses={"hours": 1.3},
        purchase_uses=None,
    )
    result = sweep_resource(instance, "hours", [0, 4, 12])
    limited = [instance.replace(resources={"shelf": 30, "hours": hours}) for hours in (0, 4, 12)]
    assert result.cost == pytest.approx([enumerated_optimum(one) for one in limited])
    assert result.used == pytest.approx([1.3 * solve(one).convert.sum() for one in limited])
    assert result.cost[0] > result.cost[-1]
    with pytest.raises(InputError, match=r'no resource "hour".*"hours"'):
        sweep_resource(instance, "hour", [1])


def test_the_best_number_at_a_price_counts_the_units_held_toward_a_batch():
    instance = Instance(
        purchase_cost=100,
        conversion_cost=10,
        shortage_cost=500,
        mean=10,
        sd=0,
        min_convert=10,
        convertible_units=8,
    )
    # Ten units at 120 would not pay, but the two that complete the batch do.
    assert sweep(instance, [8], unit_price=120).acquisition.units == 2


def test_mixed_lots_are_ranked_and_priced():
    lots = [({"grade-A": 40, "grade-B": 60}, 5200), ({"grade-B": 100}, 100)]
    result = sweep(grades(), offers=lots)
    cost = {offer.price: offer.cost for offer in result.offers}
    assert cost[5200] == pytest.approx(solve(grades(convertible_units=[130, 180])).cost)
    assert cost[100] == pytest.approx(solve(grades(convertible_units=[90, 220])).cost)
    assert [offer.total_cost for offer in result.offers] == sorted(price + own for price, own in cost.items())

    highest = next(offer.highest_price for offer in result.offers if offer.price == 5200)
    for change, units in ((-0.01, 100), (0.01, 0)):
        assert sweep(grades(), offers=[(lots[0][0], highest + change)]).best_offer.units == units


@pytest.mark.parametrize(
    "lot", [({"grade-C": 1}, 5), ({"grade-A": -1}, 5), ({"grade-A": 0}, 5), ({"grade-A": "x"}, 5), 7]
)
def test_a_lot_that_makes_no_sense_is_refused(lot):
    with pytest.raises(InputError, match="`offers"):
        sweep(grades(), class_name="grade-A", offers=[lot])


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"pack_size": [1, 1, 12, 1]}, 'a multiple of the pack_size of item "3"'),
        ({"min_purchase": 100}, 'less than the min_purchase of item "3"'),
        ({"min_convert": 10}, 'less than the min_convert of item "3"'),
        ({"fill_rate_target": 0.85}, 'short of the fill_rate_target of item "3"'),
        ({"service_level": [0.8, 0, 0, 0], "yield_": 0.9}, 'short of the service_level of item "1"'),
        (HOURS, 'uses 286 of "hours", but there are only 220'),
        ({"order_cost": 300, "budget": 68_000}, "spends 68,091.00, over the budget"),
    ],
)
def test_evaluate_names_the_rule_that_a_plan_breaks(changes, says):
    (broken,) = evaluate(paper(**changes), solve(paper()), runs=2).broken_limits
    assert says in broken and broken.code == "broken-limit"


@pytest.mark.parametrize("model", ["normal", "poisson", "distribution-free"])
def test_the_simulation_draws_the_yield(model):
    instance = grades(yield_=[[0.9, 0.6]] * 4, setup_cost=50, mean=[8, 9, 12, 23], sd=1, stock=0, model=model)
    plan = Plan([[6, 4], [9, 0], [0, 0], [0, 30]], [0, 1, 12, 3])
    result = evaluate(instance, plan, runs=40_000)
    assert result.cost == pytest.approx(checked_cost(instance, plan))
    assert abs(result.simulation.mean - result.cost) < 3.5 * result.simulation.standard_error
    assert result.level.tolist() == pytest.approx([7.8, 9.1, 12, 21])


def test_a_fraction_of_an_attempt_is_refused():
    with pytest.raises(InputError, match="with a yield each attempt"):
        evaluate(paper(yield_=0.9), Plan([1.5, 0, 0, 0], [0, 0, 0, 0]))


def test_both_of_evais_plans_keep_the_rules():
    result = evai(paper(pack_size=12, **HOURS))
    for solution in (result.known, result.distribution_free):
        assert not (solution.purchase % 12).any() and solution.resource_use["hours"] <= 220
    assert result.evai >= 0


def test_evai_gives_the_known_plan_where_the_cautious_one_is_infeasible():
    result = evai(paper(service_level=0.9, budget=110_000))
    assert result.known.cost == solve(paper(service_level=0.9, budget=110_000)).cost
    assert (result.distribution_free, result.evai, result.ratio) == (None, None, None)
    (warning,) = result.warnings
    assert warning.code == "no-plan" and "least budget" in warning


def test_a_report_solves_its_plan_once(monkeypatch):
    instance = paper(pack_size=12, budget=50_000)
    solved = []

    def counting(which, **arguments):
        solved.append(which.model)
        return solve(which, **arguments)

    monkeypatch.setattr(report_module, "solve", counting)
    monkeypatch.setattr(evai_module, "solve", counting)
    result = report(instance, runs=2)
    assert solved == ["normal", "distribution-free"]
    (curve,) = result.sweeps
    assert curve.saving[curve.n == 150] == pytest.approx([result.solution.saving], abs=1e-9)


@pytest.mark.parametrize(
    ("changes", "item", "says"),
    [
        ({"pack_size": [1, 1, 1, 12]}, 3, "Rounded up from 165 to packs of 12."),
        ({"pack_size": [1, 1, 1, 20]}, 3, "Rounded down from 165 to packs of 20."),
        ({"min_purchase": [0, 0, 0, 180]}, 3, "Rounded up from 165 to the min_purchase of 180."),
        (
            {"min_purchase": [0, 0, 0, 900]},
            3,
            "would pay, but for the min_purchase of 900.",
        ),
        ({"order_cost": [0, 0, 0, 9_000]}, 3, "but for the order_cost of 9,000.00."),
        (
            {"setup_cost": [0, 9_000, 0, 0]},
            1,
            "Bought. Converting is skipped: 72 would pay, but for the setup_cost",
        ),
        ({"min_convert": [75, 0, 0, 0]}, 0, "Raised to the min_convert of 75."),
        ({"yield_": [0.5, 1, 1, 1], "purchase_cost": [900, 400, 300, 50]}, 0, "will succeed."),
        (HOURS | {"convertible_units": 900}, 2, "Converted in part, to fit the hours;"),
    ],
)
def test_explain_says_why_an_item_was_rounded_or_skipped(changes, item, says):
    assert says in explain(solve(paper(**changes))).reasons[item]


def test_the_cost_of_the_rules_is_against_the_free_optimum():
    solution = solve(paper(pack_size=12, order_cost=200, yield_=0.9, **HOURS))
    assert solution.cost_without_limits == pytest.approx(76076.21, abs=0.01)
    assert solution.cost_of_limits == pytest.approx(solution.cost - solution.cost_without_limits)
    assert solution.parts.order == 200 * np.count_nonzero(solution.purchase) > 0
