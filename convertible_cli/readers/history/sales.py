"""The fourth stage: a file's rows as entries, each a date, an item and a quantity."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.errors import SHOWN_PROBLEMS, InputError, Problem, list_names
from convertible_cli.forecast.reading_summary import FileSummary
from convertible_cli.messages import Notice, as_notice
from convertible_cli.readers.history import headers
from convertible_cli.readers.history.credits import credit_doubts
from convertible_cli.readers.history.date_forms import full_year
from convertible_cli.readers.history.dates import Dates, read_dates
from convertible_cli.readers.history.fiscal import with_fiscal_months
from convertible_cli.readers.history.layouts import Layout
from convertible_cli.readers.history.mixed_rows import mixed_row_doubts
from convertible_cli.readers.history.period_headers import is_year, with_year
from convertible_cli.readers.history.quantities import (
    UNOBSERVED,
    read_quantities,
    reversed_signs,
    with_sales_positive,
)
from convertible_cli.readers.history.repeats import (
    order_number_doubts,
    repeated_item_doubts,
    repeated_line_doubts,
)
from convertible_cli.readers.history.rows import SaleRows
from convertible_cli.readers.history.running_totals import running_total_doubts
from convertible_cli.readers.history.stock_columns import StockColumn, read_stock_column
from convertible_cli.readers.numerals import CELL_ERRORS, not_a_number
from convertible_cli.readers.tables.table import Table

_USUAL_DAY_ZERO = date(1899, 12, 30)


@dataclass(frozen=True, eq=False)
class Sales:
    """The entries of one file, or of several one after another.

    when, what: each entry's place in `dates` and in `names`.
    quantities: NaN for a blank cell, which is zero once the item has begun, and -inf for not observed.
    lists_every_period: whether a period with no sales would still have its entries.
    files: how each was read. widths: how many entries each of its rows gave; they go column by column.
    """

    dates: Dates
    names: Sequence[str]
    when: Indices
    what: Indices
    quantities: Floats
    lists_every_period: bool
    files: Sequence[FileSummary]
    widths: Sequence[int]
    stock: Sequence[StockColumn] = ()
    warnings: Sequence[Notice] = ()

    def entries_by_date(self) -> Indices:
        """How many entries each date has that are not blank."""
        blank = np.isnan(self.quantities)
        when = self.when[~blank] if blank.any() else self.when
        return np.bincount(when, minlength=len(self.dates))


def read_sales(
    rows: SaleRows,
    layout: Layout,
    *,
    period: str | None = None,
    negative_sales: bool = False,
    names: Collection[str] = (),
) -> Sales:
    """Read the dates, names and quantities. Their faults are raised together, each with its `row`."""
    table = rows.table
    item_names, what = _items(rows, layout)
    problems = _bad_names(rows, layout)
    try:
        dates, when = _dates(rows, layout, period)
    except InputError as error:
        problems += error.problems
    try:
        values, warnings = read_quantities(table, layout, lambda row: _item_at(rows, row))
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(problems)

    mixed = mixed_row_doubts(rows, layout, values, negative_sales)
    values = with_sales_positive(values, negative_sales)
    if trouble := reversed_signs(values, negative_sales):
        causes = [Problem(doubt.marked) for doubt in mixed]
        raise InputError([Problem(trouble, place=table.label, code="reversed-signs"), *causes])

    when = np.broadcast_to(when, values.shape).ravel()
    what = np.broadcast_to(what, values.shape).ravel()
    quantities = values.ravel()
    stock, stock_doubts = read_stock_column(table, layout)
    warnings += [
        *mixed,
        *credit_doubts(table, layout, values),
        *repeated_line_doubts(rows, layout),
        *([] if mixed else repeated_item_doubts(rows, layout)),
        *order_number_doubts(rows, layout, names),
        *running_total_doubts(table, layout.wording, dates.days, when, what, quantities),
        *stock_doubts,
    ]
    blank = np.isnan(quantities)
    if layout.has_a_row_a_sale and blank.any():
        quantities = np.where(blank, UNOBSERVED, quantities)
        items = list_names(item_names, np.unique(what[blank]).tolist())
        text = f"A blank quantity makes its period not observed, for {items}. Write 0 or NA."
        warnings.append(Notice("blank-quantity", text))
    return Sales(
        dates=dates,
        names=item_names,
        when=when,
        what=what,
        quantities=quantities,
        lists_every_period=not layout.has_a_row_a_sale,
        files=[_summary(rows, layout)],
        widths=[len(values)],
        stock=stock,
        warnings=[*map(as_notice, table.warnings), *layout.warnings, *warnings],
    )


def _items(rows: SaleRows, layout: Layout) -> tuple[list[str], Indices]:
    """The names, and each cell's place among them, to broadcast to a row for each column of quantities."""
    if rows.items is not None:
        return rows.items.texts, rows.items.codes[None, :]
    names = [rows.table.header[column] for column in layout.quantities]
    return names, np.arange(len(names), dtype=np.int32)[:, None]


