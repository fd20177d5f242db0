"""Warn of rows that may count a sale twice, and of order numbers that may have been read as items."""

import re
from collections.abc import Collection

import numpy as np
import polars as pl

from convertible_cli.errors import list_names, quoted
from convertible_cli.messages import Notice, argument
from convertible_cli.readers.conditions import condition_text
from convertible_cli.readers.history import headers
from convertible_cli.readers.history.labels import Labels
from convertible_cli.readers.history.layouts import Layout
from convertible_cli.readers.history.rows import SaleRows
from convertible_cli.readers.history.survey import MOST_SEARCHED, holds_documents, is_numeric, naming
from convertible_cli.readers.tables.table import Table

_REFERENCE = "ref(?:erence|erenz)?(?: no| number)?|(?:line |sale )?id|entry no"
_REVISION = r"(?:(?:order|line|doc|document|so) )?(?:rev|revision|version|amendment)(?: no| nr| num| number)?"
_ORDERED = "order|bestell|auftrag|command|pedid|ordin"
_AFTER_THE_ORDER = (
    r"deliver|ship|dispatch|invoic|\binv\b|bill|liefer|rechnung|fa[ck]tur|fattur|livr|batch|\blot\b"
)
_MOST_VALUES_TO_CHOOSE_FROM = 12
# A condition is offered if it loses at most this share of the lines, and leaves this share of the repeats.
_MOST_LOST = 0.01
_MOST_LEFT = 0.2
_ITEMS_EXAMINED = 200
_LEAST_ORDERS = 6
_LEAST_DATES = 3
_ON_ONE_DATE = 0.95


def repeated_line_doubts(rows: SaleRows, layout: Layout) -> list[Notice]:
    """Lines that stand twice under one document number: revised, or joined with taxes or deliveries."""
    table = rows.table
    unread = layout.unread[:MOST_SEARCHED]
    if rows.items is None or layout.item is None or not layout.has_a_row_a_sale or not layout.quantities:
        return []
    documents = [column for column in unread if holds_documents(table, column)]
    documents = documents or [column for column in unread if _is_reference(table, column, rows.items)]
    if not documents:
        return []
    lines = [column for column in unread if column not in documents and headers.is_line(table.header[column])]
    dates = list(layout.date_parts)
    orders = [column for column in documents if not _says(_AFTER_THE_ORDER, table, column)]
    if orders and orders != documents and _is_quantity_ordered(table, layout):
        # The quantity ordered stands again on each delivery, whatever its number, line or date.
        documents = orders
        lines = [column for column in lines if not _says(_AFTER_THE_ORDER, table, column)]
        dates = [column for column in dates if not _says(_AFTER_THE_ORDER, table, column)]

    numbered = table.cells[:, documents].select(pl.any_horizontal(pl.all().is_not_null())).to_series()
    line_keys = [*documents, *lines, layout.item]
    for revision in (column for column in unread if _is_revision(table.header[column])):
        hashes = table.cells[:, line_keys].hash_rows()
        is_new_revision = table.cells[:, [*line_keys, revision]].hash_rows().is_first_distinct()
        repeats = numbered & ~hashes.is_first_distinct() & is_new_revision
        if repeats.any():
            what = f"an item with another {table.title(revision)}"
            return [_repeated_lines(table, documents, repeats, what, "Export only each line's last revision")]

    hashes = table.cells[:, [*line_keys, *dates, *layout.quantities]].hash_rows()
    repeats = numbered & ~hashes.is_first_distinct()
    if not repeats.any():
        return []
    advice = "If they are the same sales, export each line once"
    condition = _condition_for_one_copy(table, unread, hashes, repeats)
    shipped = _quantities_shipped(table, layout)
    if shipped and _is_quantity_ordered(table, layout):
        advice += f", or read each delivery's own units with {naming('quantity', table.header[shipped[0]])}"
    elif condition:
        advice += f", or keep one copy with {argument('where', [condition])}"
    what = f"the {'item, date' if dates else 'item'} and quantity of another"
    return [_repeated_lines(table, documents, repeats, what, advice)]


def _repeated_lines(table: Table, documents: list[int], repeats: pl.Series, what: str, advice: str) -> Notice:
    count = int(repeats.sum())
    row = int(repeats.arg_true()[0])
    number = next(table.cells[row, column] for column in documents if table.cells[row, column])
    how_many = "1 line repeats" if count == 1 else f"{count:,} of {len(table):,} lines repeat"
    text = (
        f"{table.label}: {how_many} {what} under the same {table.title(documents[0])}, "
        f"first for {quoted(number)} ({table.place(row)}). All are counted. {advice}."
    )
    return Notice("repeated-lines", text, count=count, column=table.header[documents[0]])


