"""Fitting a long sales history, against polars reading and grouping it. Both are whole processes."""

import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.measure import CONVERT, Check, peak_gib, process, ratio, side_by_side

ROWS, ITEMS, DAYS = 5_000_000, 20_000, 1096

_POLARS = """
import sys, polars as pl
pl.read_csv(sys.argv[1]).group_by("item", pl.col("date").str.head(7)).agg(pl.col("quantity").sum())
"""


def write_sales(path: Path) -> None:
    """Three years of invented sales, a row each."""
    rng = np.random.default_rng(0)
    sales = {
        "date": np.datetime64("2023-01-01") + np.sort(rng.integers(0, DAYS, ROWS)),
        "item": pl.Series([f"P{item:06}" for item in range(ITEMS)]).gather(rng.integers(0, ITEMS, ROWS)),
        "quantity": rng.geometric(0.3, ROWS),
    }
    pl.DataFrame(sales).write_csv(path)


def run() -> Iterator[Check]:
    with TemporaryDirectory() as folder:
        sales = Path(folder, "sales.csv")
        write_sales(sales)
        fit = (*CONVERT, "fit", "--history", sales, "--period", "month", "-o", Path(folder, "fit.csv"))
        times = side_by_side(process(*fit), process(sys.executable, "-c", _POLARS, sales), rounds=3)
        yield ratio("fit 5,000,000 sales rows / polars read and group-by", *times, at_most=5)
        yield Check("fit 5,000,000 sales rows, GiB", peak_gib(fit), at_most=2)
