from functools import partial
from typing import Annotated

from typer import Option

import convertible_cli as api
from convertible_cli import limits
from convertible_cli.cli import options, values
from convertible_cli.cli.inputs import Files, Overrides
from convertible_cli.cli.results import Destination, job
from convertible_cli.errors import InputError

EXAMPLE = "convert sweep --n 0:300:50 --offer 50:900 --offer 100:2000"


def sweep(
    files: Files,
    destination: Destination,
    n: Annotated[
        str | None,
        Option(
            "--n", metavar="RANGE", help="START:STOP:STEP, or a list. [default: 0 to twice the units held]"
        ),
    ] = None,
    class_name: Annotated[
        str | None, Option("--class", metavar="NAME", help="The class of unit to vary.")
    ] = None,
    offer: Annotated[
        list[str] | None,
        Option(
            "--offer",
            metavar="UNITS:PRICE",
            help="A lot on top of the units held, at a total price. Repeatable.",
        ),
    ] = None,
    unit_price: Annotated[
        str | None,
        Option("--unit-price", metavar="PRICE", help="Find how many more units to acquire at this price."),
    ] = None,
    budget: Annotated[
        str | None,
        Option(
            "--budget",
            metavar="RANGE",
            help="Cap on converting plus buying. A range varies it in place of N.",
        ),
    ] = None,
    g0: options.UnitSalvage = None,
    service_level: options.ServiceLevel = None,
    model: options.Model = None,
    continuous: options.Continuous = False,
    plot: options.Plot = None,
) -> None:
    """What is each number of convertible units worth, and which lot is best?"""
    from convertible_cli.analysis.units import Supply
    from convertible_cli.output.charts import budget_chart, sweep_chart
    from convertible_cli.output.views.sweep import budget_view, sweep_view

    with job("Sweeping", destination, files, plot) as work:
        if budget is not None and values.is_series(budget):
            of_units = {
                "a range in --n": values.is_series(n),
                "--class": class_name,
                "--offer": offer,
                "--unit-price": unit_price,
            }
            if clash := [flag for flag, given in of_units.items() if given]:
                raise InputError(f"A range in --budget cannot go with {clash[0]}. Vary one thing at a time.")
            budgets = values.series(budget, "--budget", limits.SWEEP_POINTS)
            instance = files.instance(
                model=model, **Overrides(n, g0, repr(max(budgets)), service_level).numbers()
            )
            work.begin()
            spending = api.sweep_budget(instance, budgets, whole_units=not continuous, progress=work.progress)
            work.deliver(budget_view(spending), partial(budget_chart, spending))
            return

        points = None if n is None else values.series(n, "--n", limits.SWEEP_POINTS)
        lots = [values.pair(text, "--offer", "UNITS:PRICE, such as 50:900") for text in offer or ()]
        # One number is the units held, as in every other command.
        held = None if values.is_series(n) else n
        overrides = Overrides(held, g0, budget, service_level).numbers()
        of_class = None if class_name is None else overrides.pop("n")
        needs_held = (bool(lots) or unit_price is not None) and held is None
        instance = files.instance(model=model, default_units=None if needs_held else 0, **overrides)
        if of_class is not None:
            instance = Supply.named(instance, class_name, not continuous).with_units(of_class)
        work.begin()
        result = api.sweep(
            instance,
            points,
            whole_units=not continuous,
            class_name=class_name,
            offers=lots,
            unit_price=values.optional_number(unit_price, "--unit-price"),
            progress=work.progress,
        )
        unshown = work.beyond_csv({"--offer": offer, "--unit-price": unit_price})
        work.deliver(sweep_view(result), partial(sweep_chart, result), unshown)
