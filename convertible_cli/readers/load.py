"""Load a file from Python."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from convertible_cli.arrays import Floats
from convertible_cli.forecast.history import History
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Plan
from convertible_cli.readers.assembly.settings import Sources
from convertible_cli.readers.conditions import Where, parse_conditions
from convertible_cli.readers.options import ReadOptions
from convertible_cli.readers.reading import Reading


def load(
    source: str | Path = "instance.yaml",
    *,
    n: float | Mapping[str, float] | None = None,
    g0: float | None = None,
    model: str | None = None,
    history: Sources | None = None,
    period: str | None = None,
    horizon: int | None = None,
    budget: float | None = None,
    service_level: float | None = None,
    options: ReadOptions | None = None,
    fill_rate: float | None = None,
    resources: Mapping[str, float] | None = None,
    periods: int | None = None,
    since: str | None = None,
    until: str | None = None,
    keep_outliers: bool | None = None,
    where: Where | None = None,
    negative_sales: bool = False,
) -> Instance:
    """Read an instance from YAML, JSON, CSV, a workbook or Parquet; "-" is standard input.

    The keywords overrule the file, as the flags of the same names do. Bad input raises InputError.

    n: the convertible units held (N), or those of some classes by name. g0: the salvage value of one.
    service_level, fill_rate: a floor for every item. An item keeps a higher one of its own.
    resources: capacities by name, beside the file's others. periods: how many a schedule plans.
    history: a file of sales, or a list of them. horizon: how many of its periods one plan covers.
    The other keywords are those of `load_history`, and `where` applies to a table of items too.
    """
    with _reading(options, where, negative_sales) as reading:
        return reading.instance(
            source,
            n=n,
            g0=g0,
            model=model,
            history=history,
            period=period,
            horizon=horizon,
            budget=budget,
            service_level=service_level,
            fill_rate=fill_rate,
            resources=resources,
            periods=periods,
            since=since,
            until=until,
            keep_outliers=keep_outliers,
        )


def load_history(
    source: Sources,
    *,
    period: str | None = None,
    options: ReadOptions | None = None,
    since: str | None = None,
    until: str | None = None,
    keep_outliers: bool | None = None,
    where: Where | None = None,
    negative_sales: bool = False,
) -> History:
    """Read a sales history from one file, or from a list of files that are joined.

    period: day, week, month or quarter. It is inferred when plain.
    since, until: the first and last period used, such as "2025-12".
    keep_outliers: take every period at face value.
    where: the rows to read, such as ["Status=Done,Shipped"].
    negative_sales: sales are written as negative numbers, as in a stock ledger.
    """
    with _reading(options, where, negative_sales) as reading:
        return reading.history(source, period=period, since=since, until=until, keep_outliers=keep_outliers)


def load_plan(
    source: str | Path,
    instance: Instance,
    *,
    purchases_only: bool = False,
    options: ReadOptions | None = None,
) -> Plan:
    """Read a plan for `instance` from a table, JSON or YAML. `purchases_only` reads no conversions."""
    with _reading(options) as reading:
        return reading.plan(source, instance, purchases_only=purchases_only)


def load_observed(source: str | Path, instance: Instance, *, options: ReadOptions | None = None) -> Floats:
    """Read each item's demand so far, in the order of the instance's items."""
    with _reading(options) as reading:
        return reading.observed(source, instance)


@contextmanager
def _reading(
    options: ReadOptions | None, where: Where | None = None, negative_sales: bool = False
) -> Iterator[Reading]:
    """A reading that ends by refusing any option that had no use."""
    options = options or ReadOptions()
    conditions = [str(condition) for condition in (*options.conditions, *parse_conditions(where))]
    reading = Reading(
        replace(options, where=conditions, negative_sales=options.negative_sales or negative_sales)
    )
    yield reading
    reading.finish()
