"""The records of a CSV file. Python's reader defines the format; polars reads large regular files faster."""

import csv
import io
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from convertible_cli import limits
from convertible_cli.arrays import Indices
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.sizes import check_size

BATCH_CELLS = 500_000


class Record(NamedTuple):
    """A row of cells. A quoted cell may hold line breaks, and then its last line is not its first."""

    first_line: int
    last_line: int
    cells: list[str]


@dataclass(frozen=True, eq=False)
class Body:
    """The rows below a header, and their line numbers. `ragged` counts, by line, the cells of any misfit."""

    cells: pl.DataFrame
    lines: Indices
    ragged: dict[int, int]


class Records:
    """The records from byte `start` on, which `lines_before` lines come before.

    A header has `width` cells, of which the first `named` reach to its last one that is not empty.
    """

    def __init__(self, source: Source, delimiter: str, start: int = 0, lines_before: int = 0) -> None:
        self.source = source
        self.delimiter = delimiter
        self.start = start
        self.lines_before = lines_before
        self._line = ""

    def __iter__(self) -> Iterator[Record]:
        reader = csv.reader(self._lines(), delimiter=self.delimiter, skipinitialspace=True, strict=True)
        last = self.lines_before
        while True:
            first = last + 1
            try:
                cells = next(reader, None)
            except csv.Error as error:
                cells = self._forgive(str(error), first, self.lines_before + reader.line_num)
            if cells is None:
                return
            last = self.lines_before + reader.line_num
            yield Record(first, last, cells)

    def with_python(self, width: int, named: int) -> Body:
        """Read any file."""
        schema = dict.fromkeys(map(str, range(width)), pl.String)
        frames = []
        batch = []
        lines = array("q")
        ragged: dict[int, int] = {}
        for line, _, cells in self:
            if not any(cells):
                continue
            if len(cells) != width:
                is_short = len(cells) < named
                is_long = len(cells) > width and "".join(cells[named:]).strip()
                if is_short or is_long:
                    ragged[line] = len(cells)
                cells = (cells + [""] * width)[:width]
            batch.append(cells)
            lines.append(line)
            if len(batch) * width >= BATCH_CELLS:
                frames.append(pl.DataFrame(batch, schema, orient="row"))
                batch = []
        frame = pl.concat([*frames, pl.DataFrame(batch, schema, orient="row")])
        return Body(_empty_as_null(frame), np.array(lines, dtype=int), ragged)

    def with_polars(self, width: int, named: int, count: int) -> Body | None:
        """Read a file of `count` lines, each one record that both readers would split alike. Else None."""
        data = self.source.data
        has_lone_returns = b"\r" in data and data.count(b"\r") != data.count(b"\r\n")
        long_lines = list(self._long_lines())
        if has_lone_returns or any(self._is_past_a_limit(*line) for line in long_lines):
            return None
        has_quotes = data.find(b'"', self.start) >= 0
        try:
            if has_quotes and not self._is_plainly_quoted():
                return None
            frame = self._read_csv(
                separator=self.delimiter, schema=dict.fromkeys(map(str, range(width)), pl.String)
            )
            if frame.height != count or (long_lines and _longest_cell(frame) > limits.CELL_CHARACTERS):
                return None
            lines = np.arange(count) + self.lines_before + 1
            ragged = self._short_rows(frame, lines, named)
        except pl.exceptions.PolarsError:
            return None
        return Body(_empty_as_null(frame) if has_quotes else frame, lines, ragged)

    def _lines(self) -> Iterator[str]:
        stream = io.BytesIO(self.source.data)
        stream.seek(self.start)
        text = io.TextIOWrapper(stream, "utf-8", newline=None)
        number = self.lines_before
        while line := text.readline(limits.LINE_CHARACTERS):
            number += 1
            if len(line) > limits.TABLE_COLUMNS:
                check_size(f"{self.source.label}, line {number}", 1, line.count(self.delimiter) + 1)
                if len(line) == limits.LINE_CHARACTERS:
                    cause = f"is over the limit of {len(line):,} characters in a line."
                    raise self.source.error(cause, number, code="over-limit")
            self._line = line
            yield line

    def _forgive(self, error: str, first: int, last: int) -> list[str]:
        """Text after a closing quote is harmless on one line. Across lines it could swallow rows.

        The csv module has one kind of error, so only its words tell the cause.
        """
        if first == last and "expected after" in error and len(self._line) < limits.CELL_CHARACTERS:
            return next(csv.reader([self._line], delimiter=self.delimiter, skipinitialspace=True))
        if first == last and "end of data" not in error:
            cause = f"has a cell over the limit of {limits.CELL_CHARACTERS:,} characters."
            raise self.source.error(cause, first, code="over-limit")
        raise self.source.error('has a quote (") that is not closed. Close it, or take it out.', first)

    def _long_lines(self) -> Iterator[tuple[int, int]]:
        """The start and end of every line that could be past a limit, found without a look at each line.

        Such a line holds a whole window, so it is enough to look for one line end in each window.
        """
        data = self.source.data
        window = min(limits.TABLE_COLUMNS, limits.CELL_CHARACTERS) // 2
        at = self.start
        while at < len(data):
            end = data.find(b"\n", at)
            if end < 0:
                end = len(data)
            if end - at >= window - 1:
                yield data.rfind(b"\n", 0, at) + 1, end
            at = max(at + window, end + 1)

    def _is_past_a_limit(self, start: int, end: int) -> bool:
        """polars makes room for every cell of a line before it counts them, and dies of millions."""
        cells = self.source.data.count(self.delimiter.encode(), start, end) + 1
        return cells > limits.TABLE_COLUMNS or end - start >= limits.LINE_CHARACTERS

    def _read_csv(self, **settings: Any) -> pl.DataFrame:
        data = self.source.data
        skipped = self.lines_before
        # polars takes bytes that start with x^ or the like for a zlib stream.
        if data.startswith(b"x"):
            data = b"\n" + data
            skipped += 1
        return pl.read_csv(data, has_header=False, skip_lines=skipped, **settings)

    def _whole_lines(self) -> pl.Series:
        frame = self._read_csv(separator="\0", quote_char=None, schema={"line": pl.String})
        return frame.to_series().fill_null("")

    def _is_plainly_quoted(self) -> bool:
        """Whether every quote stands round a whole cell on one line, or is doubled inside one."""
        mark = rf"\x{ord(self.delimiter):02x}"
        cell = rf'(?:"(?:[^"]|"")*"|[^"{mark}]*)'
        return self._whole_lines().str.contains(f"^{cell}(?:{mark}{cell})*$").all()

    def _short_rows(self, frame: pl.DataFrame, lines: Indices, named: int) -> dict[int, int]:
        """polars fills out a short row with nulls, so count the cells of the rows that end in one."""
        doubtful = frame.to_series(named - 1).is_null()
        if not doubtful.any():
            return {}
        texts = self._whole_lines().filter(doubtful).str.replace_all('"[^"]*"', "x")
        widths = texts.str.count_matches(self.delimiter, literal=True).to_numpy() + 1
        is_short = (widths < named) & (texts != "").to_numpy()
        return dict(
            zip(lines[doubtful.to_numpy()][is_short].tolist(), widths[is_short].tolist(), strict=True)
        )


def _empty_as_null(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.select(pl.all().replace("", None))


def _longest_cell(frame: pl.DataFrame) -> int:
    return max(size or 0 for size in frame.select(pl.all().str.len_bytes().max()).row(0))
