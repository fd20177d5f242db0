"""How far can a plan's cost stray from its mean?"""

from dataclasses import dataclass

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats
from convertible_cli.demand.models import WORST_CASES
from convertible_cli.model.coercion import whole_number
from convertible_cli.model.plan import Outcome
from convertible_cli.progress import Progress

_BLOCK_CELLS = 250_000
_USUAL_RUNS, _FEWEST_RUNS, _USUAL_DRAWS = 10_000, 200, 100_000_000


@dataclass(frozen=True, eq=False)
class Simulation:
    """The cost of each run, and its summary. `cvar95` is the mean of the worst 5%."""

    costs: Floats
    seed: int
    drawn_from: str
    mean: float
    standard_error: float
    p5: float
    p50: float
    p95: float
    cvar95: float

    @property
    def runs(self) -> int:
        return len(self.costs)


def simulate(outcome: Outcome, runs: int | None, seed: int, progress: Progress) -> Simulation:
    """Draw every item's demand independently, a block of runs at a time."""
    instance, level = outcome.instance, outcome.level
    if runs is None:
        runs = min(_USUAL_RUNS, max(_USUAL_DRAWS // len(instance), _FEWEST_RUNS))
    runs = whole_number(runs, "--runs", 2, limits.SIMULATION_RUNS)
    seed = whole_number(seed, "--seed", 0, limits.SEED)
    rng, block = np.random.default_rng(seed), max(_BLOCK_CELLS // len(instance), 1)
    costs = np.full(runs, outcome.parts.spend + outcome.parts.unit_salvage)
    for start in range(0, runs, block):
        gap = instance.demand.sample(rng, min(block, runs - start), level) - level
        costs[start : start + block] += (
            gap * np.where(gap > 0, instance.shortage_cost, instance.salvage)
        ).sum(axis=1)
        progress(start + len(gap), runs)

    worst = np.sort(costs)[::-1]
    # The run that straddles the 5% mark counts in part.
    weights = np.clip(0.05 * runs - np.arange(runs // 20 + 1), 0.0, 1.0)
    tail_mean = float(np.average(worst[: len(weights)], weights=weights))
    p5, p50, p95 = np.percentile(costs, [5, 50, 95]).tolist()
    error = float(costs.std(ddof=1) / np.sqrt(runs))
    drawn_from = instance.model
    if instance.item_demand.follows(*WORST_CASES).any():
        drawn_from += ": the two-point worst case of each distribution-free item"
    return Simulation(costs, seed, drawn_from, float(costs.mean()), error, p5, p50, p95, tail_mean)
