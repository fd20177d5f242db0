from functools import partial
from typing import Annotated

from typer import Option

import convertible_cli as api
from convertible_cli import limits
from convertible_cli.cli import options, values
from convertible_cli.cli.inputs import Files, Overrides
from convertible_cli.cli.results import Destination, job

EXAMPLE = "convert schedule instances/seasons.yaml --plot path.png"


def schedule(
    overrides: Overrides,
    files: Files,
    destination: Destination,
    periods: Annotated[
        int | None, Option("--periods", metavar="COUNT", help="Periods to plan. [default: the file's]")
    ] = None,
    holding_rate: Annotated[
        str | None,
        Option(
            "--holding-rate",
            metavar="SHARE",
            help="Cost of keeping an item for a period, as a share of its purchase cost.",
        ),
    ] = None,
    runs: Annotated[
        int | None,
        Option(
            "--runs",
            min=2,
            max=limits.SIMULATION_RUNS,
            metavar="COUNT",
            help="Simulated runs that price the policy. [default: 10000, fewer for large instances]",
        ),
    ] = None,
    seed: options.Seed = 0,
    model: options.Model = None,
    plot: options.Plot = None,
) -> None:
    """What do I convert and buy now, with several periods and returns ahead?"""
    from convertible_cli.output.schedule_chart import schedule_chart
    from convertible_cli.output.views.schedule import schedule_view

    rate = values.optional_number(holding_rate, "--holding-rate", share=True)
    with job("Planning", destination, files, plot) as work:
        instance = files.instance(model=model, periods=periods, **overrides.numbers())
        work.begin()
        if rate is not None:
            instance = instance.replace(holding_rate=rate)
        result = api.schedule(instance, runs=runs, seed=seed, progress=work.progress)
        unshown = [] if plot else work.beyond_csv({"--runs": runs, "--seed": seed})
        work.deliver(schedule_view(result), partial(schedule_chart, result), unshown)
