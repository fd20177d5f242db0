"""Each item's curve, against trying every whole number to convert and to buy."""

import numpy as np
import pytest

from convertible_cli.arrays import BLOCK
from convertible_cli.model.costs import StockCost
from convertible_cli.solvers.curves import Curves
from tests.instances import awkward, paper
from tests.oracles import item_terms

MOST = 90
SEEDS = range(25)


def cost_of_each_number_converted(instance, item):
    """With the best purchases, and before paying for the conversions; inf where it is not allowed."""
    terms, served = item_terms(instance, item, 2 * MOST)
    terms = np.where(served, terms, np.inf)
    bought = np.arange(MOST + 1)
    paid = np.append(0.0, bought[1:] * instance.purchase_cost[item])
    paid[bought > instance.max_purchase[item]] = np.inf
    converted = np.arange(MOST + 1)
    cost = (paid + terms[converted[:, None] + bought]).min(axis=1)
    return np.where(converted <= instance.max_convert[item], cost, np.inf)


@pytest.fixture(params=SEEDS)
def case(request):
    """Curves, and the costs above with a row an item. Items that no plan can serve are left out."""
    instance = awkward(request.param, count=8, limits=request.param % 3, models=("normal", "empirical"))
    costs = np.array([cost_of_each_number_converted(instance, item) for item in range(len(instance))])
    possible = np.flatnonzero(np.isfinite(costs).any(axis=1))
    return Curves.of(instance, whole=True).take(possible), costs[possible]


def test_an_item_converts_the_number_that_is_best_at_the_price(case):
    curves, costs = case
    for above_salvage in (3.3, 17.3, 44.4, 90.1, 500.0):
        price = curves.stock_cost.salvage + above_salvage
        best = (costs + price[:, None] * np.arange(MOST + 1)).argmin(axis=1)
        assert curves.converted(price).tolist() == best.tolist()


def test_a_unit_is_worth_what_it_saves(case):
    curves, costs = case
    items = np.arange(len(curves))
    for more in (0, 1, 5, 20):
        converted = curves.least().astype(int) + more
        allowed = np.isfinite(costs[items, converted])
        saved = costs[items, converted][allowed] - costs[items, converted + 1][allowed]
        assert curves.worth(converted.astype(float))[allowed] == pytest.approx(saved)


def test_from_its_ceiling_an_item_converts_the_least_that_is_allowed(case):
    curves, costs = case
    least = np.isfinite(costs).argmax(axis=1).tolist()
    assert curves.least().tolist() == least
    assert curves.converted(curves.ceiling()).tolist() == least


@pytest.mark.parametrize(
    ("limits", "ceilings"),
    [
        ({}, [300, 400, 300, 40]),
        ({"max_purchase": 5}, [400, 503, 320, 40]),
        ({"service_level": [0, 0, 0, 0.5]}, [300, 400, 300, 50]),
        ({"service_level": 0.5, "max_purchase": 5}, [400, 503, 320, 50]),
    ],
)
def test_the_ceiling_is_the_cost_of_the_next_best_thing(limits, ceilings):
    """That is buying, or going short where buying is capped or dearer. A floor rules out going short."""
    instance = paper(shortage_cost=[400, 503, 320, 40], **limits)
    assert Curves.of(instance, whole=False).ceiling().tolist() == ceilings


def test_the_jump_is_at_the_purchase_cost(case):
    curves, _ = case
    curves = curves.take(np.flatnonzero(np.isfinite(curves.purchase_cost)))
    bottom, top = curves.jump()
    assert curves.converted(curves.purchase_cost).tolist() == bottom.tolist()
    # A step of the demand may be worth just the purchase cost too, and is not part of the jump.
    at_its_top = curves.converted(curves.purchase_cost, cheaper=np.full(len(curves), True))
    assert at_its_top.tolist() == top.tolist()


def test_only_an_endless_want_is_held_to_the_most_bought():
    instance = paper(salvage=[125, 250, 151, 60], budget=1e6)
    stock_cost = StockCost.of(instance, whole=True)
    curves = Curves.priced(instance, stock_cost, instance.purchase_cost, most_bought=np.full(4, 7.5))
    assert curves.purchases(np.zeros(4)).tolist() == [43, 64, 80, 7]


def test_a_long_list_with_several_prices_an_item_gives_what_a_short_one_does():
    short = Curves.of(paper(), whole=True)
    prices = short.purchase_cost * np.array([[0.7], [0.9]])
    copies = np.arange(BLOCK + 5) % 4
    assert (short.take(copies).converted(prices[:, copies]) == short.converted(prices)[:, copies]).all()
