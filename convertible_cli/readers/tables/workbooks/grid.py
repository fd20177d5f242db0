"""What every kind of workbook gives: sheets, each a grid of cell values."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import Any, NamedTuple

from convertible_cli import limits
from convertible_cli.errors import quoted
from convertible_cli.messages import Notice
from convertible_cli.readers.numerals import CELL_ERRORS
from convertible_cli.readers.tables.sizes import check_sheet
from convertible_cli.readers.tables.table import DAY_ZERO

DAY_ZERO_1904 = date(1904, 1, 1)
LAST_SERIAL = 2_957_000
"""A serial number past this is beyond the year 9999 in some workbook, and so no date."""

_ONLY_PRINTED = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_EXACT_INTEGERS = 1e21


class Merge(NamedTuple):
    """The first column of a merged cell, from its `top` row to its `bottom` one."""

    top: int
    bottom: int
    column: int


@dataclass(frozen=True, eq=False)
class Grid:
    """A sheet's values from A1 on, "" where empty. Rows may differ in length, and are numbered from 0.

    day_zero: the date from which the workbook counts its serial numbers.
    point_is_usual: whether 1.250, written as text, can be taken for 1.25 with nothing to say otherwise.
    """

    rows: list[list[Any]]
    hidden_rows: Sequence[int] = ()
    merges: Sequence[Merge] = ()
    day_zero: date = DAY_ZERO
    point_is_usual: bool = True
    warnings: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class Sheet:
    """`load` raises InputError for a sheet that is past a limit."""

    name: str
    hidden: bool
    load: Callable[[], Grid]


@dataclass
class GridBuilder:
    """Collects a sheet's cells in any order. Once past the limit it takes no more, and `grid` says so.

    That lets the other sheets of the file be read.
    """

    place: str
    rows: list[list[Any]] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    height: int = 0
    width: int = 0

    def reach(self, height: int, width: int) -> bool:
        """Make the sheet at least so large. False if that is past the limit."""
        if height > self.height:
            self.height = height
        if width > self.width:
            self.width = width
        return self.height * self.width <= limits.SHEET_CELLS

    def put(self, row: int, column: int, value: object, repeats: int = 1) -> None:
        """Set a cell, or `repeats` cells side by side."""
        if value == "":
            return
        # Nearly every cell follows the one before it, and is no farther out than those above.
        if repeats == 1 and 0 < column < self.width and 0 <= row == len(self.rows) - 1:
            cells = self.rows[row]
            if column == len(cells):
                cells.append(value)
                return
        if min(row, column) < 0 or repeats < 1:
            raise ValueError("a cell lies outside the sheet")
        if not self.reach(row + 1, column + repeats):
            return
        if row >= len(self.rows):
            # The empty rows share one list, which is never written to.
            self.rows += [[]] * (row + 1 - len(self.rows))
        if not self.rows[row]:
            self.rows[row] = []
        cells = self.rows[row]
        if column > len(cells):
            cells += [""] * (column - len(cells))
        cells[column : column + repeats] = [value] * repeats

    def repeat_row(self, row: int, repeats: int) -> None:
        """Make the last row, `row`, stand `repeats` times in all."""
        if row == len(self.rows) - 1 and self.reach(row + repeats, 1):
            self.rows += [self.rows[row]] * (repeats - 1)

    def hide(self, row: int, repeats: int = 1) -> None:
        """Mark rows as hidden, once their cells are in. Empty ones do not matter."""
        self.hidden_rows += range(row, min(row + repeats, len(self.rows)))

    def merge(self, row: int, column: int, height: int) -> None:
        """Record a cell that spans `height` rows."""
        if height > 1:
            self.merges.append(Merge(row, row + height - 1, column))

    def grid(self, **facts: Any) -> Grid:
        """The sheet, with any further fields of `Grid`."""
        check_sheet(self.place, self.height, self.width)
        return Grid(self.rows, self.hidden_rows, self.merges, **facts)


class Percent(float):
    """A number that its cell shows as a percentage."""


def sheet_label(file_label: str, name: str) -> str:
    """A sheet as messages name it. The only table of a web page has no name."""
    return f"{file_label}, sheet {quoted(name)}" if name else file_label


def format_symbols(code: str) -> str:
    """A number format without its quoted and escaped text, which is only printed."""
    return _ONLY_PRINTED.sub("", code)


def is_percent_format(code: str) -> bool:
    """Whether a number format shows a number times 100."""
    return "%" in format_symbols(code)


def error_text(text: str | None) -> str:
    """An error cell as one of `CELL_ERRORS`, which every later stage refuses."""
    return text if text in CELL_ERRORS else "#ERROR!"


def cell_text(value: object) -> str:
    """A value as the text of a `Table`."""
    if isinstance(value, str):
        return value
    if isinstance(value, Percent):
        return f"{100 * value:.15g}%"
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < _EXACT_INTEGERS else repr(value)
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, date):
        return value.isoformat()
    return str(value).upper()
