"""Several files as one history."""

import numpy as np
import pytest

from tests.readers.history.checks import NA, assert_holds, codes, log, monthly

YEAR = [8, 13, 9, 10, 12, 7, 11, 10, 8, 12, 11, 9]


def test_files_of_any_layout_join_in_any_order(read):
    files = ["sku,Mar-25,Apr-25|P,5,6|V,1,2", "date,item,qty|2025-01-01,P,3|2025-02-01,P,4"]
    assert_holds(read(files), "2025-01", {"P": [3, 4, 5, 6], "V": [NA, NA, 1, 2]})


def test_a_month_split_between_files_is_whole(read):
    files = [log("2025-01-01", "2025-02-14"), log("2025-02-15", "2025-03-31")]
    assert_holds(read(files, period="month"), "2025-01", {"A": [31, 28, 31]})


def test_days_that_follow_months_are_added_into_months(read):
    files = [monthly("2024-11", A=[30, 31]), log("2025-01-01", "2025-02-10")]
    assert_holds(read(files), "2024-11", {"A": [30, 31, 31]}, "2025-02, is left out as unfinished")


def test_a_stretch_that_no_file_covers_is_not_observed(read):
    history = read([monthly("2025-01", P=[3, 4]), monthly("2025-05", P=[5, 6])])
    assert_holds(history, "2025-01", {"P": [3, 4, NA, NA, 5, 6]}, "No file covers")


@pytest.mark.parametrize(
    ("files", "span"),
    [
        ([monthly(P=YEAR), monthly(P=YEAR)], "2024-01 to 2024-12"),
        ([monthly(P=YEAR), monthly("2024-04", P=YEAR[3:] + YEAR[:3])], "2024-04 to 2024-12"),
        ([monthly(P=[*YEAR[:-1], 4]), monthly("2024-12", P=YEAR)], "in 2024-12,"),
        ([log("2025-01-01", "2025-02-14"), log("2025-02-10", "2025-03-31")], "2025-02-10 to 2025-02-14"),
        ([monthly("2025-01", A=[31, 28]), log("2025-01-01", "2025-02-28")], "2025-01 to 2025-02"),
    ],
)
def test_the_same_sales_twice_are_named(read, files, span):
    history = read(files, period="month")
    assert codes(history)[0] == "histories-overlap"
    assert span in history.warnings[0]


@pytest.mark.parametrize("seed", range(5))
def test_two_stores_add_up_with_no_warning(read, seed):
    north, south = np.random.default_rng(seed).poisson([[9], [3]], (2, 2, 12)) + 1
    history = read([monthly(P=store[0], V=store[1]) for store in (north, south)])
    assert_holds(history, "2024-01", dict(zip("PV", north + south, strict=True)))


def test_a_file_that_ends_before_the_one_beside_it_is_named(read):
    history = read([monthly(P=YEAR), monthly(V=YEAR[:9])])
    assert codes(history) == ["histories-end-apart"]
    assert "sales1.csv ends at 2024-09" in history.warnings[0]
