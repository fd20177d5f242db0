"""Check the units that a table's headers and cells state. None is ever converted."""

import re
from collections.abc import Mapping

import numpy as np

from convertible_cli.errors import quoted
from convertible_cli.messages import Notice, argument
from convertible_cli.readers.lists.brackets import PACKS, Brackets
from convertible_cli.readers.lists.entries import Entries
from convertible_cli.readers.lists.schema import Holds, currency_in, has_scale
from convertible_cli.readers.numerals import narrow
from convertible_cli.readers.tables.header_row import same_header
from convertible_cli.readers.tables.table import Table

_CONFIRM = argument("columns", {"FIELD": "HEADER"})


def apply_units(table: Table, columns: Mapping[str, int], entries: Entries) -> None:
    """Record each header's currency, heed its %, and warn of the rest. `columns` are those of numbers."""
    for name, column in columns.items():
        header = table.header[column]
        holds = entries.schema.field(name).holds
        if holds is Holds.MONEY:
            currency = currency_in(_without_key(header, name))
            entries.currencies.append((currency, f"{table.place(None, column)} ({quoted(header)})"))
        if "%" in narrow(_without_key(header, name)):
            _apply_percent(header, name, holds, entries)

    scaled = [table.title(column) for column in columns.values() if has_scale(table.header[column])]
    if scaled:
        text = (
            f"{table.label}: the numbers under {', '.join(scaled)} are read as they stand, not scaled. "
            "Check that all costs share one unit, and all quantities another."
        )
        entries.warnings.append(Notice("scaled-column", text))
    entries.warnings += _bracket_warnings(table, columns, entries)


def _without_key(header: str, name: str) -> str:
    """A class's or resource's name says nothing of units, even if it is CAD or "weekly"."""
    key = name.partition(":")[2]
    if not key:
        return header
    return re.sub(rf"(?<![^\W_]){re.escape(key)}(?![^\W_])", "", header, count=1)


def _apply_percent(header: str, name: str, holds: Holds, entries: Entries) -> None:
    if holds is Holds.CHANCE:
        # A cell that is written or formatted as 95% is already 0.95.
        values = entries.numbers[name]
        entries.numbers[name] = np.where(values > 1, values / 100, values)
    elif ":" not in name:
        entries.fault(None, name, f"the column {quoted(header)} is in percent. Give the amounts themselves.")


def _bracket_warnings(table: Table, columns: Mapping[str, int], entries: Entries) -> list[Notice]:
    """A header that the user names for its field is taken at their word."""
    confirmed = table.use.options.columns.values()
    said: dict[str, Brackets] = {}
    for name, column in columns.items():
        header = table.header[column]
        match = entries.schema.match(_without_key(header, name))
        if match is not None and not any(same_header(header, one) for one in confirmed):
            said[name] = match.brackets
    titles = {name: table.title(columns[name]) for name in said}

    warnings = []
    doubted = [f"{titles[name]} as {name}" for name, brackets in said.items() if brackets.doubtful]
    if doubted:
        text = (
            f"{table.label}: read {', '.join(doubted)}, but the words in brackets may mean something else. "
            f"Confirm with {_CONFIRM}, or mend the column."
        )
        warnings.append(Notice("doubtful-header", text))

    periods = {brackets.period: name for name, brackets in said.items() if brackets.period}
    for what, stated in (("units", _measures(said)), ("periods", periods)):
        if len(stated) > 1:
            text = (
                f"{table.label}: {' and '.join(titles[name] for name in stated.values())} seem to be in "
                f"different {what}, but are read as they stand. Bring them into line, or confirm with "
                f"{_CONFIRM}."
            )
            warnings.append(Notice("different-units", text))
    return warnings


def _measures(said: Mapping[str, Brackets]) -> dict[str, str]:
    """For each measure that the headers state or imply, a field that is counted in it."""
    # A quantity with no unit may be in kg like the rest, but is seldom in pallets.
    has_packs = any(brackets.measure in PACKS for brackets in said.values())
    measures = {}
    for name, brackets in said.items():
        if brackets.measure:
            measures[brackets.measure] = name
        elif has_packs and name in ("mean", "stock") and not brackets.doubtful:
            measures["unit"] = name
    return measures
