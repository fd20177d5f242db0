"""Load a file from Python."""

from pathlib import Path

from convertible_cli.arrays import Floats
from convertible_cli.forecast.history import History
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Plan
from convertible_cli.readers.options import ReadOptions
from convertible_cli.readers.reading import Reading


def load(
    source: str | Path = "instance.yaml",
    *,
    n: float | None = None,
    g0: float | None = None,
    model: str | None = None,
    history: str | Path | None = None,
    period: str | None = None,
    horizon: int | None = None,
    budget: float | None = None,
    service_level: float | None = None,
    options: ReadOptions | None = None,
) -> Instance:
    """Read an instance from YAML, JSON, CSV, a workbook or Parquet; "-" is standard input.

    The keywords overrule the file, as the flags of the same names do. Bad input raises InputError.
    """
    reading = Reading(options)
    instance = reading.instance(
        source,
        n=n,
        g0=g0,
        model=model,
        history=history,
        period=period,
        horizon=horizon,
        budget=budget,
        service_level=service_level,
    )
    reading.finish()
    return instance


def load_history(
    source: str | Path, *, period: str | None = None, options: ReadOptions | None = None
) -> History:
    """Read a sales history. `period` is day, week, month or quarter, and is inferred when plain."""
    reading = Reading(options)
    history = reading.history(source, period=period)
    reading.finish()
    return history


def load_plan(
    source: str | Path,
    instance: Instance,
    *,
    purchases_only: bool = False,
    options: ReadOptions | None = None,
) -> Plan:
    """Read a plan for `instance` from a table, JSON or YAML. `purchases_only` reads no conversions."""
    reading = Reading(options)
    plan = reading.plan(source, instance, purchases_only=purchases_only)
    reading.finish()
    return plan


def load_observed(source: str | Path, instance: Instance, *, options: ReadOptions | None = None) -> Floats:
    """Read each item's demand so far, in the order of the instance's items."""
    reading = Reading(options)
    observed = reading.observed(source, instance)
    reading.finish()
    return observed
