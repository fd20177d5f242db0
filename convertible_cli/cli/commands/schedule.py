from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import Option

import convertible_cli as api
from convertible_cli import limits
from convertible_cli.cli import options, values
from convertible_cli.cli.inputs import Files, Overrides
from convertible_cli.cli.results import Destination, job
from convertible_cli.errors import InputError

if TYPE_CHECKING:
    from convertible_cli.model.instance import Instance

EXAMPLE = "convert schedule items.csv --n 40 --periods 12 --returns 6 --holding-rate 2% --plot path.png"


@dataclass(frozen=True)
class OverTime:
    """The flags for what a table of items cannot say about the periods."""

    returns: Annotated[
        str | None, Option("--returns", metavar="MEAN", help="Convertible units that come back a period.")
    ] = None
    returns_sd: Annotated[
        str | None,
        Option(
            "--returns-sd", metavar="SD", help="Their standard deviation; 0 is certain. [default: Poisson]"
        ),
    ] = None
    holding_rate: Annotated[
        str | None,
        Option(
            "--holding-rate",
            metavar="SHARE",
            help="Cost of keeping an item for a period, as a share of its purchase cost.",
        ),
    ] = None
    convertible_holding_cost: Annotated[
        str | None,
        Option(
            "--convertible-holding-cost",
            metavar="AMOUNT",
            help="Cost of keeping a convertible unit for a period.",
        ),
    ] = None

    def applied_to(self, instance: "Instance") -> "Instance":
        """The instance with each flag that is given in place of the file's key."""
        changes = {}
        for name, text in vars(self).items():
            if text is None:
                continue
            flag = "--" + name.replace("_", "-")
            if name in ("returns", "returns_sd") and instance.has_classes:
                raise InputError(f"{flag} is for one class. With several, give each its {name} in the file.")
            changes[name] = values.number(text, flag, share=name == "holding_rate")
            if changes[name] < 0:
                raise InputError(f"{flag}: {changes[name]:g} is negative. Give 0 or more.")
        return instance.replace(**changes) if changes else instance


def schedule(
    over_time: OverTime,
    overrides: Overrides,
    files: Files,
    destination: Destination,
    periods: Annotated[
        int | None, Option("--periods", metavar="COUNT", help="Periods to plan. [default: the file's]")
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

    with job("Planning", destination, files, plot) as work:
        instance = files.instance(model=model, periods=periods, **overrides.numbers())
        work.begin()
        instance = over_time.applied_to(instance)
        result = api.schedule(instance, runs=runs, seed=seed, progress=work.progress)
        unshown = [] if plot else work.beyond_csv({"--runs": runs, "--seed": seed})
        work.deliver(schedule_view(result), partial(schedule_chart, result), unshown)
