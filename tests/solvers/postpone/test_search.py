"""The purchases chosen on a sample, against the whole linear program and against their neighbours."""

import itertools

import numpy as np
import pytest
from scipy import optimize

from convertible_cli.analysis.experiment import random_instance
from tests.instances import grades, paper
from tests.solvers.postpone.oracles import extensive_form
from tests.solvers.postpone.samples import chosen, divisible, graded, sample_of, spares


@pytest.mark.parametrize(
    "instance", [paper(), random_instance(np.random.default_rng(0), items=30), *map(divisible, range(36))]
)
def test_with_all_seen_the_cost_is_the_extensive_programs(instance):
    sample = sample_of(instance, 1, False, 64)
    assert sample.cost(chosen(sample)) == pytest.approx(extensive_form(instance, sample.scenarios), abs=1e-4)


@pytest.mark.parametrize("seed", range(30))
def test_no_purchases_near_by_cost_less(seed):
    instance, whole = divisible(seed, count=3), seed % 3 > 0
    sample = sample_of(instance, 0.6, whole, 128)
    purchase = chosen(sample)
    most = np.where(np.isinf(instance.purchase_cost), 0, instance.max_purchase)
    changes = np.array(list(itertools.product([-1, 0, 1], repeat=3))) * (1 if whole else 0.2)
    nearby = np.unique(np.clip(purchase + changes, 0, most), axis=0)
    # Purchases are kept to a range worked out from the true demand, which a sample may stray outside.
    inside = [trial for trial in nearby if (np.clip(trial, *sample.purchase_range) == trial).all()]
    assert sample.cost(purchase) <= min(map(sample.cost, inside)) + 0.05


def test_one_ruinous_shortage_does_not_end_the_search_early():
    sample = sample_of(paper(shortage_cost=[1e9, 503, 320, 70]), 0.5, False, 256)
    purchase = chosen(sample)
    nearby = np.clip(purchase + np.vstack([np.eye(4), -np.eye(4)]), *sample.purchase_range)
    assert sample.cost(purchase) <= min(map(sample.cost, nearby)) + 0.01


@pytest.mark.parametrize(
    "instance",
    [
        grades(),
        graded(0, 6, 2),
        graded(1, 15, 3),
        *(divisible(seed, classes=2 + seed % 3) for seed in (0, 1, 3, 5, 6, 7, 8, 9, 12)),
    ],
)
def test_with_classes_and_all_seen_the_cost_is_close_to_the_extensive_programs(instance):
    sample = sample_of(instance, 1, False, 32)
    excess = sample.cost(chosen(sample)) - extensive_form(instance, sample.scenarios)
    assert -1e-6 < excess <= 1e-6 + 1e-4 * sample.at_stake


@pytest.mark.parametrize("seed", [1, 3, 4])
def test_no_single_whole_unit_more_or_fewer_costs_less(seed):
    sample = sample_of(divisible(seed, count=5), 0.9, True, 64)
    purchase = chosen(sample)
    nearby = np.clip(purchase + np.vstack([np.eye(5), -np.eye(5)]), *sample.purchase_range)
    assert sample.cost(purchase) <= min(map(sample.cost, nearby)) + 0.01


@pytest.mark.parametrize("seed", [11, 22])
def test_the_search_by_slope_does_not_stick_on_a_step_of_demand(seed):
    sample = sample_of(divisible(seed, count=5), 0.6, False, 64)
    purchase = chosen(sample)
    bounds = optimize.Bounds(*sample.purchase_range)
    polished = optimize.minimize(sample.cost, purchase, method="Nelder-Mead", bounds=bounds)
    assert sample.cost(purchase) <= polished.fun + 0.02


def test_fractional_purchases_of_count_demand_end_on_its_kinks():
    sample = sample_of(spares(2, 12), 0.6, False, 64)
    assert not (chosen(sample) % 1).any()
