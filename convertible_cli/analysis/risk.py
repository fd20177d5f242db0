"""How far can a plan's cost stray from its mean?"""

from dataclasses import dataclass

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats
from convertible_cli.demand.models import WORST_CASES
from convertible_cli.messages import argument
from convertible_cli.model.coercion import whole_number
from convertible_cli.model.costs import StockCost
from convertible_cli.model.plan import Outcome
from convertible_cli.progress import Progress

_BLOCK_CELLS = 250_000
_USUAL_RUNS = 10_000
_FEWEST_RUNS = 200
_USUAL_DRAWS = 100_000_000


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
    """Draw every item's demand, and which conversions succeed, independently, a block of runs at a time."""
    instance = outcome.instance
    if runs is None:
        runs = min(_USUAL_RUNS, max(_USUAL_DRAWS // len(instance), _FEWEST_RUNS))
    runs = whole_number(runs, argument("runs"), 2, limits.SIMULATION_RUNS)
    seed = whole_number(seed, argument("seed"), 0, limits.SEED)
    rng = np.random.default_rng(seed)
    stock_cost = StockCost.of(instance, whole=False)
    block = max(_BLOCK_CELLS // len(instance), 1)
    costs = np.full(runs, outcome.parts.spend + outcome.parts.unit_salvage)
    for start in range(0, runs, block):
        surplus = _draw_surplus(outcome, rng, min(block, runs - start))
        costs[start : start + block] += stock_cost.of_outcome(np.maximum(-surplus, 0.0), surplus).sum(axis=1)
        progress(start + len(surplus), runs)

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


def _draw_surplus(outcome: Outcome, rng: "np.random.Generator", runs: int) -> Floats:
    """Stock less demand, with a row a run and a column an item."""
    instance = outcome.instance
    attempts = outcome.plan.convert_from
    item, source = np.nonzero((attempts > 0) & (instance.yield_ < 1))
    if not item.size:
        return outcome.level - instance.demand.sample(rng, runs, outcome.level)

    tried = attempts[item, source]
    chance = instance.yield_[item, source]
    luck = rng.binomial(tried.astype(np.int64), chance, (runs, len(item))) - tried * chance
    level = np.tile(outcome.level, (runs, 1))
    np.add.at(level.T, item, luck.T)
    # A distribution-free item's worst demand depends on its stock, so each run is drawn as items of its own.
    every_run = instance.demand.take(np.tile(np.arange(len(instance)), runs))
    return level - every_run.sample(rng, 1, level.ravel()).reshape(level.shape)
