"""Sales histories in each layout, with their gaps, returns and damage."""

from datetime import date, datetime, timedelta

import numpy as np
import polars as pl
import pytest
import xlsxwriter

from convertible_cli import InputError, ReadOptions, limits
from tests.readers.history.checks import NA, assert_holds, log, refused


@pytest.mark.parametrize(
    "text",
    [
        "date,item,quantity|2025-01,0017,3|2025-03,0017,1|2025-02,B,2|2025-03,0017,4",
        "Qty,Price,SKU,Description,Order Date|3,9.5,0017,x,Jan-25|2,1,B,y,Feb-25|5,9.5,0017,x,Mar-25",
        "Sales|Date:;2.4.2025||Datum;Artikel;Menge|31.01.2025;0017;3,0|28.02.2025;B;2|31.03.2025;0017;5",
        "month,0017,B|2025-01,3,|2025-02,0,2|2025-03,5,0",
        ",0017,B|JAN25,3,NA|FEB25,-,2|MAR25,5,0",
        "when,0017,B|202503,5,0|202502,0,2|202501,3,",
        "item,2025-01,2025-02,2025-03|0017,3,0,5|B,,2,0",
        ",Mar 2025,Feb 2025,Jan 2025|0017,5,0,3|B,0,2,",
        "Line,Part No.,Launch,202501,202502,202503|x,0017,2020-01,3,0,5|x,B,2021-03,,2,0",
        "Year,Month,Item,Qty|2025,1,0017,3|2025,2,B,2|2025,3,0017,5",
        "Artikel;Monat;Quartal;Jahr;Menge|0017;Jan;1;25;3|B;Feb;1;25;2|0017;März;1;25;5",
        "Year,Month,Day,Item,Qty|2025,1,31,0017,3|2025,2,28,B,2|2025,3,31,0017,5",
        "Year,Month,Date,Item,Qty|2024,7,2025-01,0017,3|2024,8,2025-02,B,2|2024,9,2025-03,0017,5",
        "Fiscal Year,Posting Period,Item,Qty|2025,01,0017,3|2025,02,B,2|2025,03,0017,5",
        "Year,Month,0017,B|2025,1,3,|2025,2,0,2|2025,3,5,0",
        "Material;Period;Quantity|0017;001.2025;3|B;002.2025;2|0017;003.2025;5",
        "Material;001.2025;002.2025;003.2025|0017;3;0;5|B;;2;0",
        "item,Qty 2025-01,Qty 2025-02,Qty 2025-03|0017,3,0,5|B,,2,0",
        "code,Jan-25 (units),Feb-25 (units),Mar-25 (units)|0017,3,0,5|B,,2,0",
        "item,Launch,sales_2025_01,sales_2025_02,sales_2025_03|0017,2020-01,3,0,5|B,2021-01,,2,0",
        "date,item,Sales (EUR),Stk|2025-01,0017,300.50,3|2025-02,B,41,2|2025-03,0017,9,5",
        "date,item,Order Qty,Price,On hand|2025-01,0017,3,1,7|2025-02,B,2,1,7|2025-03,0017,5,1,7",
        "date,SKU,Product,qty|2025-01,0017,Pumps,3|2025-02,B,Pumps,2|2025-03,0017,Pumps,5",
        "code,45658,45689,45717|0017,3,0,5|B,,2,0",
    ],
)
@pytest.mark.parametrize("names", [None, ["B", "0017"]])
def test_every_layout_gives_the_same_history(read, text, names):
    assert_holds(read(text, item_names=names), "2025-01", {"0017": [3, 0, 5], "B": [NA, 2, 0]})


