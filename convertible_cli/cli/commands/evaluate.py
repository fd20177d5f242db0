from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

import convertible_cli as api
from convertible_cli.cli import options, values
from convertible_cli.cli.inputs import Files, Overrides
from convertible_cli.cli.results import Destination, job

EXAMPLE = "convert evaluate instance.yaml --plan my-plan.csv --plot risk.png"


def evaluate(
    overrides: Overrides,
    files: Files,
    destination: Destination,
    plan: Annotated[
        Path | None,
        Option("--plan", metavar="FILE", help="A plan: name, convert and purchase. [default: the best one]"),
    ] = None,
    runs: options.Runs = None,
    seed: options.Seed = 0,
    model: options.Model = None,
    continuous: options.Continuous = False,
    gap: options.Gap = None,
    plot: options.Plot = None,
) -> None:
    """What does my plan cost against the best, and how bad can it get?"""
    from convertible_cli.output.charts import risk_chart
    from convertible_cli.output.views.evaluation import evaluation_view

    with job("Simulating", destination, files, plot) as work:
        instance = files.instance(model=model, **overrides.numbers())
        own = None if plan is None else files.reading.plan(plan, instance)
        work.begin()
        result = api.evaluate(
            instance,
            own,
            whole_units=not continuous,
            runs=runs,
            seed=seed,
            gap=values.gap(gap),
            progress=work.progress,
        )
        unshown = [] if plot else work.beyond_csv({"--runs": runs, "--seed": seed})
        work.deliver(evaluation_view(result), partial(risk_chart, result.simulation), unshown)
