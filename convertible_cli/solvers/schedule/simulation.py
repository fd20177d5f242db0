"""Run a policy through drawn demands and returns, in the order of events that `problem.py` gives."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.solvers.schedule.policy import Decision, State
from convertible_cli.solvers.schedule.problem import Stages

_BLOCK_CELLS = 40_000
_BLOCK_CELLS_IN_ALL_PERIODS = 2_000_000

Decide = Callable[[State], Decision]


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Demand, periods × runs × items, and returns, periods × runs × classes."""

    demand: Floats
    returns: Floats

    @property
    def runs(self) -> int:
        return self.demand.shape[1]


def draw(stages: Stages, rng: "np.random.Generator", runs: int) -> Iterator[Scenarios]:
    """Scenarios in blocks that are small enough to hold."""
    cells = min(_BLOCK_CELLS, _BLOCK_CELLS_IN_ALL_PERIODS // (stages.periods * len(stages.pool)))
    block = max(cells // len(stages), 1)
    for start in range(0, runs, block):
        count = min(block, runs - start)
        demand = [demand.sample(rng, count, demand.mean) for demand in stages.demand]
        returns = [returns.sample(rng, count, returns.mean) for returns in stages.pool.returns]
        yield Scenarios(np.array(demand), np.array(returns))


@dataclass(frozen=True, eq=False)
class Period:
    """What happened in one period. `shortage` and `leftover` are runs × items, and the rest by run."""

    state: State
    decision: Decision
    shortage: Floats
    leftover: Floats
    spend: Floats
    cost: Floats


def simulate(stages: Stages, decide: Decide, scenarios: Scenarios) -> Iterator[Period]:
    """Each period in turn."""
    pool = stages.pool
    units = np.tile(pool.units, (scenarios.runs, 1))
    stock = np.tile(stages.stock, (scenarios.runs, 1))
    arrivals = np.repeat(stages.arrivals.T[:, None, :], scenarios.runs, axis=1)
    purchase_cost = np.where(stages.buying.is_open, stages.purchase_cost, 0.0)
    conversion_cost = np.where(np.isfinite(stages.conversion_cost), stages.conversion_cost, 0.0)
    for period in range(stages.periods):
        state = State(period, units, stock + arrivals[period], arrivals[period + 1 :])
        decision = decide(state)
        converted = decision.convert_from.sum(axis=0)
        later = np.flatnonzero(stages.can_order(period) & (stages.lead_time > 0))
        arrivals[period + stages.lead_time[later], :, later] += decision.purchase[:, later].T
        closing = (
            state.stock + converted + decision.purchase * (stages.lead_time == 0) - scenarios.demand[period]
        )
        leftover = np.maximum(closing, 0.0)
        shortage = leftover - closing
        kept = units - decision.convert_from.sum(axis=2).T - decision.sell

        spend = decision.purchase @ purchase_cost + np.einsum(
            "kri,ik->r", decision.convert_from, conversion_cost
        )
        spend += (decision.purchase > 0) @ stages.buying.fixed_cost + (
            converted > 0
        ) @ stages.converting.fixed_cost
        cost = spend + shortage @ stages.shortage_price(period) + leftover @ stages.leftover_price(period)
        cost += kept @ pool.holding_cost - decision.sell @ pool.salvage
        yield Period(state, decision, shortage, leftover, spend, cost)

        stock = np.where(stages.waits, closing, leftover)
        units = kept + scenarios.returns[period]


def luck(stages: Stages, prices: Floats, scenarios: Scenarios) -> Floats:
    """About what each run's demand and returns add to its cost by being off their means.

    Its expectation is 0, so taking it from each run's cost keeps the mean and narrows the spread.
    `prices` are those of convertible units, periods × classes.
    """
    total = np.zeros(scenarios.runs)
    for period in range(stages.periods):
        converted = (stages.conversion_cost + prices[period]).min(axis=1)
        worth = np.minimum(np.minimum(converted, stages.purchase_cost), stages.shortage_cost)
        total += (scenarios.demand[period] - stages.mean[period]) @ worth
        if period:
            total -= (scenarios.returns[period - 1] - stages.pool.inflow[period]) @ prices[period]
    return total
