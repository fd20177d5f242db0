"""xlsx sheets. calamine reads the values, and a scan of the XML finds what calamine would hide.

It holds a sheet as a dense grid, so the extent is checked first. It reads an error cell or an
uncalculated formula as blank, which would pass for a default, and 25% as a plain 0.25.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from typing import Any
from xml.etree.ElementTree import Element

from python_calamine import CalamineWorkbook

from convertible_cli import limits
from convertible_cli.readers.numerals import UNCALCULATED
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.sizes import check_sheet, check_text, over_limit
from convertible_cli.readers.tables.table import DAY_ZERO
from convertible_cli.readers.tables.workbooks.archive import Archive
from convertible_cli.readers.tables.workbooks.grid import (
    DAY_ZERO_1904,
    Grid,
    Merge,
    Percent,
    Sheet,
    error_text,
    is_percent_format,
    sheet_label,
)

_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_FILLED = re.compile(rb"""<(?:\w+:)?c\s(?:[^>]*?\s)??r=["']([A-Z]+)([0-9]+)[^>]*(?<!/)>""")
_UNNUMBERED = re.compile(rb"<(?:\w+:)?c(?=[\s>])(?![^>]*\sr=)")
_SUSPECT = re.compile(rb"""[<:]f[\s>/]|t=["']e["']""")
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(?:row\b([^>]*)>|c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>))", re.DOTALL)
_ATTRIBUTE = re.compile(rb"""\s([rst])=["']([^"']*)""")
_STYLE = re.compile(rb"""\ss=["']([0-9]+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^>]*)?>([^<]*)")
_SHARED = re.compile(rb"""t=["']s["'][^>]*><(?:\w+:)?v>([0-9]+)""")
_STRING_END = re.compile(rb"</(?:\w+:)?si>|<(?:\w+:)?si ?/>")
_HIDDEN = re.compile(rb"""\s(?:hidden=["'](?:1|true)|ht=["']0)["']""")
_MERGE = re.compile(rb"""mergeCell\s[^>]*?ref=["']\$?([A-Z]+)\$?([0-9]+):\$?[A-Z]+\$?([0-9]+)""")
_SIGNS_OF_HIDING = (b'hidden="1', b'hidden="t', b"hidden='", b' ht="0"')
_LONG_STRING = 1000


@dataclass(frozen=True)
class _Book:
    """What the sheets share.

    is_stale: it was saved by a library that cannot calculate, which saves 0 as each formula's result.
    string_lengths: about how long each shared string is. calamine copies one into every cell that uses it.
    percent_styles: the numbers of the cell styles that show a percentage.
    """

    label: str
    archive: Archive
    is_stale: bool
    day_zero: date
    string_lengths: list[int]
    percent_styles: set[bytes]
    values: CalamineWorkbook


def xlsx_sheets(source: Source, archive: Archive) -> list[Sheet]:
    """The worksheets, without any chart sheets."""
    root = archive.xml("xl/workbook.xml")
    book = _Book(
        source.label,
        archive,
        is_stale=_is_set(root, "calcPr", "fullCalcOnLoad"),
        day_zero=DAY_ZERO_1904 if _is_set(root, "workbookPr", "date1904") else DAY_ZERO,
        string_lengths=_string_lengths(source.label, archive),
        percent_styles=_percent_styles(archive),
        values=CalamineWorkbook.from_filelike(io.BytesIO(source.data)),
    )
    parts = archive.worksheets("xl/workbook.xml")
    sheets = []
    for sheet in root.iterfind("{*}sheets/{*}sheet"):
        link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        if link in parts:
            name = sheet.attrib["name"]
            hidden = sheet.get("state", "visible") != "visible"
            sheets.append(Sheet(name, hidden, partial(_load, book, name, parts[link])))
    return sheets


def _is_set(root: Element, tag: str, attribute: str) -> bool:
    return any(element.get(attribute) in ("1", "true") for element in root.iterfind("{*}" + tag))


def _load(book: _Book, name: str, part: str) -> Grid:
    scan = _Scan(book, sheet_label(book.label, name))
    for chunk in _chunks(book.label, book.archive, part, _ROW_END):
        scan.read(chunk)
    rows: list[list[Any]] = book.values.get_sheet_by_name(name).to_python(skip_empty_area=False)
    for row, column in scan.percentages:
        if row < len(rows) and column < len(rows[row]) and type(rows[row][column]) in (int, float):
            rows[row][column] = Percent(rows[row][column])
    for (row, column), text in scan.faults.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = text
    return Grid(rows, scan.hidden_rows, scan.merges, book.day_zero)


def _chunks(label: str, archive: Archive, part: str, end: re.Pattern[bytes]) -> Iterator[bytes]:
    """A part's XML in pieces, each cut after a match of `end`."""
    rest = b""
    with archive.open(part) as stream:
        while more := stream.read(limits.MIB):
            cut = max((found.end() for found in end.finditer(more)), default=0)
            if cut:
                yield rest + more[:cut]
                rest = b""
            rest += more[cut:]
            if len(rest) > 4 * limits.LINE_CHARACTERS:
                text = "has a row or a text far longer than any spreadsheet saves. Save it again."
                raise over_limit(label, text)
    yield rest


def _string_lengths(label: str, archive: Archive) -> list[int]:
    lengths: list[int] = []
    if "xl/sharedStrings.xml" in archive:
        for chunk in _chunks(label, archive, "xl/sharedStrings.xml", _STRING_END):
            lengths += map(len, _STRING_END.split(chunk)[:-1])
            check_sheet(label, len(lengths), 1)
    return lengths


def _percent_styles(archive: Archive) -> set[bytes]:
    if "xl/styles.xml" not in archive:
        return set()
    styles = archive.xml("xl/styles.xml")
    codes: dict[str | None, str] = {"9": "0%", "10": "0.00%"}
    codes |= {one.get("numFmtId"): one.get("formatCode", "") for one in styles.iterfind("{*}numFmts/*")}
    return {
        b"%d" % index
        for index, style in enumerate(styles.iterfind("{*}cellXfs/*"))
        if is_percent_format(codes.get(style.get("numFmtId"), ""))
    }


class _Scan:
    """What a sheet's XML says beyond its values, with rows and columns numbered from 0.

    `faults` has the text to put in place of each error cell and uncalculated formula.
    """

    def __init__(self, book: _Book, place: str) -> None:
        self.book = book
        self.place = place
        self.percentages: list[tuple[int, int]] = []
        self.faults: dict[tuple[int, int], str] = {}
        self.hidden_rows: list[int] = []
        self.merges: list[Merge] = []
        self._has_long_strings = max(book.string_lengths, default=0) > _LONG_STRING
        self._height = 0
        self._width = 0
        self._line = 0
        self._text_bytes = 0

    def read(self, chunk: bytes) -> None:
        """Scan the next piece of the XML, which holds whole rows."""
        if self._needs_a_close_look(chunk):
            self._read_each_cell(chunk)
        elif filled := _FILLED.findall(chunk):
            letters, lines = map(set, zip(*filled, strict=True))
            self._line = max(map(int, lines))
            self._reach(self._line, max(map(_column_number, letters)))
        for letters, top, bottom in _MERGE.findall(chunk):
            self.merges.append(Merge(int(top) - 1, int(bottom) - 1, _column_number(letters) - 1))
        if self._has_long_strings:
            self._text_bytes += sum(self.book.string_lengths[int(index)] for index in _SHARED.findall(chunk))
            check_text(self.place, self._text_bytes)

    def _needs_a_close_look(self, chunk: bytes) -> bool:
        """Most chunks hold only plain values, and then their extent is all that matters."""
        percent = self.book.percent_styles
        if percent and not percent.isdisjoint(_STYLE.findall(chunk)):
            return True
        if any(sign in chunk for sign in _SIGNS_OF_HIDING):
            return True
        return bool(_SUSPECT.search(chunk) or _UNNUMBERED.search(chunk))

    def _reach(self, line: int, column: int) -> None:
        if line > self._height or column > self._width:
            self._height = max(line, self._height)
            self._width = max(column, self._width)
            check_sheet(self.place, self._height, self._width)

    def _read_each_cell(self, chunk: bytes) -> None:
        column = 0
        for found in _ROW_OR_CELL.finditer(chunk):
            row_tag, cell_tag, content = found.groups()
            attributes = dict(_ATTRIBUTE.findall(row_tag or cell_tag or b""))
            if row_tag is not None:
                self._line = int(attributes.get(b"r", self._line + 1))
                column = 0
                if _HIDDEN.search(row_tag):
                    self.hidden_rows.append(self._line - 1)
                continue
            column += 1
            if reference := attributes.get(b"r"):
                letters = reference.rstrip(b"0123456789")
                self._line = int(reference[len(letters) :])
                column = _column_number(letters)
            if content is None:
                continue
            self._reach(self._line, column)
            if fault := self._fault(attributes.get(b"t"), content):
                self.faults[self._line - 1, column - 1] = fault
            elif attributes.get(b"s") in self.book.percent_styles:
                self.percentages.append((self._line - 1, column - 1))

    def _fault(self, kind: bytes | None, content: bytes) -> str | None:
        if kind != b"e" and not _FORMULA.search(content):
            return None
        saved = _VALUE.search(content)
        value = saved[1].decode() if saved else ""
        if kind == b"e":
            return error_text(value)
        if not value and kind not in (b"str", b"inlineStr"):
            return UNCALCULATED
        return UNCALCULATED if self.book.is_stale and value == "0" else None


@cache
def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = 26 * number + letter - ord("A") + 1
    return number
