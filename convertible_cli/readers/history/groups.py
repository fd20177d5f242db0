"""Fill in a date, a name or a status that is written only on the first line of its group."""

import numpy as np
import polars as pl

from convertible_cli.arrays import Indices, Mask
from convertible_cli.messages import Notice
from convertible_cli.readers.history import headers
from convertible_cli.readers.history.layouts import Layout
from convertible_cli.readers.history.outlines import GROUP_COUNT
from convertible_cli.readers.history.quantities import lenient_quantities
from convertible_cli.readers.history.survey import MOST_SEARCHED, holds_documents
from convertible_cli.readers.tables.table import Table

# Blanks are a layout, and not slips, when there are at least this many and this share of the rows.
_LEAST_BLANKS = 2
_LEAST_BLANK_SHARE = 0.2
_ROUNDING = 0.001


def with_groups_filled(table: Table, layout: Layout, skipped: Mask) -> tuple[Table, Mask]:
    """The table with each group's labels on all its rows, and the rows that were only headings.

    A blank that nothing shows to be part of a group stays blank. The rows `skipped` are in no group.
    """
    headings = np.zeros(len(table), dtype=bool)
    columns = [*layout.keys, *layout.unread[:MOST_SEARCHED]]
    if skipped.all() or not any(table.cells.to_series(column).has_nulls() for column in columns):
        return table, headings
    rows = np.flatnonzero(~skipped)
    for column in layout.keys:
        found = _headings(table, layout, column, rows)
        if found.size:
            table = _filled(table, column, found, rows)
            table = table.with_text(column, table.cells.to_series(column).str.replace(GROUP_COUNT, ""))
            headings[found] = True
            rows = np.setdiff1d(rows, found)
    if not rows.size:
        return table, headings
    documents = [column for column in layout.unread[:MOST_SEARCHED] if holds_documents(table, column)]
    if documents and layout.has_a_row_a_sale:
        return _with_orders_filled(table, layout, documents, rows), headings
    return _with_pivot_filled(table, layout, rows), headings


def _headings(table: Table, layout: Layout, column: int, rows: Indices) -> Indices:
    """The rows that head groups, if they alone fill this column and they hold no sales of their own."""
    none = np.arange(0)
    is_filled = _is_filled(table, column, rows)
    if is_filled.all() or not is_filled[0]:
        return none
    heads = rows[is_filled]
    others = [key for key in layout.keys if key != column]
    if any(_is_filled(table, key, heads).any() for key in others):
        return none
    if not layout.quantities:
        return heads
    sales = np.nan_to_num(lenient_quantities(table, layout)[:, rows], nan=0.0, neginf=0.0)
    own = sales[:, is_filled]
    with_members = np.add.reduceat(sales, np.flatnonzero(is_filled), axis=1)
    are_subtotals = bool(others) and np.allclose(2 * own, with_members, rtol=_ROUNDING)
    return heads if are_subtotals or not own.any() else none


def _with_orders_filled(table: Table, layout: Layout, documents: list[int], rows: Indices) -> Table:
    """Fill the columns that are blank on every line of an order but its first."""
    dated = [at for at in layout.unread[:MOST_SEARCHED] if headers.best_named("date", table.header, [at])]
    parties = [at for at in layout.unread[:MOST_SEARCHED] if headers.is_party(table.header[at])]
    starts = _changes(table, documents, rows)
    # A sale with no number is still a new one if it has its own date or customer.
    unnumbered = ~_is_filled(table, documents[0], rows)
    if unnumbered.any():
        starts |= unnumbered & _changes(table, [*dated, *parties], rows)
        starts |= unnumbered & _is_filled(table, layout.date_parts[-1], rows)
    further_lines = rows[~starts]
    if not further_lines.size:
        return table
    for column in [*layout.date_parts, *layout.unread[:MOST_SEARCHED]]:
        is_about_the_item = headers.is_time_out_of_stock(table.header[column])
        if not is_about_the_item and not _is_filled(table, column, further_lines).any():
            table = _filled(table, column, rows[starts], rows)
    return table


