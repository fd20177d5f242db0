"""The backtest against a plain loop, and its promise to use the past alone."""

from pathlib import Path

import numpy as np
import pytest

from convertible_cli import History, InfeasibleError, InputError, Instance, backtest, fit, load, solve
from convertible_cli.analysis import backtest as backtest_module
from convertible_cli.output.views.history import backtest_view
from tests.oracles import unit_program

COSTS = {
    "names": ["A", "B", "C", "D"],
    "purchase_cost": [30, 40, 25, 50],
    "conversion_cost": [15, 30, 20, 22],
    "salvage": [5, 10, -2, 20],
    "shortage_cost": [90, 70, 100, 160],
    "stock": [1, 0, -1, 3],
}
UNITS = {"convertible_units": 6, "convertible_salvage": 2}
CLASSES = {"convertible_units": [4, 3], "convertible_salvage": [2, 1]}


def sales(seed=0, periods=16):
    rng = np.random.default_rng(seed)
    return rng.poisson(rng.gamma(2, [1, 3, 2, 2], (periods, 4))).astype(float)


def instance(quantities, period="month", **changes):
    past = History(COSTS["names"], quantities, period, 12 * 2024)
    return Instance(**COSTS | UNITS | {"history": past} | changes)


def plain_backtest(quantities, periods, model, horizon, costs, shared):
    """Cost, regret and fill rate, with equation (1) written out and hindsight from an integer program."""
    cost = best = short = wanted = 0
    for start in range(len(quantities) - horizon - periods + 1, len(quantities) - horizon + 1):
        came, past = quantities[start : start + horizon].sum(axis=0), quantities[:start]
        kept = ~np.isnan(came) & ((~np.isnan(past)).sum(axis=0) >= 2)
        fields = {field: np.array(values)[kept].tolist() for field, values in costs.items()} | shared
        came, mean = came[kept], horizon * np.nanmean(past[:, kept], axis=0)
        if model == "mean":
            demand = {"mean": mean, "sd": 0}
        elif model == "empirical":
            runs = np.array([past[at : at + horizon].sum(axis=0) for at in range(start - horizon + 1)])
            demand = {"values": [own[~np.isnan(own)].tolist() for own in runs.T[kept]]}
        elif model == "auto":
            found = fit(History(COSTS["names"], past), horizon=horizon)
            rows = [list(found.names).index(name) for name in fields["names"]]
            demand = {
                "mean": found.mean[rows],
                "sd": found.sd[rows],
                "model": [found.models[at] for at in rows],
            }
        else:
            sd = np.sqrt(horizon) * np.nanstd(past[:, kept], axis=0, ddof=1)
            demand = {"mean": mean, "sd": sd, "model": model}
        plan = solve(Instance(**fields, **demand))
        given = plan.instance
        lacking, left = np.maximum(came - plan.level, 0), np.maximum(plan.level - came, 0)
        cost += (given.conversion_cost * plan.convert_from).sum() + given.purchase_cost @ plan.purchase
        cost += given.shortage_cost @ lacking - given.salvage @ left
        cost -= given.convertible_salvage @ (given.convertible_units - plan.convert_from.sum(axis=0))
        best += unit_program(Instance(**fields | {"service_level": None}, mean=came, sd=0), most=50)
        short, wanted = short + np.minimum(lacking, came).sum(), wanted + came.sum()
    return cost, cost - best, 1 - short / wanted


@pytest.mark.parametrize(
    ("horizon", "costs", "shared"),
    [
        (1, COSTS, UNITS),
        (2, COSTS, UNITS),
        (1, COSTS | {"max_purchase": [2, 9, 1, 9]}, UNITS | {"budget": 260}),
        (1, COSTS | {"service_level": [0.9, 0, 0.8, 0]}, UNITS),
        (1, COSTS | {"conversion_cost": [[15, 20], [30, 12], [20, 21], [22, 45]]}, CLASSES),
    ],
)
def test_each_row_agrees_with_a_plain_loop(horizon, costs, shared):
    quantities = sales()
    quantities[:11, 1], quantities[14, 3] = np.nan, np.nan
    result = backtest(instance(quantities, horizon=horizon, **costs | shared), 4)
    assert [row.model for row in result.rows] == ["mean", "normal", "distribution-free", "empirical", "auto"]
    for row, regrets in zip(result.rows, result.regret_by_period, strict=True):
        expected = plain_backtest(quantities, 4, row.model, horizon, costs, shared)
        assert (row.cost, row.regret, row.fill_rate) == pytest.approx(expected)
        assert (regrets >= 0).all() and regrets.sum() == pytest.approx(row.cost - result.hindsight_cost)
    assert result.item_periods == 16 - 2 * horizon
    assert f"{2 * horizon} of the item-periods" in result.warnings[0]


