"""Run a policy through drawn demands and returns, in the order of events that `problem.py` gives."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, places_in_runs
from convertible_cli.demand.base import Demand
from convertible_cli.solvers.schedule.playbook import Decision, State
from convertible_cli.solvers.schedule.problem import Stages
from convertible_cli.solvers.schedule.sharing import laid_out, total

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
        yield Scenarios(laid_out(np.array(demand)), np.array(returns))


@dataclass(frozen=True, eq=False)
class Period:
    """What happened in one period. `level` is the stock that met demand.

    It, `shortage` and `leftover` are runs × items, and the money is by run.
    """

    state: State
    decision: Decision
    level: Floats
    shortage: Floats
    leftover: Floats
    spend: Floats
    cost: Floats


def simulate(stages: Stages, decide: Decide, scenarios: Scenarios) -> Iterator[Period]:
    """Each period in turn."""
    pool = stages.pool
    units = np.tile(pool.units, (scenarios.runs, 1))
    stock = laid_out(np.tile(stages.stock, (scenarios.runs, 1)))
    arrivals = laid_out(np.broadcast_to(stages.arrivals.T[:, None, :], scenarios.demand.shape))
    purchase_cost = np.where(stages.buying.is_open, stages.purchase_cost, 0.0)
    conversion_cost = np.where(np.isfinite(stages.conversion_cost), stages.conversion_cost, 0.0)
    for period in range(stages.periods):
        state = State(period, units, stock + arrivals[period], arrivals[period + 1 :])
        decision = decide(state)
        converted = decision.convert_from.sum(axis=0)
        later = np.flatnonzero(stages.can_order(period) & (stages.lead_time > 0))
        arrivals[period + stages.lead_time[later], :, later] += decision.purchase[:, later].T
        level = state.stock + converted + decision.purchase * (stages.lead_time == 0)
        closing = level - scenarios.demand[period]
        leftover = np.maximum(closing, 0.0)
        shortage = leftover - closing
        kept = units - decision.convert_from.sum(axis=2).T - decision.sell

        spend = decision.purchase @ purchase_cost + np.einsum(
            "kri,ik->r", decision.convert_from, conversion_cost
        )
        spend += (decision.purchase > 0) @ stages.buying.fixed_cost + (
            converted > 0
        ) @ stages.converting.fixed_cost
        cost = spend + total(stages.stock_cost(period).of_outcome(shortage, closing))
        cost += kept @ pool.holding_cost - decision.sell @ pool.salvage
        yield Period(state, decision, level, shortage, leftover, spend, cost)

        stock = np.where(stages.waits, closing, leftover)
        units = kept + scenarios.returns[period]


def steadied_cost(stages: Stages, decide: Decide, scenarios: Scenarios) -> Floats:
    """Each run's cost in all periods, less its luck."""
    periods = simulate(stages, decide, scenarios)
    return np.sum([period.cost - luck(stages, period, scenarios) for period in periods], axis=0)


def luck(stages: Stages, period: Period, scenarios: Scenarios) -> Floats:
    """About what the period's demand and returns add to each run's cost, by not being as expected.

    Each surprise has mean 0 and is weighed by prices that were set before it came. So taking this from the
    cost keeps its mean exactly, and narrows its spread.
    """
    now = period.state.period
    more_demand = scenarios.demand[now] - stages.mean[now]
    more_shortage = period.shortage - _expected_shortage(stages.demand[now], period.level)
    this_period = total(stages.stock_cost(now).of_outcome(more_shortage, -more_demand))
    if now == stages.periods - 1:
        return this_period

    unit_price = period.decision.price
    replacing = np.minimum(stages.purchase_cost, stages.most_worth - stages.waiting_cost * (now + 1))
    for cost, price in zip(stages.conversion_cost.T, unit_price.T, strict=True):
        replacing = np.minimum(replacing, cost + price[:, None])
    # A lost sale takes nothing from the stock that is carried on.
    more_taken = more_demand - more_shortage * ~stages.waits
    more_returns = scenarios.returns[now] - stages.pool.inflow[now + 1]
    return this_period + total(replacing * more_taken) - total(unit_price * more_returns)


def _expected_shortage(demand: Demand, level: Floats) -> Floats:
    """Distributions are slow, and whole levels repeat from run to run, so each is worked out once."""
    lowest = level.min(axis=0)
    above = level - lowest
    counts = above.max(axis=0) + 1.0
    places = above.astype(np.intp)
    if counts.sum() >= level.size or (places != above).any():
        return demand.expected_shortage(level)
    item, offset = places_in_runs(counts)
    shortage = demand.take(item).expected_shortage(lowest[item] + offset)
    return shortage[places + np.flatnonzero(offset == 0)]
