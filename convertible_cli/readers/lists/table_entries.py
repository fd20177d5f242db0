"""A table's rows as entries: match its columns, drop its totals, and then read the cells."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from convertible_cli.errors import InputError, Problem, quoted
from convertible_cli.messages import argument, as_notice
from convertible_cli.model.faults import out_of_range
from convertible_cli.readers import numerals
from convertible_cli.readers.lists.cells import read_cells
from convertible_cli.readers.lists.columns import Columns, match_columns, with_unused_noted
from convertible_cli.readers.lists.entries import Entries, ListRequest, unfit_column
from convertible_cli.readers.lists.schema import Schema
from convertible_cli.readers.lists.schemas import ITEMS, ITEMS_WITH_BACKORDERS, backorder_is_its_own
from convertible_cli.readers.lists.side_columns import price_unit_columns, side_warnings
from convertible_cli.readers.lists.table_names import name_entries
from convertible_cli.readers.lists.totals import without_totals
from convertible_cli.readers.tables.table import Table

_COSTS = {"purchase_cost", "conversion_cost", "salvage", "shortage_cost"}
_CALENDAR = re.compile(
    r"(?i)date|datum|day|week|month|period"
    r"|(?:[0-9]{1,2}|[QW][0-9]+)[-./ ]20[0-9]{2}|20[0-9]{2}[./ ][QW]?[0-9]+"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:[a-z]*\W?[0-9]+)?"
)


def table_entries(table: Table, request: ListRequest) -> Entries:
    """The entries of a table that has a header. Faults of single cells are in them, and not raised."""
    lists_items = request.schema is ITEMS
    if lists_items:
        _refuse_history(table)
        if _has_backorders(table, request):
            request = replace(request, schema=ITEMS_WITH_BACKORDERS)
    _check_header(table, request.schema)
    found = match_columns(table, request, price_unit_columns(table) if lists_items else ())

    certain = {name: column for name, column in found.by_field.items() if name not in found.tentative}
    entries = _try_reading(table, found.by_field, found.tentative, request)
    all_fit = isinstance(entries, Entries)
    if not isinstance(entries, Entries):
        entries = read_cells(table, certain, request)
    trimmed = without_totals(table, certain, entries, request.known_names)
    if not len(trimmed):
        raise InputError([*found.problems, Problem("has a header but no rows below it.", place=table.label)])
    if not all_fit or len(trimmed) < len(table):
        entries, found = _read_what_fits(trimmed, found, certain, request)
    table = trimmed
    name_entries(table, found.by_field, entries, request.known_names)

    beside = side_warnings(table, found, entries) if lists_items else {}
    found = replace(found, accounted_for={*found.accounted_for, *beside})
    found = with_unused_noted(table, request.schema, found)
    for problem in found.problems:
        entries.fault(None, problem.field, problem.text, problem.place)
    entries.warnings[:0] = [*map(as_notice, table.warnings), *found.warnings, *filter(None, beside.values())]
    return entries


def _read_what_fits(
    table: Table, found: Columns, certain: Mapping[str, int], request: ListRequest
) -> tuple[Entries, Columns]:
    """Read the certain columns, and each tentative one whose values fit its field."""
    entries = _try_reading(table, found.by_field, found.tentative, request)
    if isinstance(entries, Entries):
        return entries, found

    # Trying the columns one by one shows which are at fault.
    fitting = dict(certain)
    warnings = list(found.warnings)
    for name, column in found.by_field.items():
        if name not in found.tentative:
            continue
        tried = _try_reading(table, {**fitting, name: column}, {name}, request)
        if isinstance(tried, Problem):
            warnings.append(unfit_column(tried.place, table.header[column], name, tried.text))
        else:
            fitting[name] = column
    accounted_for = {*found.accounted_for, *found.by_field.values()}
    remaining = replace(found, by_field=fitting, accounted_for=accounted_for, warnings=warnings)
    return read_cells(table, fitting, request), remaining


def _try_reading(
    table: Table, columns: Mapping[str, int], tentative: Collection[str], request: ListRequest
) -> Entries | Problem:
    """The entries, or else the first thing that speaks against a tentative column."""
    try:
        entries = read_cells(table, columns, request)
        if tentative:
            numerals.check_one_currency(entries.currencies)
    except InputError as error:
        return error.problems[0]
    if "pack_size" in tentative:
        # Stock systems write 0 for an item that has no pack.
        entries.numbers["pack_size"] = np.where(
            entries.column("pack_size") == 0, 1.0, entries.column("pack_size")
        )
    for name in tentative:
        _check_range(entries, name)
    return next((problem for problem in entries.problems if problem.field in tentative), entries)


def _check_range(entries: Entries, name: str) -> None:
    allowed = entries.schema.field(name).allowed
    values = entries.column(name)
    outside = (values < allowed.least) | (values > allowed.most)
    if allowed.whole:
        outside |= values % 1 > 0

    def complaint(row: int) -> str:
        return f"{values[row]:.12g} {allowed.advice}" if allowed.advice else out_of_range(values[row])

    entries.fault_where(outside, name, complaint)


def _has_backorders(table: Table, request: ListRequest) -> bool:
    mapped = [key for key, header in table.use.options.columns.items() if table.find(header) is not None]
    return request.periods is not None or backorder_is_its_own([*table.header, *mapped])


def _check_header(table: Table, schema: Schema) -> None:
    if schema.score(table.header) > 1:
        return
    worded = [cell for cell in table.header if numerals.numeral(cell) is None]
    is_mostly_words = 2 * len(worded) >= len(table.header)
    if is_mostly_words and any(schema.match(cell) or schema.nearest(cell) for cell in table.header[:200]):
        return
    if any(table.find(header) is not None for header in table.use.options.columns.values()):
        return
    text = (
        f"has no header row with fields such as {', '.join(list(schema.fields)[:3])}; the likeliest has "
        f"{', '.join(map(quoted, table.header[:8]))}. Add one, or map these with "
        f"{argument('columns', {'FIELD': 'HEADER'})}."
    )
    raise InputError(Problem(text, place=table.place()))


def _refuse_history(table: Table) -> None:
    """Refuse a table that cannot be one of items, and has dates down a column or across the top."""
    mapped = ITEMS.named(list(table.use.options.columns))
    named = ITEMS.named(table.header) | mapped
    # In a history, B and C are items and not the paper's symbols.
    spelled_out = ITEMS.named([cell for cell in table.header if len(cell) > 1]) | mapped
    if len(spelled_out & _COSTS) > 1 or ("purchase_cost" in named and named & {"shortage_cost", "price"}):
        return
    first_row = table.cells.row(0)[:20] if len(table) else ()
    cells = filter(None, [*table.header[:20], *first_row])
    if any(_CALENDAR.fullmatch(cell) or numerals.DATED.match(cell) for cell in cells):
        text = (
            "looks like a sales history: it has dates, and lacks the costs of items. Give it with "
            f"{argument('history')}. If it does list items, map its headers with "
            f"{argument('columns', {'FIELD': 'HEADER'})}."
        )
        raise InputError(Problem(text, place=table.label, code="history-for-items"))
