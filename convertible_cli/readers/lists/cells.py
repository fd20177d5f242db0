"""The cells of a table's matched columns, each read as its field is written."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import polars as pl

from convertible_cli.errors import SHOWN_PROBLEMS, quoted
from convertible_cli.readers import numerals
from convertible_cli.readers.lists import cell_lists
from convertible_cli.readers.lists.entries import NUMBER_OR_LIST, Entries, ListRequest, split_names
from convertible_cli.readers.lists.schema import Holds, ListField
from convertible_cli.readers.lists.units import apply_units
from convertible_cli.readers.tables.table import Numbers, Rule, Table

_SAMPLE = 1000


def read_cells(table: Table, columns: Mapping[str, int], request: ListRequest) -> Entries:
    """Entries with every field but the names, which are known only when the totals rows are gone."""
    entries = Entries(
        request.schema, len(table), lambda row, name: table.place(row, columns.get(name)), table
    )
    fields = {name: request.schema.field(name) for name in columns}
    numeric = {name: column for name, column in columns.items() if fields[name].is_number}
    listed = {name: table.text(column) for name, column in columns.items() if fields[name].is_list}

    # Looking for lists costs a pass over a column, so it waits for a cell that is no number.
    by_period = [name for name in numeric if fields[name].by_period]
    listed |= _period_lists(
        table, {name: columns[name] for name in by_period if _opens_with_lists(table, columns[name])}
    )
    numbers = _read_numbers(table, numeric, listed, columns, fields)
    faulty = {problem.field for problem in numbers.problems}
    later = _period_lists(
        table, {name: columns[name] for name in by_period if name in faulty - listed.keys()}
    )
    if later:
        listed |= later
        numbers = _read_numbers(table, numeric, listed, columns, fields)

    for problem in table.problems + numbers.problems:
        entries.fault(problem.row, problem.field, problem.text, problem.place)
    entries.currencies += numbers.currencies
    entries.numbers = dict(zip(numeric, numbers.values, strict=True))
    entries.blanks = {name: np.isnan(values) for name, values in entries.numbers.items()}
    for name, column in columns.items():
        if not fields[name].is_number:
            _read_text(table, column, fields[name], entries)
    for name, texts in listed.items():
        _read_lists(texts, fields[name], numbers.mark, entries)
    if request.number_or_list is not None:
        for name in by_period:
            _refuse_number_or_list(table.text(columns[name]), name, request.number_or_list, entries)

    apply_units(table, numeric, entries)
    for position, row in numbers.priced.items():
        name = list(numeric)[position]
        if fields[name].holds is Holds.QUANTITY:
            entries.warnings.append(numerals.money_for_units(entries.place(row, name), name))
    return entries


def _opens_with_lists(table: Table, column: int) -> bool:
    return cell_lists.holds_several(table.cells.to_series(column).head(_SAMPLE).str.strip_chars()).any()


def _period_lists(table: Table, columns: Mapping[str, int]) -> dict[str, pl.Series]:
    """For each of these columns that has lists among its numbers, the cells that are lists."""
    lists = {}
    for name, column in columns.items():
        texts = table.text(column)
        several = cell_lists.holds_several(texts)
        if several.any():
            lists[name] = texts.set(~several, None)
    return lists


def _read_numbers(
    table: Table,
    numeric: Mapping[str, int],
    listed: Mapping[str, pl.Series],
    columns: Mapping[str, int],
    fields: Mapping[str, ListField],
) -> Numbers:
    """The `numeric` columns, less their lists. Numbers and lists together decide the decimal mark."""
    telling = []
    for name, texts in listed.items():
        telling += cell_lists.telling_numerals(texts, partial(table.place, column=columns[name]))
        if name in numeric:
            single = table.text(numeric[name]).set(texts.is_not_null(), None)
            table = table.with_text(numeric[name], single)
    rules = [_rule(name, fields[name]) for name in numeric]
    return table.numbers(list(numeric.values()), rules, numerals.in_lists(telling))


def _rule(name: str, field: ListField) -> Rule:
    return Rule(name, field.special, percent=field.holds is Holds.CHANCE, shared=not field.adds_up)


def _read_text(table: Table, column: int, field: ListField, entries: Entries) -> None:
    for problem in table.cell_errors(column, field.name):
        entries.fault(problem.row, field.name, problem.text)
    if field.holds is Holds.NAMES:
        entries.name_lists[field.name] = [split_names(text) if text else None for text in table.text(column)]
    elif field.name != "name" and not field.is_list:
        entries.texts[field.name] = table.text(column).to_list()


def _read_lists(texts: pl.Series, field: ListField, mark: str, entries: Entries) -> None:
    lists, faulty = cell_lists.read_lists(texts, mark, percent=field.holds is Holds.CHANCE)
    what = "a plain list of numbers" if field.is_list else "a number, or a plain list of them"
    for row in faulty[: SHOWN_PROBLEMS + 1]:
        entries.fault(row, field.name, f"{quoted(texts[row])} is not {what}. Write a list as 0; 2; 5.")
    for row in faulty:
        lists[row] = [0.0]  # So that the field is not also reported as missing.
    entries.lists[field.name] = lists
    if field.name in entries.blanks:
        entries.blanks[field.name] &= texts.is_null().to_numpy()


def _refuse_number_or_list(texts: pl.Series, name: str, pattern: str, entries: Entries) -> None:
    either = texts.str.contains(pattern).fill_null(False).to_numpy()
    entries.fault_where(either, name, lambda row: f"{quoted(texts[row])} {NUMBER_OR_LIST}")
