"""Take out of a table what is only layout: empty rows and columns, rules, repeated headers, footnotes."""

import re

import numpy as np

from convertible_cli import limits
from convertible_cli.errors import InputError, Problem, quoted
from convertible_cli.readers.numerals import CURRENCY, DATED, check_one_currency, numeral
from convertible_cli.readers.tables.table import Table

_FOOTNOTE_ROWS = 10
_WORD = (
    rf"(?:{CURRENCY}|(?i:units?|pcs|pieces?|each|ea|qty|count|text|number|id|date|kg|l|m|day|week|month|-))"
)
_UNIT = re.compile(rf"[(\[]?{_WORD}(?: ?(?:/|per) ?{_WORD})?[)\]]?")
_FOOTER = re.compile(
    r"(?i)(?:printed|exported|generated|created|run)(?: (?:by|on|at|date)\b.*)?|page(?: ?[0-9].*)?|[^0-9]+:"
)


def check_size(label: str, rows: int, columns: int) -> None:
    for count, most, what in (
        (rows, limits.TABLE_ROWS, "rows"),
        (columns, limits.TABLE_COLUMNS, "columns"),
        (rows * columns, limits.TABLE_CELLS, "cells, counting the empty ones"),
    ):
        if count > most:
            text = f"is over the limit of {most:,} {what}. Delete what is not needed, or split it."
            raise InputError(Problem(text, place=label))


def tidy(table: Table, data_above: bool = False) -> Table:
    """`data_above` says that rows of numbers were passed over to reach the header."""
    if data_above:
        table = table.noting(f"{table.place()} is taken as the header, so the numbers above it are not read.")
    kept = [
        column
        for column, name in enumerate(table.header)
        if name or table.text(column).null_count() < len(table)
    ]
    if not kept:
        raise InputError(Problem("has only empty cells.", place=table.label))
    table = table.only_columns(kept) if len(kept) < len(table.header) else table
    return _without_footnotes(_without_units(_without_layout_rows(table)))


def _without_units(table: Table) -> Table:
    """Skip a row of units below the header. One that changes the scale, such as %, is left to fail."""
    cells = [cell.strip() for cell in table.cells.row(0) if cell and cell.strip()] if len(table) > 1 else []
    if sum(cell != "-" for cell in cells) < 2 or not all(map(_UNIT.fullmatch, cells)):
        return table
    currencies = (found[0] for cell in cells if (found := re.search(CURRENCY, cell)))
    check_one_currency((currency, table.place(0)) for currency in currencies)
    return table.without_rows(np.arange(1)).noting(f"{table.place(0)}: skipped a row of units.")


def _without_layout_rows(table: Table) -> Table:
    """Narrow the suspects column by column, so that a clean table costs one pass over one column."""
    blank = repeat = np.arange(0)
    for column, name in enumerate(table.header):
        texts = table.cells.to_series(column)
        if column == 0:
            blank = texts.str.contains(r"^\s*(?:[-=_:+]{3,}\s*)?$").fill_null(True).arg_true().to_numpy()
            repeat = (texts.fill_null("") == name).arg_true().to_numpy() if len(table.header) > 1 else repeat
            continue
        if not len(blank) and not len(repeat):
            break
        blank = blank[
            texts.gather(blank).str.contains(r"^\s*(?:[-=_:+]{2,}\s*)?$").fill_null(True).to_numpy()
        ]
        repeat = repeat[(texts.gather(repeat).fill_null("").str.strip_chars() == name).to_numpy()]
    # Where the headers are numbers, a row of the same numbers is data.
    if not any(name[:1].isalpha() for name in table.header):
        repeat = repeat[:0]
    return table.without_rows(np.concatenate([blank, repeat])) if len(blank) or len(repeat) else table


def _without_footnotes(table: Table) -> Table:
    """Skip last lines that hold prose, such as "Printed on 3 May" or "(4 rows affected)"."""
    if len(table.header) < 3 or len(table) < 2:
        return table
    start = len(table)
    while start > max(len(table) - _FOOTNOTE_ROWS, 1):
        if not (words := _footnote(table, start - 1)):
            break
        start -= 1
        # Without a gap above it, the line could be an item that lacks its numbers.
        if table.lines[start] - table.lines[start - 1] > 1 or words.startswith(("# ", "(", "*")):
            note = f"{table.place(start)}: skipped the footnote {quoted(words)}."
            return _without_footnotes(table.without_rows(np.arange(start, len(table))).noting(note))
    return table


def _footnote(table: Table, row: int) -> str:
    """The first words of a row that is unlike an entry, even one cut short. Otherwise ""."""
    cells = {at: cell.strip() for at, cell in enumerate(table.cells.row(row)) if cell and cell.strip()}
    if not cells or len(cells) > max(2, len(table.header) // 2):
        return ""
    first, *rest = cells.values()
    is_prose = (" " in first or first.startswith("#")) and not first[0].isdigit()
    is_stamped = not any(map(numeral, rest)) and any(
        DATED.match(cell) and numeral((table.cells[0, at] or "").strip()) for at, cell in cells.items()
    )
    is_footer = any(map(_FOOTER.fullmatch, cells.values())) or (is_prose and (not rest or is_stamped))
    return first if is_footer else ""
