"""Conditions on rows."""

import pytest

from convertible_cli.errors import InputError
from convertible_cli.readers.conditions import condition_text
from convertible_cli.readers.options import ReadOptions
from convertible_cli.readers.tables.opening import Tables
from tests.readers.files import delimited, with_column
from tests.readers.tables.writers import table_in, xlsx

ORDERS = [
    ["item", "Status", "Customer", "Site"],
    ["a", "Done", "Acme, Inc.", 1000],
    ["b", "Cancelled", "Bolt", 1000],
    ["c", " shipped ", "Acme", 2000],
    ["d", "", 'The "Co"', 2000],
]


@pytest.mark.parametrize("write", [delimited, xlsx])
@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("Status=Done,Shipped", "ac"),
        (" status = done , SHIPPED ", "ac"),
        ("Status!=Cancelled", "acd"),
        ("Status=", "d"),
        ("Status!=", "abc"),
        (["Status!=Cancelled", "Site=1000"], "a"),
        ({"Status": ["Done", "Shipped"], "Site": 2000}, "c"),
        ("Customer=Acme, Inc.", "a"),
        ('Customer="Acme, Inc.",Bolt', "ab"),
        (condition_text("Customer", ["Acme, Inc.", 'The "Co"'], keeps=False), "bc"),
    ],
)
def test_the_rows_that_meet_every_condition_keep_their_lines(folder, write, where, kept):
    table = table_in(folder, write(ORDERS), options=ReadOptions(where=where))
    assert "".join(table.text(0)) == kept
    assert table.lines.tolist() == [2 + "abcd".index(name) for name in kept]
    assert (table.dropped, table.use.unused()) == (4 - len(kept), [])


@pytest.mark.parametrize("where", ["Status=Dome", "Status=Done,Dome", "Status!=Dome"])
def test_a_value_that_matches_nothing_lists_those_present(folder, where):
    error = folder.error(with_column("Status", ["Done", "Done", "Open", ""]), where=where)
    assert "--where" in error and "Dome" in error
    assert '"Status" has "Done", blanks, "Open"' in error


def test_a_condition_with_no_column_is_refused(folder):
    error = folder.error(with_column("Status", "wxyz"), where="Statsu=w")
    assert error.startswith("--where: ") and 'Did you mean "Status"?' in error
    with pytest.raises(InputError, match='no column "Region"'):
        table_in(folder, ORDERS, where="Region=North")


@pytest.mark.parametrize("where", ["Status", "=Done", "!=Done", [3], 3])
def test_what_is_no_condition(where):
    with pytest.raises(InputError, match=r"`where`: .* is not a condition"):
        ReadOptions(where=where)


def test_two_conditions_on_one_column_are_told_how_to_mean_either(folder):
    error = folder.error(with_column("Site", "NNSE"), where=["Site=N", "Site=S"])
    assert "For either, give --where Site=N,S" in error


def test_a_value_or_a_column_need_be_in_only_one_file_of_a_run(folder):
    tables = Tables(ReadOptions(where="Status!=Cancelled"))
    assert len(tables.open(folder.save("a.csv", ORDERS[:2]))) == 1
    assert len(tables.open(folder.save("b.csv", [row[::2] for row in ORDERS]))) == 4
    assert len(tables.use.unused()) == 1
    assert len(tables.open(folder.save("c.csv", ORDERS))) == 3
    assert tables.use.unused() == []


def test_the_options_overrule_an_instance_on_the_same_column(folder):
    tables = Tables(ReadOptions(where="site=2000"))
    tables.add_conditions(["Site=1000", "Status!="])
    assert tables.open(folder.save("a.csv", ORDERS), where="Site=1000").text(0).to_list() == ["c"]


def test_an_ignored_column_can_still_choose_rows(folder):
    table = table_in(folder, ORDERS, options=ReadOptions(where="Site=1000", ignore_columns=["Site"]))
    assert (len(table), "Site" in table.header) == (2, False)


def test_a_ragged_row_is_not_dropped_for_a_value_in_the_wrong_column(folder):
    rows = [*ORDERS, ["e", "big", "Done", "Bolt", 1000]]
    (problem,) = table_in(folder, rows, options=ReadOptions(where="Status=Done")).problems
    assert problem.place == "file, line 6"
