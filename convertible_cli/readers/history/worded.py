"""Period headers that share a wording, such as "Qty 2025-01", as plain dates."""

from collections.abc import Collection
from dataclasses import replace

from convertible_cli.errors import InputError, Problem, quoted
from convertible_cli.readers.history.headers import (
    best_named,
    could_be_units_sold,
    is_date,
    named_period,
    period_columns,
    worded_periods,
)
from convertible_cli.readers.history.layouts import MOST_SEARCHED, scale_note
from convertible_cli.readers.tables.table import Table


def without_wording(table: Table, names: Collection[str]) -> tuple[Table, str]:
    """The table with dates alone as its period headers, and the wording taken off, if there was any."""
    if not _has_worded_periods(table, names):
        return table, ""
    groups = worded_periods(table.header)
    wordings = [words for words in groups if could_be_units_sold(words) or named_period(words)]
    named = [wordings[at] for at in best_named("quantity", wordings, range(len(wordings)))]
    if len(named or wordings) != 1:
        found = " and ".join(map(quoted, groups))
        text = f"has periods headed {found}. Keep one set, the units sold, with dates alone as its headers."
        raise InputError(Problem(text, place=table.place()))
    [wording] = named or wordings
    dates = groups.pop(wording)
    notes = scale_note(table, wording)
    if groups or not (named or named_period(wording)):
        rest = f", not from {' or '.join(map(quoted, groups))}" if groups else ""
        notes.append(f"{table.label}: sales are read from the periods headed {quoted(wording)}{rest}.")
    header = [dates.get(column, text) for column, text in enumerate(table.header)]
    kept = sorted(set(range(len(header))).difference(*groups.values()))
    return replace(table, header=header, warnings=(*table.warnings, *notes)).only_columns(kept), wording


def _has_worded_periods(table: Table, names: Collection[str]) -> bool:
    """Beside a column of dates, "Diary 2025-01" is an item."""
    header = table.header[:MOST_SEARCHED]
    wordings = list(worded_periods(header))
    if not wordings or len(period_columns(header)) > 1 or any(text in names for text in header):
        return False
    if best_named("quantity", wordings, range(len(wordings))):
        return True
    if best_named("item", header, range(len(header))):
        return True
    return not (best_named("date", header, range(len(header))) or is_date(table.cells[0, 0] or ""))