@pytest.mark.parametrize(
    ("text", "notes"),
    [
        ("date,item,qty|2025-01,A,3|2025-02,A,4|Total,,7", ["totals row"]),
        ("item,date,qty|A,2025-01,3|A,2025-02,4|A Total,,7|Grand Total,,7", ["totals row and 1 more"]),
        ("date,item,qty|2025-01,A,3|2025-01,Total,3|2025-02,A,4", ["totals row"]),
        ("month,A,Total|2025-01,3,3|2025-02,4,4|Total,7,7", ["totals row", '"Total"']),
        ("month,Year,A,Note|2025-01,2025,3,|2025-02,2025,4,strike", ['"Year", "Note"']),
        (",month,A|0,2025-01,3|1,2025-02,4", ["no header"]),
        ("sku,Description,Jan-25,Feb-25,Total|A,Pump,3,4,7|Total,,3,4,7", ["totals row", '"Total"']),
        ("#,code,JAN25,FEB25|1,A,3,4", ['"#"']),
        ("sku,Jan-25,Feb-25,Q1 2025|A,3,4,7", ["quarters are skipped"]),
        ("sku,Jan-25,Feb-25,Mar-25,Apr-25|A,3,4,,", ['blank from "Mar-25"']),
        ("month,A|2025-01,3|2025-02,4|2025-03,", ['blank from "2025-03"']),
    ],
)
def test_totals_descriptions_and_unfilled_periods_are_not_sales(read, text, notes):
    assert_holds(read(text), "2025-01", {"A": [3, 4]}, *notes)


def test_names_that_look_like_dates_or_totals_stay_names(read):
    expected = {"40001": [25000, 26000], "40002": [31000, 32000]}
    assert_holds(read("month,40001,40002|2025-01,25000,31000|2025-02,26000,32000"), "2025-01", expected)
    assert_holds(read("code,2025-01,2025-02|40001,25000,26000|40002,31000,32000"), "2025-01", expected)
    history = read("month,Total,Part|2025-01,1,2", item_names=["Total", "Part"])
    assert_holds(history, "2025-01", {"Total": [1], "Part": [2]})


def test_the_items_show_which_column_names_them(read):
    text = "date,product,ref,qty|2025-01,Pump,7001,3|2025-02,Pump,7002,4"
    assert_holds(read(text, item_names=["7001", "7002"]), "2025-01", {"7001": [3, 0], "7002": [NA, 4]})


@pytest.mark.parametrize(
    ("text", "period", "first", "count"),
    [
        ("week,item|2025-01,A|2025-02,A", None, "2025-W01", 2),
        ("item,Calendar Week|A,12.2025|A,13.2025|A,14.2025", None, "2025-W12", 3),
        ("Period (ISO week),item|2020-52,A|2021-1,A", None, "2020-W52", 3),
        ("Year,KW,item|2025,52,A|2026,1,A", None, "2025-W52", 2),
        ("item,Week 2025-01,Week 2025-02|A,1,1", None, "2025-W01", 2),
        ("date,item|2025-12,A|2025-13,A", "week", "2025-W12", 2),
        ("item,2025-12,2025-13,2025-14|A,1,1,1", "week", "2025-W12", 3),
        ("quarter,item|2025-4,A|2026-1,A", None, "2025-Q4", 2),
        ("item,2024-1,2024-2,2024-3,2024-4,2025-1|A,1,1,1,1,1", "quarter", "2024-Q1", 5),
        ("Qtr,item|20254,A|20261,A", None, "2025-Q4", 2),
        ("year,quarter,item|2025,Q4,A|2026,Q1,A", None, "2025-Q4", 2),
        ("week,item|2025-01-06,A|2025-01-13,A", None, "2025-W02", 2),
    ],
)
def test_the_header_says_what_a_number_beside_the_year_counts(read, text, period, first, count):
    history = read(text, period=period)
    assert (history.label(0), len(history), history.names, history.warnings) == (first, count, ("A",), ())


def test_a_split_date_can_be_named_and_can_span_years(read):
    text = "year,month,week,item|2025,1,5,A|2025,2,6,A"
    assert_holds(read(text, columns={"date": "week"}), "2025-W05", {"A": [1, 1]})
    rows = "|".join(f"{2023 + month // 12},{month % 12 + 1},{month},1" for month in range(36))
    assert_holds(read(f"Year,Month,A,B|{rows}"), "2023-01", {"A": range(36), "B": [1] * 36})


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("date,item,Qty In,Out|2025-01,A,3,9|2025-02,A,4,9", 'read from "Qty In", not from "Out"'),
        ("date,item,Qty ('000)|2025-01,A,3|2025-02,A,4", "in thousands"),
        ("month,A,Turnover (EUR)|2025-01,3,90|2025-02,4,120", 'sales: "Turnover (EUR)"'),
        ("item,Measure,Jan-25,Feb-25|A,Actual,1,2|A,Forecast,2,2", "--where Measure=Actual"),
        ("item,Jan-25,Feb-25|A,1,2|A,2,2", 'rows are added up for item "A"'),
        ("item,Qty Jan-25,Value Jan-25,Qty Feb-25,Value Feb-25|A,3,90,4,120", '"Qty", not from "Value"'),
        ("item,Forecast Jan-25,Forecast Feb-25|A,3,4", 'headed "Forecast"'),
    ],
)
def test_a_doubtful_quantity_is_said(read, text, note):
    assert_holds(read(text), "2025-01", {"A": [3, 4]}, note)


