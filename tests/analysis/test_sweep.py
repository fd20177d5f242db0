"""A sweep against one solve a point, and offers against trying every number."""

import math

import numpy as np
import pytest

from convertible_cli import InfeasibleError, InputError, solve, sweep, sweep_budget
from convertible_cli.analysis.experiment import random_instance
from tests.instances import awkward, grades, paper


def solved(instance, whole=True, **changes):
    try:
        return solve(instance.replace(**changes), whole_units=whole)
    except InfeasibleError:
        return None


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("seed", range(40))
def test_each_point_is_its_own_solve(seed, whole):
    instance, points = awkward(seed, limits=seed % 2), [30, 0, 1, 2, 3.5, 5, 8, 8, 13, 21, 55, 200]
    alone = [solved(instance, whole, convertible_units=n) for n in points]
    if alone[-1] is None:
        with pytest.raises(InfeasibleError):
            sweep(instance, points, whole_units=whole)
        return
    result = sweep(instance, points, whole_units=whole)
    assert result.cost == pytest.approx(
        [one.cost if one else math.nan for one in alone], abs=1e-6, nan_ok=True
    )
    assert result.lambda_ == pytest.approx(
        [one.lambda_ if one else math.nan for one in alone], abs=1e-5, nan_ok=True
    )


@pytest.mark.parametrize("scale", [1, 10_000])
def test_many_items_and_large_demand(scale):
    base = random_instance(np.random.default_rng(0), 300)
    instance = base.replace(mean=scale * base.mean, sd=scale * base.sd)
    result = sweep(instance, np.linspace(0, 1.2 * instance.mean.sum(), 25).round())
    alone = [solved(instance, convertible_units=n) for n in result.n]
    assert result.cost == pytest.approx([one.cost for one in alone], rel=1e-12)
    assert result.lambda_ == pytest.approx([one.lambda_ for one in alone], abs=1e-6)


def test_savings_are_against_no_units_and_the_next_smaller_n():
    result = sweep(paper(), [200, 100, 150])
    assert result.saving == pytest.approx([13_171.29, 10_199.02, 12_171.29], abs=0.01)
    assert result.marginal_saving == pytest.approx([1000, math.nan, 1972.27], abs=0.01, nan_ok=True)
    assert result.marginal_saving_per_unit[0] == pytest.approx(20)


def test_one_class_of_several():
    result = sweep(grades(), [0, 120, 200], class_name="grade-B")
    alone = [solve(grades(convertible_units=[90, n])) for n in result.n]
    assert result.cost == pytest.approx([one.cost for one in alone])
    assert result.lambda_ == pytest.approx([one.unit_values[1] for one in alone])
    with pytest.raises(InputError, match="`class_name`"):
        sweep(grades(), [0])


def test_offers_are_ranked_with_declining():
    result = sweep(paper(), [0], offers=[(100, 2000), (50, 900), (50, 1000)])
    assert [(offer.units, offer.price) for offer in result.offers] == [
        (50, 900),
        (0, 0),
        (50, 1000),
        (100, 2000),
    ]
    assert result.best_offer.net_saving == pytest.approx(100)


@pytest.mark.parametrize("seed", range(30))
def test_the_best_number_to_acquire_beats_every_other(seed):
    instance = awkward(seed, limits=seed % 3 == 0, count=3)
    held, price = instance.convertible_units[0], instance.convertible_salvage[0] + 3 + 7 * (seed % 5)
    if solved(instance, convertible_units=1000) is None:
        return
    result = sweep(instance, held + np.arange(400), unit_price=price)
    totals = result.cost + price * np.arange(400)
    if math.isinf(result.acquisition.units):
        assert totals[-1] < totals[-2] and "no best number" in result.warnings[-1]
    else:
        assert result.acquisition.total_cost == pytest.approx(np.nanmin(totals))


def test_acquiring_one_class():
    result = sweep(grades(), 120 + np.arange(0, 60), class_name="grade-B", unit_price=25)
    assert result.acquisition.total_cost == pytest.approx((result.cost + 25 * np.arange(60)).min())


def test_a_price_below_salvage_has_no_best_number():
    assert sweep(paper(), [0], unit_price=4).acquisition.units == math.inf


def test_budgets():
    result = sweep_budget(paper(service_level=0.5), [10_000, 75_000, 100_000])
    assert np.isnan(result.cost[0]) and "10,000 or less" in result.warnings[0]
    assert result.cost[1:] == pytest.approx(
        [solve(paper(service_level=0.5, budget=x)).cost for x in (75e3, 1e5)]
    )
    assert (result.spend[1:] <= result.budget[1:]).all() and result.budget_price[2] == 0


@pytest.mark.parametrize("points", [[], [-1], [math.nan], range(10**12)])
def test_bad_points(points):
    with pytest.raises(InputError, match="`n`"):
        sweep(paper(), points)
