"""A table's rows as entries."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from convertible_cli.arrays import Mask
from convertible_cli.errors import SHOWN_PROBLEMS, InputError, Problem, list_names, quoted
from convertible_cli.model.names import DistinctNames
from convertible_cli.readers import numerals
from convertible_cli.readers.lists.columns import assign_columns
from convertible_cli.readers.lists.entries import Entries
from convertible_cli.readers.lists.fields import ITEMS
from convertible_cli.readers.lists.schema import Field, Schema, bare
from convertible_cli.readers.lists.totals import find_totals
from convertible_cli.readers.lists.units import check_units
from convertible_cli.readers.tables.table import TOTAL, Numbers, Rule, Table

_MANY_NAMES = 10_000
_COSTS = {"purchase_cost", "conversion_cost", "salvage", "shortage_cost"}
_CALENDAR = re.compile(
    r"(?i)date|datum|day|week|month|period"
    r"|(?:[0-9]{1,2}|[QW][0-9]+)[-./ ]20[0-9]{2}|20[0-9]{2}[./ ][QW]?[0-9]+"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:[a-z]*\W?[0-9]+)?"
)
_GUARDED = r"^'('*[-=+@\t\r])"


class SeriesNames(DistinctNames):
    """Names left in their polars column, `series`."""

    def __init__(self, series: pl.Series) -> None:
        self.series = series

    def __len__(self) -> int:
        return len(self.series)

    def __iter__(self) -> Iterator[str]:
        return iter(self.series.to_list())

    def name(self, row: int) -> str:
        return self.series[row]


def table_entries(
    table: Table, schema: Schema, class_names: Sequence[str] = (), known: Sequence[str] | None = None
) -> Entries:
    """`known` are the only names that an entry can have, where an instance has settled them."""
    _check_header(table, schema)
    columns: dict[str, int] = {}
    entries = Entries(schema, 0, lambda row, name: table.place(row, columns.get(name)), is_table=True)
    columns |= assign_columns(table, entries, class_names)
    fields = {name: schema.fields[name.partition(":")[0]] for name in columns}
    numeric = [name for name, field in fields.items() if field.is_number]
    rules = [Rule(name, fields[name].special, fields[name].kind == "chance") for name in numeric]

    def read() -> tuple[Numbers, pl.Series | None]:
        label = columns.get("name", columns.get("item"))
        listed = numerals.in_lists(
            (text, table.place(row, column))
            for name, column in columns.items()
            if fields[name].is_list
            for row, text in enumerate(table.text(column))
            if text and ("." in text or "," in text)
        )
        numbers = table.numbers([columns[name] for name in numeric], rules, listed)
        return numbers, None if label is None else table.text(label)

    numbers, names = read()
    needed = np.array([_is_needed(name, fields) for name in numeric], dtype=bool)
    trimmed = _without_totals(table, names, numbers, needed, known, columns)
    changed, table = len(trimmed) < len(table), trimmed
    if changed:
        numbers, names = read()
    if not len(table):
        raise InputError(
            [*entries.problems, Problem("has a header but no rows below it.", place=table.label)]
        )

    entries.count = len(table)
    entries.warnings[:0] = table.warnings
    entries.currencies += numbers.currencies
    for problem in table.problems + numbers.problems:
        entries.fault(problem.row, problem.field, problem.text, problem.place)
    entries.numbers = dict(zip(numeric, numbers.values, strict=True))
    entries.blanks = {name: np.isnan(values) for name, values in entries.numbers.items()}
    for name, column in columns.items():
        if fields[name].is_number:
            continue
        for problem in table.cell_errors(column, name):
            entries.fault(problem.row, name, problem.text)
        if fields[name].is_list:
            entries.lists[name] = _lists(table.text(column), fields[name], numbers.mark, entries)
        elif name != "name":
            entries.texts[name] = table.text(column).to_list()
    if "name" in columns and names is not None:
        _name(table, names, entries, known)
    check_units(table, {name: columns[name] for name in numeric}, entries)
    for at, row in numbers.priced.items():
        if fields[name := numeric[at]].kind == "quantity":
            entries.warnings.append(numerals.money_for_units(entries.place(row, name), name))
    return entries


def _check_header(table: Table, schema: Schema) -> None:
    if schema is ITEMS and _is_history(table):
        text = (
            "looks like a sales history: it has dates, and lacks the costs of items. Give it with --history. "
            "If it does list items, map its headers with --column FIELD=HEADER."
        )
        raise InputError(Problem(text, place=table.label))
    worded = 2 * sum(numerals.numeral(cell) is None for cell in table.header) >= len(table.header)
    if schema.score(table.header) > 1 or (
        worded and any(schema.match(one) or schema.nearest(one) for one in table.header[:200])
    ):
        return
    if all(table.find(header) is None for header in table.use.options.columns.values()):
        text = (
            f"has no header row with fields such as {', '.join(list(schema.fields)[:3])}; the likeliest has "
            f"{', '.join(map(quoted, table.header[:8]))}. Add one, or map these with --column FIELD=HEADER."
        )
        raise InputError(Problem(text, place=table.place()))


def _is_history(table: Table) -> bool:
    """Whether a table that cannot be one of items has dates down a column or across the top."""
    mapped = ITEMS.named(list(table.use.options.columns))
    named = ITEMS.named(table.header) | mapped
    # In a history, B and C are items and not the paper's symbols.
    costs = (ITEMS.named([cell for cell in table.header if len(cell) > 1]) | mapped) & _COSTS
    if len(costs) > 1 or ("purchase_cost" in named and named & {"shortage_cost", "price"}):
        return False
    cells = [*table.header[:20], *(table.cells.row(0)[:20] if len(table) else ())]
    return any(cell and (_CALENDAR.fullmatch(cell) or numerals.DATED.match(cell)) for cell in cells)


def _is_needed(name: str, fields: dict[str, Field]) -> bool:
    if name == "shortage_cost":
        return "price" not in fields
    return fields[name].required and not any(other.startswith(fields[name].name + ":") for other in fields)


def _without_totals(
    table: Table,
    names: pl.Series | None,
    numbers: Numbers,
    needed: Mask,
    known: Sequence[str] | None,
    columns: dict[str, int],
) -> Table:
    labels = [table.text(0)] if names is None else [names]
    if names is not None and 0 not in (columns.get("name"), columns.get("item")):
        labels.append(table.text(0))
    totals, doubtful = find_totals(labels, numbers.values, needed)
    if known is not None and names is not None:
        # The instance says which names are items. Only a second row of such a name can be a total.
        rows = sorted({*totals.tolist(), *names.str.contains(TOTAL).arg_true()})
        real = set(known) if rows else set()
        kept = [row for row in rows if names[row] in real and names[row] not in names[:row]]
        return table.without_totals(np.setdiff1d(rows, kept).astype(int))
    for row in doubtful.tolist():
        table = table.noting(f"{table.place(row)} is read as an item. If it is a totals row, delete it.")
    return table.without_totals(totals)


def _lists(texts: pl.Series, field: Field, mark: str, entries: Entries) -> list[list[float] | None]:
    lists: list[list[float] | None] = [None] * len(texts)
    for row, text in enumerate(texts):
        if text is None:
            continue
        parts = numerals.split_list(text, mark)
        written = [numerals.numeral(part) for part in parts or ()]
        values = [one.value(mark) for one in written if one and (field.kind == "chances" or not one.percent)]
        if parts is None or len(values) < len(parts):
            entries.fault(
                row, field.name, f"{quoted(text)} is not a plain list of numbers. Write it as 0; 2; 5."
            )
        lists[row] = values
    return lists


def _name(table: Table, names: pl.Series, entries: Entries, known: Sequence[str] | None) -> None:
    if names.has_nulls():
        rows = names.is_null().arg_true()
        names = names.fill_null(pl.int_range(1, len(names) + 1, eager=True).cast(pl.String))
        if known is None:
            entries.warnings.append(
                f"{table.place(rows[0])}: a blank name is the row's number: "
                f"{list_names(SeriesNames(names), rows)}."
            )
        for row in rows.head(SHOWN_PROBLEMS + 1) if known is not None else ():
            entries.fault(row, "name", "is blank. Name the item.")
    # Our own CSV guards a name such as =x with an apostrophe.
    is_ours = known is not None or {"periods", "reason"} <= set(map(bare, table.header))
    if is_ours and table.line_word == "line" and names.str.starts_with("'").any():
        unguarded = names.str.replace(_GUARDED, "${1}").str.strip_chars()
        names = unguarded if known is None else unguarded.zip_with(unguarded.is_in(list(known)), names)
    if len(names) < _MANY_NAMES:
        entries.names = names.to_list()
    else:
        entries.names = SeriesNames(names)
        if np.diff(np.sort(names.hash().to_numpy())).all():
            return
    entries.check_distinct(entries.names)
