"""Excel's binary workbooks, read record by record as Microsoft's specification [MS-XLSB] lays them out.

calamine reads this format too, but gives an error cell as blank and 25% as 0.25, tells nothing of hidden
rows, and makes room for a sheet of any size. Finding those takes a pass over every record, which gives the
values as well.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import partial

from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.sizes import check_cell, check_sheet, check_text
from convertible_cli.readers.tables.table import DAY_ZERO
from convertible_cli.readers.tables.workbooks.archive import Archive
from convertible_cli.readers.tables.workbooks.grid import (
    DAY_ZERO_1904,
    LAST_SERIAL,
    Grid,
    GridBuilder,
    Percent,
    Sheet,
    error_text,
    format_symbols,
    sheet_label,
)

# The types of record that matter here.
_ROW = 0
_SHARED_STRING = 19
_NUMBER_FORMAT = 44
_STYLE = 47
_END_OF_CELLS = 146
_WORKBOOK_PROPERTIES = 153
_SHEET = 156
_MERGE = 176
_START_OF_CELL_STYLES = 617
_END_OF_CELL_STYLES = 618

_CELLS = {1: "blank", 2: "packed", 3: "error", 4: "boolean", 5: "real", 6: "text", 7: "shared", 62: "rich"}
_FORMULAS = {8: "text", 9: "real", 10: "boolean", 11: "error"}
_WITH_COLUMN = _CELLS | _FORMULAS
_NEXT_COLUMN = {12: "blank", 13: "packed", 14: "error", 15: "boolean", 16: "real", 17: "text", 18: "shared"}
"""Short records, which leave out the column: it follows that of the cell before."""

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_BUILT_IN_DATES = (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59))
_BUILT_IN_FORMATS = {9: "0%", 10: "0%"} | dict.fromkeys(_BUILT_IN_DATES, "d")
_HIDDEN_ROW = 0x10
_NO_STRING = 0xFFFFFFFF
_SECONDS_A_DAY = 86_400


@dataclass(frozen=True)
class _Book:
    """What the sheets share. `styles` has the cell styles that show a "percent" or a "date"."""

    archive: Archive
    strings: list[str]
    styles: dict[int, str]
    day_zero: date


def xlsb_sheets(source: Source, archive: Archive) -> list[Sheet]:
    """The worksheets, without any chart sheets."""
    parts = archive.worksheets("xl/workbook.bin")
    records = list(_records(archive, "xl/workbook.bin"))
    from_1904 = any(kind == _WORKBOOK_PROPERTIES and body[0] & 1 for kind, body in records)
    day_zero = DAY_ZERO_1904 if from_1904 else DAY_ZERO
    book = _Book(archive, _shared_strings(source, archive), _styles(archive), day_zero)
    sheets = []
    for kind, body in records:
        if kind == _SHEET:
            link, end = _string(body, 8)
            name, _ = _string(body, end)
            if link in parts:
                load = partial(_load, book, parts[link], sheet_label(source.label, name))
                sheets.append(Sheet(name, body[0] != 0, load))
    return sheets


def _records(archive: Archive, part: str) -> Iterator[tuple[int, bytes]]:
    """Each record's type and body. A part that is not there has none."""
    if part not in archive:
        return
    with archive.open(part) as stream:
        data = stream.read()
    at = 0
    while at < len(data):
        kind, at = _seven_bits_a_byte(data, at)
        size, at = _seven_bits_a_byte(data, at)
        if at + size > len(data):
            raise ValueError("it ends in the middle of a record")
        yield kind, data[at : at + size]
        at += size


def _seven_bits_a_byte(data: bytes, at: int) -> tuple[int, int]:
    """A number whose bytes have their top bit set while more follow, and where it ends."""
    number = 0
    for shift in (0, 7, 14, 21):
        byte = data[at]
        at += 1
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number, at


def _string(body: bytes, at: int) -> tuple[str, int]:
    """A count of characters and then the characters, in UTF-16. Also where they end."""
    (length,) = struct.unpack_from("<I", body, at)
    end = at + 4 if length == _NO_STRING else at + 4 + 2 * length
    if end > len(body):
        raise ValueError("a text runs past its record")
    return body[at + 4 : end].decode("utf-16-le", "replace"), end


