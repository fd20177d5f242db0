"""One fault in a clean history: the plan barely moves, or a warning names the cause."""

import numpy as np
import pytest

from convertible_cli import load_history
from tests.forecast.histories import KINDS, clean_sales, history, plan, planned

SEEDS = range(8)
REGULAR = ["steady", "seasonal"]
DOUBTS = {"zero-filled-end", "cut-off-period", "spike-limited", "stopped-selling", "beyond-sales"}


def barely_moved(plan_with_fault, clean_plan, share=0.15):
    return (np.abs(plan_with_fault - clean_plan) <= share * clean_plan + 1).all()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("period", "runs"), [("month", 150), ("week", 50), ("day", 50)])
def test_clean_histories_are_doubted_in_under_one_run_in_a_hundred(kind, period, runs):
    doubted = [
        seed
        for seed in range(runs)
        if DOUBTS & plan(history(clean_sales(kind, seed, period), period))[1].keys()
    ]
    assert len(doubted) < 0.01 * runs


@pytest.mark.parametrize("kind", REGULAR)
@pytest.mark.parametrize("period", ["month", "week", "day"])
def test_a_spike_is_named_and_limited(kind, period):
    for seed in SEEDS:
        sales = clean_sales(kind, seed, period)
        clean, _ = plan(history(sales, period))
        row = len(sales) - 1 - seed
        sales[row, 0] *= [8, 50][seed % 2]
        past = history(sales, period)
        bought, warnings = plan(past)
        assert f'"P0" sold {sales[row, 0]:,.0f} in {past.label(row)}' in warnings["spike-limited"]
        assert barely_moved(bought, clean, 0.25)


@pytest.mark.parametrize("period", ["month", "week", "day"])
def test_a_small_spike_is_named_or_barely_moves_the_plan(period):
    for seed in SEEDS:
        sales = clean_sales("steady", seed, period)
        clean, _ = plan(history(sales, period))
        sales[-1 - seed % 3, 0] *= 2
        bought, warnings = plan(history(sales, period))
        assert "spike-limited" in warnings or barely_moved(bought, clean)


@pytest.mark.parametrize(("kind", "share"), [("steady", 0.1), ("steady", 0.5), ("seasonal", 0.2)])
@pytest.mark.parametrize("period", ["month", "week"])
def test_a_cut_off_period_is_left_out_and_named(kind, share, period):
    for seed in SEEDS:
        sales = clean_sales(kind, seed, period)
        clean, _ = plan(history(sales[:-1], period))
        sales[-1] = np.rint(share * sales[-1])
        past = history(sales, period)
        bought, warnings = plan(past)
        assert past.label(len(past) - 1) in warnings["cut-off-period"]
        assert (bought == clean).all()


@pytest.mark.parametrize(("kind", "items"), [("steady", None), ("seasonal", None), ("lumpy", 40)])
@pytest.mark.parametrize("period", ["month", "week", "day"])
def test_a_zero_tail_is_left_out_and_named(kind, items, period):
    for seed in SEEDS[:5]:
        sales = clean_sales(kind, seed, period, items)
        past = history(np.vstack([sales, np.zeros((1 + seed, sales.shape[1]))]), period)
        bought, warnings = plan(past)
        assert past.label(len(sales)) in warnings["zero-filled-end"]
        assert (bought == plan(history(sales, period))[0]).all()


@pytest.mark.parametrize("kind", REGULAR)
def test_a_stray_date_is_left_out_and_named(kind, tmp_path):
    for seed in SEEDS[:4]:
        past = history(clean_sales(kind, seed))
        lines = [
            f"{past.label(row)},{past.names[item]},{sold:.0f}"
            for (row, item), sold in np.ndenumerate(past.quantities)
        ]
        stray = past.label([len(past) + 11, len(past) + 40, -13, -60][seed])
        (tmp_path / "sales.csv").write_text("\n".join(["date,item,quantity", *lines, f"{stray},P0,3"]))
        bought, warnings = plan(load_history(tmp_path / "sales.csv"))
        assert any(stray in warning for warning in warnings.values())
        assert (bought == plan(past)[0]).all()


@pytest.mark.parametrize("kind", REGULAR)
@pytest.mark.parametrize("silent", [1, 4, 15])
def test_a_dead_item_is_named_or_gets_nothing_and_leaves_the_others_alone(kind, silent):
    for seed in SEEDS[:4]:
        sales = clean_sales(kind, seed, items=3)
        clean, _ = plan(history(sales))
        sales[-silent:, 0] = 0
        bought, warnings = plan(history(sales))
        assert (bought[1:] == clean[1:]).all()
        assert (bought[0] == 0) == (silent > 1)
        assert ('"P0"' in warnings.get("stopped-selling", "")) == (silent <= 12)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("items", "share"), [(1, 0), (8, 0), (9, 0.05), (30, 0.1)])
def test_an_unrelated_item_barely_moves_the_others(kind, items, share):
    for seed in SEEDS[:2]:
        sales = clean_sales(kind, seed, items=items)
        clean, _ = plan(history(sales))
        time = np.arange(len(sales))
        launched = (time >= len(sales) - 6) * (2000 + time % 3)
        seasonal = np.rint(5000 * (1 + 0.9 * np.sin(time * np.pi / 6 + 1)))
        for other in (launched, seasonal, time**2):
            bought, _ = plan(history(np.column_stack([sales, other])))
            assert barely_moved(bought[:-1], clean, share) if share else (bought[:-1] == clean).all()


@pytest.mark.parametrize("kind", REGULAR)
@pytest.mark.parametrize("model", ["auto", "normal", "empirical"])
def test_time_out_of_stock_barely_moves_the_plan(kind, model):
    for seed in SEEDS[:4]:
        sales = clean_sales(kind, seed)
        clean, _ = plan(history(sales), model=model)
        out = np.zeros(sales.shape)
        out[-3:, 0] = [0.6, 1.0, 0.7]
        bought, warnings = plan(history(np.rint(sales * (1 - out))).with_stock_outs(out), model=model)
        assert barely_moved(bought, clean) and not warnings


@pytest.mark.parametrize("model", ["auto", "gamma", "empirical"])
def test_zeros_before_a_launch_are_not_observations(model):
    for seed in SEEDS:
        sales = clean_sales("steady", seed)
        launch = len(sales) - 4 - seed
        sales[:launch, 0] = np.nan
        unobserved = planned(history(sales), model=model)
        launched = planned(history(np.nan_to_num(sales)), model=model)
        assert launched.mean == pytest.approx(unobserved.mean) and launched.sd == pytest.approx(unobserved.sd)


def test_each_item_that_stopped_has_its_own_date():
    sales = clean_sales("steady", 0, items=3)
    sales[-8:, 0] = 0
    sales[-4:, 1] = 0
    past = history(sales)
    warning = plan(past)[1]["stopped-selling"]
    assert f'"P0" at the start of {past.label(len(past) - 8)}' in warning
    assert f'"P1" at the start of {past.label(len(past) - 4)}' in warning
    assert "replaces" in warning
