"""CSV and its kin. Python's reader defines the format; polars reads large regular files faster."""

import csv
import io
import re
from array import array
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import polars as pl

from convertible_cli import limits
from convertible_cli.arrays import Indices
from convertible_cli.errors import InputError
from convertible_cli.readers.options import OptionUse
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.header_row import SEARCHED_ROWS, HeaderRow, HeaderScore, find_header
from convertible_cli.readers.tables.table import Table
from convertible_cli.readers.tables.tidy import check_size, tidy

LARGE_BYTES = 200_000
_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(rb'"?sep=([ -~\t])"?[,;\t ]*(?:\r|\n)', re.IGNORECASE)
_LINE_END = re.compile(rb"\r\n?|\n")
_BATCH_CELLS = 500_000
_MOST_RAGGED = 1000

_Body = tuple[pl.DataFrame, Indices, dict[int, str]]


def read_delimited(source: Source, score: HeaderScore, use: OptionUse) -> Table:
    data = source.data
    line_count = (data.count(b"\n") or data.count(b"\r")) + (not data.endswith((b"\n", b"\r")))
    check_size(source.label, line_count - 1, 1)
    delimiter, header, header_line, last_line = _dialect(source, score)
    width = len(header.cells)
    check_size(source.label, line_count - last_line, width)
    named = max((column + 1 for column, cell in enumerate(header.cells) if cell), default=width)
    start = next(islice(_LINE_END.finditer(data), last_line - 1, None), None)
    body = _Reader(source, delimiter, start.end() if start else len(data), last_line)
    fast = body.with_polars(width, named, line_count - last_line) if len(data) > LARGE_BYTES else None
    cells, lines, ragged = fast or body.with_python(width, named)
    table = Table(
        label=source.label,
        header=header.cells,
        cells=cells,
        use=use,
        lines=lines,
        positions=np.arange(width),
        header_line=header_line,
        point_is_usual=delimiter == ",",
        ragged=ragged,
        above=header.above,
        titles=header.titles,
        warnings=source.warnings,
    )
    return tidy(table, header.data_above)


