"""Pivot tables in which a group's row stands above its members, with their sum and no word for it."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import polars as pl

from convertible_cli.arrays import Floats, Indices
from convertible_cli.readers.history.date_forms import is_date
from convertible_cli.readers.history.headers import calendar_unit
from convertible_cli.readers.history.month_names import in_english
from convertible_cli.readers.history.period_headers import period_columns
from convertible_cli.readers.history.survey import ANY_TOTAL, is_numeric
from convertible_cli.readers.tables.table import Table

GROUP_COUNT = r" \([0-9]+\)$"
"""What a group's heading may end in: the number of its rows."""

_MOST_ROWS = 200_000
_MOST_COLUMNS = 4
_MOST_LEVELS = 4
_ROUNDING = 1e-6
_DRIFT_OF_A_LONG_SUM = 1e-12


def with_headings_in_one_column(table: Table) -> Table:
    """A report may indent its headings by giving each level a column with no header."""
    levels = next((column for column, header in enumerate(table.header) if header), 0)
    if levels < 2:
        return table
    cells = table.cells[:, : levels + 1]
    filled = cells.select(pl.sum_horizontal(pl.all().is_not_null())).to_series()
    if (filled > 1).any():
        return table
    headings = cells[:, :levels].select(pl.coalesce(pl.all())).to_series()
    return table.with_text(0, headings).only_columns([0, *range(levels, len(table.header))])


def with_dates_and_items_apart(table: Table) -> Table:
    """A first column that has dates under each name, or names under each date, as two columns."""
    width = len(table.header)
    if not 2 <= width <= _MOST_COLUMNS or len(table) > _MOST_ROWS or period_columns(table.header):
        return table
    if calendar_unit(table.header[0]) or not re.search(
        r"(?i)^$|label|beschriftung|tiquet|/", table.header[0]
    ):
        return table
    if not all(is_numeric(table, column) for column in range(1, width)):
        return table
    texts = table.text(0).str.replace(GROUP_COUNT, "")
    labels = [
        text for text in texts.drop_nulls().unique(maintain_order=True) if not re.search(ANY_TOTAL, text)
    ]
    dates = [text for text, english in zip(labels, in_english(labels), strict=True) if is_date(english)]
    is_dated = texts.is_in(dates)
    names = texts.is_in(labels) & ~is_dated
    # With one stray text among the dates, or one date among the names, this is no outline.
    heads_the_table = names[0] and len(dates) > 1
    if not dates or not (heads_the_table or names.sum() >= is_dated.sum() > 1):
        return table

    wider = table.cells.select(
        pl.when(is_dated).then(texts).alias("dates"),
        pl.when(~is_dated).then(texts).alias("names"),
        *table.cells.columns[1:],
    )
    sources = [0, *range(width)]
    return replace(
        table,
        header=["date", "item", *table.header[1:]],
        cells=wider,
        positions=table.positions[sources],
        stored=None if table.stored is None else table.stored[sources],
        above=(),
    )


def outline_levels(sales: Floats, is_one_item: bool = False) -> Indices | None:
    """Each row's level, from 0 for the outermost, if all rows fall into groups that add up. Else None.

    `sales` has a row for each row of the table and a column for each period, with no NaN.
    """
    if not 2 < len(sales) <= _MOST_ROWS or sales.shape[1] < 2:
        return None
    for depth in range(1, _MOST_LEVELS):
        levels = _levels(sales, depth)
        if levels is None:
            continue
        groups = np.count_nonzero(levels < depth)
        members = np.count_nonzero(levels == depth)
        # Rows in equal pairs may be items that sold alike, and two may add up to a third by chance.
        is_no_chance = groups > 1 or is_one_item or min(members, sales.shape[1]) > 2
        if is_no_chance and members > np.count_nonzero(levels == 0):
            return levels
    return None


def _levels(sales: Floats, depth: int) -> Indices | None:
    """Each of the `depth` levels below a group's row adds up to that row."""
    levels = np.zeros(len(sales), dtype=int)
    if depth == 0:
        return levels
    running = np.cumsum(sales.sum(axis=1))
    start = 0
    while start < len(sales):
        due = depth * sales[start]
        reached = (running[start] + due.sum()) * (1 + _DRIFT_OF_A_LONG_SUM) + _ROUNDING
        stop = int(np.searchsorted(running, reached, side="right"))
        members = sales[start + 1 : stop]
        if not len(members) or not np.allclose(members.sum(axis=0), due, rtol=_ROUNDING):
            return None
        inner = _levels(members, depth - 1)
        if inner is None:
            return None
        levels[start + 1 : stop] = inner + 1
        start = stop
    return levels


def level_of_the_items(levels: Indices, labels: list[str], names: Collection[str]) -> int:
    """The level with most of the items planned for, or else the innermost that has names."""

    def claim(level: int) -> tuple[int, bool, int]:
        texts = [labels[row] for row in np.flatnonzero(levels == level)]
        return sum(text in names for text in set(texts)), any(texts), level

    return max(range(int(levels.max()) + 1), key=claim)
