"""Purchases under packs, minimums and order costs, against enumeration and an integer program."""

import numpy as np
import pytest

from convertible_cli import Instance
from convertible_cli.solvers.postpone.conversions import Conversions
from convertible_cli.solvers.postpone.search import best_purchases, made_sensible
from tests.instances import paper
from tests.solvers.postpone.oracles import allowed_purchases, extensive_form
from tests.solvers.postpone.samples import divisible, sample_of, with_purchase_rules


def spares(seed, count):
    rng = np.random.default_rng(seed)
    price = rng.uniform(30, 60, count)
    mean = rng.uniform(3, 20, count)
    return Instance(
        purchase_cost=price,
        conversion_cost=price * rng.uniform(0.5, 0.9, count),
        salvage=0.3 * price,
        shortage_cost=price * rng.uniform(1.5, 4, count),
        mean=mean,
        model="poisson",
        convertible_units=int(mean.sum() * rng.uniform(0.15, 0.5)),
    )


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
