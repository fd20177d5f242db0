"""xlsx sheets. calamine reads the values, and a scan of the XML finds what calamine would hide.

It holds a sheet as a dense grid, so the extent is checked first. It reads an error cell or an
uncalculated formula as blank, which would pass for a default, and 25% as a plain 0.25.
"""

import io
import posixpath
import re
from collections.abc import Iterator
from functools import cache, partial
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from convertible_cli import limits
from convertible_cli.errors import InputError, Problem, quoted
from convertible_cli.readers.numerals import CELL_ERRORS, UNCALCULATED
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.sheets import Cells, Percent, Sheet, check_sheet, is_percent_format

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


def xlsx_sheets(source: Source, archive: ZipFile) -> list[Sheet]:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.attrib["Target"]))[1:]
        for link in links
        if link.get("Type", "").endswith("/worksheet")
    }
    # Libraries that cannot calculate save 0 as each result, and ask for a calculation on opening.
    stale = any(one.get("fullCalcOnLoad") in ("1", "true") for one in book.iterfind("{*}calcPr"))
    lengths = _string_lengths(source, archive)
    percent = _percent_styles(archive)
    values = CalamineWorkbook.from_filelike(io.BytesIO(source.data))

    def load(name: str, part: str) -> Cells:
        scan = _Scan(f"{source.label}, sheet {quoted(name)}", stale, lengths, percent)
        for chunk in _chunks(source, archive, part, _ROW_END):
            scan.read(chunk)
        rows: Cells = values.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for row, column in scan.percentages:
            if row < len(rows) and column < len(rows[row]) and type(rows[row][column]) in (int, float):
                rows[row][column] = Percent(rows[row][column])
        for (row, column), text in scan.faults.items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = text
        return rows

    sheets = []
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        if link in parts:
            name = sheet.attrib["name"]
            sheets.append(
                Sheet(name, sheet.get("state", "visible") != "visible", partial(load, name, parts[link]))
            )
    return sheets


def _chunks(source: Source, archive: ZipFile, part: str, end: re.Pattern[bytes]) -> Iterator[bytes]:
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
                raise source.error(
                    "has a row or a text far longer than any spreadsheet saves. Save it again."
                )
    yield rest


def _string_lengths(source: Source, archive: ZipFile) -> list[int]:
    """About how long each shared string is. calamine copies one into every cell that uses it."""
    lengths: list[int] = []
    for part in archive.namelist():
        if part.lower() == "xl/sharedstrings.xml":
            for chunk in _chunks(source, archive, part, _STRING_END):
                lengths += map(len, _STRING_END.split(chunk)[:-1])
                check_sheet(source.label, len(lengths), 1)
    return lengths


def _percent_styles(archive: ZipFile) -> set[bytes]:
    """The numbers of the cell styles that show a percentage."""
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes: dict[str | None, str] = {"9": "0%", "10": "0.00%"}
    codes |= {one.get("numFmtId"): one.get("formatCode", "") for one in styles.iterfind("{*}numFmts/*")}
    return {
        b"%d" % index
        for index, style in enumerate(styles.iterfind("{*}cellXfs/*"))
        if is_percent_format(codes.get(style.get("numFmtId"), ""))
    }


class _Scan:
    """`faults` has the text to put in place of each error cell and uncalculated formula."""

    def __init__(self, label: str, stale: bool, lengths: list[int], percent: set[bytes]) -> None:
        self.label, self.stale, self.lengths, self.percent = label, stale, lengths, percent
        self.percentages: list[tuple[int, int]] = []
        self.faults: dict[tuple[int, int], str] = {}
        self._long_strings = max(lengths, default=0) > 1000
        self._height = self._width = self._row = self._text = 0

    def read(self, chunk: bytes) -> None:
        has_percent = self.percent and not self.percent.isdisjoint(_STYLE.findall(chunk))
        if has_percent or _SUSPECT.search(chunk) or _UNNUMBERED.search(chunk):
            self._read_each_cell(chunk)
        elif filled := _FILLED.findall(chunk):
            letters, rows = map(set, zip(*filled, strict=True))
            self._row = max(map(int, rows))
            self._reach(self._row, max(map(_column_number, letters)))
        if self._long_strings:
            self._text += sum(self.lengths[int(index)] for index in _SHARED.findall(chunk))
            if self._text > limits.SHEET_BYTES:
                text = f"holds over {limits.SHEET_BYTES // limits.MIB:,} MiB of text, the limit. Split it."
                raise InputError(Problem(text, place=self.label))

    def _reach(self, row: int, column: int) -> None:
        if row > self._height or column > self._width:
            self._height, self._width = max(row, self._height), max(column, self._width)
            check_sheet(self.label, self._height, self._width)

    def _read_each_cell(self, chunk: bytes) -> None:
        column = 0
        for found in _ROW_OR_CELL.finditer(chunk):
            attributes = dict(_ATTRIBUTE.findall(found[1] or found[2] or b""))
            if found[1] is not None:
                self._row, column = int(attributes.get(b"r", self._row + 1)), 0
                continue
            column += 1
            if place := attributes.get(b"r"):
                letters = place.rstrip(b"0123456789")
                self._row, column = int(place[len(letters) :]), _column_number(letters)
            if found[3] is not None:
                self._reach(self._row, column)
                if fault := self._fault(attributes.get(b"t"), found[3]):
                    self.faults[self._row - 1, column - 1] = fault
                elif attributes.get(b"s") in self.percent:
                    self.percentages.append((self._row - 1, column - 1))

    def _fault(self, kind: bytes | None, content: bytes) -> str | None:
        if kind != b"e" and not _FORMULA.search(content):
            return None
        value = found[1].decode() if (found := _VALUE.search(content)) else ""
        if kind == b"e":
            return value if value in CELL_ERRORS else "#ERROR!"
        unsaved = not value and kind not in (b"str", b"inlineStr")
        return UNCALCULATED if unsaved or (self.stale and value == "0") else None


@cache
def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = 26 * number + letter - ord("A") + 1
    return number
