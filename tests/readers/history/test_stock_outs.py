"""Columns that say that an item could not be sold."""

import numpy as np
import pytest

from tests.readers.history.checks import codes, months, refused


def sheet(header, values, sales=(30, 15, 30)):
    rows = zip(months(len(values), "2025-01"), sales, values, strict=True)
    return f"month,item,qty,{header}|" + "|".join(f"{month},P,{sold},{value}" for month, sold, value in rows)


@pytest.mark.parametrize(
    "header", ["Days out of stock", "OOS days", "stockout_days", "Out-of-stock (days)", "DaysOOS", "Fehltage"]
)
def test_days_out_of_stock_need_no_flag_under_a_usual_header(read, header):
    history = read(sheet(header, [0, 14, ""]))
    assert (history.time_in_stock().T.tolist(), codes(history)) == ([[1, 0.5, 1]], [])
    assert history.quantities.T.tolist() == [[30, 15, 30]]


@pytest.mark.parametrize(
    ("text", "period"),
    [
        ("month,P,gone|2025-01,30,0|2025-02,15,14", None),
        ("month,item,store,qty,gone|2025-01,P,N,3,0|2025-02,P,N,0,28|2025-02,P,S,3,0", None),
        ("date,item,qty,gone|2025-01-02,P,3,0|2025-02-03,P,1,14|2025-02-27,P,3,14", "month"),
        (
            "date,item,qty,gone|2025-01-01,P,3,no|2025-01-31,P,3,no|"
            + "|".join(f"2025-02-{day:02},P,{day % 2},{'no' if day % 2 else 'yes'}" for day in range(1, 29)),
            "month",
        ),
    ],
)
def test_days_are_of_the_rows_own_period(read, text, period):
    history = read(text, period=period, columns={"out_of_stock": "gone"}, until="2025-02")
    np.testing.assert_allclose(history.time_in_stock().T, [[1, 0.5]])


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Days OOS", [0, "two weeks", 0]),
        ("Days OOS", [0, 45, 0]),
        ("Days OOS", [0, -1, 0]),
        ("Stockout", "NYN"),
    ],
)
def test_values_that_are_not_days_are_a_warning_or_if_named_an_error(read, header, values):
    history = read(sheet(header, values))
    assert (history.time_in_stock(), codes(history)) == (None, ["stock-outs-unread"])
    with refused("out_of_stock"):
        read(sheet(header, values), columns={"out_of_stock": header})


def test_days_in_stock_are_read_unless_they_are_the_age_of_the_stock(read):
    assert read(sheet("Days in stock", [31, 14, 30])).time_in_stock().T.tolist() == [[1, 0.5, 1]]
    assert read(sheet("Days in stock", [12, 14, 9])).time_in_stock() is None


def test_one_items_sales_may_have_its_stock_beside_them(read):
    history = read("month,P,On hand|2025-01,30,5|2025-02,31,6|2025-03,3,0|2025-04,30,6")
    assert (history.names, codes(history)) == (("P",), ["sales-at-zero-stock"])


def test_a_row_an_item_has_no_place_for_them(read):
    with refused("needs a row for each item and period"):
        read("item,gone,Jan-25,Feb-25|P,3,1,2", columns={"out_of_stock": "gone"})


@pytest.mark.parametrize("header", ["On hand", "Closing stock", "Inventory level", "Lagerbestand"])
def test_sales_that_fall_at_zero_stock_are_named_with_the_column(read, header):
    [warning] = read(sheet(header, [40, 14, 9, 0, 10], [30, 33, 30, 5, 31])).warnings
    assert (warning.code, warning.facts) == ("sales-at-zero-stock", {"items": ["P"]})
    assert f'"{header}" stands at zero' in warning and "2025-04" in warning


@pytest.mark.parametrize(
    ("stock", "sales"),
    [
        ([40, 14, 9, 0, 10], [30, 33, 30, 35, 31]),
        ([0] * 5, [30, 33, 30, 5, 31]),
        ([0, 0, 9, 9, 9], [0, 0, 30, 33, 31]),
    ],
)
def test_zero_stock_with_no_fall_is_not(read, stock, sales):
    assert codes(read(sheet("On hand", stock, sales))) == []
