"""Values as people read them, on a screen or a page."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from convertible_cli.output.view import Column, Figure, Kind, Table

# Escape codes, line breaks and direction overrides would let a name redraw what is around it.
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_FORMATS = {Kind.SHARE: "z.1%", Kind.RATIO: "z.5f", Kind.FACTOR: "z,.3f", Kind.PLAIN: "z.0f"}
_LONG = 50
_SUMMARY = 20


def visible(text: str, keep: str = "") -> str:
    """Control characters spelled out, as in \\x1b, except those in `keep`."""
    return _CONTROLS.sub(lambda found: found[0] if found[0] in keep else ascii(found[0])[1:-1], text)


def number(value: float | None, kind: Kind, whole: bool | None = None) -> str:
    if value is None or math.isnan(value) or value == -math.inf:
        return "-"
    if value == math.inf:
        return "no end"
    if kind is Kind.QUANTITY and (value == int(value) if whole is None else whole):
        return f"{value:z,.0f}"
    return format(value, _FORMATS.get(kind, "z,.2f"))


def money(value: float | None) -> str:
    return number(value, Kind.MONEY)


def at_most(gap: float) -> str:
    """A bound on money, which must not be rounded down."""
    return money(math.ceil(gap * 100) / 100)


def quantity(value: float) -> str:
    return number(value, Kind.QUANTITY)


def counted(amount: float, noun: str) -> str:
    return f"{quantity(amount)} {noun}{'' if amount == 1 else 'es' if noun.endswith('s') else 's'}"


def figure_text(figure: Figure) -> str:
    return visible(figure.value) if isinstance(figure.value, str) else number(figure.value, figure.kind)


@dataclass(frozen=True)
class Shown:
    """A table's visible columns as text. `rows` are the rows kept, and `note` says if some were not."""

    columns: list[Column]
    cells: list[list[str]]
    totals: list[str] | None
    rows: Sequence[int]
    note: str


def show(table: Table, every_row: bool = False) -> Shown:
    rows: Sequence[int] = range(len(table))
    note = ""
    if table.rank is not None and len(table) > _LONG and not every_row:
        rows = np.argsort(-table.rank, kind="stable")[:_SUMMARY].tolist()
        note = f"These are the {_SUMMARY} of {len(table):,} rows {table.ranked_by}."
    columns = [column for column in table.columns if column.heading]
    totals = None
    if len(table) > 1 and any(column.total for column in columns):
        totals = ["Total, all rows" if note else "Total", *(_total(column) for column in columns[1:])]
    return Shown(columns, [_cells(column, rows) for column in columns], totals, rows, note)


def _cells(column: Column, rows: Sequence[int]) -> list[str]:
    if column.kind is Kind.TEXT:
        return [visible(str(column.values[row])) for row in rows]
    kind, whole = (Kind.QUANTITY, True) if column.rounded else (column.kind, column.is_whole)
    return [number(value, kind, whole) for value in column.numbers[np.asarray(rows, dtype=int)].tolist()]


def _total(column: Column) -> str:
    return number(float(column.numbers.sum()), column.kind, column.is_whole) if column.total else ""
