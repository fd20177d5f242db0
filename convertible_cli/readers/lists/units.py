"""Check the units that a table's headers and cells state. None is ever converted."""

import re

import numpy as np

from convertible_cli.errors import quoted
from convertible_cli.readers.lists.asides import PACKS
from convertible_cli.readers.lists.entries import Entries
from convertible_cli.readers.lists.schema import Field, currency_in, has_scale
from convertible_cli.readers.numerals import narrow
from convertible_cli.readers.tables.header_row import same_header
from convertible_cli.readers.tables.table import Table


def check_units(table: Table, columns: dict[str, int], entries: Entries) -> None:
    """`columns` are those of the fields that are numbers."""
    for name, column in columns.items():
        _apply(table, column, name, entries.schema.fields[name.partition(":")[0]], entries)
    if scaled := [table.title(column) for column in columns.values() if has_scale(table.header[column])]:
        entries.warnings.append(
            f"{table.label}: the numbers under {', '.join(scaled)} are read as they stand, not scaled. "
            "Check that all costs share one unit, and all quantities another."
        )
    _check_brackets(table, columns, entries)


def _without_class(header: str, name: str) -> str:
    """A class's name says nothing of units, even if it is CAD or "weekly"."""
    own_class = name.partition(":")[2]
    return (
        re.sub(rf"(?<![^\W_]){re.escape(own_class)}(?![^\W_])", "", header, count=1) if own_class else header
    )


def _apply(table: Table, column: int, name: str, field: Field, entries: Entries) -> None:
    header = table.header[column]
    if field.kind == "money":
        unit = _without_class(header, name)
        entries.currencies.append((currency_in(unit), f"{table.place(None, column)} ({quoted(header)})"))
    if "%" not in narrow(header) or ":" in name:
        return
    if field.kind != "chance":
        entries.fault(None, name, f"the column {quoted(header)} is in percent. Give the amounts themselves.")
    # A cell that is written or formatted as 95% is already 0.95.
    values = entries.numbers[name]
    entries.numbers[name] = np.where(values > 1, values / 100, values)


def _check_brackets(table: Table, columns: dict[str, int], entries: Entries) -> None:
    """A header that --column names is taken at the user's word."""
    confirmed = table.use.options.columns.values()
    doubted, measures, periods = [], {}, {}
    for name, column in columns.items():
        header, title = table.header[column], table.title(column)
        match = entries.schema.match(_without_class(header, name))
        if match is None or any(same_header(header, one) for one in confirmed):
            continue
        if match.aside.doubtful:
            doubted.append(f"{title} as {name}")
        elif match.aside.measure or name in ("mean", "stock"):
            measures[title] = match.aside.measure
        periods[title] = match.aside.period
    if doubted:
        entries.warnings.append(
            f"{table.label}: read {', '.join(doubted)}, but the words in brackets may mean something else. "
            "Confirm with --column FIELD=HEADER, or mend the column."
        )
    # A quantity with no unit may be in kg like the rest, but is seldom in pallets.
    unstated = "unit" if any(measure in PACKS for measure in measures.values()) else ""
    for what, stated, default in (("units", measures, unstated), ("periods", periods, "")):
        titles = {unit or default: title for title, unit in stated.items() if unit or default}
        if len(titles) > 1:
            entries.warnings.append(
                f"{table.label}: {' and '.join(titles.values())} seem to be in different {what}, but are "
                "read as they stand. Bring them into line, or confirm with --column FIELD=HEADER."
            )