@pytest.mark.parametrize("period", ["day", "month"])
def test_the_future_cannot_change_a_fit(period, monkeypatch):
    """Every forecast up to and including period 30 is the same, whatever is sold from period 30 on."""
    forecasts, optimise = [], backtest_module.optimise

    def recording(planned, whole, *near, **options):
        forecasts.append((planned.mean[0], planned.sd[0]))
        return optimise(planned, whole, *near, **options)

    monkeypatch.setattr(backtest_module, "optimise", recording)
    real = sales(periods=40)
    other = real.copy()
    other[30:] = 50.5 * sales(seed=1, periods=10)
    other[30, 1:] = np.nan
    results = [backtest(instance(quantities, period), 14) for quantities in (real, other)]
    first, second = np.reshape(forecasts, (2, 14, 6, 2))[:, :, :5]
    assert (first[:5] == second[:5]).all() and (first[5:, :, 0] != second[5:, :, 0]).all()
    assert (results[0].regret_by_period[:, :4] == results[1].regret_by_period[:, :4]).all()


def test_typed_demand_is_set_aside_with_a_warning():
    plain, typed = backtest(instance(sales()), 3), backtest(instance(sales(), mean=99, sd=1), 3)
    assert typed.rows == plain.rows and plain.warnings == () and "history alone" in typed.warnings[0]


def test_labels_progress_and_fractional_plans():
    steps = []
    result = backtest(instance(sales() / 3), 2, whole_units=False, progress=lambda *step: steps.append(step))
    assert (result.labels, steps) == (("2025-03", "2025-04"), [(0, 2), (1, 2), (2, 2)])
    assert result.hindsight_cost < backtest(instance(sales() / 3), 2).hindsight_cost


@pytest.mark.parametrize(("horizon", "most"), [(1, 4), (3, 2)])
def test_too_many_periods_is_refused_with_the_most_that_works(horizon, most):
    short = instance(sales(periods=6), horizon=horizon)
    with pytest.raises(InputError, match=f"`periods={most}` or fewer"):
        backtest(short, most + 1)
    assert len(backtest(short, most).labels) == most


def test_the_default_is_twelve_periods_or_as_many_as_the_history_allows():
    long, short = backtest(instance(sales())), backtest(instance(sales(periods=6)))
    assert (len(long.labels), long.warnings) == (12, ())
    assert short.rows == backtest(instance(sales(periods=6)), 4).rows
    assert short.warnings == ("The history is long enough to test only 4 of the usual 12 periods.",)
    with pytest.raises(InputError, match=r"^`periods`: 12 is too many"):
        backtest(instance(sales(periods=6)), 12)
    with pytest.raises(InputError, match="longer history"):
        backtest(instance(sales(periods=2)))


def test_what_cannot_be_tested_is_refused():
    with pytest.raises(InputError, match="`history`"):
        backtest(instance(sales(), history=None, mean=1, sd=1))
    with pytest.raises(InputError, match="from 1 to"):
        backtest(instance(sales()), 0)
    with pytest.raises(InputError, match="longer history"):
        backtest(instance(sales(periods=2)), 1)


def test_an_infeasible_model_is_reported_and_the_others_are_still_compared():
    result = backtest(instance(sales(), service_level=0.99, max_purchase=25), 1)
    assert [row.model for row in result.rows if not row.feasible] == ["distribution-free"]
    assert [np.isnan(row.regret) for row in result.rows] == [False, False, True, False, False]
    (notice,) = [warning for warning in result.warnings if warning.code == "backtest-infeasible"]
    assert "distribution-free for 2025-04" in notice

    view = backtest_view(result)
    assert view.tables[0].columns[-1].values == ["", "", "infeasible", "", ""]
    assert next(figure.value for figure in view.figures if figure.key == "best_model") != "distribution-free"


def test_limits_that_no_model_can_meet_are_an_error():
    with pytest.raises(InfeasibleError, match="auto for 2025-04"):
        backtest(instance(sales(), service_level=0.99, max_purchase=0, max_convert=0), 1)


def test_a_period_out_of_stock_is_not_tested():
    shares = np.zeros((16, 4))
    shares[14, 2] = 0.5
    whole = instance(sales())
    result = backtest(whole.replace(history=whole.demand_inputs.history.with_stock_outs(shares)), 3)
    assert result.item_periods == 11 and 'item "C"' in result.warnings[0]


def test_a_zero_filled_end_is_not_tested():
    steady = sales() + 20
    filled = backtest(instance(np.vstack([steady, np.zeros((3, 4))])), 3)
    assert filled.rows == backtest(instance(steady), 3).rows
    assert [warning.code for warning in filled.warnings] == ["zero-filled-end"]


def test_the_example_loads_without_a_warning_and_covers_three_years():
    example = load(Path(__file__).parents[2] / "instances" / "spares.yaml")
    found = fit(example)
    assert (found.first, found.last, found.warnings) == ("2023-01", "2025-12", ())
    assert solve(example).warnings == backtest(example).warnings == ()
