"""Everything that one page for a manager needs."""

from dataclasses import dataclass

import numpy as np

from convertible_cli.analysis.evai import Evai, evai
from convertible_cli.analysis.evaluate import evaluate
from convertible_cli.analysis.risk import Simulation
from convertible_cli.analysis.solution import Solution
from convertible_cli.analysis.sweep import Sweep, sweep_supply
from convertible_cli.analysis.units import Supply
from convertible_cli.errors import InfeasibleError
from convertible_cli.model.instance import Instance
from convertible_cli.progress import Progress, part_of, silent

_CHARTED_CLASSES = 4


@dataclass(frozen=True, eq=False)
class Report:
    """`sweeps` covers the largest few classes. `evai` is None where no distribution-free plan is allowed."""

    solution: Solution
    sweeps: tuple[Sweep, ...]
    simulation: Simulation
    evai: Evai | None
    warnings: tuple[str, ...]


def report(
    instance: Instance,
    *,
    model: str | None = None,
    whole_units: bool = True,
    runs: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Report:
    """The plan, the value of units, the risk and EVAI. `report_html` makes the page."""
    instance = instance.with_model(model)
    largest = np.sort(np.argsort(-instance.convertible_units, kind="stable")[:_CHARTED_CLASSES])
    steps = len(largest) + 2
    progress(0, steps)
    evaluation = evaluate(instance, whole_units=whole_units, runs=runs, seed=seed)
    assert evaluation.optimum is not None
    sweeps: list[Sweep] = []
    for column in largest.tolist():
        supply = Supply(instance, column, whole_units, rough=True)
        points = np.union1d(supply.round_range(12 if instance.budget is not None else 30), [supply.held])
        sweeps.append(sweep_supply(supply, points, progress=part_of(progress, len(sweeps) + 1, steps)))
    progress(steps - 1, steps)
    try:
        information = evai(instance, whole_units=whole_units)
    except InfeasibleError:
        information = None
    of_evai = () if information is None else information.known.warnings
    warnings = (
        *evaluation.warnings,
        *(f"For EVAI: {text}" for text in of_evai if text not in evaluation.warnings),
    )
    return Report(evaluation.optimum, tuple(sweeps), evaluation.simulation, information, warnings)
