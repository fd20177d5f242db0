"""The bound is true at any allowed prices and on any grid, and its search has the right gradient."""

import numpy as np
import pytest

from convertible_cli.analysis.schedule_input import stages_of
from convertible_cli.solvers.schedule import bound, grid
from convertible_cli.solvers.schedule.programs import cost_and_use, least_cost
from convertible_cli.solvers.schedule.supply import supply
from tests.solvers.schedule.oracles import JointProgram, random_instance

NO_POOL = {"convertible_units": 0, "returns": 0}


def random_rules(seed):
    rng = np.random.default_rng(seed)
    choices = {
        "pack_size": [1, 1, 3, 4],
        "min_purchase": [0, 0, 7],
        "max_purchase": [None, None, 9],
        "order_cost": [0, 400],
        "backorder_cost": [None, 45],
        "stock": [-4, 0, 5],
    }
    rules = {name: options[rng.integers(len(options))] for name, options in choices.items()}
    return rules | {"on_order": [[0, int(rng.integers(6)), 1]]}


@pytest.mark.parametrize("seed", range(12))
def test_one_item_alone_is_solved_exactly_and_a_coarse_grid_only_lowers_the_bound(seed, monkeypatch):
    instance = random_instance(seed, items=1, periods=4, mean=[[6, 9, 4, 7]], **NO_POOL | random_rules(seed))
    optimum = JointProgram(instance, most_units=0, most_stock=70, most_owed=70).least_cost()
    stages, _ = stages_of(instance)
    prices = np.full((4, 1), 10.0)
    assert bound.lower_bound(stages, prices) == pytest.approx(optimum, rel=1e-6)

    monkeypatch.setattr(grid, "_ASSURED_LEVELS", 16)
    monkeypatch.setattr(grid, "_MOST_ASSURED_LEVELS", 16)
    (coarse,) = grid.lay_out(stages, cells=1, most_levels=16, for_bound=True)
    assert coarse.step.min() > 1
    assert 0 < least_cost(coarse, prices)[0] <= optimum


def band_in_fives(**rules):
    """One item on the levels -10, -5, ... 65, and a cost that is least at 20."""
    stages, _ = stages_of(random_instance(0, items=1, **rules))
    band = grid.Band(np.arange(1), stages, 16, np.array([[5.0]]), np.array([[2]]))
    return band, np.abs(band.levels - 20)


def test_an_arrival_that_is_no_whole_step_is_priced_from_below():
    band, table = band_in_fives()
    stocks = np.arange(-10.0, 60)[None, :]
    shifted = band.shifted(table, np.array([2.0]), from_below=True)
    assert (band.at(shifted, stocks) <= np.abs(stocks + 2 - 20) + 1e-9).all()


@pytest.mark.parametrize(
    "rules", [{"min_purchase": 7}, {"max_purchase": 7}, {"pack_size": 3}, {"pack_size": 10}]
)
def test_a_rule_that_a_grid_cannot_show_is_eased(rules):
    band, table = band_in_fives(**rules)
    source = band.stages.buying
    amounts = np.append(0, np.arange(source.least[0], min(source.most[0], 40) + 1, source.pack[0]))
    stocks = np.arange(-10.0, 60)[None, :]
    exact = np.abs(stocks + amounts[:, None] - 20).min(axis=0)
    assert (band.at(supply(band, table, np.zeros(1), source).cost, stocks) <= exact + 1e-9).all()


@pytest.mark.parametrize(
    "changes", [{}, {"backorder_cost": 40, "lead_time": [1, 0]}, {"max_convert": 2, "pack_size": 3}]
)
def test_expected_use_is_the_gradient_of_cost_in_the_prices(changes):
    stages, _ = stages_of(random_instance(0, periods=4, on_order=[[0, 2], [1]], **changes))
    prices = np.array([[61.3], [58.1], [57.7], [40.9]])
    for band in grid.lay_out(stages, 10_000, 64):
        cost, use = cost_and_use(band, prices, blur=0.05)
        assert use.sum() > 1
        for period in range(4):
            dearer = prices + 1e-4 * (np.arange(4) == period)[:, None]
            slope = (cost_and_use(band, dearer, blur=0.05)[0] - cost) / 1e-4
            assert slope == pytest.approx(use[period, :, 0], abs=1e-3)


def test_units_worth_converting_just_to_resell_leave_the_bound_true():
    instance = random_instance(0, periods=3, conversion_cost=5, salvage=60, convertible_units=30, returns=0)
    stages, _ = stages_of(instance)
    prices = bound.best_prices(stages, list(grid.lay_out(stages, 10_000, 64)))
    optimum = JointProgram(instance, most_units=30, most_stock=34).least_cost()
    assert optimum - 20 < bound.lower_bound(stages, prices) <= optimum


def test_a_sample_of_the_items_finds_nearly_the_best_prices(monkeypatch):
    stages, _ = stages_of(random_instance(4, items=300, periods=3))
    bands = list(grid.lay_out(stages, 10_000, 64))
    from_all = bound.lower_bound(stages, bound.best_prices(stages, bands))
    monkeypatch.setattr(bound, "_SEARCH_ITEM_PERIODS", 150)
    assert bound.lower_bound(stages, bound.best_prices(stages, bands)) == pytest.approx(from_all, rel=1e-3)
