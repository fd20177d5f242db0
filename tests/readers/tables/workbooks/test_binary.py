"""xlsb, xls files with faults, and the odd ways of zipping a workbook."""

import io
import struct
import zipfile
from datetime import date

import pytest
import xlrd
from python_calamine import CalamineWorkbook

from convertible_cli.errors import InputError
from convertible_cli.readers.tables.workbooks.grid import cell_text
from tests.readers.files import repacked
from tests.readers.tables.writers import codes, ods, record, table_in, texts, xls, xlsb, xlsx, zipped

ROWS = [["item", "date", "qty"], ["Größe 泵", date(2025, 1, 31), -3], ["b", date(2024, 2, 29), 0.07]]
TEXTS = [ROWS[0], ["Größe 泵", "2025-01-31", "-3"], ["b", "2024-02-29", "0.07"]]


@pytest.mark.parametrize("from_1904", [False, True])
def test_xlsb_reads_as_calamine_reads_it(folder, from_1904):
    book = xlsb(ROWS, from_1904=from_1904)
    theirs = CalamineWorkbook.from_filelike(io.BytesIO(book)).get_sheet_by_index(0).to_python()
    assert texts(table_in(folder, book)) == [list(map(cell_text, row)) for row in theirs] == TEXTS


def test_xlsb_cells_in_their_other_forms(folder):
    style = bytes(4)
    cells = [
        record(13, style + struct.pack("<i", 4 * 1234 + 3)),
        record(13, style + struct.pack("<d", 2.5)[4:]),
        record(12, style),
        record(17, style + struct.pack("<I", 1) + "x".encode("utf-16-le")),
        record(9, struct.pack("<IId", 5, 0, 1.5) + b"formula"),
        record(11, struct.pack("<IIB", 6, 0, 7) + b"formula"),
    ]
    book = xlsb([["item", *"abcdef"], ["p"]], more=b"".join(cells))
    assert texts(table_in(folder, book))[1] == ["p", "12.34", "2.5", "", "x", "1.5", "#DIV/0!"]


def test_an_xlsb_sheet_that_is_cut_short_is_refused(folder):
    book = repacked(xlsb(ROWS), lambda part: part.removesuffix(record(146) + record(130)))
    with pytest.raises(InputError, match="cut short"):
        table_in(folder, book)


def test_an_xls_file_that_xlrd_cannot_read_is_read_with_a_warning(folder):
    # Half of a pair of surrogates.
    book = xls([*ROWS, ["泵泵", date(2025, 1, 1), 1]])
    book = book.replace("泵泵".encode("utf-16-le"), "泵".encode("utf-16-le") + b"\x3d\xd8")
    with pytest.raises(UnicodeDecodeError):
        xlrd.open_workbook(file_contents=book)
    table = table_in(folder, book)
    assert (texts(table)[:3], codes(table)) == (TEXTS, ["faulty-workbook"])


def test_the_bare_records_that_php_scripts_write(folder):
    def label(row, column, text):
        return struct.pack("<6H", 0x204, 8 + len(text), row, column, 0, len(text)) + text

    def number(row, column, value):
        return struct.pack("<5Hd", 0x203, 14, row, column, 0, value)

    cells = label(0, 0, b"item") + label(0, 1, b"qty") + label(1, 0, b"a") + number(1, 1, 2.5)
    book = struct.pack("<6H", 0x809, 8, 0, 0x10, 0, 0) + cells + struct.pack("<2H", 0x0A, 0)
    table = table_in(folder, book)
    assert (texts(table), table.warnings) == ([["item", "qty"], ["a", "2.5"]], ())


@pytest.mark.parametrize("rename", [lambda name: name.replace("/", "\\"), str.upper, str.title])
@pytest.mark.parametrize("write", [xlsx, xlsb])
def test_part_names_may_have_backslashes_or_any_case(folder, write, rename):
    old = zipfile.ZipFile(io.BytesIO(write([*ROWS, ["c", "", "#N/A"]])))
    book = zipped({rename(name): old.read(name) for name in old.namelist()})
    assert texts(table_in(folder, book)) == [*TEXTS, ["c", "", "#N/A"]]


@pytest.mark.parametrize(
    "attachment",
    [
        "<draw:custom-shape><text:p>Ask</text:p></draw:custom-shape>",
        "<office:annotation><text:p>Ask</text:p></office:annotation>",
        "<draw:frame><table:table><table:table-row><table:table-cell><text:p>Ask</text:p>"
        "</table:table-cell></table:table-row></table:table></draw:frame>",
    ],
    ids=["shape", "comment", "chart"],
)
def test_what_is_anchored_in_an_ods_cell_is_not_its_value(folder, attachment):
    book = repacked(ods(ROWS), lambda xml: xml.replace(b"<text:p>b<", attachment.encode() + b"<text:p>b<"))
    assert texts(table_in(folder, book)) == TEXTS
