"""A text file as a table: find its delimiter and its header, and read the records below."""

import re
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from convertible_cli import limits
from convertible_cli.errors import InputError
from convertible_cli.readers.options import OptionUse
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.aligned import find_aligned_header, with_tabs
from convertible_cli.readers.tables.header_row import SEARCHED_ROWS, HeaderRow, HeaderScore, find_header
from convertible_cli.readers.tables.records import BATCH_CELLS, Record, Records
from convertible_cli.readers.tables.sizes import check_size
from convertible_cli.readers.tables.table import Table

LARGE_BYTES = 200_000
"""A larger file is read by polars if it can be."""

_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(rb'"?sep=([ -~\t])"?[,;\t ]*(?:\r|\n)', re.IGNORECASE)
_LINE_END = re.compile(rb"\r\n?|\n")
_FEWEST_SEARCHED = 5


@dataclass(frozen=True)
class Dialect:
    """How a text is cut into cells, and where its header is. An aligned text had spaces for tabs."""

    delimiter: str
    header: HeaderRow
    first_line: int
    last_line: int
    is_aligned: bool = False


def read_delimited(source: Source, score: HeaderScore, use: OptionUse) -> Table:
    """The table in a CSV file, one with another delimiter, or one that is lined up with spaces."""
    line_count = _count_lines(source.data)
    check_size(source.label, line_count - 1, 1)
    source, dialect = _cut_into_cells(source, score, line_count)
    header = dialect.header
    width = len(header.cells)
    named = max((column + 1 for column, cell in enumerate(header.cells) if cell), default=width)
    row_count = line_count - dialect.last_line
    check_size(source.label, row_count, width)

    header_end = next(islice(_LINE_END.finditer(source.data), dialect.last_line - 1, None), None)
    start = header_end.end() if header_end else len(source.data)
    records = Records(source, dialect.delimiter, start, dialect.last_line)
    body = records.with_polars(width, named, row_count) if len(source.data) > LARGE_BYTES else None
    body = body or records.with_python(width, named)
    misfits = {count: _misfit(count, named, dialect) for count in set(body.ragged.values())}
    return Table(
        label=source.label,
        header=header.cells,
        cells=body.cells,
        use=use,
        lines=body.lines,
        positions=np.arange(width),
        header_line=dialect.first_line,
        point_is_usual=dialect.delimiter == ",",
        ragged={line: misfits[count] for line, count in body.ragged.items()},
        above=header.above,
        titles=header.titles,
        warnings=(*source.warnings, *header.warnings(f"{source.label}, line {dialect.first_line}")),
    )


def find_dialect(source: Source, score: HeaderScore, delimiters: str = _DELIMITERS) -> Dialect:
    """The delimiter under which the header scores best and the rows are most regular."""
    sep_line = _SEP_LINE.match(source.data)
    dialects: list[Dialect] = []
    failures = []
    for delimiter in sep_line[1].decode() if sep_line else delimiters:
        if dialects and source.data.find(delimiter.encode(), 0, limits.MIB) < 0:
            continue
        records, failure = _first_records(source, delimiter, skipped_lines=1 if sep_line else 0)
        if failure:
            failures.append(failure)
        if records:
            header = find_header([record.cells for record in records], score)
            record = records[header.index]
            dialects.append(Dialect(delimiter, header, record.first_line, record.last_line))
    best = max(dialects, key=lambda dialect: dialect.header.rank, default=None)
    if failures and (best is None or len(best.header.cells) == 1):
        raise failures[0]
    if best is None:
        raise source.error("has only empty cells.")
    return best


def _cut_into_cells(source: Source, score: HeaderScore, line_count: int) -> tuple[Source, Dialect]:
    """The text and its dialect. Text that makes more sense as aligned columns is given tabs first."""
    dialect = find_dialect(source, score)
    aligned = find_aligned_header(source.data, score)
    if aligned is None:
        return source, dialect
    header, line = aligned
    if header.score <= dialect.header.score or (dialect.header.is_wide and line == dialect.first_line):
        return source, dialect
    check_size(source.label, line_count - line, len(header.cells))
    source = replace(source, data=with_tabs(source.data, line))
    return source, replace(find_dialect(source, score, "\t"), is_aligned=True)


def _count_lines(data: bytes) -> int:
    ends = data.count(b"\n") or data.count(b"\r")
    return ends + (not data.endswith((b"\n", b"\r")))


def _first_records(
    source: Source, delimiter: str, skipped_lines: int
) -> tuple[list[Record], InputError | None]:
    """The records among which to look for the header, and any error that cut them short."""
    records = []
    cells = 0
    try:
        for record in Records(source, delimiter):
            if record.first_line > skipped_lines and "".join(record.cells).strip():
                records.append(record)
                cells += len(record.cells)
            is_enough_of_a_wide_file = cells > BATCH_CELLS // 5 and len(records) > _FEWEST_SEARCHED
            if len(records) == SEARCHED_ROWS or is_enough_of_a_wide_file:
                break
    except InputError as error:
        return records, error
    return records, None


def _misfit(count: int, named: int, dialect: Dialect) -> str:
    """What is wrong with a row of `count` cells."""
    if dialect.is_aligned:
        return "does not line up with the columns of the header. Line it up, or delete it."
    cause = f"has {count} {'cell' if count == 1 else 'cells'}, but the header has {named}."
    if count < named:
        return f"{cause} Give each column a cell, even an empty one."
    mark = "a tab" if dialect.delimiter == "\t" else f'"{dialect.delimiter}"'
    return f"{cause} Put quotes round any name or number that holds {mark}."
