"""The policy and its bound, against exact optima."""

import json
from pathlib import Path

import numpy as np
import pytest

from convertible_cli import Instance, load, schedule
from convertible_cli.analysis.schedule_input import stages_of
from convertible_cli.progress import silent
from convertible_cli.solvers.schedule.search import search
from tests.solvers.schedule.oracles import JointProgram, random_instance

CASES = Path(__file__).parent / "cases"
OPTIMA = json.loads((CASES / "answers.json").read_text())


def percent_above(instance, optimum):
    """The policy's cost over the optimum, which must lie between the bound and that cost."""
    found = search(stages_of(instance)[0], 3000, 0, silent)
    assert found.lower_bound <= optimum <= found.priced.cost + 4 * found.priced.standard_error
    return 100 * (found.priced.cost / optimum - 1)


def test_the_exact_program_finds_a_known_optimum():
    instance = load(CASES / "mixed-leads.yaml")
    assert JointProgram(instance, most_ordered=8).least_cost() == pytest.approx(
        OPTIMA["mixed-leads"], rel=3e-4
    )


@pytest.mark.parametrize("name", OPTIMA)
def test_known_optima_are_nearly_reached(name):
    instance = load(CASES / f"{name}.yaml")
    assert percent_above(instance, OPTIMA[name]) < (0.6 if instance.lead_time.any() else 0.3)


TWO_CLASSES = {
    "class_names": ["good", "worn"],
    "conversion_cost": [[100, 130], [150, np.inf]],
    "convertible_units": [3, 5],
    "returns": [0.5, 1.0],
}


@pytest.mark.parametrize(
    ("changes", "most"),
    [
        ({"max_purchase": [1, 2], "max_convert": [2, 3], "stock": [-2, 1]}, 0.3),
        (TWO_CLASSES, 0.5),
        ({"pack_size": [4, 1], "min_convert": [0, 3], "order_cost": [0, 90], "setup_cost": [50, 0]}, 1.0),
        ({"lead_time": [2, 0], "backorder_cost": [50, None], "on_order": [[0, 2], [0, 0, 3]]}, 1.0),
    ],
    ids=["caps", "classes", "lots", "waiting"],
)
def test_each_part_of_the_model_stays_near_the_exact_program(changes, most, monkeypatch):
    if "lead_time" not in changes:
        # These need no nudges, which could hide a fault.
        monkeypatch.setattr("convertible_cli.solvers.schedule.search.tune", lambda book, *_: book)
    instance = random_instance(1, periods=4, **changes)
    optimum = JointProgram(instance, most_units=18, most_stock=15, most_owed=16).least_cost()
    assert percent_above(instance, optimum) < most


def one_item(**changes):
    arguments = {
        "periods": 6,
        "model": "poisson",
        "mean": 4,
        "purchase_cost": 100,
        "conversion_cost": 40,
        "salvage": 20,
        "shortage_cost": 250,
        "holding_cost": 3,
        "convertible_units": 8,
        "convertible_salvage": 5,
        "convertible_holding_cost": 1,
        "returns": 2,
    }
    return Instance(**arguments | changes)


@pytest.mark.parametrize(("lead_time", "backorder_cost", "least"), [(2, 20, 28), (1, 3, 10)])
def test_a_backlog_that_the_pool_cannot_meet_is_ordered(lead_time, backorder_cost, least):
    plan = schedule(one_item(lead_time=lead_time, backorder_cost=backorder_cost, stock=-5), runs=2)
    some, many = (plan.decide(1, 0, [stock]).purchase[0] for stock in (-20, -500))
    assert some >= least
    assert many - some == pytest.approx(480, abs=2)


def test_a_backlog_that_an_open_order_will_cover_is_planned_for():
    instance = one_item(backorder_cost=15, on_order=[[0, 0, 0, 15, 0, 3]])
    optimum = JointProgram(instance, most_stock=40, most_owed=40).least_cost()
    assert percent_above(instance, optimum) < 1.0


def test_certain_demand_is_met_exactly_and_the_pool_is_saved_for_the_item_that_needs_it():
    """Ten units must serve the item that cannot be bought, 3 a period, and leave one for the other."""
    instance = Instance(
        periods=3,
        mean=[3, 2],
        sd=0,
        purchase_cost=[None, 100],
        conversion_cost=[50, 20],
        shortage_cost=400,
        holding_cost=5,
        convertible_units=10,
        convertible_holding_cost=1,
    )
    plan = schedule(instance, runs=2)
    assert (plan.convert + plan.purchase).tolist() == [3, 2]
    assert (plan.path.convert.mean.sum(), plan.path.purchase.mean.sum(), plan.path.shortage.mean.sum()) == (
        10,
        5,
        0,
    )
    # The spare unit costs 1 for each period that it waits.
    least = 9 * 50 + 20 + 5 * 100 + 6 + 3
    assert plan.lower_bound - 1e-6 <= least <= plan.cost <= least + 2
    assert plan.standard_error == 0


@pytest.mark.parametrize(
    ("model", "mean", "spread"),
    [
        ("poisson", 100_000, None),
        ("normal", 0.1, 0.3),
        ("gamma", 0.1, 1.0),
        ("lognormal", 1000, 1.0),
        ("uniform", 30, 0.4),
        ("negative-binomial", 100_000, 0.3),
    ],
)
def test_with_no_pool_any_size_of_demand_comes_close_to_the_bound(model, mean, spread):
    """With nothing to share and no lead time, the bound is the optimum but for the grid."""
    sd = spread and spread * mean
    instance = random_instance(
        2, periods=4, model=model, mean=mean, sd=sd, stock=0, convertible_units=0, returns=0
    )
    found = search(stages_of(instance)[0], 4000, 0, silent)
    error = 4 * found.priced.standard_error
    assert found.lower_bound - error <= found.priced.cost <= 1.01 * found.lower_bound + error


def test_a_catalogue_comes_close_to_the_bound():
    plan = schedule(random_instance(3, items=100, periods=4), runs=200)
    assert plan.cost < 1.002 * plan.lower_bound < plan.cost_if_repeated
