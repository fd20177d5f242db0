"""How much work each step of the search gets. A small problem gets more runs, to average out its luck."""

from collections.abc import Sequence
from dataclasses import dataclass

from convertible_cli.solvers.schedule.grid import Band
from convertible_cli.solvers.schedule.problem import Stages

# Work is counted in decisions for one plain item. These are what a feature adds to one.
_WORK_FOR_LOTS = 6.0
_WORK_FOR_A_LEAD_TIME = 1.0
_WORK_FOR_A_PERIOD_OF_IT = 0.3


@dataclass(frozen=True)
class Allowance:
    """Some work to spend on repeats of a task, and the fewest and the most repeats."""

    work: float
    fewest: int
    most: int

    def repeats(self, work_each: float) -> int:
        return int(min(max(self.work / work_each, self.fewest), self.most))


_MOST_CELLS_KEPT = 2e7
_RUNGS = Allowance(2e6, 16, 64)
_RUNGS_WITH_LOTS = Allowance(1e6, 10, 32)
_REPLANS = Allowance(6e6, 1, 4)
_REPLANS_WITH_LEAD_TIMES = Allowance(4e7, 3, 6)
_PATHS = Allowance(1e4, 8, 16)
_LEARNING_RUNS = Allowance(3e6, 6, 1000)
_TUNING_RUNS = Allowance(1e5, 2, 2000)
_PRICING_RUNS = Allowance(2e6, 30, 10_000)


@dataclass(frozen=True)
class Effort:
    """rounds: of revaluing kept units. In the first `replans` of them, items' targets are planned anew.

    first_compared: the first round that may be kept as the cheapest. Keeping one takes its memory.
    paths: of demand, for projecting stock over a lead time.
    """

    rungs: int
    replans: int
    rounds: int
    first_compared: int
    paths: int
    learning_runs: int
    tuning_runs: int
    pricing_runs: int

    @classmethod
    def of(cls, stages: Stages, bands: Sequence[Band]) -> "Effort":
        markets = stages.periods * len(stages.pool)
        cells = markets * sum(band.levels.size for band in bands)
        item_work = (
            1.0 + _WORK_FOR_LOTS * stages.comes_in_lots + _WORK_FOR_A_LEAD_TIME * (stages.lead_time > 0)
        )
        item_work += _WORK_FOR_A_PERIOD_OF_IT * stages.lead_time
        run_work = markets * float(item_work.sum())
        # With no pool to share, there is no price to learn.
        shares_a_pool = bool(stages.converting.is_open.any())
        rung_allowance = _RUNGS_WITH_LOTS if stages.comes_in_lots.any() else _RUNGS
        rungs = rung_allowance.repeats(cells) if shares_a_pool else 2
        replans = _REPLANS.repeats(rungs * cells) if shares_a_pool else 0
        if shares_a_pool and stages.lead_time.any():
            # Orders answer to prices, and prices to orders, which takes longer to settle.
            replans = _REPLANS_WITH_LEAD_TIMES.repeats(rungs * cells)
        return cls(
            rungs=rungs,
            replans=replans,
            rounds=replans + 1,
            first_compared=replans - 1 if rungs * cells > _MOST_CELLS_KEPT else 0,
            paths=_PATHS.repeats(run_work),
            learning_runs=_LEARNING_RUNS.repeats(rungs * run_work),
            tuning_runs=_TUNING_RUNS.repeats(run_work),
            pricing_runs=_PRICING_RUNS.repeats(run_work),
        )
