"""The third stage: the rows that are sales, each with its date and its item."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Mask
from convertible_cli.errors import InputError, Problem
from convertible_cli.readers.conditions import Where
from convertible_cli.readers.history.groups import with_groups_filled
from convertible_cli.readers.history.labels import Labels, date_labels, item_labels
from convertible_cli.readers.history.layouts import Layout
from convertible_cli.readers.history.quantities import lenient_quantities
from convertible_cli.readers.history.totals import find_totals
from convertible_cli.readers.lists.schema import currency_in, has_scale
from convertible_cli.readers.tables.selection import rows_where
from convertible_cli.readers.tables.table import Table


@dataclass(frozen=True, eq=False)
class SaleRows:
    """`dates` and `items` label the rows of `table`, in the layouts that have them down a column.

    `left_out` counts the other rows by the reason: "filtered", "totals" or "no_sale".
    """

    table: Table
    dates: Labels | None
    items: Labels | None
    left_out: dict[str, int]


def sale_rows(table: Table, layout: Layout, where: Where = (), names: Collection[str] = ()) -> SaleRows:
    """Fill in each group's labels, apply the conditions, and leave out totals and rows with no sale.

    The conditions come after the filling in, as an order's status may stand on its first line alone.
    """
    table, dates, items = _with_trimmed_keys(table, layout)
    trimmed = table
    totals, doubts = find_totals(table, layout, dates, items, names)
    if totals.all():
        raise InputError(Problem("has only totals. Give the sales of each item.", place=table.label))
    no_sale = np.zeros(len(table), dtype=bool)
    no_sale[0] = _belongs_to_the_header(table, layout)
    table, headings = with_groups_filled(table, layout, totals | no_sale)
    no_sale = ~totals & (no_sale | headings | _without_a_sale(table, layout))

    lines = table.lines
    table = rows_where(table, where)
    if len(table) < len(lines):
        kept = np.isin(lines, table.lines)
        totals = totals[kept]
        no_sale = no_sale[kept]
    if no_sale.any():
        table = table.without_rows(np.flatnonzero(no_sale))
    table = table.without_totals(np.flatnonzero(totals[~no_sale])) if totals.any() else table
    if not len(table):
        raise InputError(Problem("has no row with both an item and a quantity.", place=table.label))
    for doubt in doubts:
        table = table.noting(doubt)

    if table.cells is not trimmed.cells:
        dates = date_labels(table, layout)
        items = item_labels(table, layout)
    counts = {"filtered": table.dropped, "totals": int(totals.sum()), "no_sale": int(no_sale.sum())}
    return SaleRows(table, dates, items, {reason: count for reason, count in counts.items() if count})


def _with_trimmed_keys(table: Table, layout: Layout) -> tuple[Table, Labels | None, Labels | None]:
    """The table and its labels. Trimming millions of cells is slow, so it is done only if needed."""
    dates = date_labels(table, layout)
    items = item_labels(table, layout)
    if len(layout.date_parts) <= 1 and all(one is None or one.are_trimmed() for one in (dates, items)):
        return table, dates, items
    for column in layout.keys:
        table = table.with_text(column, table.text(column))
    return table, date_labels(table, layout), item_labels(table, layout)


def _without_a_sale(table: Table, layout: Layout) -> Mask:
    """Rows that lack their item or date and have no quantity either, as payouts and notes do."""
    lacking = np.zeros(len(table), dtype=bool)
    for column in layout.keys:
        if table.cells.to_series(column).has_nulls():
            lacking |= table.cells.to_series(column).is_null().to_numpy()
    if not lacking.any():
        return lacking
    if not layout.quantities:
        return np.all([table.cells.to_series(column).is_null() for column in layout.keys], axis=0)
    sales = lenient_quantities(table, layout)
    has_text = np.any([table.text(column).is_not_null() for column in layout.quantities], axis=0)
    is_unreadable = has_text & np.isnan(sales).all(axis=0)
    return lacking & ~is_unreadable & ~(np.isfinite(sales) & (sales != 0)).any(axis=0)


def _belongs_to_the_header(table: Table, layout: Layout) -> bool:
    """Whether the first row has no item and only words, as a row of units or the name of an index has.

    A unit that changes the scale is left to be refused.
    """
    first_row = table.cells.row(0)
    if not layout.quantities or (layout.item is not None and first_row[layout.item]):
        return False
    words = " ".join(first_row[column] or "" for column in [*layout.date_parts, *layout.quantities])
    return not (re.search("[0-9%#]", words) or currency_in(words) or has_scale(words))
