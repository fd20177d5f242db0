"""What every kind of workbook must give alike: values, hidden rows, merged cells and its calendar."""

from datetime import date

import numpy as np
import pytest

from convertible_cli.cli.flags import with_flags
from convertible_cli.readers.options import ReadOptions
from convertible_cli.readers.tables.table import Rule
from tests.readers.files import Percent
from tests.readers.tables.writers import ALL, TYPED, codes, table_in, texts

each_format = pytest.mark.parametrize("write", ALL.values(), ids=ALL)
SITES = [["item", "qty", "site"], ["a", 1, "North"], ["b", 2, "South"], ["c", 3, "East"], ["d", 4, "North"]]


@each_format
def test_values_keep_their_kind(folder, write):
    rows = [
        ["Größe & <Co>"],
        [],
        ["item", "date", "qty", "share"],
        ["0017", date(2025, 1, 31), -3, Percent(0.25)],
        [1001, "", 1.125, "#N/A"],
    ]
    table = table_in(folder, write(rows))
    assert texts(table) == [rows[2], ["0017", "2025-01-31", "-3", "25%"], ["1001", "", "1.125", "#N/A"]]
    assert table.numbers([2]).values.tolist() == [[-3, 1.125]]
    assert (table.titles, table.warnings) == (("Größe & <Co>",), ())
    assert table.place(1, 2).endswith(", cell C5")


@pytest.mark.parametrize("write", TYPED.values(), ids=TYPED)
@pytest.mark.parametrize("from_1904", [False, True])
def test_a_workbook_says_where_its_serial_numbers_start(folder, write, from_1904):
    table = table_in(folder, write([["item", "date"], ["a", date(2025, 3, 1)]], from_1904=from_1904))
    assert table.text(1)[0] == "2025-03-01"
    assert table.day_zero == (date(1904, 1, 1) if from_1904 else date(1899, 12, 30))


@each_format
def test_hidden_rows_are_read_counted_and_named(folder, write):
    table = table_in(folder, write(SITES, hidden=[2, 3]))
    (warning,) = table.warnings
    assert (len(table), warning.code, warning.facts["count"]) == (4, "hidden-rows", 2)
    assert "2 hidden rows (3 to 4)" in warning
    assert with_flags(warning).endswith("--where site=North.")


def test_the_warning_follows_the_rows_that_a_condition_leaves(folder):
    book = ALL["xlsx"](SITES, hidden=[2, 3])
    assert table_in(folder, book, options=ReadOptions(where="site=North")).warnings == ()
    (warning,) = table_in(folder, book, options=ReadOptions(where="site!=East")).warnings
    assert "row 3 is hidden" in warning


@each_format
def test_a_hidden_title_or_empty_row_is_no_matter(folder, write):
    assert table_in(folder, write([["Title"], *SITES, [""]], hidden=[0, 6])).warnings == ()


@each_format
def test_a_merged_cell_stands_in_each_row_but_a_quantity_counts_once(folder, write):
    rows = [["item", "site", "qty"], ["a", "North", 5], ["", "South", ""], ["", "East", 7], ["b", "West", 8]]
    table = table_in(folder, write(rows, merges=[(1, 3, 0), (1, 2, 2)]))
    assert table.text(0).to_list() == ["a", "a", "a", "b"]
    np.testing.assert_equal(table.numbers([2]).values, [[5, np.nan, 7, 8]])
    assert table.numbers([2], Rule(shared=True)).values.tolist() == [[5, 5, 7, 8]]


@each_format
def test_merges_that_only_make_rows_taller_add_no_rows(folder, write):
    rows = [["item", "qty"], ["a", 5], ["", ""], ["b", 6], ["", ""]]
    merges = [(top, top + 1, column) for top in (1, 3) for column in (0, 1)]
    assert texts(table_in(folder, write(rows, merges=merges)))[1:] == [["a", "5"], ["b", "6"]]


@each_format
def test_a_header_cell_may_be_two_rows_tall(folder, write):
    rows = [["item", "Sales", ""], ["", "date", "qty"], ["a", "2025-01", 5]]
    table = table_in(folder, write(rows, merges=[(0, 1, 0)]))
    assert texts(table) == [["item", "date", "qty"], ["a", "2025-01", "5"]]
    rows = [["item", "date", "qty"], ["", "month", "pcs"], ["a", "2025-01", 5]]
    table = table_in(folder, write(rows, merges=[(0, 1, 0)]))
    assert (len(table), codes(table)) == (1, ["units-row"])
