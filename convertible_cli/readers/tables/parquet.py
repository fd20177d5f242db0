"""A Parquet file as a table of text, so that it goes the way of every other table."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import polars as pl

from convertible_cli.readers.options import OptionUse
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.table import Table
from convertible_cli.readers.tables.tidy import check_size, tidy


def read_parquet(source: Source, use: OptionUse) -> Table:
    with source.unless_damaged("Parquet file"), _no_rust_backtrace():
        scan = pl.scan_parquet(io.BytesIO(source.data))
        check_size(source.label, scan.select(pl.len()).collect().item(), len(scan.collect_schema()))
        columns = [part for column in scan.collect() for part in _parts(column)]
        texts = pl.DataFrame([_text(column).alias(str(at)) for at, column in enumerate(columns)])
    stored = np.array([column.dtype.is_numeric() for column in columns], dtype=bool)
    table = Table(
        label=source.label,
        header=[column.name.strip() for column in columns],
        cells=texts,
        use=use,
        lines=np.arange(texts.height) + 1,
        positions=np.arange(texts.width),
        header_line=0,
        line_word="row",
        stored=np.broadcast_to(stored[:, None], (texts.width, texts.height)),
    )
    return tidy(table)


@contextmanager
def _no_rust_backtrace() -> Iterator[None]:
    """polars panics on some damaged files, and writes to standard error before Python hears of it."""
    kept = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)


def _parts(column: pl.Series) -> list[pl.Series]:
    """A struct is a column for each of its fields, as in conversion_cost:grade-A. pandas' row numbers go."""
    if column.dtype == pl.Struct:
        return [part.alias(f"{column.name}:{part.name}") for part in column.struct.unnest()]
    return [] if column.name == "__index_level_0__" and column.dtype.is_integer() else [column]


def _text(column: pl.Series) -> pl.Series:
    kind = column.dtype
    if kind == pl.Datetime:
        return column.dt.to_string("%Y-%m-%dT%H:%M:%S").str.strip_suffix("T00:00:00")
    if kind.is_float():
        return column.cast(pl.String).str.strip_suffix(".0")
    try:
        if kind.is_nested():
            column = column.cast(pl.List(pl.String)).list.join("; ", ignore_nulls=False)
        return column.cast(pl.String).replace("", None)
    except pl.exceptions.PolarsError:
        # A picture or a duration matters only if its column is used, and then it is no number.
        return pl.Series([str(kind)] * len(column), dtype=pl.String)
