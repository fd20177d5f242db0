"""Scenarios of the early part of demand."""

import numpy as np
import pytest
from scipy import stats

from convertible_cli.solvers.postpone import scenarios
from convertible_cli.solvers.postpone.split import DIVISIBLE, part_of_demand
from tests.instances import paper
from tests.oracles import distribution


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
