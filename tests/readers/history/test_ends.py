"""The ends of a history: stray dates, unfinished periods, and the periods that a user names."""

import numpy as np
import pytest

from convertible_cli.readers.history.dates import Dates
from convertible_cli.readers.history.ends import partial_ends, stray_dates
from convertible_cli.readers.history.spans import Bounds
from tests.readers.history.checks import NA, assert_holds, codes, log, monthly, months, refused

SALES = [8, 13, 9, 10, 12, 7, 11, 10, 8, 12, 11, 9] * 2


def in_layout(layout, dates, sales):
    if layout == "across":
        return f"item,{','.join(dates)}|P,{','.join(map(str, sales))}"
    header, name = ("date,item,qty", "P,") if layout == "list" else ("date,P", "")
    return "|".join([header, *(f"{date},{name}{sold}" for date, sold in zip(dates, sales, strict=True))])


@pytest.mark.parametrize("layout", ["list", "down", "across"])
@pytest.mark.parametrize("strays", [["2026-03"], ["2023-06"], ["2052-01"], ["1900-01", "2026-07", "9999-12"]])
def test_a_stray_date_is_left_out_and_named_in_every_layout(read, layout, strays):
    history = read(in_layout(layout, months(24) + strays, SALES + [9] * len(strays)))
    assert (history.label(0), history.quantities.T.tolist()) == ("2024-01", [SALES])
    assert set(codes(history)) == {"stray-date"}
    assert all(stray in " ".join(history.warnings) for stray in strays)


@pytest.mark.parametrize("stray", ["1900-01-01", "2024-02-11", "2026-02-11", "2052-01-02"])
def test_a_stray_day_neither_hides_the_period_nor_the_unfinished_month(read, stray):
    history = read(log("2025-01-01", "2025-03-12") + f"|{stray},A", period="month")
    assert_holds(history, "2025-01", {"A": [31, 28]}, stray, "2025-03, is left out as unfinished")
    assert read(f"date,item|2025-01-01,A|2025-01-02,A|{stray[:2]}90-01-01,A").period == "day"


def test_a_lone_row_after_one_empty_month_is_a_stray_among_full_months(read):
    history = read(monthly(A=SALES[:8], B=SALES[:8], C=SALES[:8]) + "|2024-10,A,9")
    assert (len(history), codes(history)) == (8, ["stray-date"])


def test_sales_that_resume_after_a_gap_are_no_strays(read):
    history = read(in_layout("list", months(24) + months(3, "2026-06"), SALES + SALES[:3]))
    assert (history.label(len(history) - 1), codes(history)[:1]) == ("2026-08", ["history-gap"])


def test_two_stretches_decades_apart_are_refused_until_one_is_chosen(read):
    text = in_layout("list", months(12, "1925-01") + months(12), SALES)
    with refused("years from the nearest other date.*--since"):
        read(text)
    assert_holds(read(text, since="2024"), "2024-01", {"P": SALES[12:]})


@pytest.mark.parametrize("rate", [0.01, 0.03, 0.1, 0.3, 0.9])
def test_clean_sales_at_any_rate_seldom_have_a_doubtful_end(rate):
    rng = np.random.default_rng(0)
    doubted = 0
    for _ in range(300):
        days = np.flatnonzero(rng.random(1461) < rate) + 18993  # 2022 to 2025
        flat = np.zeros(len(days), dtype=int)
        dates = Dates(["day"] * len(days), days, days.astype(str), str, flat, flat > 0)
        is_unfinished = partial_ends(days, None, "month")[1]
        doubted += is_unfinished or stray_dates(dates, flat + 1, Bounds())[0].any()
    assert doubted <= 3


def test_month_ends_followed_by_the_day_of_the_export_show_it_unfinished(read):
    days = ["2025-01-31", "2025-02-28", "2025-03-31", "2025-04-30", "2025-05-12"]
    assert_holds(
        read(in_layout("down", days, [3] * 5), period="month"), "2025-01", {"P": [3] * 4}, "2025-05,"
    )


def test_an_export_taken_between_regular_orders_is_unfinished(read):
    days = [f"{month}-{day:02}" for month in months(12) for day in (5, 15, 27)][:-2]
    history = read(in_layout("list", days, [1] * len(days)), period="month")
    assert_holds(history, "2024-01", {"P": [3] * 11}, "--until 2024-12")


@pytest.mark.parametrize("layout", ["list", "down", "across"])
@pytest.mark.parametrize(
    ("bounds", "first", "sales"),
    [
        ({"since": "2025-03", "until": "2025-05"}, "2025-03", SALES[2:5]),
        ({"since": "2025"}, "2025-01", SALES[12:]),
        ({"since": "2020-01", "until": "2024-Q1"}, "2024-01", SALES[:3]),
        ({"since": "2025-11-01", "until": "31.12.2025"}, "2025-11", SALES[-2:]),
    ],
)
def test_only_the_periods_named_are_used(read, layout, bounds, first, sales):
    assert_holds(read(in_layout(layout, months(24), SALES), **bounds), first, {"P": sales})


def test_a_period_that_is_named_is_used_whatever_it_looks_like(read):
    history = read(log("2025-01-20", "2025-03-10"), period="month", since="2025-01", until="2025-03")
    assert_holds(history, "2025-01", {"A": [12, 28, 10]})
    assert_holds(read(monthly(P=[*SALES, 0, 0, 0]), until="2026-03"), "2024-01", {"P": [*SALES, 0, 0, 0]})
    history = read(monthly(P=SALES) + "|2026-06,P,1", until="2026-06")
    assert history.quantities[-6:, 0].tolist() == [0, 0, 0, 0, 0, 1]


def test_an_item_that_sold_before_the_first_period_has_begun(read):
    text = "date,item,qty|2025-01,A,1|2025-02,B,1|2025-03,A,2|2025-03,C,2"
    assert_holds(read(text, since="2025-02"), "2025-02", {"A": [0, 2], "B": [1, 0], "C": [NA, 2]})


def test_periods_named_past_the_end_are_said(read):
    assert_holds(read(monthly(P=[3, 4]), until="2024-03"), "2024-01", {"P": [3, 4, 0]}, "counts as zero")
    assert_holds(read("month,P|2024-01,3", until="2024-02"), "2024-01", {"P": [3, NA]}, "is not observed")


def test_a_month_holds_the_weeks_whose_thursday_it_has(read):
    history = read(log("2024-12-02", "2025-03-02"), period="week", since="2025-01", until="2025-01")
    assert_holds(history, "2025-W01", {"A": [7] * 5})


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        ({"since": "soon"}, '--since: "soon" is not a period'),
        ({"until": "01/02/2025"}, "--until: .* more than one date"),
        ({"since": "2025-03", "until": "2025-02"}, "comes after --until 2025-02"),
        ({"since": "2030-01"}, "--since: leaves no sales: the history runs from 2024-01 to 2025-12"),
        ({"until": "2020"}, "--until: leaves no sales"),
        ({"until": "9999-12"}, "the limit is"),
    ],
)
def test_bounds_that_cannot_be_used_are_refused(read, bounds, message):
    with refused(message):
        read(monthly(P=SALES), **bounds)
