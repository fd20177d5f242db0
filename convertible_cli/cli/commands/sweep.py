from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

from typer import Option

import convertible_cli as api
from convertible_cli import limits
from convertible_cli.cli import inputs, options, values
from convertible_cli.cli.inputs import Files, Overrides, texts_by_name
from convertible_cli.cli.results import Destination, Job, job
from convertible_cli.errors import InputError, quoted

EXAMPLE = "convert sweep --n 0:300:50 --offer 50:900 --offer 100:2000"


@dataclass(frozen=True)
class Ranges:
    """The flags of which one may be a range, and what is asked about more units."""

    n: Annotated[
        list[str] | None,
        Option(
            "--n",
            metavar="RANGE",
            help="START:STOP:STEP or a list, after CLASS= with classes. [default: 0 to twice the units held]",
        ),
    ] = None
    class_name: Annotated[
        str | None, Option("--class", metavar="NAME", help="The class of unit to vary.")
    ] = None
    offer: Annotated[
        list[str] | None,
        Option(
            "--offer",
            metavar="UNITS:PRICE",
            help="A lot on top of the units held, at a total price: 50:900, or A=40,B=60:5200. Repeatable.",
        ),
    ] = None
    unit_price: Annotated[
        str | None,
        Option("--unit-price", metavar="PRICE", help="Find how many more units to acquire at this price."),
    ] = None
    budget: Annotated[
        str | None,
        Option("--budget", metavar="RANGE", help="Cap on spending. A range varies it in place of N."),
    ] = None
    resource: Annotated[
        list[str] | None,
        Option(
            "--resource", metavar="NAME=RANGE", help="A resource's capacity. A range varies it in place of N."
        ),
    ] = None
    g0: inputs.UnitSalvage = None
    service_level: inputs.ServiceLevel = None
    fill_rate: inputs.FillRate = None

    def varied(self) -> list[str]:
        """The flags that have a range, each as often as it has one."""
        texts = {"--n": self.n or [], "--budget": [self.budget or ""], "--resource": self.resource or []}
        return [flag for flag, given in texts.items() for text in given if _has_range(text)]

    def numbers(self, **largest: Any) -> dict[str, Any]:
        """The arguments for `Files.instance`. `largest` gives the text that stands in for a flag's range."""
        held = [text for text in self.n or () if not _has_range(text)]
        fixed: dict[str, Any] = {"n": held, "budget": self.budget, "resource": self.resource} | largest
        return Overrides(
            g0=self.g0, service_level=self.service_level, fill_rate=self.fill_rate, **fixed
        ).numbers()


def _has_range(text: str) -> bool:
    return values.is_series(text.rpartition("=")[2])


def sweep(
    ranges: Ranges,
    files: Files,
    destination: Destination,
    model: options.Model = None,
    continuous: options.Continuous = False,
    gap: options.Gap = None,
    plot: options.Plot = None,
) -> None:
    """What are more units, money or hours worth, and which lot is best?"""
    with job("Sweeping", destination, files, plot) as work:
        solving = {"whole_units": not continuous, "gap": values.gap(gap), "progress": work.progress}
        varied = ranges.varied()
        of_units = {"--class": ranges.class_name, "--offer": ranges.offer, "--unit-price": ranges.unit_price}
        if len(varied) > 1:
            raise InputError(
                f"A range in {varied[1]} cannot go with a range in {varied[0]}. Vary one thing at a time."
            )
        if varied in ([], ["--n"]):
            _sweep_units(work, ranges, files, model, solving)
        elif clash := [flag for flag, given in of_units.items() if given]:
            raise InputError(f"A range in {varied[0]} cannot go with {clash[0]}. Vary one thing at a time.")
        elif varied == ["--budget"]:
            _sweep_budget(work, ranges, files, model, solving)
        else:
            _sweep_resource(work, ranges, files, model, solving)


def _sweep_budget(
    work: Job, ranges: Ranges, files: Files, model: str | None, solving: dict[str, Any]
) -> None:
    from convertible_cli.output.charts import capacity_chart
    from convertible_cli.output.views.capacity import budget_view

    budgets = values.series(ranges.budget or "", "--budget", limits.SWEEP_POINTS)
    instance = files.instance(model=model, **ranges.numbers(budget=repr(max(budgets))))
    work.begin()
    result = api.sweep_budget(instance, budgets, **solving)
    work.deliver(budget_view(result), partial(capacity_chart, result, "Budget", result.budget))


def _sweep_resource(
    work: Job, ranges: Ranges, files: Files, model: str | None, solving: dict[str, Any]
) -> None:
    from convertible_cli.output.charts import capacity_chart
    from convertible_cli.output.views.capacity import resource_view

    texts = texts_by_name(ranges.resource or (), "--resource", "hours=100:300:50")
    name = next(name for name, text in texts.items() if values.is_series(text))
    capacities = values.series(texts[name], "--resource", limits.SWEEP_POINTS)
    texts[name] = repr(max(capacities))
    largest = [f"{resource}={text}" for resource, text in texts.items()]
    instance = files.instance(model=model, **ranges.numbers(resource=largest))
    work.begin()
    result = api.sweep_resource(instance, name, capacities, **solving)
    work.deliver(resource_view(result), partial(capacity_chart, result, name, result.capacity))


def _sweep_units(work: Job, ranges: Ranges, files: Files, model: str | None, solving: dict[str, Any]) -> None:
    from convertible_cli.output.charts import sweep_chart
    from convertible_cli.output.views.sweep import sweep_view

    class_name, points = _class_and_points(ranges)
    lots = [values.lot(text) for text in ranges.offer or ()]
    # One number is the units held, as in every other command.
    held = [text for text in ranges.n or () if not _has_range(text)]
    if class_name is not None:
        held = [text if "=" in text else f"{class_name}={text}" for text in held]
    needs_held = (bool(lots) or ranges.unit_price is not None) and not held
    instance = files.instance(model=model, default_units=None if needs_held else 0, **ranges.numbers(n=held))
    work.begin()
    unit_price = values.optional_number(ranges.unit_price, "--unit-price")
    result = api.sweep(instance, points, class_name=class_name, offers=lots, unit_price=unit_price, **solving)
    unshown = work.beyond_csv({"--offer": ranges.offer, "--unit-price": ranges.unit_price})
    work.deliver(sweep_view(result), partial(sweep_chart, result), unshown)


def _class_and_points(ranges: Ranges) -> tuple[str | None, list[float] | None]:
    """The class to vary, and its numbers of units: those of a range, or else the one number of a bare --n."""
    texts = ranges.n or []
    with_range = [text for text in texts if _has_range(text)]
    bare = [text for text in texts if "=" not in text]
    if not (with_range or bare):
        return ranges.class_name, None
    name, _, text = (with_range or bare)[-1].rpartition("=")
    name = name.strip()
    if name and ranges.class_name not in (None, name):
        raise InputError(f"--class {quoted(str(ranges.class_name))} is not the class whose --n has a range.")
    return name or ranges.class_name, values.series(text, "--n", limits.SWEEP_POINTS)
