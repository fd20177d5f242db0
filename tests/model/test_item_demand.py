"""How typed figures, listed values and a history become each item's demand."""

import numpy as np
import pytest

from convertible_cli import History, InputError, Instance, fit, solve
from convertible_cli.model.item_demand import demand_by_period
from tests.forecast.histories import clean_sales, history, plan, planned

COSTS = {"purchase_cost": 10, "conversion_cost": 4, "shortage_cost": 30, "convertible_units": 0}


def sold(*names):
    return History(names, clean_sales("steady", 0, items=len(names)))


def by_period(instance, periods):
    inputs = instance.demand_inputs
    return demand_by_period(inputs, instance.names, instance.mean_by_period, instance.sd_by_period, periods)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"values": [1, 2, 3]}, r"values: .*\[\[1, 2, 3\]\]"),
        ({"values": [[1, 2]], "probabilities": [0.5]}, "probabilities: give a list"),
        ({"mean": 5, "sd": 1, "horizon": None}, "horizon: give a whole number"),
        ({"mean": 5, "sd": 1, "horizon": "2"}, "horizon: give a whole number"),
        ({"history": "sales.csv"}, "history: give a History"),
    ],
)
def test_an_argument_of_the_wrong_type_is_refused_by_name(given, words):
    with pytest.raises(InputError, match=words):
        Instance(**COSTS, **given)


@pytest.mark.parametrize("model", [None, "normal", "empirical"])
def test_an_item_with_no_sales_has_no_demand_and_is_named(model):
    bought, warnings = plan(sold("P-1001", "P-1003"), names=["P-1001", "P-1002"], model=model)
    assert bought[0] > 0 and bought[1] == 0
    assert '"P-1002"' in warnings["item-without-sales"]


@pytest.mark.parametrize("spelling", ["Valve-12", "valve 12", "valve-12.", "vlave-12", "valve-012"])
def test_a_near_match_is_an_error(spelling):
    with pytest.raises(InputError, match='The history has "valve-12"') as caught:
        planned(sold("pump", "hose", "valve-12"), names=["pump", "hose", spelling])
    assert [problem.code for problem in caught.value.problems] == ["name-mismatch"]


def test_a_history_that_matches_few_of_the_items_is_an_error():
    with pytest.raises(InputError, match="only 1 of the 3 items"):
        planned(sold("pump", "A", "B"), names=["pump", "hose", "valve"])


def test_a_poisson_item_needs_no_sd_under_another_model():
    instance = Instance(**COSTS, mean=25, model="poisson").with_model("normal")
    assert instance.sd.tolist() == [5]


def test_empirical_demand_from_few_runs_says_so():
    past = history(clean_sales("steady", 0, items=1)[:8])
    assert "runs of 6 months" in plan(past, model="empirical", horizon=6)[1]["few-runs"]
    assert not plan(past, model="empirical", horizon=2)[1]


def test_a_plan_far_beyond_anything_sold_is_named():
    past = history(np.tile([0, 3, 0, 0, 8, 1], 4))
    extreme = {"model": "distribution-free", "shortage_cost": 1e5}
    bought, warnings = plan(past, **extreme)
    assert f'{bought[0]:,.0f} of "P0", against at most 8 in a month' in warnings["beyond-sales"]
    assert not plan(past, model="distribution-free")[1]
    assert not solve(planned(past, stock=1000, **extreme)).warnings


def test_each_coming_period_has_its_season_and_a_wider_spread():
    rates = np.tile([60.0] * 10 + [120, 300], 4)[:-3]
    instance = planned(history(np.random.default_rng(0).poisson(rates)))
    periods, warnings = by_period(instance, 13)
    means = [demand.mean[0] for demand in periods]
    assert means[:4] == pytest.approx([60, 120, 300, 60], rel=0.15) and warnings == ()
    assert (means[0], periods[0].sd[0]) == (instance.mean[0], instance.sd[0])
    assert sum(means[:3]) == pytest.approx(fit(instance, horizon=3).mean[0])
    assert means[12] == means[0] and periods[12].sd[0] > periods[0].sd[0]


def test_typed_periods_and_listed_values_are_used_as_given():
    instance = Instance(**COSTS, mean=[[4, 6, 9], None], sd=[2, None], values=[None, [1, 5]], periods=3)
    periods, _ = by_period(instance, 3)
    assert [demand.mean.tolist() for demand in periods] == [[4, 3], [6, 3], [9, 3]]