@pytest.mark.parametrize("header", ["Number", "No.", "Revenue"])
def test_counting_rows_beside_a_column_of_numbers_is_said(read, header):
    history = read(f"month,item,{header}|2025-01,A,10|2025-01,A,25|2025-02,A,12")
    assert_holds(history, "2025-01", {"A": [2, 1]}, "each row is one unit")


def test_a_doubt_is_settled_by_a_flag_or_by_the_items(read):
    text = "date,Material,Item,Sales (EUR),Out|2025-01,A,10,3,1|2025-02,A,20,4,1"
    options = ReadOptions(columns={"quantity": "Sales (EUR)"})
    assert_holds(read(text, options, item_names=["A"]), "2025-01", {"A": [3, 4]})
    options = ReadOptions(columns={"quantity": "Out", "name": "Material"})
    assert_holds(read(text, options), "2025-01", {"A": [1, 1]})


def test_dated_item_names_beside_a_column_of_dates_stay_names(read):
    history = read("month,Diary 2025-01,Diary 2025-02,4711-23|2025-01,1,2,3")
    assert_holds(history, "2025-01", {"Diary 2025-01": [1], "Diary 2025-02": [2], "4711-23": [3]})


def test_the_errors_of_a_file_come_together_in_its_order(read):
    with pytest.raises(InputError) as caught:
        read("date,item,qty|2025-01-01,A,3|2025-02-01,A,x|2025-13-01,A,4|2025-04-01,,4|2025-05-01,A")
    found = [(problem.place[-6:], problem.field) for problem in caught.value.problems]
    assert found == [("line 3", "quantity"), ("line 4", "date"), ("line 5", "item"), ("line 6", "")]


def test_named_columns_overrule_headers_and_flags_overrule_the_instance(read):
    text = "t,item,k,quantity,n,m|2025-01,x,7,1,3,30|2025-02,x,7,1,4,40"
    columns = {"date": "t", "item": "K", "quantity": "n"}
    assert_holds(read(text, columns=columns), "2025-01", {"7": [3, 4]})
    history = read(text, ReadOptions(columns={"quantity": "m"}), columns=columns)
    assert_holds(history, "2025-01", {"7": [30, 40]})


def test_without_a_quantity_each_row_is_a_unit(read):
    assert_holds(read("date,item|2025-01,A|2025-01,A|2025-02,A"), "2025-01", {"A": [2, 1]})
    assert_holds(read("order_id,date,item,price|9,2025-01,A,2.5"), "2025-01", {"A": [1]})
    assert_holds(read("date,item,value|2025-01,A,5"), "2025-01", {"A": [1]}, 'If the quantity is in "value"')
    history = read("date,item,wieviel|2025-01,A,5|2025-02,A,6")
    assert_holds(history, "2025-01", {"A": [1, 1]}, '"wieviel", name it with --column quantity=')


def test_na_is_not_observed_and_a_blank_depends_on_the_layout(read):
    history = read("date,item,qty|2025-01,A,1|2025-02,A,NA|2025-02,A,5|2025-03,A,|2025-05,A,2")
    assert_holds(history, "2025-01", {"A": [1, NA, NA, 0, 2]}, "blank quantity")
    history = read("month,A,B|2025-01,,1|2025-02,2,n/a|2025-03,,1")
    assert_holds(history, "2025-01", {"A": [NA, 2, 0], "B": [1, NA, 1]}, 'zero demand for item "A"')


