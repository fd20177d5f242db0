"""A View as an Excel workbook: a sheet a table, then the summary."""

from datetime import datetime
from io import BytesIO
from typing import Any

import xlsxwriter

from convertible_cli.errors import InputError
from convertible_cli.output.text import figure_text
from convertible_cli.output.view import Kind, Table, View

_MOST_ROWS = 1_048_575
_MOST_CHARACTERS = 32_767
_WIDEST = 70


def to_workbook(view: View) -> bytes:
    tables = [table for table in view.tables if table.sheet]
    if any(len(table) > _MOST_ROWS for table in tables):
        raise InputError(f"A sheet holds at most {_MOST_ROWS:,} rows. Write a .csv or .json file instead.")
    written = BytesIO()
    with xlsxwriter.Workbook(written, {"in_memory": True}) as book:
        # A fixed date keeps the bytes the same from run to run.
        book.set_properties({"created": datetime(2001, 1, 1)})
        for table in tables:
            _write_table(book, table)
        _write_summary(book, view)
    return written.getvalue()


def _write_table(book: Any, table: Table) -> None:
    sheet = book.add_worksheet(table.sheet)
    for place, column in enumerate(table.columns):
        text = column.kind is Kind.TEXT
        header = {"bold": True, "bottom": 1, "bg_color": "#E8EEF4", "align": "left"}
        style = _style(book, column.kind, column.is_whole)
        cells = column.cells()
        width = (
            max(map(len, cells), default=0)
            if text
            else len(f"{max(map(abs, filter(None, cells)), default=0):,.5f}")
        )
        # The filter button covers the end of a header.
        sheet.set_column(place, place, min(max(width + 1, len(column.key) + 4), _WIDEST), style)
        _write(sheet, 0, place, column.key, book.add_format(header))
        for row, cell in enumerate(cells, 1):
            _write(sheet, row, place, cell, style)
        if column.hint and cells:
            sheet.data_validation(
                1, place, len(cells), place, {"validate": "any", "input_message": column.hint}
            )
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _write_summary(book: Any, view: View) -> None:
    sheet = book.add_worksheet("Summary")
    figures = [figure for figure in view.figures if figure.label]
    sheet.set_column(0, 0, _WIDEST)
    sheet.set_column(1, 1, max((len(figure_text(figure)) for figure in figures), default=0) + 6)
    _write(sheet, 0, 0, view.title, book.add_format())
    _write(sheet, 1, 0, view.answer or None, book.add_format({"bold": True}))
    for row, figure in enumerate(figures, 3):
        _write(
            sheet, row, 0, figure.label, book.add_format({"bold": figure.strong, "indent": 2 * figure.part})
        )
        style = _style(book, figure.kind, isinstance(figure.cell, int))
        style.set_bold(figure.strong)
        _write(sheet, row, 1, figure.cell, style)
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    notes = [*view.remarks, *(f"Warning: {warning}" for warning in view.warnings)]
    for row, note in enumerate(notes, len(figures) + 4):
        _write(sheet, row, 0, note, wrapped)
    sheet.fit_to_pages(1, 0)


def _style(book: Any, kind: Kind, whole: bool) -> Any:
    return book.add_format(
        {"num_format": (Kind.AMOUNT if kind is Kind.QUANTITY and not whole else kind).value}
    )


def _write(sheet: Any, row: int, place: int, cell: Any, style: Any) -> None:
    """Text is written as text, so that it never becomes a formula, a link or a number."""
    if isinstance(cell, str):
        if len(cell) > _MOST_CHARACTERS:
            raise InputError(
                f"A cell holds at most {_MOST_CHARACTERS:,} characters. Write a .csv file instead."
            )
        if cell.startswith("<r>") and cell.endswith("</r>"):
            # XlsxWriter takes such text for its own markup, unless it comes in pieces.
            sheet.write_rich_string(row, place, cell[:1], cell[1:2], cell[2:], style)
        else:
            sheet.write_string(row, place, cell, style)
    elif cell is not None:
        sheet.write_number(row, place, cell, style)
