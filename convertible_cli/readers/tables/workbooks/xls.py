"""Sheets of the old binary xls format, through xlrd, which keeps error cells, formats and hidden rows."""

import io
import json
import struct
import subprocess
import sys
from functools import partial
from typing import Any

import xlrd

from convertible_cli.messages import Notice
from convertible_cli.readers.numerals import UNCALCULATED
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.table import DAY_ZERO
from convertible_cli.readers.tables.workbooks import xls_rescue
from convertible_cli.readers.tables.workbooks.grid import (
    DAY_ZERO_1904,
    LAST_SERIAL,
    Grid,
    Merge,
    Percent,
    Sheet,
    error_text,
    is_percent_format,
)

_FORMULA_RECORD = 0x0006
_RECALCULATED_RECORD = 0x01C1
_RECORD_START = struct.Struct("<5H8s")
_EMPTY_RESULT = b"\x03\0\0\0\0\0\xff\xff"


def xls_sheets(source: Source) -> list[Sheet]:
    """The sheets as xlrd reads them, or else as calamine does, which forgives more but tells less."""
    if "EncryptedPackage".encode("utf-16-le") in source.data:
        raise source.error("is protected by a password. Save a copy without one.")
    try:
        return _xlrd_sheets(source.data)
    except Exception:  # xlrd has no one error for a file that it cannot read.
        sheets = _rescued_sheets(source)
        if not sheets:
            raise
        return sheets


def _xlrd_sheets(data: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        ragged_rows=True,
        formatting_info=True,
        on_demand=True,
        # PHPExcel's files have a harmless fault in their table of sectors.
        ignore_workbook_corruption=True,
    )
    uncalculated = _uncalculated(book.mem[book.base : book.base + book.stream_len]) if book.mem else set()
    formats = {key for key, one in book.format_map.items() if is_percent_format(one.format_str or "")}
    percent_styles = {index for index, style in enumerate(book.xf_list) if style.format_key in formats}

    def value(cell: Any, row: int, column: int) -> object:
        if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value and (row, column) in uncalculated:
            return UNCALCULATED
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in percent_styles:
            return Percent(cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_text(xlrd.error_text_from_code.get(cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value <= LAST_SERIAL:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return cell.value

    def load(sheet: Any) -> Grid:
        rows = [
            [value(cell, row, column) for column, cell in enumerate(cells)]
            for row, cells in enumerate(sheet.get_rows())
        ]
        return Grid(
            rows,
            hidden_rows=[row for row, facts in sheet.rowinfo_map.items() if facts.hidden],
            merges=[Merge(top, below - 1, left) for top, below, left, _ in sheet.merged_cells],
            day_zero=DAY_ZERO_1904 if book.datemode else DAY_ZERO,
        )

    return [Sheet(sheet.name, bool(sheet.visibility), partial(load, sheet)) for sheet in book.sheets()]


def _rescued_sheets(source: Source) -> list[Sheet]:
    """No sheets if calamine fails too."""
    # -P keeps the program's own folder off the path, where its neighbours could hide other modules.
    command = [sys.executable, "-P", xls_rescue.__file__]
    child = subprocess.run(command, input=source.data, capture_output=True, check=False)
    if child.returncode:
        return []
    text = (
        f"{source.label} has faults, so only its plain values were read: an error cell counts as blank, "
        "25% as 0.25, and a hidden row like any other. Open it in a spreadsheet, and save it as xlsx."
    )
    warnings = (Notice("faulty-workbook", text),)
    return [
        Sheet(
            name, hidden, partial(Grid, rows, merges=[Merge(*merge) for merge in merges], warnings=warnings)
        )
        for name, hidden, rows, merges in json.loads(child.stdout)
    ]


def _uncalculated(stream: bytes) -> set[tuple[int, int]]:
    """The row and column of each formula, if nothing shows that the workbook was ever calculated.

    A library that cannot calculate saves empty text as each result, which is also what IF(A1, "") gives.
    """
    cells: set[tuple[int, int]] = set()
    if _EMPTY_RESULT not in stream:
        return cells
    at = 0
    while at + _RECORD_START.size <= len(stream):
        record, size, row, column, _, result = _RECORD_START.unpack_from(stream, at)
        if record == _RECALCULATED_RECORD or (record == _FORMULA_RECORD and result != _EMPTY_RESULT):
            return set()
        if record == _FORMULA_RECORD:
            cells.add((row, column))
        at += 4 + size
    return cells
