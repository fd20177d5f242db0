"""Read a Parquet file's columns, and the index that pandas keeps beside them."""

import io
import json
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import polars as pl

from convertible_cli import limits
from convertible_cli.errors import quoted
from convertible_cli.messages import Notice
from convertible_cli.readers.numerals import DATED
from convertible_cli.readers.options import OptionUse
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.parquet.column_text import as_text
from convertible_cli.readers.tables.parquet.footer import unpacked_size
from convertible_cli.readers.tables.sizes import check_size, check_text, over_limit
from convertible_cli.readers.tables.table import Table

_UNNAMED_INDEX = "__index_level_0__"
_ANY_ZONE = "POLARS_IGNORE_TIMEZONE_PARSE_ERROR"


def read_parquet(source: Source, use: OptionUse, lacks_names: Callable[[Sequence[str]], bool]) -> Table:
    """`lacks_names` says whether a table with this header needs a column of names and has none."""
    with source.unless_damaged("Parquet file"), _quiet_polars():
        frame = _read_within_limits(source)
        columns, warnings = _with_index_first(source, frame)
        columns = [part for column in columns for part in _parts(column)]
        if _UNNAMED_INDEX not in use.options.columns.values():
            columns, more = _with_unnamed_index_settled(source, columns, lacks_names)
            warnings += more
        texts = pl.DataFrame([as_text(column).alias(str(at)) for at, column in enumerate(columns)])
    stored = np.array([column.dtype.is_numeric() for column in columns], dtype=bool)
    return Table(
        label=source.label,
        header=[column.name.strip() for column in columns],
        cells=texts,
        use=use,
        lines=np.arange(texts.height) + 1,
        positions=np.arange(texts.width),
        header_line=0,
        line_word="row",
        stored=np.broadcast_to(stored[:, None], (texts.width, texts.height)),
        warnings=tuple(warnings),
    )


def _read_within_limits(source: Source) -> pl.DataFrame:
    size = unpacked_size(source.data)
    if size.unpacked_bytes > limits.TABLE_BYTES:
        text = f"unpacks past the limit of {limits.TABLE_BYTES // limits.MIB:,} MiB. Split it."
        raise over_limit(source.label, text)
    scan = pl.scan_parquet(io.BytesIO(source.data))
    check_size(source.label, scan.select(pl.len()).collect().item(), len(scan.collect_schema()))
    if size.values > limits.TABLE_CELLS:
        text = f"is over the limit of {limits.TABLE_CELLS:,} values, counting those in lists. Split it."
        raise over_limit(source.label, text)
    frame = scan.collect()
    # A repeated text is stored once, and would be copied into each of its cells.
    texts = [
        column.cast(pl.String) for column in frame if column.dtype in (pl.String, pl.Categorical, pl.Enum)
    ]
    check_text(source.label, sum(int(text.str.len_bytes().cast(pl.Int64).sum()) for text in texts))
    return frame


@contextmanager
def _quiet_polars() -> Iterator[None]:
    """polars panics on a zone that is an offset, unless told not to.

    It also panics on some damaged files, and writes to standard error before Python hears of it.
    """
    setting = os.environ.get(_ANY_ZONE)
    standard_error = os.dup(2)
    try:
        os.environ[_ANY_ZONE] = "1"
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(standard_error, 2)
        os.close(standard_error)
        if setting is None:
            del os.environ[_ANY_ZONE]
        else:
            os.environ[_ANY_ZONE] = setting


def _with_index_first(source: Source, frame: pl.DataFrame) -> tuple[list[pl.Series], list[Notice]]:
    """The columns as pandas shows them.

    It saves an index as the last columns, or, if it rises in even steps as 1010, 1020 do, only as a note.
    """
    index = []
    warnings = []
    for level in _pandas_index(source):
        if isinstance(level, str):
            index += [frame[level]] if level in frame.columns else []
            continue
        name = _UNNAMED_INDEX if level["name"] is None else str(level["name"])
        numbers = range(level["start"], level["stop"], level["step"])
        if name in frame.columns:
            continue
        if len(numbers) == frame.height:
            index.append(pl.int_range(numbers.start, numbers.stop, numbers.step, eager=True).alias(name))
        elif name != _UNNAMED_INDEX:
            text = (
                f"{source.label} has lost its index {quoted(name)}, since rows were added or dropped after "
                "pandas saved it. Save it again after reset_index()."
            )
            warnings.append(Notice("pandas-index", text))
    moved = {column.name for column in index}
    return index + [column for column in frame if column.name not in moved], warnings


def _pandas_index(source: Source) -> list[Any]:
    """Each level of the index: the name of a column, or a range."""
    notes = pl.read_parquet_metadata(io.BytesIO(source.data)).get("pandas")
    return json.loads(notes).get("index_columns", []) if notes else []


def _with_unnamed_index_settled(
    source: Source, columns: list[pl.Series], lacks_names: Callable[[Sequence[str]], bool]
) -> tuple[list[pl.Series], list[Notice]]:
    """An index with no name holds the names if nothing else does, unless it only counts the rows."""
    index = next((column for column in columns if column.name == _UNNAMED_INDEX), None)
    if index is None:
        return columns, []
    others = [column for column in columns if column is not index]
    is_whole = index.dtype.is_integer()
    if is_whole and any(np.array_equal(index, np.arange(len(index)) + first) for first in (0, 1)):
        return others, []
    header = [column.name for column in others]
    has_only_periods = all(map(DATED.match, header))
    if not (has_only_periods or lacks_names(header)):
        # Whole numbers are then what a filter has left of the row numbers.
        return (others if is_whole else [index.alias(""), *others]), []
    text = (
        f"{source.label} has no column of names, so they are taken from its pandas index, which starts "
        f"{quoted(as_text(index.head(1))[0] or '')}. Name the index to confirm that."
    )
    return [index.alias("name"), *others], [Notice("pandas-index", text)]


def _parts(column: pl.Series) -> list[pl.Series]:
    """A struct is a column for each of its fields, as in conversion_cost:grade-A."""
    if column.dtype == pl.Struct:
        return [part.alias(f"{column.name}:{part.name}") for part in column.struct.unnest()]
    return [column]