def _with_pivot_filled(table: Table, layout: Layout, rows: Indices) -> Table:
    """Fill the labels that are written once for a group with no number, as a pivot table's are."""
    last_label = min(layout.quantities) if layout.periods else max(layout.keys)
    labels = sorted({*layout.keys, *(at for at in layout.unread[:MOST_SEARCHED] if at < last_label)})
    unfilled = table
    first_blank: tuple[int, int] | None = None
    for column in labels:
        is_filled = _is_filled(table, column, rows)
        if is_filled.all() or not is_filled[0]:
            continue
        filled = _filled(table, column, rows[is_filled], rows)
        is_group = (
            _leads_its_rows(unfilled, layout, column, rows)
            or _is_outer_label(table, labels, column, rows)
            or _crosses_the_other_keys(filled, layout, column, rows, is_filled)
        )
        if is_group:
            table = filled
            if column in layout.keys and first_blank is None:
                first_blank = int(rows[~is_filled][0]), column
    if first_blank is None:
        return table
    text = (
        f"{table.place(*first_blank)}: blanks under {table.title(first_blank[1])} take the value above "
        "them, as in a pivot table."
    )
    return table.noting(Notice("grouped-rows", text))


def _are_a_layout(is_filled: Mask) -> bool:
    return bool(np.count_nonzero(~is_filled) >= max(_LEAST_BLANKS, _LEAST_BLANK_SHARE * len(is_filled)))


def _leads_its_rows(table: Table, layout: Layout, column: int, rows: Indices) -> bool:
    """Whether the date is among the first cells of a sale, which are all blank together on further lines."""
    if not layout.has_a_row_a_sale or column not in layout.date_parts or column == layout.keys[-1]:
        return False
    is_filled = _is_filled(table, column, rows)
    leading = range(layout.keys[-1])
    if any(_is_filled(table, other, rows)[~is_filled].any() for other in leading):
        return False
    return len(leading) > 1 or _are_a_layout(is_filled)


def _is_outer_label(table: Table, labels: list[int], column: int, rows: Indices) -> bool:
    """Whether each value comes once, and is blank below that until a label to its left changes."""
    outer = [other for other in labels if other < column]
    inner = [other for other in labels if other > column]
    is_filled = _is_filled(table, column, rows)
    # An item's second warehouse is plainly that, however seldom an item has one.
    lists_places = any(headers.is_party(table.header[other]) for other in inner)
    if not inner or not (lists_places or _are_a_layout(is_filled)):
        return False
    if (_changes(table, outer, rows) & ~is_filled).any():
        return False
    return not table.cells[rows[is_filled]][:, [*outer, column]].is_duplicated().any()


def _crosses_the_other_keys(
    filled: Table, layout: Layout, column: int, rows: Indices, was_filled: Mask
) -> bool:
    """Whether each value comes once, and its group runs through the same dates or items as the rest."""
    others = [key for key in layout.keys if key != column]
    if column not in layout.keys or not others or not _are_a_layout(was_filled):
        return False
    cells = filled.cells[rows]
    values = cells.to_series(column).filter(was_filled)
    if values.is_duplicated().any() or cells[:, layout.keys].is_duplicated().any():
        return False
    return 2 * int(cells[:, others].is_duplicated().sum()) > len(rows)


def _is_filled(table: Table, column: int, rows: Indices) -> Mask:
    texts = table.cells.to_series(column)
    if not texts.has_nulls():
        return np.ones(len(rows), dtype=bool)
    return texts.is_not_null().to_numpy()[rows]


def _changes(table: Table, columns: list[int], rows: Indices) -> Mask:
    """Which of `rows` is the first, or has in one of `columns` a value that is not the last one above it."""
    changes = np.zeros(len(rows), dtype=bool)
    changes[0] = True
    for column in columns:
        texts = table.cells.to_series(column)
        if len(rows) < len(texts):
            texts = texts.gather(rows)
        carried = texts.forward_fill()
        changes |= carried.ne_missing(carried.shift()).to_numpy()
    return changes


def _filled(table: Table, column: int, firsts: Indices, rows: Indices) -> Table:
    """Each of `rows` takes the cell of the last of `firsts` at or above it. The first row is in both."""
    sources = np.arange(len(table))
    sources[rows] = firsts[np.searchsorted(firsts, rows, side="right") - 1]
    return table.with_text(column, table.cells.to_series(column).gather(pl.Series(sources)))
