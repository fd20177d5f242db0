"""Which peaks are lone spikes, and what each model makes of one."""

import numpy as np
import pytest

from convertible_cli import fit
from convertible_cli.forecast.spikes import find_spikes
from tests.forecast.histories import history

YEAR = [8, 11, 11, 8, 9, 11, 10, 12, 11, 7, 11, 7]
DECEMBER_PEAK = [*YEAR[:11], 90]


def spikes(sales):
    found = find_spikes(np.array(sales, dtype=float).reshape(len(sales), -1), 12)
    return list(zip(found.rows.tolist(), found.limit.tolist(), strict=True))


@pytest.mark.parametrize(
    "sales",
    [
        pytest.param([0, 0, 3, 0, 1, 0, 0, 500, 0, 2, 0, 0], id="lumpy"),
        pytest.param(DECEMBER_PEAK * 2, id="every December"),
        pytest.param(np.tile([*DECEMBER_PEAK, 9, 10], (3, 1)).T, id="every item, in the only December"),
        pytest.param([*YEAR, 200, 205, 190], id="a step up"),
        pytest.param(np.multiply([*YEAR[:5], 1, *YEAR[6:], *YEAR], 50), id="a year after a dip"),
    ],
)
def test_these_peaks_are_demand(sales):
    assert spikes(sales) == []


def test_two_spikes_do_not_hide_each_other():
    assert [row for row, _ in spikes([*YEAR[:4], 400, *YEAR, 500, *YEAR[:6]])] == [4, 17]


def test_a_spike_in_the_peak_season_is_limited_to_that_season():
    ((row, limit),) = spikes([*DECEMBER_PEAK * 2, *YEAR[:11], 5000])
    assert row == 35 and limit == 90


def test_a_named_model_keeps_the_spike_and_says_so():
    sales = [*YEAR, 500, *YEAR[:5]]
    found = fit(history(sales), model="gamma")
    assert found.mean[0] == pytest.approx(np.mean(sales))
    assert [warning.code for warning in found.warnings] == ["spike-counted"]
    assert fit(history(sales, keep_outliers=True), model="gamma").warnings == ()
