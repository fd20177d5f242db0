"""Where the rounds start never changes their answer, and they are few. Work is counted, not timed."""

import numpy as np
import pytest

from convertible_cli.analysis.experiment import random_instance
from convertible_cli.solvers.classes import allocate_classes, search
from convertible_cli.solvers.classes.pairs import Pairs
from convertible_cli.solvers.classes.smooth_dual import estimate_values
from convertible_cli.solvers.curves import Curves


def graded(items):
    """Curves, costs and units for four classes, of which the last has units to spare."""
    rng = np.random.default_rng(0)
    instance = random_instance(rng, items)
    cost = rng.uniform([0.5, 0.5, 0.6, 0.95], [0.9, 0.9, 0.9, 1.1], (items, 4))
    cost[rng.random(cost.shape) < 0.3] = np.inf
    units = np.array([0.05, 0.1, 0.2, 1.0]) * instance.mean.sum()
    return Curves.of(instance, whole=False), cost * instance.purchase_cost[:, None], units


@pytest.fixture
def boxes(monkeypatch):
    """The box of each round so far."""
    seen = []
    solve_in_box = search.solve_in_box

    def recording(box, units):
        seen.append(box)
        return solve_in_box(box, units)

    monkeypatch.setattr(search, "solve_in_box", recording)
    return seen


@pytest.mark.parametrize("wrong_by", [0, 0.9, 1.1, 50], ids=["none", "too low", "too high", "far too high"])
def test_a_box_that_misses_the_answer_grows_until_it_finds_it(wrong_by):
    problem = graded(30)
    convert_from, values = allocate_classes(*problem, None)
    found, found_values = allocate_classes(*problem, (wrong_by * (values + 1), 1e-9))
    assert found == pytest.approx(convert_from, abs=1e-5)
    assert found_values == pytest.approx(values, abs=1e-6)


def test_the_estimate_is_within_its_stated_error():
    curves, cost, units = graded(2_000)
    _, values = allocate_classes(curves, cost, units, None)
    open_ = np.flatnonzero(np.isfinite(cost).any(axis=1))
    estimate, error = estimate_values(curves.take(open_), Pairs.of(cost[open_]), units, 1e9)
    assert np.abs(estimate - values).max() <= error <= 0.02 * values.max()
    assert estimate[-1] == values[-1] == 0


def test_many_items_take_few_rounds_of_small_programs(boxes):
    allocate_classes(*graded(2_000), None)
    assert len(boxes) <= 8
    assert max(box.groups.count for box in boxes) <= 100


def test_a_good_start_saves_rounds(boxes):
    problem = graded(30)
    _, values = allocate_classes(*problem, None)
    boxes.clear()
    allocate_classes(*problem, (values, 1e-6))
    assert len(boxes) <= 2
