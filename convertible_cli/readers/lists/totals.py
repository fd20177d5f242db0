"""Tell a totals row from an item that is really called Total.

A row's label and its arithmetic are weighed together. Where they leave doubt the row stays, with a warning.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np
import polars as pl

from convertible_cli.arrays import Floats, Mask
from convertible_cli.messages import Notice
from convertible_cli.readers.lists.entries import Entries
from convertible_cli.readers.tables.table import TOTAL, Table

_PARTS_OF_LABELS = (
    "total totaal sum average gesamt ergebnis somme razem celkem toplam "
    "итого Итого ИТОГО всего Всего ВСЕГО 合計 合计 总计 총계"
)
_AVERAGE = re.compile(
    r"(?i)(?:overall |grand )?(?:averages?|avg|mean|mittelwert|durchschnitt|moyenne|promedio|gemiddelde?)\W*"
)
_RESULT = re.compile(r"(?i)\*+|(?:overall )?result|overall|totaux|all(?: items)?")
_STARS = ["*", "**", "***"]
_MOST_SUSPECTS = 10_000
_FIRST_ROWS = 1000
_ROUNDING = 0.005
"""How far, as a share, a total may be from the sum of figures that were rounded for show."""


class _Verdict(Enum):
    ITEM = auto()
    TOTAL = auto()
    DOUBTFUL = auto()


@dataclass(frozen=True, eq=False)
class _Rows:
    """`labels` are the text columns that could say "Total", names first.

    `needed` marks the columns of `numbers` that no item leaves blank.
    """

    labels: Sequence[pl.Series]
    numbers: Sequence[Floats]
    needed: Mask

    def __len__(self) -> int:
        return len(self.labels[0])

    @cached_property
    def values(self) -> Floats:
        """The numbers, with a row for each of their columns. Most tables never need this copy."""
        return self.first(len(self))

    def first(self, count: int) -> Floats:
        count = min(count, len(self))
        return np.array([column[:count] for column in self.numbers]).reshape(len(self.numbers), count)

    def of(self, row: int) -> Floats:
        return np.array([column[row] for column in self.numbers])

    def says(self, pattern: re.Pattern[str], row: int) -> bool:
        return any(pattern.fullmatch(texts[row] or "") for texts in self.labels)

    def filled(self, row: int) -> Mask:
        return np.isfinite(self.of(row)) & (self.of(row) != 0)

    def is_incomplete(self, row: int) -> bool:
        return bool(np.isnan(self.of(row)[self.needed]).any())


def without_totals(
    table: Table, columns: Mapping[str, int], entries: Entries, known: Sequence[str] | None
) -> Table:
    """The table less its totals rows, as `columns` tell them.

    `known` are the items' names, where an instance has settled them.
    """
    name_column = columns.get("name", columns.get("item"))
    label_columns = dict.fromkeys([0] if name_column is None else [name_column, 0])
    labels = [table.text(column) for column in label_columns]
    numbers = {name: entries.numbers[name] for name in columns if name in entries.numbers}
    needed = np.array([_is_needed(name, entries) for name in numbers], dtype=bool)
    verdicts = _judge(_Rows(labels, list(numbers.values()), needed))
    totals = {row for row, verdict in verdicts.items() if verdict is _Verdict.TOTAL}

    if known is not None and name_column is not None:
        totals = _not_items(labels[0], totals, known)
    else:
        for row in sorted(row for row, verdict in verdicts.items() if verdict is _Verdict.DOUBTFUL):
            text = f"{table.place(row)} is read as an item. If it is a totals row, delete it."
            table = table.noting(Notice("possible-totals-row", text))
    return table.without_totals(np.array(sorted(totals), dtype=int))


def _is_needed(name: str, entries: Entries) -> bool:
    if name == "shortage_cost":
        return not entries.has("price")
    field = entries.schema.field(name)
    return field.required and not entries.keyed(field.name)


def _not_items(names: pl.Series, totals: set[int], known: Sequence[str]) -> set[int]:
    """The instance says which names are items. Only a second row of such a name can be a total."""
    suspects = {*totals, *names.str.contains(TOTAL).arg_true()}
    items = set(known) if suspects else set()
    return {row for row in suspects if names[row] not in items or names[row] in names[:row]}


def _judge(rows: _Rows) -> dict[int, _Verdict]:
    """The rows that are totals, and those that may be."""
    verdicts = _judge_labelled(rows)
    body = np.ones(len(rows), dtype=bool)
    body[[row for row, verdict in verdicts.items() if verdict is _Verdict.TOTAL]] = False
    if not body.any():
        return verdicts

    outer = {*_ends(body), max(len(rows) - 2, 0)}
    averages = [row for row in outer if body[row] and rows.says(_AVERAGE, row)]
    body[averages] = False
    for row in _ends(body):
        body[row] = False
        verdict = _judge_by_sums(rows, row, body)
        body[row] = verdict is not _Verdict.TOTAL
        if verdict is not _Verdict.ITEM:
            verdicts[row] = verdict
    for row in averages:
        if _is_average(rows, row, body):
            verdicts[row] = _Verdict.TOTAL
    return verdicts


def _ends(body: Mask) -> list[int]:
    """The last row and the first."""
    if not body.any():
        return []
    first = int(body.argmax())
    last = len(body) - 1 - int(body[::-1].argmax())
    return sorted({first, last}, reverse=True)


def _is_average(rows: _Rows, row: int, body: Mask) -> bool:
    # Between Low and High, Average is an item.
    if body.sum() < 2 or (body[:row].any() and body[row:].any()):
        return False
    own = rows.of(row)
    means = np.ma.masked_invalid(rows.values[:, body]).mean(axis=1).filled(np.nan)
    fits = _near(own, means) | (own == means.round()) | (own == means.round(1))
    return bool(fits.sum() >= 0.75 * np.isfinite(own).sum())


def _judge_by_sums(rows: _Rows, row: int, body: Mask) -> _Verdict:
    """Whether a row is the sum of those in `body`, whatever it is called."""
    own = rows.of(row)
    filled = rows.filled(row)
    # A total is no less than the sum of the first rows, which spares a large table the full sum.
    head = rows.first(_FIRST_ROWS)[:, body[:_FIRST_ROWS]]
    if not head.size or np.count_nonzero(filled & (own >= 0.99 * np.nansum(head, axis=1))) < 2:
        return _Verdict.ITEM

    count = np.count_nonzero(body)
    whole = np.nansum(rows.values[:, body], axis=1)
    first = head[:, 0]
    sums = filled & _near(own, whole)
    means = filled & _near(own, whole / count) & (own != first)
    if sums.sum() < 2 or (sums | means).sum() <= filled.sum() / 2:
        return _Verdict.ITEM
    is_labelled = rows.says(_RESULT, row)
    if count == 1:  # Two items may well be alike.
        return _Verdict.DOUBTFUL if is_labelled else _Verdict.ITEM

    # Two rows, or rows that are multiples of one another, can add up to a third by one coincidence.
    shares = first[sums] / own[sums]
    may_be_chance = count == 2 or np.allclose(shares, shares[0], rtol=0.01)
    mostly_sums = sums.sum() >= 0.75 * filled.sum() and (sums.sum() > 2 or rows.is_incomplete(row))
    if is_labelled or (mostly_sums and not may_be_chance):
        return _Verdict.TOTAL
    return _Verdict.DOUBTFUL


def _suspects(rows: _Rows) -> dict[int, bool]:
    """The rows whose label hints at a total, and whether it says so plainly."""
    names = rows.labels[0]
    suspects: dict[int, bool] = {}
    for texts in rows.labels:
        hints = texts.str.contains_any(_PARTS_OF_LABELS.split(), ascii_case_insensitive=True)
        found = (hints | texts.is_in(_STARS)).arg_true().tail(_MOST_SUSPECTS)
        for row, is_plain in zip(found, texts.gather(found).str.contains(TOTAL), strict=True):
            is_whole_item = names[row] is not None and np.isfinite(rows.of(row)[rows.needed]).all()
            if texts is names or not is_whole_item:
                suspects[row] = is_plain or suspects.get(row, False)
    if len(rows) and names[-1] is None:
        suspects.setdefault(len(rows) - 1, False)
    return suspects


def _judge_labelled(rows: _Rows) -> dict[int, _Verdict]:
    """Totals and subtotals anywhere in the table that are called so."""
    suspects = _suspects(rows)
    if not suspects:
        return {}
    values = rows.values
    of_other_rows = np.nansum(np.delete(values, list(suspects), axis=1), axis=1)
    since_last_total = np.zeros(len(values))
    of_rows_above = np.zeros(len(values))
    rows_above = 0
    next_row = 0
    verdicts = {}
    for row in sorted(suspects):
        passed = np.nansum(values[:, next_row:row], axis=1)
        since_last_total += passed
        of_rows_above += passed
        rows_above += row - next_row
        next_row = row

        own = values[:, row]
        filled = rows.filled(row)
        sums = filled & (_near(own, since_last_total) | _near(own, of_rows_above) | _near(own, of_other_rows))
        means = filled & _near(own, of_rows_above / max(rows_above, 1))
        adds_up = (sums | means).sum() > filled.sum() / 2
        if rows.is_incomplete(row):
            is_total = suspects[row] or (adds_up and sums.any())
        else:
            is_total = adds_up and len(rows) - len(suspects) > 1 and sums.sum() >= min(2, len(values))

        is_at_the_foot = row >= max(len(rows) - 2, 1)
        if is_total:
            verdicts[row] = _Verdict.TOTAL
            since_last_total[:] = 0.0
            next_row = row + 1
        elif suspects[row] and is_at_the_foot and (adds_up or sums.sum() > 1 or _tops_all_above(rows, row)):
            verdicts[row] = _Verdict.DOUBTFUL
    return verdicts


def _near(one: Floats, other: Floats) -> Mask:
    return np.isclose(one, other, rtol=_ROUNDING, atol=0.0)


def _tops_all_above(rows: _Rows, row: int) -> bool:
    """Whether every number in a row is above all those before it, as in totals that have gone stale."""
    values = rows.values[rows.filled(row)]
    return row > 1 and not (values[:, :row] >= values[:, row, None]).any()
