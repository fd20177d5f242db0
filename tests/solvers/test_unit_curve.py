"""The cost at many N, by listing and by searching, against a solve for each."""

import numpy as np
import pytest

from convertible_cli import InfeasibleError, solve
from convertible_cli.progress import silent
from convertible_cli.solvers import unit_curve
from convertible_cli.solvers.unit_curve import cost_at_each
from tests.instances import awkward, paper

UNITS = np.array([0, 1, 2.5, 2.75, 7, 13, 30, 60, 200])


def cost_and_value(instance, units, whole):
    try:
        solution = solve(instance.replace(convertible_units=units), whole_units=whole)
    except InfeasibleError:
        return np.nan, np.nan
    return solution.cost, solution.lambda_


@pytest.mark.parametrize("way", ["listing", "searching", "continuous"])
@pytest.mark.parametrize("seed", range(16))
def test_each_way_agrees_with_a_solve_at_each_point(seed, way, monkeypatch):
    if way == "listing":
        monkeypatch.delattr(unit_curve, "_costs_by_searching")
    if way == "searching":
        monkeypatch.setattr(unit_curve, "_MOST_LISTED_UNITS", -1)
    instance = awkward(seed, count=6, limits=seed % 2).replace(max_convert=None if seed % 4 else 9)
    # A floor on an item with no source is refused before any curve is drawn.
    instance = instance.replace(
        service_level=instance.service_level * (instance.conversion_cost[:, 0] < np.inf)
    )
    whole = way != "continuous"
    units = UNITS[seed % 3 :]
    expected = np.array([cost_and_value(instance, each, whole) for each in units])
    cost, value = cost_at_each(instance, units, whole, silent)
    assert cost == pytest.approx(expected[:, 0], abs=1e-6, nan_ok=True)
    assert value == pytest.approx(expected[:, 1], abs=1e-6, nan_ok=True)


def test_units_too_few_for_any_plan_have_no_cost():
    instance = paper(service_level=0.9, max_purchase=0)
    assert np.isnan(cost_at_each(instance, UNITS, True, silent)).all()


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("scale", [1, 1e6])
def test_progress_rises_to_its_end(scale, whole):
    instance = paper(mean=scale * paper().mean, sd=scale * paper().sd)
    shares = []
    cost_at_each(instance, scale * 100 * np.arange(7), whole, lambda done, total: shares.append(done / total))
    assert shares == sorted(set(shares))
    assert shares[-1] == 1
