"""The rival policy is `solve`, period after period."""

import numpy as np
import pytest

from convertible_cli import Plan, solve
from convertible_cli.analysis.schedule_input import stages_of
from convertible_cli.model.plan import price_plan
from convertible_cli.solvers.schedule.repeated import Repeated
from convertible_cli.solvers.schedule.simulation import draw, simulate
from tests.solvers.schedule.oracles import random_instance


@pytest.mark.parametrize(
    "changes",
    [{}, {"lead_time": [1, 0, 2], "on_order": [[0, 2], [0], [1, 0, 3]]}, {"pack_size": 3, "setup_cost": 40}],
    ids=["plain", "lead times", "lots"],
)
def test_each_decision_is_as_good_as_that_of_solve(changes):
    instance = random_instance(5, items=3, periods=4, **changes)
    stages, _ = stages_of(instance)
    (scenarios,) = draw(stages, np.random.default_rng(0), 3)
    for period in simulate(stages, Repeated(stages, rungs=64).decide, scenarios):
        state, decision = period.state, period.decision
        assert state.period == 3 or not decision.sell.any()
        for run in range(3):
            alone = instance.with_demand(stages.demand[state.period]).replace(
                convertible_units=state.units[run],
                stock=state.stock[run],
                on_order=state.due[:, run].sum(axis=0),
                max_purchase=np.where(state.period + instance.lead_time < 4, np.inf, 0),
            )
            plan = Plan(decision.convert_from[:, run].T, decision.purchase[run])
            assert price_plan(alone, plan).cost == pytest.approx(solve(alone).cost, rel=2e-3)
