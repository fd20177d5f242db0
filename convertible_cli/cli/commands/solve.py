from functools import partial
from typing import Annotated

from typer import Option

import convertible_cli as api
from convertible_cli.cli import options, values
from convertible_cli.cli.inputs import Files, Overrides
from convertible_cli.cli.results import Destination, job

EXAMPLE = "convert solve instance.yaml --model distribution-free --explain"


def solve(
    overrides: Overrides,
    files: Files,
    destination: Destination,
    model: options.Model = None,
    continuous: options.Continuous = False,
    gap: options.Gap = None,
    explain: Annotated[bool, Option("--explain", help="Say why each item is converted or bought.")] = False,
    plot: options.Plot = None,
) -> None:
    """How many to convert and to buy of each item?"""
    from convertible_cli.output.charts import plan_chart
    from convertible_cli.output.views.solution import solution_view

    with job("Solving", destination, files, plot) as work:
        instance = files.instance(model=model, **overrides.numbers())
        work.begin()
        solution = api.solve(instance, whole_units=not continuous, gap=values.gap(gap))
        explanation = api.explain(solution) if explain else None
        view = solution_view(solution, explanation, table_only=destination.kind() == "csv")
        work.deliver(view, partial(plan_chart, solution))
