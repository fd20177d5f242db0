"""The names of a table's entries."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import polars as pl

from convertible_cli.errors import SHOWN_PROBLEMS, list_names
from convertible_cli.messages import Notice, argument
from convertible_cli.model.names import DistinctNames
from convertible_cli.readers.conditions import condition_text
from convertible_cli.readers.lists.entries import Entries
from convertible_cli.readers.lists.schema import bare
from convertible_cli.readers.tables.table import Table

_MANY_NAMES = 10_000
_GUARDED = r"^'('*[-=+@\t\r])"
_SEARCHED_COLUMNS = 50


class SeriesNames(DistinctNames):
    """Names left in their polars column, `series`."""

    def __init__(self, series: pl.Series) -> None:
        self.series = series

    def __len__(self) -> int:
        return len(self.series)

    def __iter__(self) -> Iterator[str]:
        return iter(self.series.to_list())

    def name(self, row: int) -> str:
        return self.series[row]


def name_entries(
    table: Table, columns: Mapping[str, int], entries: Entries, known: Sequence[str] | None
) -> None:
    """Give the entries their names, and report any that is repeated. `known` are the instance's."""
    if "name" not in columns:
        return
    names = _numbered_where_blank(table, table.text(columns["name"]), entries, known)
    names = _unguarded(table, names, known)
    entries.names = names.to_list() if len(names) < _MANY_NAMES else SeriesNames(names)
    hashes = np.sort(names.hash().to_numpy())
    if (hashes[1:] == hashes[:-1]).any():
        entries.check_distinct(entries.names, fix=_fix_for_repeats(table, names, columns))


def _numbered_where_blank(
    table: Table, names: pl.Series, entries: Entries, known: Sequence[str] | None
) -> pl.Series:
    if not names.has_nulls():
        return names
    rows = names.is_null().arg_true()
    names = names.fill_null(pl.int_range(1, len(names) + 1, eager=True).cast(pl.String))
    if known is None:
        who = list_names(SeriesNames(names), rows)
        entries.warnings.append(
            Notice("blank-name", f"{table.place(rows[0])}: a blank name is the row's number: {who}.")
        )
    else:
        for row in rows.head(SHOWN_PROBLEMS + 1):
            entries.fault(row, "name", "is blank. Name the item.")
    return names


def _unguarded(table: Table, names: pl.Series, known: Sequence[str] | None) -> pl.Series:
    """Our own CSV guards a name such as =x with an apostrophe, which is taken off again."""
    is_ours = known is not None or {"periods", "reason"} <= set(map(bare, table.header))
    if not (is_ours and table.line_word == "line" and names.str.starts_with("'").any()):
        return names
    unguarded = names.str.replace(_GUARDED, "${1}").str.strip_chars()
    if known is None:
        return unguarded
    return unguarded.zip_with(unguarded.is_in(list(known)), names)


def _fix_for_repeats(table: Table, names: pl.Series, columns: Mapping[str, int]) -> str:
    """Where a column such as Location tells the rows of a name apart, say how to keep one of its values."""
    unread = [
        column for column, header in enumerate(table.header) if header and column not in columns.values()
    ]
    most_repeats = int(names.unique_counts().to_numpy().max())
    for column in unread[:_SEARCHED_COLUMNS]:
        values = table.text(column)
        is_a_grouping = not values.has_nulls() and values.n_unique() <= 2 * most_repeats
        if is_a_grouping and pl.DataFrame({"name": names, "value": values}).is_unique().all():
            condition = condition_text(table.header[column], [values[0]])
            return f"Keep one, merge them, or read some rows only, as with {argument('where', [condition])}."
    return "Keep one, or merge them."
