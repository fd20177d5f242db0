"""What a policy costs and how its periods go, on scenarios that did not shape it."""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.progress import Progress
from convertible_cli.solvers.schedule.problem import Stages
from convertible_cli.solvers.schedule.sharing import total
from convertible_cli.solvers.schedule.simulation import Decide, Period, draw, luck, simulate, steadied_cost

_BAND = (0.1, 0.9)
_RUNS_FOR_BANDS = 10_000


@dataclass(frozen=True, eq=False)
class Course:
    """A total in each period: its mean, and the range from `low` to `high` that holds 8 runs in 10."""

    mean: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Path:
    """How the periods go, with all items and classes added up.

    units: convertible units at the start of the period, before any is converted or sold.
    shortage: demand that is lost in the period, or is waiting at its end.
    spend: on converting and buying.
    unit_values: periods × classes, the mean worth of one more unit beyond its salvage value. It is NaN
    for a class that never has a unit.
    """

    units: Course
    convert: Course
    purchase: Course
    sell: Course
    shortage: Course
    leftover: Course
    spend: Course
    unit_values: Floats


@dataclass(frozen=True, eq=False)
class Priced:
    """The policy's cost and the rival's. Both met the same scenarios, so the saving has its own error."""

    cost: float
    standard_error: float
    rival_cost: float
    saving_error: float
    path: Path


def price(
    stages: Stages,
    decide: Decide,
    rival: Decide,
    rng: "np.random.Generator",
    runs: int,
    progress: Progress,
) -> Priced:
    """Run both policies on `runs` new scenarios."""
    costs = np.zeros((2, runs))
    sums = np.zeros((len(_TOTALS), stages.periods))
    kept_totals: list[Floats] = []
    price_sums = np.zeros((stages.periods, len(stages.pool)))
    done = 0
    for scenarios in draw(stages, rng, runs):
        own_cost, rival_cost = costs[:, done : done + scenarios.runs]
        totals = np.empty((*sums.shape, scenarios.runs))
        for period in simulate(stages, decide, scenarios):
            own_cost += period.cost - luck(stages, period, scenarios)
            totals[:, period.state.period] = _totals(period)
            price_sums[period.state.period] += period.decision.price.sum(axis=0)
        rival_cost += steadied_cost(stages, rival, scenarios)
        sums += totals.sum(axis=2)
        if done < _RUNS_FOR_BANDS:
            kept_totals.append(totals)
        done += scenarios.runs
        progress(done, runs)

    lows, highs = np.quantile(np.concatenate(kept_totals, axis=2), _BAND, axis=2)
    courses = dict(zip(_TOTALS, map(Course, sums / runs, lows, highs), strict=True))
    unit_values = np.maximum(price_sums / runs - stages.pool.salvage, 0.0)
    unit_values[:, ~stages.pool.inflow.any(axis=0)] = np.nan
    return Priced(
        cost=float(costs[0].mean()),
        standard_error=_standard_error(costs[0]),
        rival_cost=float(costs[1].mean()),
        saving_error=_standard_error(costs[1] - costs[0]),
        path=Path(**courses, unit_values=unit_values),
    )


_TOTALS = ("units", "convert", "purchase", "sell", "shortage", "leftover", "spend")


def _totals(period: Period) -> list[Floats]:
    """Each run's totals, in the order of `_TOTALS`."""
    decision = period.decision
    converted = decision.convert_from.sum(axis=0)
    amounts = (
        period.state.units,
        converted,
        decision.purchase,
        decision.sell,
        period.shortage,
        period.leftover,
    )
    return [*(total(amount) for amount in amounts), period.spend]


def _standard_error(values: Floats) -> float:
    return float((values - values[0]).std(ddof=1) / np.sqrt(len(values)))
