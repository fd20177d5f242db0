"""Each item's best and near-best options at given prices, against every choice that it has."""

from itertools import product

import numpy as np
import pytest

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
    instance = instance.replace(convertible_units=[UNITS] * 2, budget=10**6, max_purchase=[0, 0, 1, 4, 9, 20])
    task = Task.of(instance, whole=True)
    prices = np.random.default_rng(seed).uniform(0, 1, len(task.resources)) ** 3 * 10
    prices[-1] /= 20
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
