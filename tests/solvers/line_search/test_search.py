"""Where the search starts never changes its answer, and its work stays small. Work is counted, not timed."""

import numpy as np
import pytest

from convertible_cli import Instance
from convertible_cli.analysis.experiment import random_instance
from convertible_cli.solvers.curves import Curves
from convertible_cli.solvers.line_search import LineSearch
from convertible_cli.solvers.line_search.jumps import Jumps
from tests.instances import awkward


def search_for(instance, whole):
    cost = instance.conversion_cost[:, 0] + instance.convertible_salvage[0]
    return LineSearch(Curves.of(instance, whole), cost, instance.convertible_units[0])


@pytest.fixture
def passes(monkeypatch):
    """Solves an instance, and gives how many times the average item's want was worked out."""
    asked = []
    converted = Curves.converted

    def counting(curves, *arguments, **keywords):
        asked.append(len(curves))
        return converted(curves, *arguments, **keywords)

    monkeypatch.setattr(Curves, "converted", counting)

    def count(instance, whole=False, guess=None):
        asked.clear()
        search_for(instance, whole).solve(instance.convertible_units[0], guess)
        return sum(asked) / len(instance)

    return count


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("seed", range(20))
def test_any_guess_gives_the_same_answer(seed, whole):
    instance = awkward(seed, count=30, models=("normal", "gamma", "poisson"))
    units = 10.0 * seed
    search = search_for(instance.replace(convertible_units=units), whole)
    expected = search.solve(units)
    for guess in [0, 1e-9, 1e9, *(expected.value * np.array([0.1, 0.99, 1, 1.01, 3]))]:
        found = search.solve(units, guess)
        assert found.value == pytest.approx(expected.value, abs=1e-8)
        assert found.total == pytest.approx(expected.total)
        assert found.convert.sum() == pytest.approx(expected.convert.sum())


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("count", [1, 2, 3, 60])
@pytest.mark.parametrize("max_purchase", [None, 50])
def test_solving_each_answers_every_position_once(max_purchase, count, whole):
    """With many points, several lie on one jump."""
    instance = random_instance(np.random.default_rng(0), 20)
    instance = instance.replace(convertible_units=6_000, max_purchase=max_purchase)
    search = search_for(instance, whole)
    units = np.linspace(100, 6_000, count).round()
    answers = list(search.solve_each(units))
    assert sorted(position for position, _, _ in answers) == list(range(count))
    for position, point, _ in answers:
        assert point.convert == pytest.approx(search.solve(units[position]).convert, abs=1e-6)


@pytest.mark.parametrize(("items", "most"), [(20, 4), (5_000, 3), (100_000, 2.5)])
def test_the_papers_instances_take_a_few_passes(passes, items, most):
    instances = [random_instance(np.random.default_rng(seed), items) for seed in range(4)]
    assert np.mean([passes(instance) for instance in instances]) <= most


def test_a_good_guess_leaves_two_passes_over_the_items_that_convert(passes):
    instance = random_instance(np.random.default_rng(0), 5_000)
    continuous = search_for(instance, False).solve(instance.convertible_units[0])
    converting = np.mean(continuous.convert > 0)
    assert passes(instance, whole=True, guess=continuous.value) <= 2.2 * converting


def test_a_smooth_curve_takes_far_fewer_passes_than_bisection(passes):
    instance = random_instance(np.random.default_rng(0), 200)
    instance = instance.replace(purchase_cost=None, convertible_units=0.5 * instance.mean.sum())
    assert passes(instance) <= 11


@pytest.mark.parametrize("whole", [True, False])
def test_a_staircase_takes_far_fewer_passes_than_bisection(passes, whole):
    instance = Instance(
        purchase_cost=None,
        conversion_cost=[13],
        shortage_cost=100,
        values=[[4_000, 8_000, 12_000]],
        convertible_units=5_000,
    )
    assert passes(instance, whole) <= 6


def test_a_secant_that_stalls_gives_way_to_bisection(monkeypatch):
    instance = random_instance(np.random.default_rng(0), 20).replace(purchase_cost=None)
    search = search_for(instance, whole=False)
    units = instance.convertible_units[0]
    expected = search.solve(units).value
    monkeypatch.setattr(Jumps, "predict", lambda self, older, newer, units, low, high: (low, False))
    assert search.solve(units).value == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(("items", "least_share"), [(5_000, 0.8), (70_000, 0.98)])
def test_a_long_list_starts_just_under_the_answer(items, least_share, monkeypatch):
    instance = random_instance(np.random.default_rng(0), items)
    tried = []
    bracket = LineSearch._bracket

    def recording(search, units, value, high):
        tried.append(value)
        return bracket(search, units, value, high)

    monkeypatch.setattr(LineSearch, "_bracket", recording)
    answer = search_for(instance, whole=False).solve(instance.convertible_units[0])
    assert least_share * answer.value < tried[-1] < answer.value


@pytest.mark.parametrize(("whole", "size", "most"), [(False, 1, 5.5), (True, 1, 0.5), (True, 1000, 3.6)])
def test_awkward_instances_take_a_few_passes_on_average(passes, whole, size, most):
    counts = []
    for seed in range(12):
        instance = awkward(seed, count=20, models=("normal", "lognormal", "poisson"))
        instance = instance.replace(mean=size * instance.mean, sd=size * instance.sd)
        counts.append(passes(instance.replace(convertible_units=size * (10 + 9 * seed)), whole))
    assert np.mean(counts) <= most
