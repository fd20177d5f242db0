"""What looks like a faulty end of a history and is not, and how to overrule the check."""

import numpy as np
import pytest

from convertible_cli import fit
from convertible_cli.forecast.ends import without_doubtful_end
from tests.forecast.histories import FIRST, history

STEADY = [98, 104, 95, 101, 107, 96, 102, 99, 103, 97, 100]
SUMMER = [0, 0, 0, 40, 90, 120, 130, 110, 60, 0, 0, 0]
AUGUST_SHUT = [*STEADY[:7], 15, *STEADY[7:]]


@pytest.mark.parametrize(
    "sales",
    [
        pytest.param([0, 2, 0, 0, 1, 0, 3, 0, 0, 1, 0, 0, 0, 0, 0], id="a slow mover's run of zeros"),
        pytest.param([*STEADY * 4, 42, 40], id="a drop that lasts"),
        pytest.param(SUMMER * 2, id="out of season"),
        pytest.param(AUGUST_SHUT + AUGUST_SHUT[:8], id="a shutdown every year"),
        pytest.param([*STEADY, 300, 101], id="back from a peak"),
        pytest.param([*STEADY, *[0] * 14], id="a lone item that stopped over a year ago"),
        pytest.param(np.column_stack([[*STEADY, 20], [*STEADY, 99]]), id="one item of two falls"),
    ],
)
def test_real_demand_stays(sales):
    past = history(sales)
    assert without_doubtful_end(past) is past


def test_a_long_closed_season_stays_but_the_same_zeros_in_season_go():
    year = [*STEADY * 3, *STEADY[:7], *[0] * 12]
    closed = history(year * 2, "week")
    assert without_doubtful_end(closed) is closed
    assert len(without_doubtful_end(history([*year, *year[:20], *[0] * 12], "week"))) == 72


def test_a_cut_off_month_before_a_zero_tail_goes_too():
    kept = without_doubtful_end(history([*STEADY, 30, 0, 0]))
    assert kept.quantities[:, 0].tolist() == STEADY
    assert [warning.code for warning in kept.warnings] == ["zero-filled-end", "cut-off-period"]
    assert [(cut.reason, cut.quantities.sum()) for cut in kept.left_out] == [
        ("zero-filled", 0),
        ("unfinished", 30),
    ]
    assert without_doubtful_end(kept) is kept


@pytest.mark.parametrize("end", [20, 0])
def test_a_python_caller_is_told_the_argument_that_uses_the_end(end):
    last = FIRST["month"] + len(STEADY)
    assert f"`finished={last}`" in fit(history([*STEADY, end])).warnings[0]
    assert fit(history([*STEADY, end], finished=last)).last == "2022-12"


def test_keep_outliers_uses_a_doubtful_end_but_still_names_it():
    found = fit(history([*STEADY, 0, 0], keep_outliers=True))
    assert found.last == "2023-01" and [warning.code for warning in found.warnings] == ["zero-filled-end"]


def test_an_end_that_was_out_of_stock_stays():
    past = history([*STEADY, 20, 0]).with_stock_outs(np.array([[*[0] * 11, 0.8, 1]]).T)
    found = fit(past)
    assert (found.last, found.warnings) == ("2023-01", ())
    assert found.mean[0] == pytest.approx(100, abs=2)
