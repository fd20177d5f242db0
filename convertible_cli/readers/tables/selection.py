"""The last stage: the rows and columns of a table that the user asked for."""

from collections.abc import Sequence
from dataclasses import replace
from unicodedata import normalize

import numpy as np
import polars as pl

from convertible_cli.arrays import Mask
from convertible_cli.errors import InputError, Problem, quoted, suggestion
from convertible_cli.messages import argument
from convertible_cli.readers.conditions import (
    Condition,
    Where,
    condition_text,
    not_overruled,
    parse_conditions,
)
from convertible_cli.readers.tables.header_row import same_header
from convertible_cli.readers.tables.hidden_rows import with_hidden_rows_noted
from convertible_cli.readers.tables.table import Table

_LISTED_VALUES = 20


def select(table: Table, where: Where = ()) -> Table:
    """The rows that meet the run's conditions and this file's own `where`, less the ignored columns."""
    return without_ignored_columns(rows_where(table, where))


def rows_where(table: Table, where: Where = ()) -> Table:
    """The rows that meet every condition. They keep their line numbers.

    A condition of the run's options applies if the table has its column. One of `where` must apply,
    unless the options overrule it with a condition on the same column.
    """
    own = not_overruled(parse_conditions(where), table.use.options.conditions)
    keep = np.ones(len(table), dtype=bool)
    applied = []
    for condition in (*table.use.conditions, *own):
        column = _column_of(table, condition, required=condition in own)
        if column is not None:
            keep &= _rows_meeting(table, column, condition)
            applied.append(replace(condition, header=table.header[column]))
    if not applied:
        return table
    if len(table) and not keep.any():
        raise _nothing_left(table, applied)
    # A row with too few or too many cells may have its value in another column, so it stays to be refused.
    keep |= np.isin(table.lines, list(table.ragged))
    dropped = np.flatnonzero(~keep)
    table = replace(
        table.without_rows(dropped),
        dropped=table.dropped + len(dropped),
        conditions=(*table.conditions, *applied),
    )
    return with_hidden_rows_noted(table)


def without_ignored_columns(table: Table) -> Table:
    """The table less the columns that the options say to leave unread."""
    ignored: set[int] = set()
    for header in table.use.options.ignore_columns:
        columns = [column for column, own in enumerate(table.header) if same_header(own, header)]
        if columns:
            table.use.used("ignore_column", header)
        ignored.update(columns)
    if not ignored:
        return table
    kept = [column for column in range(len(table.header)) if column not in ignored]
    if not kept:
        text = f"has no columns but those of {argument('ignore_columns')}."
        raise InputError(Problem(text, place=table.label))
    return table.only_columns(kept)


def _column_of(table: Table, condition: Condition, required: bool) -> int | None:
    column = table.find(condition.header)
    if column is None:
        advice = suggestion(condition.header, filter(None, table.header))
        text = f"has no column {quoted(condition.header)}. {advice}"
        if required:
            raise InputError(Problem(text, "where", place=table.label, code="no-such-column"))
        table.use.missed("where", str(condition), f"{table.label} {text}")
        return None
    if table.header.count(table.header[column]) > 1:
        text = f"two columns are headed {table.title(column)}. Rename one."
        raise InputError(Problem(text, argument("where"), place=table.place()))
    table.use.used("where", str(condition))
    return column


def _rows_meeting(table: Table, column: int, condition: Condition) -> Mask:
    texts = table.text(column).fill_null("")
    spellings: dict[str, list[str]] = {}
    for text in texts.unique():
        spellings.setdefault(_folded(text), []).append(text)
    values = (condition.listed,) if _folded(condition.listed) in spellings else condition.values
    matched = []
    for value in values:
        # Another file of the run may have the value, so its absence is judged at the end.
        key = condition_text(condition.header, [value], condition.keeps)
        table.use.require("where value", key)
        if _folded(value) in spellings:
            table.use.used("where value", key)
            matched += spellings[_folded(value)]
        else:
            table.use.missed("where value", key, f"No row has that value. {_values_present(table, column)}")
    has_one = texts.is_in(pl.Series(matched, dtype=pl.String).implode()).to_numpy()
    return has_one if condition.keeps else ~has_one


def _folded(text: str) -> str:
    """A value without the differences that a user cannot be expected to type: case, spacing, Unicode form."""
    return " ".join(normalize("NFKC", text).casefold().split())


def _values_present(table: Table, column: int) -> str:
    """A sentence that lists a column's values, the commonest first."""
    counts = table.text(column).fill_null("").alias("value").to_frame().group_by("value").len()
    values = counts.sort("len", "value", descending=[True, False])["value"]
    listed = ", ".join(quoted(value) if value else "blanks" for value in values.head(_LISTED_VALUES))
    if len(values) > _LISTED_VALUES:
        listed += f" and {len(values) - _LISTED_VALUES:,} more"
    return f"In {table.label}, {table.title(column)} has {listed or 'no values'}."


def _nothing_left(table: Table, applied: Sequence[Condition]) -> InputError:
    sentences = [f"no row meets {argument('where', list(map(str, applied)))}."]
    for header in dict.fromkeys(condition.header for condition in applied):
        sentences.append(_values_present(table, table.header.index(header)))
        keeping = [condition for condition in applied if condition.header == header and condition.keeps]
        if len(keeping) > 1:
            joined = condition_text(header, [value for condition in keeping for value in condition.values])
            sentences.append(
                f"A row must meet every condition. For either, give {argument('where', [joined])}."
            )
    return InputError(Problem(" ".join(sentences), place=table.label, code="no-rows-left"))