def test_returns_are_netted_and_never_leave_demand_negative(read):
    history = read("date,item,qty|2025-01,A,5|2025-01,A,-2|2025-01,B,1|2025-02,B,(4)")
    assert_holds(history, "2025-01", {"A": [3, 0], "B": [1, 0]}, 'returns for items "A", "B"', 'for item "B"')


def test_a_stretch_missing_from_the_whole_file_is_zero_with_a_note(read):
    assert_holds(read("month,A|2025-01,1|2025-03,2"), "2025-01", {"A": [1, 0, 2]}, "nothing between")
    history = read(log("2025-01-01", "2025-01-31") + log("2025-06-01", "2025-06-30")[9:], period="month")
    assert_holds(history, "2025-01", {"A": [31, 0, 0, 0, 0, 30]}, '"2025-06-01" (')


@pytest.mark.parametrize(
    ("dates", "period", "first", "count"),
    [
        ("2025-01-01 2025-02-01 2025-04-01", "month", "2025-01", 4),
        ("2024-01-31 2024-02-29 2024-03-31", "month", "2024-01", 3),
        ("2025-04-30 2025-05-30 2025-06-30 2025-07-31", "month", "2025-04", 4),
        ("2024-12-31 2025-03-31 2025-06-30", "quarter", "2024-Q4", 3),
        ("2024-12-22 2024-12-29 2025-01-12", "week", "2024-W51", 4),
        ("2020-W52 2021-W01", "week", "2020-W52", 3),
        ("2025-01-02 2025-01-03 2025-01-06 2025-01-07", "day", "2025-01-02", 6),
        ("2025-01-01", "month", "2025-01", 1),
    ],
)
def test_a_plain_period_is_inferred(read, dates, period, first, count):
    history = read("date,item|" + "|".join(f"{day},A" for day in dates.split()))
    assert (history.period, history.label(0), len(history), history.warnings) == (period, first, count, ())


