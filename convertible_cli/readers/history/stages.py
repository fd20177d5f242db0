"""Read a sales history. Each stage takes a plain value and gives the next, and can be run alone.

each file   header_rows  Table     one header, even where the file has two rows of it
            layouts      Layout    which columns hold the item, the date and the quantity
            rows         SaleRows  the rows that are sales: groups filled in, totals left out
            sales        Sales     entries of date, item and quantity, with the doubts about them
all files   joining      Sales     one list of entries
            periods      Calendar  each date's period, and the periods that are used
            names        Naming    each name's item
            sums         History   net demand by period and item
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from convertible_cli.errors import SHOWN_PROBLEMS, InputError, Problem
from convertible_cli.forecast.ends import without_doubtful_end
from convertible_cli.forecast.falls import with_fall_named
from convertible_cli.forecast.history import History, check_period
from convertible_cli.forecast.reading_summary import ReadingSummary
from convertible_cli.messages import argument
from convertible_cli.readers.history.columns import given_columns
from convertible_cli.readers.history.header_rows import header_score, with_one_header
from convertible_cli.readers.history.joining import join
from convertible_cli.readers.history.layouts import find_layout
from convertible_cli.readers.history.names import name_items
from convertible_cli.readers.history.outlines import with_dates_and_items_apart, with_headings_in_one_column
from convertible_cli.readers.history.periods import Calendar, arrange
from convertible_cli.readers.history.request import HistoryFile, HistoryRequest
from convertible_cli.readers.history.rows import sale_rows
from convertible_cli.readers.history.sales import Sales, read_sales
from convertible_cli.readers.history.spans import read_bounds
from convertible_cli.readers.history.stock_outs import stock_out_shares
from convertible_cli.readers.history.sums import add_up
from convertible_cli.readers.history.thin_tail import without_thin_tail
from convertible_cli.readers.tables.opening import Tables
from convertible_cli.readers.tables.selection import without_ignored_columns
from convertible_cli.readers.tables.table import Table


def read_history(request: HistoryRequest, tables: Tables) -> History:
    """Demand by period and item, from the files of `request`."""
    _check(request)
    bounds = read_bounds(request.since, request.until, tables.options.date_order)
    planned = frozenset(request.item_names)
    # An earlier part number shows which column names the items as well as a current one does.
    known = planned.union(*request.replaces.values())

    sales = join([_read_file(file, request, tables, known) for file in request.files])
    calendar = arrange(sales, request.period, bounds)
    naming = name_items(sales.names, planned, request.replaces)
    sold, sum_warnings = add_up(sales, calendar, naming)
    shares, stock_warnings = stock_out_shares(sales, calendar, naming, sold)

    history = History(
        tuple(naming.names),
        sold,
        calendar.period,
        calendar.first,
        (*sales.warnings, *calendar.warnings, *naming.warnings, *sum_warnings, *stock_warnings),
        keep_outliers=request.keep_outliers,
        finished=calendar.first + calendar.whole.stop - 1 if calendar.is_finished else None,
    )
    if shares is not None:
        history = history.with_stock_outs(shares)
    history = without_doubtful_end(history.between(calendar.whole.start, calendar.whole.stop, "unfinished"))
    if bounds.until is None:
        history = with_fall_named(without_thin_tail(history, sales, calendar))
    return replace(history, reading=_summary(sales, calendar, history))


def _check(request: HistoryRequest) -> None:
    if not request.files:
        raise InputError(Problem("names no file. Give at least one.", argument("history")))
    if request.period is not None:
        try:
            check_period(request.period)
        except InputError as error:
            raise InputError(replace(one, field=argument("period")) for one in error.problems) from None


def _read_file(file: HistoryFile, request: HistoryRequest, tables: Tables, names: Collection[str]) -> Sales:
    """One file's entries. The faults of its rows are raised together, in the order of its lines."""
    columns = {**request.columns, **file.columns}
    table = tables.read(
        file.source, lambda cells: header_score(cells, columns.values(), names), sheet=file.sheet
    )
    without_ignored_columns(table)  # Records the option's use. A condition may still need the columns.
    table, faults = _without_ragged_rows(table)
    if tables.options.negative_sales:
        tables.use.used("negative_sales")
    negative_sales = tables.options.negative_sales or request.negative_sales or file.negative_sales
    try:
        table = with_one_header(table)
        table = with_dates_and_items_apart(with_headings_in_one_column(table))
        layout = find_layout(table, given_columns(table, columns), names)
        rows = sale_rows(table, layout, [*request.where, *file.where], names)
        table = rows.table
        sales = read_sales(rows, layout, period=request.period, negative_sales=negative_sales, names=names)
    except InputError as error:
        faults += [(0 if one.row is None else int(table.lines[one.row]), one) for one in error.problems]
    if faults:
        raise InputError(problem for _, problem in sorted(faults, key=lambda fault: fault[0]))
    return sales


def _without_ragged_rows(table: Table) -> tuple[Table, list[tuple[int, Problem]]]:
    """The table less its rows with too few or too many cells, and the line and problem of each."""
    if not len(table):
        raise InputError(Problem("has a header but no sales below it.", place=table.label))
    problems = table.problems
    if len(problems) > SHOWN_PROBLEMS or len(problems) == len(table):
        raise InputError(problems)
    if not problems:
        return table, []
    rows = np.array([problem.row for problem in problems])
    return table.without_rows(rows), list(zip(table.lines[rows].tolist(), problems, strict=True))


def _summary(sales: Sales, calendar: Calendar, history: History) -> ReadingSummary:
    """How the files were read. A row with no entry in the periods that remain counts as left out."""
    start = history.first - calendar.first
    is_used = (calendar.rows >= start) & (calendar.rows < start + len(history))
    files = list(sales.files)
    if not is_used.all():
        sizes = [file.rows_used * width for file, width in zip(files, sales.widths, strict=True)]
        for index, entries in enumerate(np.split(is_used[sales.when], np.cumsum(sizes)[:-1])):
            file = files[index]
            used = int(entries.reshape(-1, file.rows_used).any(axis=0).sum())
            if used < file.rows_used:
                left_out = {**file.rows_left_out, "outside_periods": file.rows_used - used}
                files[index] = replace(file, rows_used=used, rows_left_out=left_out)
    return ReadingSummary(
        files=tuple(files),
        period=history.period,
        periods=len(history),
        first_period=history.label(0),
        last_period=history.label(len(history) - 1),
        items=len(history.names),
        total=float(np.nansum(history.quantities)),
    )
