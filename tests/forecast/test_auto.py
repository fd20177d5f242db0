"""From a history to demand: named models, `auto`, and `fit`."""

import numpy as np
import pytest

from convertible_cli import History, InputError, Instance, fit, solve

NA = np.nan
WEEK = np.array([0.5, 0.6, 0.7, 0.9, 1.3, 2.0, 1.0])


def history(period="month", **sales):
    return History(list(sales), np.array(list(sales.values()), dtype=float).T, period, 12 * 2024)


def drawn(rates, items=30, period="month", seed=0):
    sales = np.random.default_rng(seed).poisson(np.asarray(rates)[:, None], (len(rates), items))
    return History([f"P{item}" for item in range(items)], sales, period)


def planned(past, **changes):
    costs = {"purchase_cost": 10, "conversion_cost": 6, "shortage_cost": 40, "convertible_units": 3}
    return Instance(**costs | {"names": past.names, "history": past} | changes)


@pytest.mark.parametrize("model", ["normal", "gamma", "distribution-free", "negative-binomial"])
@pytest.mark.parametrize("horizon", [1, 3])
def test_a_named_model_takes_the_plain_mean_and_sample_sd(model, horizon):
    past = history(A=[NA, 4, 0, 11, NA, 2], B=[5, 6, 5, 6, 5, 6])
    found = fit(past, model=model, horizon=horizon)
    assert found.mean == pytest.approx(horizon * np.nanmean(past.quantities, axis=0))
    assert found.sd == pytest.approx(np.sqrt(horizon) * np.nanstd(past.quantities, axis=0, ddof=1))
    assert (found.periods.tolist(), found.models, found.half_life) == ([4, 6], [model] * 2, None)
    assert (found.first, found.last) == ("2024-01", "2024-06")


def test_empirical_demand_over_a_horizon_is_each_run_of_periods():
    past = history(A=[1, 5, 0, NA, 2, 9])
    listed = planned(past, history=None, values=[[6, 5, 11]])
    assert solve(planned(past, model="empirical", horizon=2)).cost == pytest.approx(solve(listed).cost)


def test_auto_follows_a_change_of_level_and_otherwise_remembers():
    steady, moved = fit(drawn([20] * 60)), fit(drawn([5] * 48 + [20] * 12))
    assert steady.half_life is None or steady.half_life > 30
    assert moved.half_life < 4
    assert (steady.mean.mean(), moved.mean.mean()) == pytest.approx((20, 20), rel=0.06)


@pytest.mark.parametrize("days", range(140, 147))
def test_auto_forecasts_the_coming_weekday(days):
    past = drawn(40 * WEEK[np.arange(days) % 7], period="day")
    assert fit(past).mean.mean() == pytest.approx(40 * WEEK[days % 7], rel=0.05)
    assert fit(past, horizon=7).mean.mean() == pytest.approx(40 * 7, rel=0.02)
    assert all("weekday pattern" in reason for reason in fit(past).reasons)


def test_auto_finds_a_yearly_pattern_only_where_there_is_one():
    seasonal = fit(drawn([60 if month % 12 == 11 else 20 for month in range(47)]))
    assert seasonal.mean.mean() == pytest.approx(60, rel=0.1) and "yearly pattern" in seasonal.reasons[0]
    assert sum("pattern" in reason for reason in fit(drawn([20] * 47, items=200)).reasons) <= 10


@pytest.mark.parametrize(("period", "cycle"), [("day", WEEK), ("month", np.ones(1))])
def test_autos_ninetieth_percentile_covers_about_nine_periods_in_ten(period, cycle):
    rng = np.random.default_rng(1)
    sales = rng.gamma(8 * cycle[np.arange(71) % len(cycle), None], 10, (71, 4000))
    past = History([str(item) for item in range(4000)], sales[:-1], period)
    assert (sales[-1] <= planned(past).demand.quantile(np.array(0.9))).mean() == pytest.approx(0.9, abs=0.025)


def test_auto_suits_the_family_to_the_item_and_says_why():
    past = history(
        lumpy=[0, 0, 9, 0, 1, 0, 0, 12, 0, 3],
        steady=[1, 2, 1, 0, 1, 1, 2, 1, 0, 1],
        litres=[3.5, 9.25, 4, 6.5, 2, 7, 5.5, 3, 8, 4.5],
        contract=[100, 101, 99, 100, 102, 100, 98, 100, 101, 99],
        constant=[5] * 10,
        unsold=[0] * 10,
        new=[NA] * 9 + [4],
    )
    found = fit(past)
    assert found.models[:4] == ["negative-binomial", "poisson", "gamma", "gamma"]
    assert (found.mean[4:].tolist(), found.sd[4:].tolist()) == ([5, 0, 4], [0, 0, 2])
    starts = ["Lumpy", "Steady", "Fractional", "Very steady", "Sales never varied", "Nothing", "One month"]
    assert all(map(str.startswith, found.reasons, starts))
    assert len(found.warnings) == 2 and '"new"' in found.warnings[0] and '"constant"' in found.warnings[1]


