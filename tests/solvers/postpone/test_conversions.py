"""The second stage in many scenarios at once, against solving each alone."""

from functools import partial

import numpy as np
import pytest

from convertible_cli import solve
from convertible_cli.analysis.experiment import random_instance
from convertible_cli.solvers.postpone.split import part_of_demand
from tests.instances import grades, paper
from tests.oracles import dynamic_program
from tests.solvers.postpone.oracles import extensive_form
from tests.solvers.postpone.samples import divisible, graded, sample_of


def solved_alone(sample, purchase):
    """Each scenario's least cost, by the one-period solver."""
    conversions = sample.conversions
    instance = conversions.instance
    late = instance.with_demand(part_of_demand(instance, 1 - conversions.seen))
    positions = instance.stock + purchase - sample.scenarios
    left = (late.replace(stock=position, purchase_cost=None) for position in positions)
    spent = instance.purchase_cost[purchase > 0] @ purchase[purchase > 0]
    return np.array([solve(each, whole_units=conversions.whole).cost for each in left]) + spent


@pytest.mark.parametrize("seed", range(36))
def test_conversions_are_the_best_in_each_scenario(seed):
    instance, seen, whole = divisible(seed), (0.3, 0.9, 1)[seed % 3], seed % 4 < 2
    sample = sample_of(instance, seen, whole, 4)
    (response,) = sample.conversions.respond(np.zeros(len(instance)), sample.scenarios)
    late = instance.with_demand(part_of_demand(instance, 1 - seen))
    for early, cost in zip(sample.scenarios, response.cost, strict=True):
        left = late.replace(stock=instance.stock - early, purchase_cost=None)
        best = dynamic_program(left, most=0) if whole else solve(left, whole_units=False).cost
        assert cost == pytest.approx(best, abs=2e-3)


@pytest.mark.parametrize("whole", [False, True])
def test_the_coarser_table_of_a_large_catalogue_loses_next_to_nothing(whole):
    instance = random_instance(np.random.default_rng(0), items=2_000)
    sample = sample_of(instance, 0.5, whole, 1)
    late = instance.with_demand(part_of_demand(instance, 0.5))
    best = solve(
        late.replace(stock=instance.stock - sample.scenarios[0], purchase_cost=None), whole_units=whole
    )
    assert -1e-12 < sample.cost(np.zeros(2_000)) / best.cost - 1 < 1e-6


@pytest.mark.parametrize("seed", range(24))
def test_the_auction_is_feasible_and_the_best_in_each_scenario(seed):
    instance = divisible(seed, classes=2 + seed % 5)
    whole = seed % 4 < 2
    sample = sample_of(instance, (0.3, 0.9, 1)[seed % 3], whole, 3)
    nothing = np.zeros(len(instance))
    (response,) = sample.conversions.respond(nothing, sample.scenarios)
    flows = response.convert_from
    assert flows.min() >= 0
    assert (instance.convertible_units + 1e-9 >= flows.sum(axis=2).T).all()
    assert (response.convert <= instance.max_convert + 1e-9).all()
    assert not flows.sum(axis=1).T[np.isinf(instance.conversion_cost)].any()
    assert not whole or not (flows % 1).any()
    assert response.cost == pytest.approx(solved_alone(sample, nothing), abs=5e-3)


@pytest.mark.parametrize(("items", "classes"), [(5, 2), (12, 3), (8, 9), (60, 4)])
def test_the_auction_meets_the_linear_program_where_no_costs_tie(items, classes):
    instance = graded(items, items, classes)
    sample = sample_of(instance, 1, False, 32)
    purchase = solve(instance, whole_units=False).purchase
    excess = sample.cost(purchase) / extensive_form(instance, sample.scenarios, purchase) - 1
    assert -1e-10 < excess < 5e-6


@pytest.mark.parametrize(
    "changes",
    [
        {"shortage_cost": [1e9, 503, 320, 70]},
        {"shortage_cost": 1e7},
        {"convertible_units": [0, 120]},
        {
            "conversion_cost": np.array([110.1, 300.7, 250.3, 40.9])[:, None] + [0, 0.3],
            "convertible_salvage": [0.4, 0.1],
        },
    ],
    ids=["one ruinous shortage", "all ruinous", "an empty class", "ties but for rounding"],
)
def test_the_auction_copes_with_odd_prices(changes):
    instance = grades(**changes)
    sample = sample_of(instance, 0.5, False, 3)
    purchase = solve(instance, whole_units=False).purchase
    (response,) = sample.conversions.respond(purchase, sample.scenarios)
    assert response.cost == pytest.approx(solved_alone(sample, purchase), rel=2e-6)


@pytest.mark.parametrize("classes", [1, 3])
@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("seen", [0.5, 1])
def test_the_worth_of_a_unit_bounds_what_it_saves_and_is_close(seen, whole, classes):
    instance = graded(1, 5, classes).replace(max_convert=[5, None, None, 40, None])
    sample = sample_of(instance, seen, whole, 32)
    conversions = sample.conversions
    purchase = solve(instance).purchase + 1
    slopes = conversions.worth_of_more, conversions.loss_from_fewer
    cost, (more, fewer) = sample.cost_with_means(purchase, *slopes)
    saved = [cost - sample.cost(purchase + unit) for unit in np.eye(5)] + instance.purchase_cost
    lost = [sample.cost(purchase - unit) - cost for unit in np.eye(5)] + instance.purchase_cost
    for slack in (more - saved, lost - fewer):
        assert slack.min() > -0.3 and slack.max() < 8


@pytest.mark.parametrize("units", [0, 40, 150, 900])
def test_with_all_seen_units_go_to_leftovers_where_those_pay(units):
    instance = paper(
        conversion_cost=[110, 351, 140, 40], max_convert=[70, None, None, 60], convertible_units=units
    )
    sample = sample_of(instance, 1, False, 16)
    purchase = np.array([20.0, 60, 90, 170])
    assert sample.cost(purchase) == pytest.approx(
        extensive_form(instance, sample.scenarios, purchase), abs=1e-6
    )


@pytest.mark.parametrize("whole", [False, True])
def test_at_its_own_prices_each_item_would_convert_as_it_does(whole):
    instance = paper(max_convert=[60, None, None, 20], order_cost=[0, 70, 0, 90] if whole else 0)
    sample = sample_of(instance, 0.9, whole, 16)
    conversions = sample.conversions
    purchase = np.array([0.0, 30, 72, 160])
    cost, (at_prices,) = sample.cost_with_means(
        purchase, partial(conversions.costs_at_its_prices, purchase[None])
    )
    (response,) = conversions.respond(purchase, sample.scenarios)
    # Every unit, used or not, is worth its salvage and λ. The first item's price is those two and its c.
    units_worth = 150 * (response.price[:, 0] - 150).mean()
    assert at_prices.sum() - units_worth == pytest.approx(cost, abs=0.01)
