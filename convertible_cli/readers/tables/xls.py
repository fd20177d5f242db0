"""Sheets of the old binary xls format, through xlrd, which keeps error cells."""

import io
from functools import partial
from typing import Any

import xlrd

from convertible_cli.readers.numerals import CELL_ERRORS
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.sheets import Cells, Sheet


def xls_sheets(source: Source) -> list[Sheet]:
    if "EncryptedPackage".encode("utf-16-le") in source.data:
        raise source.error("is protected by a password. Save a copy without one.")
    book = xlrd.open_workbook(file_contents=source.data, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            text = xlrd.error_text_from_code.get(cell.value)
            return text if text in CELL_ERRORS else "#ERROR!"
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_958_466:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def load(sheet: Any) -> Cells:
        return [[value(cell) for cell in row] for row in sheet.get_rows()]

    return [Sheet(sheet.name, bool(sheet.visibility), partial(load, sheet)) for sheet in book.sheets()]