@pytest.mark.parametrize("model", [None, "normal", "poisson", "negative-binomial", "lognormal"])
@pytest.mark.parametrize("seed", range(4))
def test_a_fit_typed_into_the_items_gives_the_same_plan(model, seed):
    rng = np.random.default_rng(seed)
    sales = rng.poisson(rng.gamma(1, [0.3, 2, 30, 5, 1], (30, 5))) * [1, 1, 1, 0.5, 0]
    instance = planned(History(list("ABCDE"), sales), model=model, horizon=1 + seed % 2)
    found = fit(instance)
    typed = instance.replace(history=None, horizon=1, mean=found.mean, sd=found.sd, model=found.models)
    assert solve(typed).cost == pytest.approx(solve(instance).cost, rel=1e-9)


def test_fit_shows_the_history_where_a_mean_is_typed_and_lists_items_without_one():
    past = history(A=[2, 4], B=[1, 7], C=[1, 2])
    instance = planned(past, names=["A", "Z", "B"], mean=[50, 9, None], sd=[5, 3, None], model="gamma")
    found = fit(instance)
    assert (instance.mean.tolist(), found.mean.tolist()) == ([50, 9, 4], [3, 9, 4])
    assert found.periods.tolist() == [2, 0, 2] and found.reasons[1].startswith("No history")
    assert 'item "A", but solve uses' in found.warnings[0] and 'also has item "C"' in found.warnings[1]


def test_a_bare_history_leaves_out_an_item_never_observed():
    found = fit(history(A=[1, 3], B=[NA, NA]))
    assert list(found.names) == ["A"] and '"B"' in found.warnings[0]


def test_missing_history_is_refused_with_the_fix():
    past = history(**{"17": [1, 2]})
    with pytest.raises(InputError, match=r'"0017".*The history has "17"'):
        planned(past, names=["0017"])
    with pytest.raises(InputError, match="`history`"):
        fit(planned(past, history=None, mean=1, sd=1))
    with pytest.raises(InputError, match="horizon"):
        fit(past, horizon=0)


@pytest.mark.parametrize("seed", range(40))
def test_any_history_gives_a_usable_forecast(seed):
    rng = np.random.default_rng(seed)
    shape = int(rng.choice([1, 2, 3, 9, 30, 120, 900])), 6
    sales = rng.poisson(10 ** rng.uniform(-2, 2, 6), shape) * rng.choice([1, 1e-4, 1e8], 6)
    sales[rng.random(shape) < rng.choice([0, 0.3, 0.9], 6)] = NA
    sales[0], sales[1 + shape[0] // 8 :, 0], sales[1 + shape[0] // 8 :, 1] = 1, 0, NA
    instance = planned(History(list("ABCDEF"), sales, ["day", "week", "month", "quarter"][seed % 4]))
    assert (instance.mean >= 0).all() and (instance.mean <= 4 * np.nanmax(sales, axis=0)).all()
    assert np.isfinite(instance.sd).all() and np.isfinite(solve(instance).cost)


def test_auto_follows_a_season_that_changes():
    early = [80 if month == 5 else 40 for month in range(12)]
    late = [80 if month == 11 else 40 for month in range(12)]
    # Three years of each have been seen, so an even average would give 60 for December.
    rates = early * 3 + late * 4
    assert fit(drawn(rates[:-1], items=5)).mean.mean() > 64
    assert fit(drawn(rates[:-7], items=5)).mean.mean() < 56


@pytest.mark.parametrize("drift", [0.0, 0.06])
def test_the_spread_grows_over_the_horizon_as_the_errors_did(drift):
    rng = np.random.default_rng(0)
    sales = rng.poisson(200 * np.exp(np.cumsum(rng.normal(0, drift, (54, 1500)), axis=0)))
    demand = planned(History([str(item) for item in range(1500)], sales[:-6]), horizon=6).demand
    assert (sales[-6:].sum(axis=0) <= demand.quantile(np.array(0.95))).mean() == pytest.approx(0.95, abs=0.03)


def test_a_large_history_is_forecast_in_groups_that_agree():
    past = drawn([60 if month % 12 == 11 else 20 for month in range(35)], items=9000)
    means = fit(past).mean
    assert [part.mean() for part in means.reshape(-1, 3).T] == pytest.approx([60] * 3, rel=0.05)


def test_an_item_last_observed_long_ago_is_forecast_from_then():
    sales = np.random.default_rng(0).poisson(30, (500, 2)).astype(float)
    sales[60:, 0] = NA
    assert fit(History(["old", "new"], sales, "day")).mean == pytest.approx([30, 30], rel=0.15)


def test_a_weekly_peak_is_expected_to_creep_into_the_next_week():
    """A date in week 20 of the first year is in week 21 by the fifth, so the week after a peak may sell."""
    rates = np.tile([200.0 if week == 20 else 20.0 for week in range(52)], 2)
    week_before = fit(drawn(rates[: 52 + 19], period="week")).mean.mean()
    week_after = fit(drawn(rates[: 52 + 21], period="week")).mean.mean()
    assert week_before == pytest.approx(20, rel=0.1) and week_after > 25
