"""Purchases under packs, minimums and order costs, against enumeration and an integer program."""

import numpy as np
import pytest

from convertible_cli import solve
from convertible_cli.solvers.postpone.conversions import Conversions
from convertible_cli.solvers.postpone.search import best_purchases, made_sensible
from tests.instances import paper
from tests.solvers.postpone.oracles import allowed_purchases, extensive_form
from tests.solvers.postpone.samples import divisible, sample_of, spares, with_purchase_rules


@pytest.mark.parametrize(("seed", "classes"), [*((seed, 1) for seed in range(16)), (2, 2)])
def test_no_allowed_purchases_cost_less(seed, classes):
    instance = with_purchase_rules(divisible(seed, count=2, classes=classes), seed)
    sample = sample_of(instance, (0.5, 1)[seed % 2], True, 16)
    purchase = best_purchases(sample, np.zeros(2))
    allowed = allowed_purchases(instance, most_bought=30)
    assert tuple(purchase) in allowed
    # Far above what an item would buy with no conversions, more only costs more.
    likely = [np.array(trial, float) for trial in allowed if (trial <= sample.purchase_range[1] + 10).all()]
    assert sample.cost(purchase) <= min(map(sample.cost, likely)) + 1e-6


def test_the_cost_is_close_to_the_integer_programs_and_mostly_the_same():
    excess = []
    for seed in range(8):
        instance = with_purchase_rules(spares(seed, 10), seed)
        sample = sample_of(instance, 1, True, 16)
        purchase = best_purchases(sample, np.zeros(10))
        excess.append(sample.cost(purchase) / extensive_form(instance, sample.scenarios) - 1)
    assert min(excess) > -1e-9
    assert np.median(excess) < 1e-9
    assert max(excess) < 1e-3


def test_a_purchase_brought_into_range_keeps_its_rules():
    instance = paper(convertible_units=10, pack_size=[12, 12, 1, 25], order_cost=[0, 0, 500, 0])
    conversions = Conversions(instance, 1, whole=True)
    # With none converted the items would buy 43, 64, 80 and 165, and with all ten converted, ten fewer.
    assert made_sensible(conversions, np.array([0.0, 120, 0, 175])).tolist() == [24, 72, 0, 175]


def test_rounding_to_large_packs_never_loses_to_the_start():
    instance = spares(3, 4).replace(pack_size=[12, 8, 10, 15])
    sample = sample_of(instance, 0.5, True, 16)
    start = solve(instance).purchase
    assert sample.cost(best_purchases(sample, start)) <= sample.cost(start)
