"""What do I convert and buy now, and what should I expect in the periods after?"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from convertible_cli import limits
from convertible_cli.analysis.schedule_input import stages_of
from convertible_cli.analysis.schedule_state import opening_state, state_of
from convertible_cli.analysis.solution import Solution
from convertible_cli.analysis.solve import solve
from convertible_cli.arrays import Floats
from convertible_cli.messages import Notice, argument
from convertible_cli.model.coercion import whole_number
from convertible_cli.model.instance import Instance
from convertible_cli.progress import Progress, silent
from convertible_cli.solvers.schedule.playbook import Decision, State
from convertible_cli.solvers.schedule.policy import decide
from convertible_cli.solvers.schedule.pricing import Course, Path
from convertible_cli.solvers.schedule.problem import Stages
from convertible_cli.solvers.schedule.search import search


@dataclass(frozen=True, eq=False)
class Step:
    """One period's decision. `convert_from` has a row an item and a column a class.

    sell: the convertible units to sell at their salvage value; one number, or with classes one a class.
    In the last period that is all that are left.
    """

    convert_from: Floats
    purchase: Floats
    sell: float | Floats

    @property
    def convert(self) -> Floats:
        """Each item's conversions, from all classes together."""
        return self.convert_from.sum(axis=1)


@dataclass(frozen=True, eq=False)
class Schedule:
    """A policy for all periods, today's decision under it, and what it is expected to bring.

    cost, standard_error: the policy's expected cost, from `runs` scenarios that did not shape it.
    lower_bound: no policy costs less.
    cost_if_repeated: the cost of running `solve` afresh each period, on the same scenarios.
    saving_error: the standard error of `saving`.
    path: each period's totals, such as `path.shortage.mean`, with `.low` and `.high` about 8 runs in 10.
    With one period the plan and its cost are exact, and `runs` is 0.
    """

    instance: Instance
    cost: float
    standard_error: float
    lower_bound: float
    cost_if_repeated: float
    saving_error: float
    runs: int
    seed: int
    path: Path
    warnings: tuple[Notice, ...]
    _stages: Stages = field(repr=False)
    _policy: Callable[[State], Decision] = field(repr=False)

    def __repr__(self) -> str:
        today = f"convert {self.convert.sum():g}, buy {self.purchase.sum():g}"
        return f"<Schedule: {self.periods} periods, cost {self.cost:,.2f}, today {today}>"

    def decide(
        self,
        period: int,
        units: ArrayLike,
        stock: ArrayLike,
        on_order: Sequence[ArrayLike] | ArrayLike | None = None,
    ) -> Step:
        """The policy that was priced: what to do in `period`, which counts from 1.

        units: the convertible units held; one number, or one a class.
        stock: each item's stock before this period's arrivals. What customers wait for is negative.
        on_order: a row an item, of what arrives now, in the next period, and so on. None is no open order.
        """
        return self._step(state_of(self._stages, period, units, stock, on_order))

    @cached_property
    def today(self) -> Step:
        """The decision for the first period, at the instance's own stock."""
        return self._step(opening_state(self._stages))

    @property
    def convert(self) -> Floats:
        """Today's R_j."""
        return self.today.convert

    @property
    def convert_from(self) -> Floats:
        """Today's conversions, a row an item and a column a class."""
        return self.today.convert_from

    @property
    def purchase(self) -> Floats:
        """Today's Q_j."""
        return self.today.purchase

    @property
    def sell(self) -> float | Floats:
        """The convertible units to sell today."""
        return self.today.sell

    @property
    def periods(self) -> int:
        return self._stages.periods

    @property
    def mean_demand(self) -> Floats:
        """Periods × items: the demand planned for."""
        return self._stages.mean

    @property
    def saving(self) -> float:
        """Against running `solve` afresh each period."""
        return self.cost_if_repeated - self.cost

    def _step(self, state: State) -> Step:
        decision = self._policy(state)
        sell = decision.sell[0] + 0.0
        return Step(
            decision.convert_from[:, 0].T + 0.0,
            decision.purchase[0] + 0.0,
            sell if self.instance.has_classes else float(sell[0]),
        )


def schedule(
    instance: Instance,
    periods: int | None = None,
    *,
    model: str | None = None,
    runs: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Schedule:
    """Plan `periods` periods, or the instance's own number. `model` puts every item under that demand model.

    The policy is priced on `runs` scenarios drawn from `seed`. It does not depend on either.
    """
    if runs is not None:
        runs = whole_number(runs, argument("runs"), 2, limits.SIMULATION_RUNS)
    seed = whole_number(seed, argument("seed"), 0, limits.SEED)
    if periods is not None:
        instance = instance.replace(periods=periods)
    instance = instance.with_model(model)
    stages, warnings = stages_of(instance)
    if stages.periods == 1:
        return _one_period(instance, stages, seed, warnings)
    found = search(stages, runs, seed, progress)
    priced = found.priced
    return Schedule(
        instance=instance,
        cost=priced.cost,
        standard_error=priced.standard_error,
        # Where the bound is tight, luck can put the estimate under it. Anything under a bound is one too.
        lower_bound=min(found.lower_bound, priced.cost),
        cost_if_repeated=priced.rival_cost,
        saving_error=priced.saving_error,
        runs=found.runs,
        seed=seed,
        path=priced.path,
        warnings=warnings,
        _stages=stages,
        _policy=partial(decide, found.book),
    )


def _one_period(instance: Instance, stages: Stages, seed: int, warnings: tuple[Notice, ...]) -> Schedule:
    """One period is the paper's problem, which `solve` settles exactly."""
    solution = _solve_from(instance, opening_state(stages))

    def exactly(amounts: ArrayLike) -> Course:
        total = np.array([np.sum(amounts)], dtype=float)
        return Course(total, total, total)

    path = Path(
        units=exactly(instance.convertible_units),
        convert=exactly(solution.convert),
        purchase=exactly(solution.purchase),
        sell=exactly(instance.convertible_units - solution.plan.used),
        shortage=exactly(solution.expected_shortage),
        leftover=exactly(solution.expected_leftover),
        spend=exactly(solution.spend),
        unit_values=solution.unit_values[None, :],
    )
    return Schedule(
        instance=instance,
        cost=solution.cost,
        standard_error=0.0,
        lower_bound=solution.lower_bound,
        cost_if_repeated=solution.cost,
        saving_error=0.0,
        runs=0,
        seed=seed,
        path=path,
        warnings=warnings,
        _stages=stages,
        _policy=partial(_decide_once, instance),
    )


def _solve_from(instance: Instance, state: State) -> Solution:
    """`solve`, without the purchases and open orders that would come too late."""
    return solve(
        instance.replace(
            convertible_units=state.units[0],
            stock=state.stock[0],
            on_order=None,
            max_purchase=np.where(instance.lead_time > 0, 0.0, instance.max_purchase),
        )
    )


def _decide_once(instance: Instance, state: State) -> Decision:
    solution = _solve_from(instance, state)
    return Decision(
        convert_from=solution.convert_from.T[:, None, :],
        purchase=solution.purchase[None, :],
        sell=state.units - solution.plan.used,
        price=(solution.unit_values + instance.convertible_salvage)[None, :],
        claimed=np.zeros_like(state.units),
        claimed_after_orders=np.zeros_like(state.units),
    )