def _says(pattern: str, table: Table, column: int) -> bool:
    return bool(re.search(pattern, headers.words_of(table.header[column])))


def _is_revision(header: str) -> bool:
    return bool(re.fullmatch(_REVISION, headers.words_of(header)))


def _quantities_shipped(table: Table, layout: Layout) -> list[int]:
    ranks = headers.ranked("quantity", table.header, layout.unread[:MOST_SEARCHED])
    past = [column for rank in ranks for column in rank if headers.is_past_sales(table.header[column])]
    return [column for column in past if _says(_AFTER_THE_ORDER, table, column)]


def _is_quantity_ordered(table: Table, layout: Layout) -> bool:
    """Whether the quantity is the order's, by its header or because another column has the delivery's."""
    [quantity] = layout.quantities
    if _says(_AFTER_THE_ORDER, table, quantity):
        return False
    return _says(_ORDERED, table, quantity) or bool(_quantities_shipped(table, layout))


def _is_reference(table: Table, column: int, items: Labels) -> bool:
    """A bare "Reference" is the document's, unless it goes with the item."""
    if not re.fullmatch(_REFERENCE, headers.words_of(table.header[column])):
        return False
    return table.cells.to_series(column).n_unique() > len(items.texts)


def _condition_for_one_copy(
    table: Table, columns: Collection[int], hashes: pl.Series, repeats: pl.Series
) -> str:
    """A condition on a column of few values that removes the repeats and little else, if there is one."""
    repeat = int(repeats.arg_true()[0])
    original = int((hashes == hashes[repeat]).arg_true()[0])
    distinct = hashes.n_unique()
    for column in columns:
        cells = table.cells.to_series(column)
        tells_apart = cells[original] != cells[repeat] and table.header[column]
        if not tells_apart or is_numeric(table, column) or cells.n_unique() > _MOST_VALUES_TO_CHOOSE_FROM:
            continue
        texts = table.text(column).fill_null("")
        folded = texts.str.to_lowercase()
        for row, keeps in ((original, True), (repeat, False), (original, False)):
            is_kept = (folded == folded[row]) == keeps
            kept = hashes.filter(is_kept)
            lines_lost = distinct - kept.n_unique()
            repeats_left = int((~kept.is_first_distinct() & repeats.filter(is_kept)).sum())
            if lines_lost <= _MOST_LOST * distinct and repeats_left <= _MOST_LEFT * int(repeats.sum()):
                return condition_text(table.header[column], [texts[row]], keeps)
    return ""


def repeated_item_doubts(rows: SaleRows, layout: Layout) -> list[Notice]:
    """With a row an item, a second row is as likely a forecast or a value as more sales."""
    table = rows.table
    if rows.items is None or not layout.periods:
        return []
    # Rows for different stores or customers, or that a condition has chosen, are meant to add up.
    parts = [at for at in layout.unread if headers.is_party(table.header[at]) or table.is_filtered_by(at)]
    repeats = table.cells[:, [*layout.keys, *parts]].is_duplicated().to_numpy()
    if not repeats.any():
        return []
    items = list_names(rows.items.texts, np.unique(rows.items.codes[repeats]).tolist())
    text = (
        f"{table.label}: several rows are added up for {items}. Leave out any that are not units sold, "
        f"such as forecasts, with {argument('where')}."
    )
    return [Notice("repeated-item", text)]


def order_number_doubts(rows: SaleRows, layout: Layout, names: Collection[str]) -> list[Notice]:
    """An item is sold again and again, but an order's number stands on one date only."""
    items = rows.items
    if items is None or rows.dates is None or layout.item is None or "item" in layout.given:
        return []
    is_loosely_named = headers.words_of(rows.table.header[layout.item]) == "name"
    least_orders = _LEAST_DATES if is_loosely_named else _LEAST_ORDERS
    if len(items.texts) < least_orders or len(rows.dates.texts) < _LEAST_DATES or layout.periods:
        return []
    texts = items.texts[:_ITEMS_EXAMINED]
    if any(text in names or not re.search("[0-9]", text) for text in texts):
        return []
    examined = items.codes < len(texts)
    pairs = pl.DataFrame({"item": items.codes[examined], "date": rows.dates.codes[examined]}).unique()
    dates_of_each = np.bincount(pairs["item"].to_numpy())
    if (dates_of_each == 1).mean() < _ON_ONE_DATE:
        return []
    text = (
        f"{rows.table.label}: {rows.table.title(layout.item)} is read as the item, but its values, such as "
        f"{quoted(items.texts[0])}, each stand on one date, as order numbers do. "
        f"Confirm or change it with {naming('item')}."
    )
    return [Notice("orders-as-items", text, column=rows.table.header[layout.item])]
