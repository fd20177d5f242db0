"""Each stage of postponement against a slow, plain way to its answer."""

import itertools

import numpy as np
import pytest
from scipy import stats

from convertible_cli import solve
from convertible_cli.analysis.experiment import random_instance
from convertible_cli.demand.models import from_moments
from convertible_cli.solvers.postpone import scenarios
from convertible_cli.solvers.postpone.conversions import Conversions
from convertible_cli.solvers.postpone.sample import Sample
from convertible_cli.solvers.postpone.search import choose
from convertible_cli.solvers.postpone.split import DIVISIBLE, part_of_demand
from convertible_cli.solvers.postpone.tabulated import tabulated
from tests.instances import paper
from tests.oracles import distribution, dynamic_program
from tests.postpone_oracles import divisible, extensive_form


def sample_of(instance, seen, whole, count):
    early = scenarios.draw(part_of_demand(instance, seen), count, correlation=0, seed=0)
    return Sample(Conversions(instance, seen, whole), early)


def chosen(sample):
    conversions = sample.conversions
    return choose(sample, solve(conversions.instance, whole_units=conversions.whole).purchase)


@pytest.mark.parametrize("model", DIVISIBLE)
def test_the_two_parts_add_up_to_the_whole(model):
    instance = paper(model=model)
    early, late = (scenarios.draw(part_of_demand(instance, 0.3 + 0.4 * n), 4096, 0, 0, n) for n in (0, 1))
    total = early + np.random.default_rng(0).permutation(late)
    levels = instance.mean + instance.sd * np.array([[-1.5], [0], [1], [2]])
    assert (total[:, None] > levels).mean(axis=0) == pytest.approx(instance.demand.tail(levels), abs=0.02)


@pytest.mark.parametrize("sobol_dimensions", [100, 2])
def test_scenarios_have_the_demands_margins_and_the_correlation_asked_for(monkeypatch, sobol_dimensions):
    monkeypatch.setattr(scenarios, "_SOBOL_DIMENSIONS", sobol_dimensions)
    early = scenarios.draw(paper().demand, 4000, correlation=0.4, seed=1)
    assert np.corrcoef(early.T)[np.triu_indices(4, 1)] == pytest.approx(0.4, abs=0.04)
    assert stats.kstest(early[:, 3], distribution("normal", 230, 60).cdf).pvalue > 0.01


def test_tables_of_counts_give_what_the_distributions_do():
    mean, sd = np.array([0, 0.02, 3, 40, 900, 1e9]), np.array([0, 0.5, 1, 30, 31, 1e6])
    exact = from_moments("negative-binomial", mean, sd)
    table = tabulated(exact)
    levels = mean + (sd + 1) * np.linspace(-30, 60, 181)[:, None]
    tails = np.linspace(1e-6, 1 - 1e-6, 50)[:, None]
    assert table.tail(levels) == pytest.approx(exact.tail(levels), abs=1e-12)
    assert table.expected_shortage(levels) == pytest.approx(exact.expected_shortage(levels), abs=1e-9)
    assert table.tail_quantile(tails).tolist() == exact.tail_quantile(tails).tolist()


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
