from functools import partial
from typing import Annotated

from typer import Option

import convertible_cli as api
from convertible_cli.cli import options, values
from convertible_cli.cli.inputs import Files, Overrides
from convertible_cli.cli.results import Destination, job

EXAMPLE = "convert backtest instance.yaml --history sales.csv --periods 12"


def backtest(
    overrides: Overrides,
    files: Files,
    destination: Destination,
    periods: Annotated[
        int | None,
        Option(
            "--periods", metavar="COUNT", help="How many of the last periods to replay. Up to 12 by default."
        ),
    ] = None,
    continuous: options.Continuous = False,
    gap: options.Gap = None,
    plot: options.Plot = None,
) -> None:
    """What would each demand model have cost me in the past?"""
    from convertible_cli.output.charts import backtest_chart
    from convertible_cli.output.views.history import backtest_view

    with job("Replaying", destination, files, plot) as work:
        instance = files.instance(**overrides.numbers())
        work.begin()
        result = api.backtest(
            instance, periods, whole_units=not continuous, gap=values.gap(gap), progress=work.progress
        )
        work.deliver(backtest_view(result), partial(backtest_chart, result))