def _dialect(source: Source, score: HeaderScore) -> tuple[str, HeaderRow, int, int]:
    """The delimiter that makes most sense, the header, and the header's first and last line."""
    stated = _SEP_LINE.match(source.data)
    found: list[tuple[str, HeaderRow, int, int]] = []
    failures = []
    for delimiter in stated[1].decode() if stated else _DELIMITERS:
        if found and delimiter.encode() not in source.data[: limits.MIB]:
            continue
        records, size = [], 0
        try:
            for record in _Reader(source, delimiter).records():
                if "".join(record[2]).strip() and not (stated and record[0] == 1):
                    records.append(record)
                    size += len(record[2])
                if len(records) == SEARCHED_ROWS or (size > _BATCH_CELLS // 5 and len(records) > 5):
                    break
        except InputError as error:
            failures.append(error)
        if records:
            header = find_header([cells for _, _, cells in records], score)
            found.append((delimiter, header, *records[header.index][:2]))
    best = max(found, key=lambda option: option[1].rank, default=None)
    if best is None or (failures and len(best[1].cells) == 1):
        raise failures[0] if failures else source.error("has only empty cells.")
    return best


class _Reader:
    """The records from byte `start` on, which `lines_before` lines come before."""

    def __init__(self, source: Source, delimiter: str, start: int = 0, lines_before: int = 0) -> None:
        self.source, self.delimiter, self.start, self.lines_before = source, delimiter, start, lines_before
        self._line = ""

    def _lines(self) -> Iterator[str]:
        stream = io.BytesIO(self.source.data)
        stream.seek(self.start)
        text = io.TextIOWrapper(stream, "utf-8", newline=None)
        while line := text.readline(limits.LINE_CHARACTERS):
            if len(line) > limits.TABLE_COLUMNS:
                check_size(self.source.label, 1, line.count(self.delimiter) + 1)
                if len(line) == limits.LINE_CHARACTERS:
                    raise self.source.error(f"has a line over the limit of {len(line):,} characters.")
            self._line = line
            yield line

    def records(self) -> Iterator[tuple[int, int, list[str]]]:
        """Each record's first line, last line and cells."""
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
            yield first, last, cells

    def _forgive(self, error: str, first: int, last: int) -> list[str]:
        """Text after a closing quote is harmless on one line. Across lines it could swallow rows."""
        if first == last and "expected after" in error and len(self._line) < limits.CELL_CHARACTERS:
            return next(csv.reader([self._line], delimiter=self.delimiter, skipinitialspace=True))
        if first == last and "end of data" not in error:
            raise self.source.error(
                f"has a cell over the limit of {limits.CELL_CHARACTERS:,} characters.", first
            )
        raise self.source.error('has a quote (") that is not closed. Close it, or take it out.', first)

    def with_python(self, width: int, named: int) -> _Body:
        schema = dict.fromkeys(map(str, range(width)), pl.String)
        frames, batch, lines = [], [], array("q")
        ragged: dict[int, str] = {}
        for line, _, cells in self.records():
            if not any(cells):
                continue
            if len(cells) != width:
                if (len(cells) < named or "".join(cells[width:]).strip()) and len(ragged) < _MOST_RAGGED:
                    ragged[line] = _ragged(len(cells), named, self.delimiter)
                cells = (cells + [""] * width)[:width]
            batch.append(cells)
            lines.append(line)
            if len(batch) * width >= _BATCH_CELLS:
                frames.append(pl.DataFrame(batch, schema, orient="row"))
                batch = []
        frame = pl.concat([*frames, pl.DataFrame(batch, schema, orient="row")])
        return frame.select(pl.all().replace("", None)), np.array(lines, dtype=int), ragged

    def with_polars(self, width: int, named: int, count: int) -> _Body | None:
        """None unless each line is one record, which both readers would split alike."""
        data, delimiter = self.source.data, self.delimiter
        has_quotes = data.find(b'"', self.start) >= 0
        if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
            return None
        shared: dict[str, Any] = {"has_header": False, "skip_lines": self.lines_before}

        def whole_lines() -> pl.Series:
            frame = pl.read_csv(data, separator="\0", quote_char=None, schema={"line": pl.String}, **shared)
            return frame.to_series().fill_null("")

        try:
            mark = rf"\x{ord(delimiter):02x}"
            cell = rf'(?:"(?:[^"]|"")*"|[^"{mark}]*)'
            if has_quotes and not whole_lines().str.contains(f"^{cell}(?:{mark}{cell})*$").all():
                return None
            schema = dict.fromkeys(map(str, range(width)), pl.String)
            frame = pl.read_csv(data, separator=delimiter, schema=schema, **shared)
            longest = max(size or 0 for size in frame.select(pl.all().str.len_bytes().max()).row(0))
            if frame.height != count or longest > limits.CELL_CHARACTERS:
                return None
            lines, ragged = np.arange(count) + self.lines_before + 1, {}
            # polars fills out a short row with nulls, so count the cells of rows that end in one.
            if (doubtful := frame.to_series(named - 1).is_null()).any():
                rows = whole_lines().filter(doubtful)
                rows = rows.str.replace_all('"[^"]*"', "x") if has_quotes else rows
                widths = rows.str.count_matches(delimiter, literal=True).to_numpy() + 1
                short = np.flatnonzero((widths < named) & (rows != "").to_numpy())[:_MOST_RAGGED]
                at = lines[doubtful.to_numpy()]
                ragged = {int(at[row]): _ragged(int(widths[row]), named, delimiter) for row in short}
        except pl.exceptions.PolarsError:
            return None
        return (frame.select(pl.all().replace("", None)) if has_quotes else frame), lines, ragged


def _ragged(count: int, named: int, delimiter: str) -> str:
    start = f"has {count} cell{'s' * (count != 1)}, but the header has {named}."
    if count < named:
        return f"{start} Give each column a cell, even an empty one."
    mark = "a tab" if delimiter == "\t" else f'"{delimiter}"'
    return f"{start} Put quotes round any name or number that holds {mark}."
