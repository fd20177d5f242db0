from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

import convertible_cli as api
from convertible_cli import limits
from convertible_cli.cli import options, values
from convertible_cli.cli.inputs import Files, Overrides
from convertible_cli.cli.results import Destination, job
from convertible_cli.errors import InputError
from convertible_cli.messages import Notice
from convertible_cli.progress import part_of

EXAMPLE = "convert postpone --seen 0.5 --plan bought.csv --observed early.csv"
_HALF_ASSUMED = "The demand observed is taken to be half of all. Say how much with --seen."


def postpone(
    overrides: Overrides,
    files: Files,
    destination: Destination,
    seen: Annotated[
        str | None,
        Option(
            "--seen",
            metavar="SHARE",
            help="Share of demand seen before converting, or START:STOP:STEP. [default: 0.5]",
        ),
    ] = None,
    correlation: Annotated[
        str | None,
        Option("--correlation", metavar="R", help="How far items' early demands move together, 0 to 1."),
    ] = None,
    scenarios: Annotated[
        int | None, Option("--scenarios", metavar="COUNT", help="Scenarios that choose the purchases.")
    ] = None,
    seed: Annotated[int | None, options.SEED] = None,
    plan: Annotated[
        Path | None, Option("--plan", metavar="FILE", help="What was bought: name and purchase.")
    ] = None,
    observed: Annotated[
        Path | None, Option("--observed", metavar="FILE", help="The early demand that came: name and demand.")
    ] = None,
    model: options.Model = None,
    continuous: options.Continuous = False,
    plot: options.Plot = None,
) -> None:
    """What do I buy now if I can convert after seeing some demand?

    When the time comes, --plan and --observed give the conversions.
    """
    from convertible_cli.output.charts import waiting_chart
    from convertible_cli.output.views import postponement as views

    shares = values.series("0.5" if seen is None else seen, "--seen", limits.SEEN_POINTS, share=True)
    if (plan is None) != (observed is None):
        raise InputError("--plan and --observed go together: what was bought, and the demand seen since.")
    with job("Planning", destination, files, plot) as work:
        instance = files.instance(model=model, **overrides.numbers())
        if plan is not None and observed is not None:
            ahead = {"--correlation": correlation, "--scenarios": scenarios, "--seed": seed, "--plot": plot}
            if len(shares) > 1:
                ahead["a range in --seen"] = seen
            _refuse_with_observed(ahead)
            bought = files.reading.plan(plan, instance, purchases_only=True)
            early = files.reading.observed(observed, instance)
            work.begin()
            rest = api.convert_after_seeing(
                instance, shares[0], bought.purchase, early, whole_units=not continuous
            )
            view = views.conversions_view(instance, shares[0], bought.purchase, early, rest)
            assumed = [] if seen else [Notice("assumed-half-seen", _HALF_ASSUMED)]
            work.deliver(view, notes=[*assumed, *bought.warnings, *files.reading.warnings])
            return

        work.begin()
        together = values.optional_number(correlation, "--correlation", share=True) or 0.0
        results = [
            api.postpone(
                instance,
                share,
                whole_units=not continuous,
                correlation=together,
                scenarios=scenarios,
                seed=seed or 0,
                progress=part_of(work.progress, number, len(shares)),
            )
            for number, share in enumerate(shares)
        ]
        if values.is_series(seen):
            view = views.waiting_curve_view(results)
        else:
            view = views.postponement_view(results[0])
        work.deliver(view, partial(waiting_chart, results))


def _refuse_with_observed(flags: Mapping[str, object]) -> None:
    given = [flag for flag, value in flags.items() if value is not None]
    if given:
        raise InputError(
            "With --observed the conversions are exact and for one share, so leave out "
            f"{' and '.join(given)}."
        )
