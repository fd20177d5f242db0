"""A large CSV solved to a CSV, as whole processes."""

import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.measure import CONVERT, Check, peak_gib, process, ratio, side_by_side
from convertible_cli.analysis.experiment import random_instance

_COPY = "import sys, polars; polars.read_csv(sys.argv[1]).write_csv(sys.argv[2])"


def run() -> Iterator[Check]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        large, small = _command(folder / "large.csv", 1_000_000), _command(folder / "small.csv", 100_000)
        copy = process(sys.executable, "-c", _COPY, folder / "large.csv", folder / "copy.csv")
        ours, polars, tenth = side_by_side(process(*large), copy, process(*small))
        yield ratio("1,000,000-row CSV solved to CSV / polars' read and write", ours, polars, at_most=4)
        yield Check("  its peak memory, GiB", peak_gib(large), at_most=1)
        yield ratio("1,000,000 rows / 100,000 rows", ours, tenth, at_most=12)


def _command(path: Path, rows: int) -> list[object]:
    """Write the items, with money and demand to two decimals as an export has them."""
    instance = random_instance(np.random.default_rng(2), rows)
    fields = ("purchase_cost", "conversion_cost", "salvage", "shortage_cost", "mean", "sd")
    columns = {field: getattr(instance, field).ravel().round(2) for field in fields}
    names = [f"SKU-{row:07}" for row in range(rows)]
    pl.DataFrame({"name": names, **columns, "stock": instance.stock.astype(int)}).write_csv(path)
    return [
        *CONVERT,
        "solve",
        path,
        "--n",
        int(instance.convertible_units[0]),
        "-o",
        path.with_name("plan.csv"),
    ]