@pytest.mark.parametrize(
    ("text", "period", "first", "expected", "notes"),
    [
        (log("2025-01-01", "2025-02-28"), "month", "2025-01", [31, 28], []),
        (
            log("2025-01-01", "2025-03-30"),
            "month",
            "2025-01",
            [31, 28],
            ["2025-03, is left out as unfinished"],
        ),
        (log("2025-01-10", "2025-02-28"), "month", "2025-02", [28], ["2025-01, is left out as incomplete"]),
        # 1 February and 30 March 2025 fall on a weekend.
        (log("2025-02-01", "2025-03-30", range(5)), "week", "2025-W06", [5] * 8, []),
        (log("2025-02-01", "2025-03-27", range(5)), "week", "2025-W06", [5] * 7, ["unfinished"]),
        (log("2025-01-06", "2025-01-20"), "month", "2025-01", [15], ["no whole month"]),
        ("date,item|2025-01-20,A|2025-02-07,A|2025-02-26,A", "month", "2025-01", [1, 2], []),
        ("date,item|2025-01-20,A|2025-02-07,A|2025-03-11,A", "month", "2025-01", [1, 1], ["unfinished"]),
        ("date,item|2025-01-01,A|2025-04-01,A", "month", "2025-01", [1, 0, 0, 1], []),
        ("date,item|2025-01-06,A|2025-01-20,A|2025-02-03,A", "week", "2025-W02", [1, 0, 1, 0, 1], []),
        ("week,item|202501,A|202502,A|202502,A", None, "2025-W01", [1, 2], []),
        ("m,A|2025-01,1|2025-02,2|2025-03,3|2025-04,4", "quarter", "2025-Q1", [6], ["unfinished"]),
        (
            "w,A|" + "|".join(f"2025-W{week:02},1" for week in range(1, 10)),
            "month",
            "2025-01",
            [5, 4],
            ["weeks"],
        ),
    ],
)
def test_a_longer_period_adds_up_whole_periods_only(read, text, period, first, expected, notes):
    assert_holds(read(text, period=period), first, {"A": expected}, *notes)


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("date,item|2025-01-03,A|2025-01-20,A|2025-02-11,A", {}, "Give --period"),
        ("month,A|2025-01,1", {"period": "week"}, "--period month or longer"),
        ("month,A|2025-01,1", {"period": "monthly"}, 'Did you mean "month"'),
        ("date,item|2024-01-01,A|2025-01-01,A", {}, "Give --period"),
        ("month,item|1,A", {}, "Put the year with it"),
        ("Fiscal Year,Month,item|2025,10,A", {}, "Put the year with it"),
        ("year,month,week,item|2025,1,1,A", {}, '"month" or "week". Choose with --column date='),
        ("year,month,item|2025,1,A|2025,,A", {}, "line 3, date: is blank"),
        ("date,item|2025-01,A|2025-02,A", {"period": "week"}, "--period: .* is a whole month"),
        ("date,item|2025-12,A|2025-13,A", {}, "If it is a week, give --period week"),
        ("item,2024-1,2024-2,2024-3,2024-4,2025-1|A,1,1,1,1,1", {}, "a month or a quarter"),
        ("quarter,item|2025-03,A|2025-06,A", {}, "is not a year and quarter"),
        ("date,item,Sales (EUR)|2025-01,A,3", {}, "holds money.*--column quantity="),
        ("date,Material,Item,qty|2025-01,A,1,3|2025-02,B,1,4", {}, '"Material" or "Item".*--column item='),
        ("date,Material,Item,qty|2025-01,A,10,3|2025-01,B,20,4", {}, "--column item="),
        ("item,Plan Jan-25,Plan Feb-25,Act Jan-25,Act Feb-25|A,1,2,3,4", {}, '"Plan" and "Act". Keep one'),
        ("item,EUR Jan-25,EUR Feb-25|A,1,2", {}, "the units sold"),
        ("date,item,qty|2025-01,A,3-|2025-02,A,5-|2025-02,A,90|2025-03,A,4-", {}, "signs look reversed"),
        ("month,A|2025-01,-3|2025-02,NA", {}, "signs look reversed"),
        ("month,A|2025-01,3|2025-02,4x", {}, "12.5, or NA if"),
        ("date,qty|2025-01,3", {"item_names": ["A"]}, "--column item="),
        ("date,item,qty", {}, "no sales"),
        ("2025-01-01,A,3|2025-01-02,A,4", {}, "Add a row of headers"),
        ("item,qty|A,3", {}, "--column date="),
        ("item,Jan,Feb|A,3,4", {}, '"Jan" has no year'),
        ("item,Jan-25,Fbr-25,Mar-25|A,3,4,5", {}, '"Fbr-25" stands among the periods'),
        ("item,Jan-25,2025-01|A,3,4", {}, "two columns are for the period"),
        ("month,A,A|2025-01,3,4", {}, 'two columns are for the item "A"'),
        ("date,k,n|2025-01,7,3|2025-01,8,4", {}, "--column item="),
        ("date,k,qty|2025-01,7,3|2025-02,8,4", {}, "--column item="),
        ("order date,ship date,item|2025-01-01,2025-01-02,A", {}, "--column date="),
        ("date,item,qty ordered,qty shipped|2025-01,A,3,2", {}, "--column quantity="),
        ("date,item,qty|2025-01,A,3", {"columns": {"quantity": "qtty"}}, 'Did you mean "qty"'),
        ("date,item,qty|2025-01,A,3|2025-02,A,many", {}, r'line 3 \(item "A"\), quantity: "many"'),
        ("month,A,B|2025-01,3,1|2025-02,1,#N/A", {}, 'line 3, column "B": holds the spreadsheet error'),
        ("month,A,B|2025-01,3,lots", {"item_names": ["A", "B"]}, "not a number"),
        ("date,item,qty|2025-01,A,3|2025-02,,4", {}, "line 3, item: is blank"),
        ("date,item,qty|2025-01,A,3|,A,4", {}, "line 3, date: is blank"),
        ("date,item,qty|2025-01,A,3|2025-02,A", {}, "line 3: has 2 cells"),
        ("date,item,qty|2025-01,A,1e300", {}, "past the limit"),
        ("date,item,qty|2025-01,A,NA", {}, "no quantities"),
    ],
)
def test_what_is_unclear_or_damaged_is_refused_with_the_fix(read, text, settings, message):
    with refused(message):
        read(text, **settings)


@pytest.mark.parametrize("limit", ["HISTORY_CELLS", "HISTORY_PERIODS"])
def test_a_history_past_a_limit_is_refused(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 30)
    with refused("longer --period"):
        read(log("2025-01-01", "2025-01-31"))


