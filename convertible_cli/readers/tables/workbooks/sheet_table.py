"""A sheet's grid of cells as a table with a header."""

from dataclasses import dataclass
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import polars as pl

from convertible_cli.readers.options import OptionUse
from convertible_cli.readers.tables.header_row import SEARCHED_ROWS, HeaderRow, HeaderScore, find_header
from convertible_cli.readers.tables.table import Table
from convertible_cli.readers.tables.workbooks.grid import Grid, Merge, cell_text

_Rows = list[list[Any]]


@dataclass(frozen=True)
class Located:
    """Where a grid's table is: `row` is the number of its header's row, from 0."""

    grid: Grid
    header: HeaderRow
    row: int
    has_rows: bool


def locate(grid: Grid, score: HeaderScore) -> Located | None:
    """Find the header among a grid's first rows. None if the grid is empty."""
    filled = (number for number, cells in enumerate(grid.rows) if _has_text(cells))
    numbers = list(islice(filled, SEARCHED_ROWS))
    if not numbers:
        return None
    width = max(map(len, grid.rows))
    rows, _ = _filled_down(grid.rows[: numbers[-1] + 1], list(grid.merges))
    texts = [[*map(cell_text, rows[number]), *[""] * (width - len(rows[number]))] for number in numbers]
    header = find_header(texts, score)
    return Located(grid, header, numbers[header.index], header.index + 1 < len(numbers))


def table_of(located: Located, label: str, use: OptionUse) -> Table:
    """The rows below the header, as text. A merged cell stands in each of its rows."""
    grid = located.grid
    header = located.header
    # A header cell that is two rows tall is no value of the row below.
    rows, copies = _filled_down(grid.rows, [merge for merge in grid.merges if merge.top > located.row])
    numbers = [number for number in range(located.row + 1, len(rows)) if not _is_empty(rows[number])]

    columns = list(zip_longest(*(rows[number] for number in numbers), fillvalue=""))
    columns += [("",) * len(numbers)] * (len(header.cells) - len(columns))
    positions = [at for at, cells in enumerate(columns) if header.cells[at] or not _is_empty(cells)]
    texts = [
        pl.Series(str(at), [cell_text(cell) or None for cell in columns[at]], pl.String) for at in positions
    ]
    stored = [np.fromiter((type(cell) is not str for cell in columns[at]), bool) for at in positions]
    return Table(
        label=label,
        header=[header.cells[at] for at in positions],
        cells=pl.DataFrame(texts),
        use=use,
        lines=np.array(numbers, dtype=int) + 1,
        positions=np.array(positions),
        header_line=located.row + 1,
        line_word="cell",
        point_is_usual=grid.point_is_usual,
        stored=np.array(stored),
        above=tuple([row[at] for at in positions] for row in header.above),
        titles=header.titles,
        hidden_lines=[row + 1 for row in grid.hidden_rows],
        merged_lines=copies,
        day_zero=grid.day_zero,
        warnings=(*grid.warnings, *header.warnings(f"{label}, row {located.row + 1}")),
    )


def _is_empty(cells: list[Any] | tuple[Any, ...]) -> bool:
    return cells.count("") == len(cells)


def _has_text(cells: list[Any]) -> bool:
    return not _is_empty(cells) and bool("".join(map(str, cells)).strip())


def _filled_down(rows: _Rows, merges: list[Merge]) -> tuple[_Rows, dict[int, list[int]]]:
    """The rows with each merged cell's value copied down, and the lines of the copies by column.

    An empty row stays empty: there the merges only make the row above look taller.
    """
    filled = list(rows)
    copies: dict[int, list[int]] = {}
    done_until: dict[int, int] = {}
    for top, bottom, column in sorted(merges):
        has_value = 0 <= top < len(rows) and 0 <= column < len(rows[top]) and rows[top][column] != ""
        # Merged cells overlap only in a damaged file.
        if not has_value or top <= done_until.get(column, -1):
            continue
        done_until[column] = bottom
        for number in range(top + 1, min(bottom + 1, len(rows))):
            if _is_empty(rows[number]):
                continue
            if filled[number] is rows[number]:
                filled[number] = list(rows[number])
            filled[number] += [""] * (column + 1 - len(filled[number]))
            filled[number][column] = rows[top][column]
            copies.setdefault(column, []).append(number + 1)
    return filled, copies
