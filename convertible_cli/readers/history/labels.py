"""A column's distinct texts, so that each is read once however many rows have it."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import polars as pl

from convertible_cli.arrays import Indices, Mask
from convertible_cli.readers.history.date_forms import TIME_OF_DAY
from convertible_cli.readers.history.layouts import Layout, joined_date
from convertible_cli.readers.tables.table import Table

_FIRST_CELLS = 1000
_MANY_ROWS = 300_000
_LONG_RUN = 10


@dataclass(frozen=True, eq=False)
class Labels:
    """`texts` in the order in which they first appear, with "" for a blank. `codes` gives each row's."""

    texts: list[str]
    codes: Indices

    def first(self, code: int) -> int:
        """The first row with this text."""
        return int(np.argmax(self.codes == code))

    def rows_with(self, codes: Collection[int]) -> Mask:
        """The rows that have any of these texts."""
        if not codes:
            return np.zeros(len(self.codes), dtype=bool)
        chosen = np.zeros(len(self.texts), dtype=bool)
        chosen[list(codes)] = True
        return chosen[self.codes]

    def are_trimmed(self) -> bool:
        """Whether no text is blank, padded, or written as ="0017"."""
        return not self.matching(r'^\s|\s$|^="|^$')

    def matching(self, pattern: str, unless: Collection[str] = ()) -> list[int]:
        """The codes of the texts that hold `pattern`."""
        found = pl.Series(self.texts, dtype=pl.String).str.contains(pattern).arg_true()
        return [code for code in found if self.texts[code] not in unless]


def labels_of(texts: pl.Series) -> Labels:
    """The distinct values of a column of text."""
    texts = texts.fill_null("")
    if len(texts) > _MANY_ROWS and texts.head(_FIRST_CELLS).rle_id()[-1] < _FIRST_CELLS // _LONG_RUN:
        # A sorted column is labelled a run at a time.
        starts = texts.ne_missing(texts.shift()).arg_true()
        runs = _labels_of(texts.gather(starts))
        return Labels(runs.texts, np.repeat(runs.codes, np.diff(starts.to_numpy(), append=len(texts))))
    return _labels_of(texts)


def _labels_of(texts: pl.Series) -> Labels:
    # The first rows have most of the texts, so only the rows that those miss are searched for more.
    distinct = texts.head(_MANY_ROWS).unique(maintain_order=True)
    codes = texts.cast(pl.Enum(distinct), strict=False).to_physical()
    if not codes.has_nulls():
        return Labels(distinct.to_list(), codes.to_numpy())
    missed = codes.is_null().arg_true()
    later = texts.gather(missed)
    more = later.unique(maintain_order=True)
    all_codes = codes.cast(pl.Int32).fill_null(0).to_numpy(writable=True)
    all_codes[missed] = later.cast(pl.Enum(more)).to_physical().cast(pl.Int32) + len(distinct)
    return Labels([*distinct.to_list(), *more.to_list()], all_codes)


def date_labels(table: Table, layout: Layout) -> Labels | None:
    """Each row's date, if the rows have one."""
    if not layout.date_parts:
        return None
    return labels_of(_without_times(joined_date(table.cells, layout.date_parts)))


def item_labels(table: Table, layout: Layout) -> Labels | None:
    """Each row's item, if the rows have one."""
    return None if layout.item is None else labels_of(table.cells.to_series(layout.item))


def _without_times(texts: pl.Series) -> pl.Series:
    """Times of day would make millions of distinct dates, each to be read on its own."""
    first = texts.head(_FIRST_CELLS)
    if first.str.contains(":", literal=True).any():
        if texts.str.contains(r"^[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:").all():
            return texts.str.head(10)
        return texts.str.replace(TIME_OF_DAY, "")
    if first.str.contains(r"^[0-9]{5}[.,]").any():
        return texts.str.replace(r"^([0-9]{5})[.,][0-9]+$", "${1}")
    return texts