def test_workbook_and_parquet_dates_are_read(read, tmp_path):
    months = [datetime(2025, month, 1, 8, 30) for month in (1, 2, 3)]
    with xlsxwriter.Workbook(tmp_path / "book.xlsx", {"default_date_format": "mmm-yy"}) as book:
        items, sales = book.add_worksheet("Items"), book.add_worksheet("Sales")
        for row, cells in enumerate([["item", "cost", "stock"], [1001, 5, 0]]):
            items.write_row(row, 0, cells)
        for row, cells in enumerate([["Monthly sales"], [], ["item", *months], [1001, 3, 0.5, 5]]):
            sales.write_row(row, 1, cells)
    pl.DataFrame({"date": months, "sku": 1001, "qty": [3.0, 0.5, 5.0]}).write_parquet(
        tmp_path / "sales.parquet"
    )
    for name in ("book.xlsx", "sales.parquet"):
        assert_holds(read(tmp_path / name), "2025-01", {"1001": [3, 0.5, 5]})


def random_file(seed):
    """A history, and its rows in one of the three layouts with one of several date forms."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(32, 50))
    days = [date(2023, 12, 4) + timedelta(day) for day in range(count)]
    weeks = [date(2020, 9, 7) + timedelta(weeks=week) for week in range(count)]
    months = [date(1998 + month // 12, month % 12 + 1, 1) for month in range(count)]
    first, dates, forms = [
        ("2023-12-04", days, ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%y", "%Y%m%d", "%d %b %Y", "%m/%d/%Y 08:15"]),
        ("2020-W37", weeks, ["%G-W%V", "%Y-%m-%d", "%d/%m/%Y"]),
        ("1998-01", months, ["%Y-%m", "%b%y", "%B %Y", "%Y%m", "%Y-%m-%dT00:00:00"]),
    ][seed // 3 % 3]
    form = rng.choice(forms)
    labels = [day.strftime(form) for day in dates]
    names = rng.permutation(["0017", "17", "90.750", "NO", "45000", "Ölpumpe", "a b"])[: rng.integers(1, 8)]
    sales = rng.poisson(1.0, (len(names), count)) * rng.choice([1, 0.25])
    sales[rng.random(sales.shape) < 0.1] = NA
    for row, start in enumerate(rng.integers(0, 9, len(names))):
        sales[row, :start], sales[row, start] = NA, 2
    sales[0] = rng.integers(1, 9, count)
    cells = [["NA" if np.isnan(amount) else f"{amount:g}" for amount in row] for row in sales]
    rows = [["sku", *labels], *([name, *row] for name, row in zip(names, cells, strict=True))]
    if seed % 3 == 1:
        rows = list(zip(["period", *labels], *rows[1:], strict=True))
    elif seed % 3 == 2:
        sold = [(day, row[0], cell) for row in rows[1:] for day, cell in zip(labels, row[1:], strict=True)]
        rows = [("date", "item", "units"), *rng.permutation([row for row in sold if row[2] != "0"])]
    text = "|".join(map(rng.choice([",", ";", "\t"]).join, rows))
    return text, first, dict(zip(names.tolist(), sales, strict=True))


@pytest.mark.parametrize("seed", range(90))
def test_a_history_written_in_any_layout_reads_back_equal(read, seed):
    text, first, expected = random_file(seed)
    history = read(text, item_names=list(expected) if seed % 2 else None)
    assert sorted(history.names) == sorted(expected)
    assert_holds(history.of(list(expected)), first, expected)


@pytest.mark.parametrize("seed", range(150))
def test_a_damaged_file_gives_a_history_or_a_clear_error(read, seed):
    rng = np.random.default_rng(seed)
    text = random_file(seed)[0]
    for _ in range(rng.integers(1, 4)):
        at = int(rng.integers(0, rng.choice([30, len(text)]) + 1))
        damage = rng.choice(["", "|", ",", '"', "-", "9999", "Total", "#REF!", "٣", "²", "1e999", "\0"])
        text = text[:at] + damage + text[at + int(rng.choice([0, 1, 5, 10_000])) :]
    try:
        history = read(text)
    except InputError as error:
        assert "sales.csv" in str(error)
    else:
        assert np.nanmin(history.quantities) >= 0
