"""A large CSV solved to a CSV, as whole processes, and a table with lists in its cells."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.measure import CONVERT, Check, peak_gib, process, ratio, side_by_side
from convertible_cli import load
from convertible_cli.analysis.experiment import random_instance

_COPY = "import sys, polars; polars.read_csv(sys.argv[1]).write_csv(sys.argv[2])"
_LIST_LENGTH = 6


def run() -> Iterator[Check]:
    with TemporaryDirectory() as name:
        yield from _in_and_out(Path(name))
        yield _lists_in_cells(Path(name))


def _in_and_out(folder: Path) -> Iterator[Check]:
    large = _solve_command(folder / "large.csv", 1_000_000)
    small = _solve_command(folder / "small.csv", 100_000)
    copy = process(sys.executable, "-c", _COPY, folder / "large.csv", folder / "copy.csv")
    ours, polars, tenth = side_by_side(process(*large), copy, process(*small))
    yield ratio("1,000,000-row CSV solved to CSV / polars' read and write", ours, polars, at_most=3)
    yield Check("1,000,000-row CSV solved to CSV: peak memory, GiB", peak_gib(large), at_most=1)
    yield ratio("CSV solved to CSV: 1,000,000 rows / 100,000 rows", ours, tenth, at_most=12)


def _lists_in_cells(folder: Path) -> Check:
    rows = 100_000
    items, _ = _items(rows)
    values = np.random.default_rng(3).integers(0, 200, (rows, _LIST_LENGTH))
    listed = items.drop("mean", "sd").with_columns(
        values=pl.Series(["; ".join(map(str, row)) for row in values.tolist()]),
        probabilities=pl.lit("0.1; 0.2; 0.125; 0.175; 0.2; 0.2"),
    )
    listed.write_csv(folder / "listed.csv")
    _items(1_000_000)[0].write_csv(folder / "plain.csv")
    lists, plain = side_by_side(*(partial(load, folder / name, n=0) for name in ("listed.csv", "plain.csv")))
    return ratio("Loading 100,000 rows with two lists each / 1,000,000 plain rows", lists, plain, at_most=3)


def _solve_command(path: Path, rows: int) -> list[object]:
    """Write the items to `path`, and give the command that solves them."""
    items, units = _items(rows)
    items.write_csv(path)
    return [*CONVERT, "solve", path, "--n", units, "-o", path.with_name("plan.csv")]


def _items(rows: int) -> tuple[pl.DataFrame, int]:
    """A table with money and demand to two decimals, as an export has them; and its convertible units."""
    instance = random_instance(np.random.default_rng(2), rows)
    fields = ("purchase_cost", "conversion_cost", "salvage", "shortage_cost", "mean", "sd")
    columns = {field: getattr(instance, field).ravel().round(2) for field in fields}
    names = [f"SKU-{row:07}" for row in range(rows)]
    table = pl.DataFrame({"name": names, **columns, "stock": instance.stock.astype(int)})
    return table, int(instance.convertible_units[0])
