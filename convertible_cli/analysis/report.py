"""Everything that one page for a manager needs."""

from dataclasses import dataclass

import numpy as np

from convertible_cli.analysis.evai import Evai, compare_plans
from convertible_cli.analysis.risk import Simulation, simulate
from convertible_cli.analysis.sales_review import SalesReview, review_plan
from convertible_cli.analysis.schedule import Schedule, schedule
from convertible_cli.analysis.solution import Solution
from convertible_cli.analysis.solve import solve
from convertible_cli.analysis.sweep import Sweep, sweep_supply
from convertible_cli.analysis.units import Supply
from convertible_cli.errors import InfeasibleError, InputError
from convertible_cli.messages import Notice, as_notice
from convertible_cli.model.instance import Instance
from convertible_cli.progress import Progress, part_of, silent
from convertible_cli.solvers.aim import USUAL_GAP
from convertible_cli.solvers.task import needs_search

_CHARTED_CLASSES = 4
_CHART_STEPS = 30
_CHART_STEPS_IF_SEARCHED = 12


@dataclass(frozen=True, eq=False)
class Report:
    """`sweeps` covers the largest few classes. `evai` is None where no distribution-free plan is allowed.

    `schedule` is there when the instance has `periods`, and nothing that a schedule refuses.
    `sales` is there when demand comes from a history.
    """

    solution: Solution
    sweeps: tuple[Sweep, ...]
    simulation: Simulation
    evai: Evai | None
    warnings: tuple[Notice, ...]
    schedule: Schedule | None = None
    sales: SalesReview | None = None


def report(
    instance: Instance,
    *,
    model: str | None = None,
    whole_units: bool = True,
    runs: int | None = None,
    seed: int = 0,
    gap: float = USUAL_GAP,
    progress: Progress = silent,
) -> Report:
    """The plan, the value of units, the risk, EVAI and any schedule. `report_html` makes the page."""
    instance = instance.with_model(model)
    largest = np.sort(np.argsort(-instance.convertible_units, kind="stable")[:_CHARTED_CLASSES])
    steps = len(largest) + 2 + bool(instance.periods)
    progress(0, steps)
    solution = solve(instance, whole_units=whole_units, gap=gap)
    simulation = simulate(solution, runs, seed, silent)
    warnings = list(solution.warnings)

    sweeps: list[Sweep] = []
    for column in largest.tolist():
        supply = Supply(instance, column, whole_units, max(gap, USUAL_GAP))
        round_numbers = supply.round_range(
            _CHART_STEPS_IF_SEARCHED if needs_search(instance) else _CHART_STEPS
        )
        points = np.union1d(round_numbers, [supply.held])
        share = part_of(progress, len(sweeps) + 1, steps)
        sweeps.append(sweep_supply(supply, points, solved=solution, progress=share))

    progress(len(sweeps) + 1, steps)
    information = _information(solution)
    if information is not None:
        warnings += [text.after("For EVAI: ") for text in information.known.warnings if text not in warnings]

    ahead = None
    if instance.periods:
        try:
            ahead = schedule(instance, seed=seed, progress=part_of(progress, steps - 1, steps))
        except InputError as error:
            warnings.append(Notice("no-schedule", f"The report has no schedule. {error.message.marked}"))
        else:
            warnings = [warning for warning in warnings if warning.code != "left-aside"]
            warnings += [
                as_notice(text).after("For the schedule: ") for text in ahead.warnings if text not in warnings
            ]
    return Report(
        solution, tuple(sweeps), simulation, information, tuple(warnings), ahead, review_plan(instance)
    )


def _information(solution: Solution) -> Evai | None:
    try:
        result = compare_plans(solution.instance, solution, False, solution.whole_units, solution.gap)
    except InfeasibleError:
        return None
    return None if result.distribution_free is None else result
