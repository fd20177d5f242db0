"""Each item's best and near-best options at given prices, against every choice that it has."""

from itertools import product

import numpy as np
import pytest

from convertible_cli import Instance
from convertible_cli.solvers.shared.boxes import Reach
from convertible_cli.solvers.shared.choices import best_options, options_up_to
from convertible_cli.solvers.shared.options import Appraiser
from convertible_cli.solvers.task import Task
from tests.solvers.shared.enumeration import MOST_BOUGHT, item_choices, mixed_rules

# Two units of a class let the search go as far as six, so every choice that it may make is listed.
UNITS, MOST_OF_A_CLASS = 2, 6


def priced_choices(seed):
    """A search's reach, prices, and for each item the priced cost of each allowed choice, by its units."""
    instance = mixed_rules(seed, count=6, classes=2, floors=seed % 2)
    instance = instance.replace(
        convertible_units=[UNITS] * 2, budget=10**6, max_purchase=[0, 1, 4, 9, 20, 20]
    )
    if seed % 4 == 1:
        # Luck can meet a low service level with less than the required units in stock on average.
        instance = instance.replace(service_level=0.15, fill_rate_target=0)
    task = Task.of(instance, whole=True)
    prices = np.random.default_rng(seed).uniform(0, 1, len(task.resources)) ** 3 * 10
    prices[-1] /= 20
    prices *= seed % 4 != 2
    bought = np.arange(MOST_BOUGHT + 1.0)
    choices = [{} for _ in range(len(instance))]
    for item, *flows in product(range(len(instance)), *[range(MOST_OF_A_CLASS + 1)] * 2):
        cost, use, allowed = item_choices(instance, item, flows, bought)
        priced = cost[allowed] + use[allowed] @ prices
        choices[item] |= {
            (*flows, units): value for units, value in zip(bought[allowed], priced, strict=True)
        }
    return Reach(Appraiser(task)), prices, choices


@pytest.mark.parametrize("seed", range(16))
def test_the_bound_is_true_however_soon_the_search_stops_and_the_listing_is_complete(seed):
    reach, prices, choices = priced_choices(seed)
    least = np.array([min(own.values(), default=np.inf) for own in choices])
    unbeaten = np.full(len(least), 1e9)
    hasty = best_options(reach, prices, unbeaten, slack=np.inf, most_boxes=1, each_kind=False)
    assert (hasty.lowest <= least + 1e-9).all()
    thorough = best_options(reach, prices, unbeaten, slack=0.0, most_boxes=10**4, each_kind=False)
    assert thorough.lowest == pytest.approx(np.minimum(least, unbeaten), abs=1e-9)

    # At no price does an item want more than the reach allows.
    assert (
        reach.most[:, -1] * reach.good_units[:, -1]
        >= [min(own, key=own.get, default=[0])[-1] for own in choices]
    ).all()

    ceiling = thorough.lowest + 25.003
    listing = options_up_to(reach, prices, np.where(np.isfinite(least), ceiling, 0), most_options=10**6)
    listed = {(item, *units) for item, units in zip(listing.options.item, listing.options.units, strict=True)}
    # No best plan buys more than the reach, so those choices need no listing.
    most_bought = reach.most[:, -1] * reach.good_units[:, -1]
    assert listed == {
        (item, *units)
        for item, own in enumerate(choices)
        for units, value in own.items()
        if value <= ceiling[item] and units[-1] <= most_bought[item]
    }


@pytest.mark.parametrize("model", ["normal", "negative-binomial", "uniform", "distribution-free"])
@pytest.mark.parametrize(("sd", "chance"), [(0, 0.05), (2, 0.2), (12, 0.1), (12, 0.9)])
def test_no_choice_meets_a_service_level_with_less_stock_than_the_bound_assumes(model, sd, chance):
    fields = {
        "purchase_cost": 9,
        "conversion_cost": 1,
        "shortage_cost": 20,
        "mean": 60,
        "convertible_units": 400,
    }
    instance = Instance(**fields, sd=sd, model=model, service_level=chance, yield_=0.4)
    reach = Reach(Appraiser(Task.of(instance, whole=True)))
    bought = np.arange(0.0, 100, 7)
    least = min(
        0.4 * attempts + bought[item_choices(instance, 0, [attempts], bought)[2]].min(initial=np.inf)
        for attempts in range(0, 260, 3)
    )
    assumed = reach.least_stock(np.zeros(1, int), np.array([[400.0]]), np.array([[0.4]]))[0]
    assert assumed <= least and (sd < 12 or model != "normal" or assumed >= least - 6)


def test_the_best_option_may_round_up_to_the_pack_past_what_is_wanted():
    fields = {"purchase_cost": 10, "conversion_cost": None, "shortage_cost": 90, "convertible_units": 0}
    reach = Reach(Appraiser(Task.of(Instance(**fields, mean=7, sd=0, pack_size=5), whole=True)))
    best = best_options(reach, np.zeros(1), np.full(1, 1e9), slack=0.0, most_boxes=100, each_kind=False)
    assert best.lowest.tolist() == [100]
