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
_MOST_VALUES_TO_CHOOSE_FROM = 12
_ITEMS_EXAMINED = 200
_LEAST_ORDERS = 6
_LEAST_DATES = 3
_ON_ONE_DATE = 0.95


def repeated_line_doubts(rows: SaleRows, layout: Layout) -> list[Notice]:
    """Lines alike in document, date, item and quantity, as a join with taxes or payments leaves them."""
    table = rows.table
    unread = layout.unread[:MOST_SEARCHED]
    if rows.items is None or not layout.has_a_row_a_sale or not layout.quantities:
        return []
    documents = [column for column in unread if holds_documents(table, column)]
    documents = documents or [column for column in unread if _is_reference(table, column, rows.items)]
    if not documents:
        return []
    lines = [column for column in unread if column not in documents and headers.is_line(table.header[column])]
    keys = table.cells[:, [*documents, *lines, *layout.keys, *layout.quantities]]
    numbered = keys.select(pl.any_horizontal(pl.nth(range(len(documents))).is_not_null())).to_series()
    hashes = keys.hash_rows()
    repeats = (numbered & ~hashes.is_first_distinct()).arg_true()
    if not len(repeats):
        return []

    row = int(repeats[0])
    original = int((hashes == hashes[row]).arg_true()[0])
    number = next(table.cells[row, column] for column in documents if table.cells[row, column])
    advice = "If they are the same sales, export each line once"
    condition = _condition_for_one_copy(table, unread, original, row)
    if condition:
        advice += f", or keep one copy with {argument('where', [condition])}"
    how_many = "1 line repeats" if len(repeats) == 1 else f"{len(repeats):,} of {len(table):,} lines repeat"
    text = (
        f"{table.label}: {how_many} the item, date and quantity of another under the same "
        f"{table.title(documents[0])}, first for {quoted(number)} ({table.place(row)}). "
        f"All are counted. {advice}."
    )
    return [Notice("repeated-lines", text, count=len(repeats), column=table.header[documents[0]])]


def _is_reference(table: Table, column: int, items: Labels) -> bool:
    """A bare "Reference" is the document's, unless it goes with the item."""
    if not re.fullmatch(_REFERENCE, headers.words_of(table.header[column])):
        return False
    return table.cells.to_series(column).n_unique() > len(items.texts)


def _condition_for_one_copy(table: Table, columns: Collection[int], original: int, repeat: int) -> str:
    """A condition that keeps the first of two copies, if a column of few values tells them apart."""
    for column in columns:
        texts = table.cells.to_series(column)
        tells_apart = texts[original] != texts[repeat] and table.header[column]
        if tells_apart and not is_numeric(table, column) and texts.n_unique() <= _MOST_VALUES_TO_CHOOSE_FROM:
            return condition_text(table.header[column], [(texts[original] or "").strip()])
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
