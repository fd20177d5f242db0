"""xlsx, xls, ods and Parquet."""

import io
import re
import struct
from datetime import date, datetime

import openpyxl
import polars as pl
import pytest

from convertible_cli.readers.tables.opening import Tables
from tests.readers.files import (
    HEADER,
    ROWS,
    WORKBOOKS,
    Percent,
    assert_same,
    instance_of,
    ods,
    parquet,
    repacked,
    with_cells,
    with_column,
    xls,
    xlsx,
)

TABLE = [HEADER, *ROWS]
each_workbook = pytest.mark.parametrize("write", WORKBOOKS.values(), ids=WORKBOOKS)


@each_workbook
def test_the_table_is_found_among_sheets_titles_and_margins(folder, write):
    sheets = {
        "Notes": [["Read me"], ["Item", "See the next sheet"], ["Owner", "Planning"]],
        "Empty": [],
        "Data": [[], ["", "Spring plan"], [], *(["", *row] for row in TABLE)],
        "Old": with_cells((0, "stock", 1)),
    }
    instance = folder.load(write(sheets, hidden=["Old"]), "book")
    assert_same(instance, instance_of())
    assert instance.warnings == ()


@each_workbook
def test_two_likely_sheets_ask_for_the_flag(folder, write):
    book = write({"2025": with_cells((0, "stock", 1)), "Next year": TABLE})
    assert 'sheet "2025" or "Next year". Choose with --sheet' in folder.error(book, "book")
    assert_same(folder.load(book, "book", sheet="next year"), instance_of())
    assert 'has the sheets "2025", "Next year"' in folder.error(book, "book", sheet="2024")
    nearly = write({"Old": TABLE, "New": [row[:-1] for row in TABLE]})
    assert 'sheet "Old" or "New". Choose with --sheet' in folder.error(nearly, "book")
    partial = write({"Old": TABLE, "Costs": [row[:5] + row[-1:] for row in TABLE]})
    assert '"Costs" looks alike' in folder.load(partial, "book").warnings[0]


@each_workbook
def test_a_named_sheet_serves_the_table_that_it_fits(folder, write):
    def sales(units):
        return [["Item", *(date(2025, month, 1) for month in (1, 2, 3))], *([x, *units] for x in "ABCD")]

    book = write({"Items": [row[:5] for row in TABLE], "Old": sales([1, 2, 3]), "Sales": sales([4, 5, 6])})
    assert folder.load(book, "book", history="book", sheet="Sales", model="normal").mean.tolist() == [5] * 4
    book = write({"Items": TABLE, "Sales": sales([4, 5, 6])})
    assert folder.error(book, "book", sheet="Sales").startswith('--sheet: "Sales" could not be used')


@each_workbook
def test_a_cell_shown_as_a_percentage_is_one(folder, write):
    book = write({"S": with_cells((1, "sd", Percent(0.25)))})
    assert 'cell G3 (item "B"), sd: "25%" is a percentage' in folder.error(book, "book")
    rows = with_column("service_level", [Percent(0.975), Percent(0.12125), 0.5, "90%"])
    rows[1][-2] = "2,5"
    instance = folder.load(write({"S": rows}), "book")
    assert instance.service_level == pytest.approx([0.975, 0.12125, 0.5, 0.9])
    assert (instance.stock[0], instance.warnings) == (2.5, ())


def test_a_percent_sign_that_is_only_printed_scales_nothing(folder):
    book = xlsx({"S": with_cells((0, "sd", Percent(20)))})
    assert_same(folder.load(repacked(book, lambda xml: xml.replace(b"0.0%", rb"0\%")), "book"), instance_of())


def test_an_xls_formula_may_give_empty_text_once_the_workbook_is_calculated(folder):
    book = xls({"S": with_cells((0, "stock", ("=10*3",)), (1, "stock", ('=IF(1,"",2)',)))})
    book = book.replace(b"\x03\0\0\0\0\0\xff\xff", struct.pack("<d", 30), 1)
    assert folder.load(book, "book").stock.tolist() == [30, 0, 20, 50]


@each_workbook
def test_names_and_dates_become_plain_text(folder, write):
    rows = with_cells((0, "name", 1001), (1, "name", "0017"), (2, "name", 90.75), (3, "name", 4006381333931))
    assert list(folder.load(write({"S": rows}), "book").names) == ["1001", "0017", "90.75", "4006381333931"]
    days = [["item", date(2025, 1, 31), 2025], ["a", datetime(2025, 2, 1, 8, 30), 1]]
    table = Tables().open(folder.save("days", write({"S": days})))
    assert (table.header, table.text(1)[0]) == (["item", "2025-01-31", "2025"], "2025-02-01T08:30:00")


@each_workbook
def test_an_error_cell_is_never_a_blank(folder, write):
    rows = with_cells((1, "stock", ("=NA()", "#N/A")), (2, "name", ("=X1", "#REF!")))
    first, second = folder.error(write({"S": [[], *(["", *row] for row in rows)]}), "book").splitlines()
    assert first.startswith('book, sheet "S", cell I4 (item "B"), stock: holds the spreadsheet error #N/A')
    assert "cell B5" in second


def test_a_formula_counts_only_with_its_result(folder):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in with_cells((0, "stock", "=10*3")):
        book.active.append(row)
    book.save(out)
    unsaved = {"S": with_cells((0, "stock", ("=10*3",)))}
    for content in (out.getvalue(), xlsx(unsaved), ods(unsaved), xls(unsaved)):
        assert 'cell H2 (item "A"), stock: is a formula with no saved result' in folder.error(content, "book")
    assert_same(folder.load(xlsx({"S": with_cells((0, "stock", ("=10*3", 30)))}), "book"), instance_of())
    calculated = repacked(xlsx(unsaved), lambda xml: xml.replace(b' fullCalcOnLoad="1"', b""))
    assert folder.load(calculated, "book").stock[0] == 0


def test_an_uncalculated_totals_row_is_skipped(folder):
    book = xlsx({"S": [*TABLE, ["Total", *[("=SUM(B2:B5)",)] * 7]]})
    assert_same(folder.load(book, "book"), instance_of())


def test_cells_without_references_are_placed_by_their_order(folder):
    book = xlsx({"S": with_cells((1, "stock", ("=NA()", "#N/A")))})
    assert "cell H3" in folder.error(repacked(book, lambda xml: re.sub(rb' r="\w+"', b"", xml)), "book")


def test_parquet_keeps_names_lists_and_dates(folder):
    assert_same(folder.load(parquet(TABLE), "items.parquet"), instance_of())
    assert 'row 2 (item "B"), sd' in folder.error(parquet(with_cells((1, "sd", -1))), "items.parquet")
    columns = {"name": [1001.0], "v": [9.125], "c": [1], "B": [20], "values": [[1, 3]], "photo": [b"\xff"]}
    pl.DataFrame(columns | {"day": [date(2025, 1, 2)], "at": [datetime(2025, 1, 2)]}).write_parquet("more")
    instance = folder.load((folder.path / "more").read_bytes(), "more")
    assert (instance.names[0], instance.purchase_cost[0], instance.mean[0]) == ("1001", 9.125, 2)
    assert Tables().open("more").cells.row(0)[-2:] == ("2025-01-02", "2025-01-02")
