"""Years of 53 weeks, and months of four or five."""

import numpy as np
import pytest

from tests.readers.history.checks import assert_holds


def rows(header, dates):
    return f"{header},item,qty|" + "|".join(f"{text},P,{sold}" for sold, text in enumerate(dates, 11))


@pytest.mark.parametrize(
    ("header", "dates", "first"),
    [
        ("week", ["2025-W52", "2025-W53", "2026-W01"], "2025-W51"),
        ("week", ["2025-W51", "2025-W52", "2025-W53"], "2025-W50"),
        ("year,week", ["2025,52", "2025,53", "2026,1"], "2025-W51"),
        ("Fiscal Week", ["2020-W51", "2020-W52", "2021-W01"], "2020-W52"),
        ("date", ["FY23 W52", "FY23 W53", "FY24 W01"], "2023-W51"),
    ],
)
def test_fiscal_weeks_follow_one_another(read, header, dates, first):
    assert_holds(read(rows(header, dates)), first, {"P": [11, 12, 13]}, "fiscal calendar")


def test_a_week_that_is_named_is_the_files_own(read):
    text = rows("week", ["2023-W51", "2023-W52", "2023-W53", "2024-W01"])
    assert read(text, since="2023-W52", until="2023-W53").quantities.T.tolist() == [[12, 13]]


def test_week_53_keeps_its_place_across_files(read):
    files = [rows("week", ["2023-W52", "2023-W53"]), rows("week", ["2024-W01", "2024-W02"])]
    assert_holds(read(files), "2023-W51", {"P": [11, 12, 11, 12]}, "fiscal calendar")


@pytest.mark.parametrize("weeks", [(4, 4, 5), (4, 5, 4), (5, 4, 4)])
@pytest.mark.parametrize(
    ("header", "shift"), [("Period start", 0), ("date", 0), ("Period end", 1), ("date", 1)]
)
def test_periods_of_four_and_five_weeks_are_a_month_each(read, weeks, header, shift):
    starts = np.datetime64("2024-12-29") + 7 * np.cumsum([0, *weeks * 4])
    dates = starts[shift : 12 + shift] - shift
    assert_holds(read(rows(header, dates)), "2025-01", {"P": range(11, 23)}, "4 or 5 weeks apart")


def test_numbered_fiscal_periods_are_months(read):
    assert_holds(read(rows("Period", ["FY25 P12", "FY26 P01"])), "2025-12", {"P": [11, 12]})
