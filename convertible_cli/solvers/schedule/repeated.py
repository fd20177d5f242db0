"""The rival policy: solve the one-period problem afresh each period, and keep the units that it leaves.

As in `solve`, everything on order counts as stock, and leftovers are valued at their salvage. It orders
nothing that would arrive after the last period. Each period's problem is put to the market of `policy.py`,
which with no future is the paper's price search, for all runs at once.
"""

from dataclasses import replace

import numpy as np

from convertible_cli.solvers.schedule.grid import lay_out
from convertible_cli.solvers.schedule.keeping import at_usual_prices, keeping_nothing
from convertible_cli.solvers.schedule.ladder import Ladder
from convertible_cli.solvers.schedule.playbook import Decision, Playbook, State
from convertible_cli.solvers.schedule.policy import decide
from convertible_cli.solvers.schedule.problem import Stages
from convertible_cli.solvers.schedule.targets import homes, plan_targets

_CELLS = 10_000
_MOST_LEVELS = 1024
_RUNS_FOR_PRICES = 500


class Repeated:
    """Each period's playbook is set up on the first runs that reach it."""

    def __init__(self, stages: Stages, rungs: int) -> None:
        self._stages = stages
        self._rungs = rungs
        self._books: dict[int, Playbook] = {}

    def decide(self, state: State) -> Decision:
        alone = State(0, state.units, state.stock + state.due.sum(axis=0), state.due[:0])
        if state.period not in self._books:
            self._books[state.period] = self._playbook(state.period, alone)
        decision = decide(self._books[state.period], alone)
        if state.period == self._stages.periods - 1:
            return decision
        return replace(decision, sell=np.zeros_like(decision.sell))

    def _playbook(self, period: int, state: State) -> Playbook:
        stages = _one_period(self._stages, period)
        bands = list(lay_out(stages, _CELLS, _MOST_LEVELS))
        state = replace(state, units=state.units[:_RUNS_FOR_PRICES], stock=state.stock[:_RUNS_FOR_PRICES])
        usual = stages.pool.salvage
        # The first ladder finds where prices settle, and the second has its close rungs there.
        for _ in range(2):
            ladder = Ladder.about(stages, usual[:, None], self._rungs)
            book = Playbook(
                stages,
                ladder,
                plan_targets(stages, bands, ladder, homes(stages, ladder)),
                at_usual_prices(stages, ladder),
                {},
            )
            for _ in range(len(stages.pool) - 1):
                book = replace(book, keeping=keeping_nothing(book, state))
            usual = decide(book, state).price.mean(axis=0)
        return book


def _one_period(stages: Stages, period: int) -> Stages:
    in_time = stages.can_order(period)
    return replace(
        stages,
        pool=replace(stages.pool, units=stages.pool.most, returns=stages.pool.returns[:1]),
        demand=[stages.demand[period]],
        buying=stages.buying.only_where(in_time),
        purchase_cost=np.where(in_time, stages.purchase_cost, np.inf),
        backorder_cost=np.full(len(stages), np.nan),
        lead_time=np.zeros_like(stages.lead_time),
        arrivals=np.zeros((len(stages), 1)),
    )
