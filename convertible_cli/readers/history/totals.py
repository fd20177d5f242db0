"""The rows of a history that only add up others: totals, subtotals and the headings of groups."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.messages import Notice
from convertible_cli.readers.history.labels import Labels
from convertible_cli.readers.history.layouts import Layout
from convertible_cli.readers.history.outlines import GROUP_COUNT, level_of_the_items, outline_levels
from convertible_cli.readers.history.quantities import lenient_quantities
from convertible_cli.readers.history.survey import ANY_TOTAL, FIRST_ROWS, MOST_SEARCHED, is_numeric, naming
from convertible_cli.readers.tables.table import TOTAL, Table

_WORD_FOR_TOTAL = r"(?:sub)?total|totaal|totale|summe|gesamt|ergebnis|result|sum|итог|celkem|razem"
_ROUND_A_NAME = re.compile(
    rf"(?i)(?:{_WORD_FOR_TOTAL})(?: for| de| für|:| -)? (?P<after>.+)"
    rf"|(?P<before>.+?)(?: -)? (?:{_WORD_FOR_TOTAL})"
)
_EVERYTHING = rf"{TOTAL}|^(?:\(?all\)?(?: \w+)?|(?:overall )?result|\*+)$"
_ROUNDING = 0.001


def find_totals(
    table: Table, layout: Layout, dates: Labels | None, items: Labels | None, names: Collection[str] = ()
) -> tuple[Mask, list[Notice]]:
    """Which rows are totals, and any doubt of that. An item that `names` lists is never one by its name."""
    rows = _Rows(table, layout, dates, items, names)
    totals = rows.labelled_in_a_key()
    totals |= rows.labelled_elsewhere(totals)
    totals |= rows.over_all_of_a_column(totals)
    outline, warnings = rows.outer_levels(totals)
    totals |= outline
    totals |= rows.adding_up(totals)
    return totals, warnings


@dataclass(frozen=True)
class _Rows:
    table: Table
    layout: Layout
    dates: Labels | None
    items: Labels | None
    names: Collection[str]

    @cached_property
    def sales(self) -> Floats:
        """A row for each row and a column for each quantity, with 0 where there is no number."""
        return np.nan_to_num(lenient_quantities(self.table, self.layout).T, nan=0.0, neginf=0.0)

    @cached_property
    def no_item(self) -> Mask:
        return self._blank(self.items)

    @cached_property
    def no_real_item(self) -> Mask:
        """The item is blank, or is some "Pumps Total"."""
        if self.items is None:
            return self.no_item
        return self.no_item | self.items.rows_with(self.items.matching(ANY_TOTAL, self.names))

    @cached_property
    def no_date(self) -> Mask:
        return self._blank(self.dates)

    @cached_property
    def label_columns(self) -> list[int]:
        """The unread columns that hold text, or stand before the sales as a plant's number does."""
        first_sales = min(self.layout.quantities, default=0)
        unread = self.layout.unread[:MOST_SEARCHED]
        return [column for column in unread if column < first_sales or not is_numeric(self.table, column)]

    def _none(self) -> Mask:
        return np.zeros(len(self.table), dtype=bool)

    def _blank(self, labels: Labels | None) -> Mask:
        if labels is None or "" not in labels.texts:
            return self._none()
        return labels.rows_with([labels.texts.index("")])

    def labelled_in_a_key(self) -> Mask:
        """The date or the item is "Total", or the item is "pump Total" and there is a pump."""
        totals = self._none()
        if self.dates is not None:
            totals |= self.dates.rows_with(self.dates.matching(ANY_TOTAL))
        if self.items is None:
            return totals
        totals |= self.items.rows_with(self.items.matching(rf"{TOTAL}|^overall result$", self.names))
        # With a date of its own, "pump Total" may be a product.
        undated = self.no_date if self.layout.has_a_row_a_sale else ~self._none()
        # SAP marks its totals with stars.
        totals |= self.items.rows_with(self.items.matching(r"^\*+(?: |$)", self.names)) & undated
        suspects = self.items.matching(f"(?i){_WORD_FOR_TOTAL}", self.names)
        if suspects:
            groups = self._group_names()
            subtotals = [code for code in suspects if _name_within(self.items.texts[code]) in groups]
            totals |= self.items.rows_with(subtotals) & undated
            never_dated = set(self.items.matching(ANY_TOTAL, self.names))
            never_dated -= set(np.unique(self.items.codes[~self.no_date]).tolist())
            totals |= self.items.rows_with(never_dated)
        return totals

    def _group_names(self) -> set[str]:
        assert self.items is not None
        groups = set(self.items.texts) - {""}
        for column in self.label_columns:
            groups.update(self.table.text(column).drop_nulls().unique())
        return groups

    def labelled_elsewhere(self, known: Mask) -> Mask:
        """The date or the item is blank, and some other cell says "Total" or heads a group: "pump (6)"."""
        totals = self._none()
        rows = np.flatnonzero((self.no_item | self.no_date) & ~known)
        if not rows.size:
            return totals
        columns = [at for at in range(len(self.table.header))[:MOST_SEARCHED] if at != self.layout.item]
        cells = self.table.cells[rows][:, columns].select(pl.all().str.strip_chars())

        def any_cell(pattern: str, among: pl.DataFrame = cells) -> Mask:
            found = among.select(pl.any_horizontal(pl.all().str.contains(pattern)))
            return found.to_series().fill_null(False).to_numpy()

        # A line of an order has an item and no date, and its description may well start with "Total".
        is_a_line = ~self.no_item[rows] & self.layout.has_a_row_a_sale
        totals[rows] = np.where(
            is_a_line, any_cell(rf"{TOTAL}|\btotal$|^\*+$"), any_cell(rf"{ANY_TOTAL}|^\*+$")
        )
        totals[rows] |= ~is_a_line & any_cell(GROUP_COUNT, cells[:, :1])
        return totals

    def over_all_of_a_column(self, known: Mask) -> Mask:
        """The region, say, is "Total" or "All", and those rows do add up the others."""
        totals = self._none()
        for column in self.layout.unread[:MOST_SEARCHED]:
            texts = self.table.cells.to_series(column)
            seen = pl.concat([texts.head(FIRST_ROWS), texts.tail(FIRST_ROWS)]).unique()
            if not seen.str.strip_chars().str.contains(_EVERYTHING).any():
                continue
            labelled = texts.str.strip_chars().str.contains(_EVERYTHING).fill_null(False).to_numpy() & ~known
            others = ~labelled & ~known
            if self.items is not None:
                others &= self.items.rows_with(np.unique(self.items.codes[labelled]).tolist()) | self.no_item
            if others.any() and _same(self.sales[labelled].sum(axis=0), self.sales[others].sum(axis=0)):
                totals |= labelled
        return totals

    def outer_levels(self, known: Mask) -> tuple[Mask, list[Notice]]:
        """With a row an item, all levels of an outline but that of the items."""
        totals = self._none()
        if self.items is None or not self.layout.periods:
            return totals, []
        rows = np.flatnonzero(~known)
        rows = rows[self.sales[rows].any(axis=1)]
        labels = [self.items.texts[code] for code in self.items.codes[rows].tolist()]
        is_one_item = len(set(labels) - {""}) == 1
        for step in (1, -1):
            levels = outline_levels(self.sales[rows[::step]], is_one_item)
            if levels is not None:
                levels = levels[::step]
                break
        else:
            return totals, []
        level = level_of_the_items(levels, labels, self.names)
        totals[rows[levels != level]] = True
        kept = {label for label, own in zip(labels, levels, strict=True) if own == level}
        if set(labels) - {""} == kept or not kept.isdisjoint(self.names):
            return totals, []
        first = int(rows[levels == level][0])
        text = (
            f"{self.table.place(first)}: the rows form groups that add up, and the innermost, such as this, "
            f"are read as the items. If they are not, put the items in their own column ({naming('item')})."
        )
        return totals, [Notice("grouped-rows", text)]

    def adding_up(self, known: Mask) -> Mask:
        """The date or the item is blank, and the row is the sum of those above it, below it, or of all."""
        totals = self._none()
        lacking = self.no_real_item | self.no_date
        rows = np.flatnonzero(lacking & ~known)
        if not self.layout.has_a_row_a_sale and self.label_columns and rows.size:
            others = self.table.cells[rows][:, self.label_columns]
            rows = rows[others.select(pl.all_horizontal(pl.all().is_null())).to_series().to_numpy()]
        if not rows.size or not self.layout.quantities:
            return totals

        whole = ~lacking & ~known
        running = np.cumsum(np.vstack([np.zeros_like(self.sales[:1]), self.sales * whole[:, None]]), axis=0)
        breaks = np.concatenate([[-1], np.flatnonzero(~whole), [len(whole)]])
        place = np.searchsorted(breaks, rows)
        own = self.sales[rows]
        above = _same(own, running[rows] - running[breaks[place - 1] + 1]) & self._alike(rows, rows - 1)
        below = _same(own, running[breaks[place + 1]] - running[rows]) & self._alike(rows, rows + 1)
        of_all = _same(own, running[-1]) & self._alike(rows, None)
        totals[rows] = own.any(axis=1) & (above | below | of_all)
        return totals

    def _alike(self, rows: Indices, neighbours: Indices | None) -> Mask:
        """Whether each row's date and item are blank, or those of its neighbour, as a subtotal's are."""
        alike = np.ones(len(rows), dtype=bool)
        for labels, blank in ((self.dates, self.no_date), (self.items, self.no_real_item)):
            if labels is None:
                continue
            if neighbours is None:
                alike &= blank[rows]
            else:
                alike &= blank[rows] | (labels.codes[rows] == labels.codes.take(neighbours, mode="clip"))
        return alike


def _name_within(label: str) -> str | None:
    """The pump of "pump Total" or "Total for pump"."""
    found = _ROUND_A_NAME.fullmatch(label)
    return found and (found["after"] or found["before"])


def _same(one: Floats, other: Floats) -> Mask:
    return np.asarray(np.isclose(one, other, rtol=_ROUNDING).all(axis=-1))
