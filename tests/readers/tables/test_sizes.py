"""Past a limit, a file is refused before it is held in memory."""

import io
import sys

import pytest

from convertible_cli import limits
from convertible_cli.errors import InputError
from convertible_cli.readers.load import load
from convertible_cli.readers.tables import records
from tests.readers.files import (
    CSV,
    HEADER,
    ROWS,
    assert_same,
    instance_of,
    ods,
    parquet,
    repacked,
    with_cells,
    xlsx,
)
from tests.readers.tables import writers

TABLE = [HEADER, *ROWS]


@pytest.mark.parametrize(("name", "size"), [("a.csv", limits.TABLE_BYTES), ("a.yaml", limits.YAML_BYTES)])
def test_file_size(folder, name, size):
    with open(name, "wb") as sparse:
        sparse.truncate(size + 1)
    with pytest.raises(InputError, match="over the limit"):
        load(name)


def test_size_of_standard_input(monkeypatch):
    monkeypatch.setattr(limits, "TABLE_BYTES", 100)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CSV.encode())))
    with pytest.raises(InputError, match="over the limit"):
        load("-")


@pytest.mark.parametrize(("limit", "most"), [("TABLE_ROWS", 4), ("TABLE_COLUMNS", 8), ("TABLE_CELLS", 32)])
@pytest.mark.parametrize("content", [CSV, parquet(TABLE)], ids=["csv", "parquet"])
def test_table_size(folder, monkeypatch, limit, most, content):
    monkeypatch.setattr(limits, limit, most)
    assert len(folder.load(content)) == 4
    monkeypatch.setattr(limits, limit, most - 1)
    assert f"limit of {most - 1}" in folder.error(content)


@pytest.mark.usefixtures("either_csv_reader")
def test_a_huge_cell_row_or_number(folder):
    assert "limit" in folder.error(with_cells((0, "name", "x" * (limits.CELL_CHARACTERS + 1))))
    assert "limit" in folder.error("x," * limits.TABLE_COLUMNS + "\n" + CSV)
    assert "limit of 1e+12" in folder.error(with_cells((0, "mean", "1e13")))


@pytest.mark.parametrize("after", ["", "\n" + CSV])
def test_a_row_of_too_many_cells_never_reaches_polars(folder, monkeypatch, after):
    """polars would ask for gigabytes, and end the process where it cannot have them."""
    monkeypatch.setattr(records.pl, "read_csv", lambda *_, **__: pytest.fail("polars saw the row"))
    many_rows = CSV + "E,1,1,1,1,1,1,1\n" * 100
    error = folder.error(many_rows + "1," * limits.TABLE_COLUMNS + after)
    assert "line 106: is over the limit of 100,000 columns" in error


@pytest.mark.parametrize("kind", sorted(writers.ALL.keys() - {"xls"}))
def test_every_kind_of_sheet_that_can_be_so_large_has_the_limit_on_cells(folder, monkeypatch, kind):
    write = writers.ALL[kind]
    monkeypatch.setattr(limits, "SHEET_CELLS", 40)
    assert len(folder.load(write(TABLE), "book")) == 4
    assert "6 rows by 8 columns" in folder.error(write([*TABLE, ["E"]]), "book")


def test_a_stray_cell_in_the_far_corner_of_a_sheet(folder):
    def far(xml):
        return xml.replace(
            b"</sheetData>", b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
        )

    book = xlsx({"S": TABLE})
    assert "1,048,576 rows by 16,384 columns" in folder.error(repacked(book, far), "book")
    only_formatted = repacked(book, lambda xml: far(xml).replace(b'576"><v>1</v></c>', b'576" s="0"/>'))
    assert_same(folder.load(only_formatted, "book"), instance_of())


def test_repeated_rows_in_ods(folder):
    many = b'<table:table-row table:number-rows-repeated="900000000">'
    book = repacked(ods({"S": TABLE}), lambda xml: xml.replace(b"<table:table-row>", many))
    assert "over the limit" in folder.error(book, "book")


def test_unpacked_size_and_repeated_long_text(folder, monkeypatch):
    monkeypatch.setattr(limits, "SHEET_BYTES", limits.MIB)
    assert "unpacks" in folder.error(
        repacked(xlsx({"S": TABLE}), lambda xml: xml + b" " * limits.MIB), "book"
    )
    assert "MiB of text" in folder.error(xlsx({"S": [["x" * 30_000]] * 50}), "book")


@pytest.mark.parametrize(
    "content",
    ["[" * 100_000, "[" * 50 + "]" * 50, "items: " + "{a: " * 100_000, "- " * 100_000],
    ids=range(4),
)
def test_depth(folder, content):
    assert "nested past the limit" in folder.error(content, "a.yaml")


def test_unknown_keys_are_not_all_looked_at(folder):
    with pytest.raises(InputError) as caught:
        folder.load("items: [{v: 1}]\n" + "".join(f"key{number}: 1\n" for number in range(2000)), "a.yaml")
    assert len(caught.value.problems) < 30


def test_aliases(folder):
    def doubling(shape, levels):
        return "a0: &a0 {x: 1}\n" + "".join(
            f"a{n + 1}: &a{n + 1} {shape.replace('@', f'*a{n}')}\n" for n in range(levels)
        )

    assert "aliases expand" in folder.error(doubling("[@, @, @, @]", 30), "a.yaml")
    assert "aliases expand" in folder.error(doubling("{<<: [@, @, @, @]}", 15), "a.yaml")
    assert "nested past" in folder.error(doubling("[@]", 2000), "a.yaml")
    assert "no finished &a" in folder.error("items: &a [*a]", "a.yaml")
