"""Sheets of the old binary xls format, through xlrd, which keeps error cells."""

import io
import struct
from functools import partial
from typing import Any

import xlrd

from convertible_cli.readers.numerals import CELL_ERRORS, UNCALCULATED
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.sheets import Cells, Percent, Sheet, is_percent_format

_FORMULA_RECORD, _RECALCULATED_RECORD = 0x0006, 0x01C1
_EMPTY_RESULT = b"\x03\0\0\0\0\0\xff\xff"


def xls_sheets(source: Source) -> list[Sheet]:
    if "EncryptedPackage".encode("utf-16-le") in source.data:
        raise source.error("is protected by a password. Save a copy without one.")
    book = xlrd.open_workbook(
        file_contents=source.data,
        logfile=io.StringIO(),
        ragged_rows=True,
        formatting_info=True,
        on_demand=True,
    )
    unsaved = _uncalculated(book.mem[book.base : book.base + book.stream_len])
    formats = {key for key, one in book.format_map.items() if is_percent_format(one.format_str or "")}
    percent = {index for index, style in enumerate(book.xf_list) if style.format_key in formats}

    def value(cell: Any, row: int, column: int) -> object:
        if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value and (row, column) in unsaved:
            return UNCALCULATED
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in percent:
            return Percent(cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            text = xlrd.error_text_from_code.get(cell.value)
            return text if text in CELL_ERRORS else "#ERROR!"
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_958_466:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def load(sheet: Any) -> Cells:
        return [
            [value(cell, row, column) for column, cell in enumerate(cells)]
            for row, cells in enumerate(sheet.get_rows())
        ]

    return [Sheet(sheet.name, bool(sheet.visibility), partial(load, sheet)) for sheet in book.sheets()]


def _uncalculated(stream: bytes) -> set[tuple[int, int]]:
    """The row and column of each formula, if nothing shows that the workbook was ever calculated.

    A library that cannot calculate saves empty text as each result, which is also what IF(A1, "") gives.
    """
    cells, at = set(), 0 if _EMPTY_RESULT in stream else len(stream)
    while at + 18 <= len(stream):
        record, size, row, column, _, result = struct.unpack_from("<5H8s", stream, at)
        if record == _RECALCULATED_RECORD or (record == _FORMULA_RECORD and result != _EMPTY_RESULT):
            return set()
        if record == _FORMULA_RECORD:
            cells.add((row, column))
        at += 4 + size
    return cells
