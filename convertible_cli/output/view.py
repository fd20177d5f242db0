"""A result as headline figures and tables."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Any

import numpy as np

from convertible_cli.arrays import Floats


class Kind(Enum):
    """How a value is shown to people. The value of each is its spreadsheet number format."""

    TEXT = "@"
    MONEY = "#,##0.00"
    QUANTITY = "#,##0"
    AMOUNT = "#,##0.00;-#,##0.00"
    SHARE = "0.0%"
    RATIO = "0.00000"
    FACTOR = "0.000"
    PLAIN = "0"


@dataclass(frozen=True, eq=False)
class Column:
    """`key` names it in JSON, CSV and workbooks, where "convert_from:A" nests in JSON.

    `heading` is for people, with line breaks; a column with none is left off the screen.
    `rounded` shows it in whole numbers there. NaN and infinities are null in files.
    `hint` shows in a workbook when one of its cells is selected.
    """

    key: str
    heading: str
    values: Floats | Sequence[str] | Sequence[float | None]
    kind: Kind
    rounded: bool = False
    total: bool = False
    hint: str = ""

    @cached_property
    def numbers(self) -> Floats:
        return np.asarray(self.values, dtype=float)

    @cached_property
    def is_whole(self) -> bool:
        """Whether this is a count of things that files should hold without a decimal point."""
        if self.kind not in (Kind.QUANTITY, Kind.PLAIN):
            return False
        numbers = self.numbers
        return not (
            np.isfinite(numbers) & ((numbers != np.rint(numbers)) | (np.abs(numbers) > 2.0**53))
        ).any()

    def cells(self) -> list[Any]:
        """Python values for a file: text, numbers and None."""
        if self.kind is Kind.TEXT:
            return list(self.values)
        finite = np.isfinite(self.numbers)
        cells = (
            (np.where(finite, self.numbers, 0.0) + 0.0).astype(np.int64 if self.is_whole else float).tolist()
        )
        for row in np.flatnonzero(~finite).tolist():
            cells[row] = None
        return cells


@dataclass(frozen=True, eq=False)
class Table:
    """`key` names it in JSON and `sheet` in a workbook; either may be empty, to leave it out there.

    A long table with a `rank` is summarised on screen by its highest rows, which `ranked_by` describes.
    `bar` is the key of a column to draw as bars.
    """

    key: str
    sheet: str
    columns: Sequence[Column]
    title: str = ""
    rank: Floats | None = None
    ranked_by: str = ""
    bar: str = ""

    def __len__(self) -> int:
        return len(self.columns[0].values)


@dataclass(frozen=True)
class Figure:
    """A headline value. `key` is its JSON key, with dots to nest; one with no `label` is for files only."""

    key: str
    label: str
    value: float | str | bool | None
    kind: Kind = Kind.MONEY
    part: bool = False
    strong: bool = False

    @property
    def cell(self) -> float | str | bool | None:
        if self.value is None or isinstance(self.value, str | bool):
            return self.value
        if not math.isfinite(self.value):
            return None
        whole = self.kind in (Kind.QUANTITY, Kind.PLAIN) and self.value == int(self.value)
        return int(self.value) if whole else float(self.value) + 0.0


@dataclass(frozen=True, eq=False)
class View:
    """The first table is the main one, which CSV holds. `remarks` are sentences under the figures.

    `nested` are whole results that JSON holds under a key. `answer` is a sentence that comes first.
    """

    title: str
    tables: Sequence[Table]
    figures: Sequence[Figure]
    warnings: Sequence[str]
    remarks: Sequence[str] = ()
    nested: Mapping[str, "View"] = field(default_factory=dict)
    answer: str = ""


def off_screen(columns: Sequence[Column]) -> list[Column]:
    return [replace(column, heading="") for column in columns]
