"""A View's main table as CSV."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import numpy as np
import polars as pl

from convertible_cli.output.view import Column, Kind, View

# A spreadsheet would run these as formulas. Apostrophes before one get another, so that it can be undone.
_FORMULA = r"^'*[=+\-@\t\r]"
_ROWS_A_PIECE = 25_000


def to_csv(view: View) -> Iterator[bytes]:
    frame = pl.DataFrame([_series(column).alias(column.key) for column in view.tables[0].columns])

    def piece(start: int) -> bytes:
        written = BytesIO()
        frame.slice(start, _ROWS_A_PIECE).write_csv(written, include_header=start == 0)
        return written.getvalue()

    # The next piece is formatted while the caller writes this one.
    with ThreadPoolExecutor(1) as worker:
        coming = worker.submit(piece, 0)
        for start in range(0, len(frame), _ROWS_A_PIECE):
            ready = coming
            coming = worker.submit(piece, start + _ROWS_A_PIECE)
            yield ready.result()


def _series(column: Column) -> pl.Series:
    if column.kind is Kind.TEXT:
        # Names read from a large table are still in polars.
        texts = getattr(column.values, "series", None)
        texts = pl.Series(list(column.values), dtype=pl.String) if texts is None else texts
        risky = texts.str.contains(_FORMULA)
        return ("'" + texts).zip_with(risky, texts) if risky.any() else texts
    finite = np.isfinite(column.numbers)
    if column.is_whole and finite.all():
        return pl.Series(column.numbers.astype(np.int64))
    # Adding 0 turns a negative zero into 0.
    numbers = column.numbers + 0.0
    numbers[~finite] = np.nan
    series = pl.Series(numbers, nan_to_null=True)
    return series.cast(pl.Int64) if column.is_whole else series
