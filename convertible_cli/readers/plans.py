"""Load a plan, or the demand seen so far, from Python."""

from pathlib import Path

from convertible_cli.arrays import Floats
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Plan
from convertible_cli.readers.options import ReadOptions
from convertible_cli.readers.reading import Reading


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