def _shared_strings(source: Source, archive: Archive) -> list[str]:
    strings = []
    for kind, body in _records(archive, "xl/sharedStrings.bin"):
        if kind == _SHARED_STRING:
            strings.append(_string(body, 1)[0])
            check_cell(source.label, len(strings[-1]))
            check_sheet(source.label, len(strings), 1)
    return strings


def _styles(archive: Archive) -> dict[int, str]:
    codes = dict(_BUILT_IN_FORMATS)
    format_of_style = []
    in_cell_styles = False
    for kind, body in _records(archive, "xl/styles.bin"):
        if kind == _NUMBER_FORMAT:
            codes[struct.unpack_from("<H", body)[0]] = _string(body, 2)[0]
        elif kind in (_START_OF_CELL_STYLES, _END_OF_CELL_STYLES):
            in_cell_styles = kind == _START_OF_CELL_STYLES
        elif kind == _STYLE and in_cell_styles:
            format_of_style.append(struct.unpack_from("<H", body, 2)[0])
    styles = {}
    for style, number in enumerate(format_of_style):
        symbols = format_symbols(codes.get(number, ""))
        if "%" in symbols:
            styles[style] = "percent"
        elif re.search("[dmy]", symbols, re.IGNORECASE):
            styles[style] = "date"
    return styles


def _load(book: _Book, part: str, place: str) -> Grid:
    sheet = GridBuilder(place)
    row = 0
    column = -1
    characters = 0
    is_whole = False
    for kind, body in _records(book.archive, part):
        if kind in _WITH_COLUMN:
            (column,) = struct.unpack_from("<I", body)
            value = _value(book, _WITH_COLUMN[kind], body[4:])
        elif kind in _NEXT_COLUMN:
            column += 1
            value = _value(book, _NEXT_COLUMN[kind], body)
        else:
            if kind == _ROW:
                (row,) = struct.unpack_from("<I", body)
                column = -1
                if body[11] & _HIDDEN_ROW:
                    sheet.hidden_rows.append(row)
            elif kind == _MERGE:
                top, bottom, left = struct.unpack_from("<3I", body)
                sheet.merge(top, left, bottom + 1 - top)
            is_whole |= kind == _END_OF_CELLS
            continue
        sheet.put(row, column, value)
        if isinstance(value, str):
            characters += len(value)
    if not is_whole:
        raise ValueError("a sheet is cut short")
    check_text(place, characters)
    return sheet.grid(day_zero=book.day_zero)


def _value(book: _Book, kind: str, cell: bytes) -> object:
    """`cell` has three bytes for the style, one of flags, and then the value."""
    if kind == "blank":
        return ""
    if kind == "shared":
        return book.strings[struct.unpack_from("<I", cell, 4)[0]]
    if kind == "text":
        return _string(cell, 4)[0]
    if kind == "rich":
        return _string(cell, 5)[0]
    if kind == "error":
        return error_text(_ERRORS.get(cell[4]))
    if kind == "boolean":
        return bool(cell[4])
    number = _unpacked(cell[4:8]) if kind == "packed" else struct.unpack_from("<d", cell, 4)[0]
    shown_as = book.styles.get(int.from_bytes(cell[:3], "little"))
    if shown_as == "percent":
        return Percent(number)
    if shown_as == "date" and 0 <= number <= LAST_SERIAL:
        return datetime.combine(book.day_zero, time()) + timedelta(seconds=round(number * _SECONDS_A_DAY))
    return number


def _unpacked(packed: bytes) -> float:
    """An "RK" number: a whole number, or the top 30 bits of a double. The lowest bit divides it by 100."""
    (bits,) = struct.unpack("<i", packed)
    if bits & 2:
        number = float(bits >> 2)
    else:
        (number,) = struct.unpack("<d", struct.pack("<ii", 0, bits & ~3))
    return number / 100 if bits & 1 else number
