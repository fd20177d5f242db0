"""The third stage: take out of a table what is only layout, such as empty rows, rules and footnotes."""

import re

import numpy as np

from convertible_cli.errors import InputError, Problem, quoted
from convertible_cli.messages import Notice
from convertible_cli.readers.numerals import CURRENCY, DATED, check_one_currency, numeral
from convertible_cli.readers.tables.hidden_rows import with_hidden_rows_noted
from convertible_cli.readers.tables.pages import without_pages
from convertible_cli.readers.tables.table import Table

_FOOTNOTE_ROWS = 10
_WORD = (
    rf"(?:{CURRENCY}|(?i:units?|pcs|pieces?|each|ea|qty|count|text|number|id|date|kg|l|m|day|week|month|-))"
)
_UNIT = re.compile(rf"[(\[]?{_WORD}(?: ?(?:/|per) ?{_WORD})?[)\]]?")
_FOOTER = re.compile(
    r"(?i)(?:printed|exported|generated|created|run)(?: (?:by|on|at|date)\b.*)?|page(?: ?[0-9].*)?|[^0-9]+:"
)
_BLANK_OR_RULE = r"^\s*(?:[-=_:+`]{%d,}(?:[-=_:+ ])*\s*)?$"


def tidy(table: Table) -> Table:
    """The table's entries alone, with a warning for what was skipped that a user might miss."""
    table = _without_empty_columns(table)
    table = _without_blank_rows(table)
    table = without_pages(table)
    table = _without_units(table)
    table = _without_footnotes(table)
    # A column may have held only titles and rules.
    table = _without_empty_columns(table)
    return with_hidden_rows_noted(table)


def _without_empty_columns(table: Table) -> Table:
    kept = [
        column
        for column, name in enumerate(table.header)
        if name or table.text(column).null_count() < len(table)
    ]
    if not kept:
        raise InputError(Problem("has only empty cells.", place=table.label))
    return table.only_columns(kept) if len(kept) < len(table.header) else table


def _without_blank_rows(table: Table) -> Table:
    """Narrows the suspects column by column, so that a clean table costs one pass over one column."""
    first, *others = table.cells.get_columns()
    rows = first.str.contains(_BLANK_OR_RULE % 3).fill_null(True).arg_true().to_numpy()
    for texts in others:
        if not len(rows):
            break
        rows = rows[texts.gather(rows).str.contains(_BLANK_OR_RULE % 2).fill_null(True).to_numpy()]
    return table.without_rows(rows) if len(rows) else table


def _without_units(table: Table) -> Table:
    """Skip a row of units below the header. One that changes the scale, such as %, is left to fail."""
    if len(table) < 2:
        return table
    cells = table.filled_cells(0).values()
    if sum(cell != "-" for cell in cells) < 2 or not all(map(_UNIT.fullmatch, cells)):
        return table
    currencies = filter(None, (re.search(CURRENCY, cell) for cell in cells))
    check_one_currency((currency[0], table.place(0)) for currency in currencies)
    notice = Notice("units-row", f"{table.place(0)}: skipped a row of units.")
    return table.without_rows(np.arange(1)).noting(notice)


def _without_footnotes(table: Table) -> Table:
    """Skip last lines that hold prose, such as "Printed on 3 May" or "(4 rows affected)"."""
    if len(table.header) < 3:
        return table
    last_rows = range(max(len(table) - _FOOTNOTE_ROWS, 1), len(table))
    for row in reversed(last_rows):
        words = _footnote(table, row)
        if not words:
            break
        # Without a gap above it, the line could be an item that lacks its numbers.
        has_gap = table.lines[row] - table.lines[row - 1] > 1
        if has_gap or words.startswith(("# ", "(", "*")):
            notice = Notice("footnote", f"{table.place(row)}: skipped the footnote {quoted(words)}.")
            return _without_footnotes(table.without_rows(np.arange(row, len(table))).noting(notice))
    return table


def _footnote(table: Table, row: int) -> str:
    """The first words of a row that is unlike an entry, even one cut short. Otherwise ""."""
    cells = table.filled_cells(row)
    if not cells or len(cells) > max(2, len(table.header) // 2):
        return ""
    first, *rest = cells.values()
    if any(map(_FOOTER.fullmatch, cells.values())):
        return first
    is_prose = (" " in first or first.startswith("#")) and not first[0].isdigit()
    first_entry = table.filled_cells(0)
    has_date_for_number = any(
        DATED.match(cell) and numeral(first_entry.get(column, "")) for column, cell in cells.items()
    )
    is_stamped = has_date_for_number and not any(map(numeral, rest))
    return first if is_prose and (not rest or is_stamped) else ""
