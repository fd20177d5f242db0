from typing import Annotated

from typer import Option

import convertible_cli as api
from convertible_cli.cli import options, values
from convertible_cli.cli.results import Destination, job

EXAMPLE = "convert experiment --instances 100 --cv 0.5:1.5 --model gamma"


def experiment(
    destination: Destination,
    instances: Annotated[int, Option("--instances", metavar="COUNT", help="How many to generate.")] = 25,
    cv: Annotated[str, Option("--cv", metavar="LOW:HIGH", help="Range of sd over mean.")] = "0.1:0.3",
    model: options.TrueModel = None,
    g0: options.UnitSalvage = None,
    signed: options.Signed = False,
    continuous: options.Continuous = False,
    seed: options.Seed = 0,
) -> None:
    """How robust is the distribution-free plan on random instances?"""
    from convertible_cli.output.views.information import experiment_view

    with job("Solving", destination) as work:
        result = api.experiment(
            instances,
            seed=seed,
            cv=values.pair(cv, "--cv", "LOW:HIGH, such as 0.1:0.3"),
            model="normal" if model is None else model,
            g0=values.optional_number(g0, "--g0") or 0.0,
            signed=signed,
            whole_units=not continuous,
            progress=work.progress,
        )
        work.deliver(experiment_view(result))