def _item_at(rows: SaleRows, row: int) -> str | None:
    return None if rows.items is None else rows.items.texts[rows.items.codes[row]] or None


def _bad_names(rows: SaleRows, layout: Layout) -> list[Problem]:
    table = rows.table
    if rows.items is None:
        return _repeated_columns(table, layout, [table.header[at] for at in layout.quantities], "item")
    bad = [code for code, text in enumerate(rows.items.texts) if not text or text in CELL_ERRORS]
    problems = []
    for row in np.flatnonzero(rows.items.rows_with(bad))[: SHOWN_PROBLEMS + 1].tolist():
        name = _item_at(rows, row)
        text = not_a_number(name) if name else "is blank. Name the item, or delete the row."
        problems.append(Problem(text, "item", row, place=table.place(row, layout.item), code="bad-name"))
    return problems


def _repeated_columns(table: Table, layout: Layout, keys: Sequence[object], what: str) -> list[Problem]:
    first: dict[object, int] = {}
    return [
        Problem(
            f"two columns are for the {what} {table.title(column)}. Add them into one, or delete one.",
            place=table.place(None, column),
        )
        for key, column in zip(keys, layout.quantities, strict=True)
        if first.setdefault(key, column) != column
    ]


def _dates(rows: SaleRows, layout: Layout, period: str | None) -> tuple[Dates, Indices]:
    """The dates, and each cell's place among them, to broadcast to a row for each column of quantities."""
    table = rows.table
    labels = rows.dates
    texts, when = _date_texts(rows, layout)
    header = " ".join(table.header[column] for column in layout.date_parts)
    naming_header = layout.wording if layout.periods else table.header[layout.date_parts[-1]]

    def row_of(index: int) -> int | None:
        return None if labels is None else labels.first(index // max(len(layout.periods), 1))

    def place(index: int) -> str:
        column = layout.quantities[index] if labels is None else layout.date_parts[-1]
        return table.place(row_of(index), column)

    table.use.used("date_order")
    order = table.use.options.date_order
    shift = (table.day_zero - _USUAL_DAY_ZERO).days
    try:
        dates = read_dates(texts, place, order, headers.named_period(naming_header), period, shift)
    except InputError as error:
        raise InputError(replace(one, row=row_of(one.facts["date"])) for one in error.problems) from None
    if layout.periods:
        count = len(layout.periods)
        starts = list(zip(dates.days[:count].tolist(), dates.extra_weeks[:count].tolist(), strict=True))
        if twice := _repeated_columns(table, layout, starts, "period"):
            raise InputError(twice)
    dates = replace(dates, is_fiscal=headers.is_fiscal(f"{header} {layout.wording} {texts[0]}"))
    if period in (None, "month", "quarter"):
        dates = with_fiscal_months(dates, naming_header)
    return dates, when


def _date_texts(rows: SaleRows, layout: Layout) -> tuple[Sequence[str], Indices]:
    across = np.arange(len(layout.periods), dtype=np.int32)[:, None]
    if rows.dates is None:
        return layout.periods, across
    texts = rows.dates.texts
    if len(layout.date_parts) > 1:
        texts = [re.sub(r"^[0-9]{2}(?=-)", lambda year: str(full_year(year[0])), text) for text in texts]
    if not layout.periods:
        return texts, rows.dates.codes[None, :]

    if is_year(layout.periods[0]):
        halves = [[with_year(year, [month])[0] for year in layout.periods] for month in texts]
    else:
        is_fiscal = headers.is_fiscal(rows.table.header[layout.date_parts[0]])
        halves = [with_year(year, layout.periods, fiscal=is_fiscal) for year in texts]
    when = rows.dates.codes.astype(np.int32)[None, :] * len(layout.periods) + across
    return [text for row in halves for text in row], when


def _summary(rows: SaleRows, layout: Layout) -> FileSummary:
    header = rows.table.header
    has_quantity_column = layout.has_a_row_a_sale and layout.quantities
    return FileSummary(
        file=rows.table.label,
        item=None if layout.item is None else header[layout.item],
        date=None if layout.periods else " + ".join(header[column] for column in layout.date_parts),
        quantity=header[layout.quantities[0]] if has_quantity_column else None,
        rows_used=len(rows.table),
        rows_left_out=rows.left_out,
    )
