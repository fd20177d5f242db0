"""Fractional quantities under several limits beside the classes' units (Dantzig and Wolfe's method).

Costs are convex, so a blend of plans costs no more than the blend of their costs. Given the plans found so
far, with cost c_i and use beyond capacity e_i, this linear program finds the best blend that fits:

    minimise Σ w_i c_i   subject to   Σ w_i e_i ≤ 0,   Σ w_i = 1,   w ≥ 0

Its duals are prices. The best plan at those prices joins the list and gives a lower bound, until the two
meet.
"""

from dataclasses import replace

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.model.plan import Plan
from convertible_cli.solvers.allocation import Allocation
from convertible_cli.solvers.highs import Program
from convertible_cli.solvers.shared.trial import Trial, blend
from convertible_cli.solvers.task import Task

# Shares of the money at stake: the gap that is sought, and the gap that still counts as rounding.
_SOUGHT_GAP = 1e-11
_ROUNDING_GAP = 1e-8
# HiGHS's tolerances are absolute, so costs and uses are brought to this size.
_STANDARD_SIZE = 1e4
# The blend stays this share inside each limit, to allow for rounding.
_MARGIN = 1e-12
_PRICE_TOLERANCE = 1e-9
# A weight under this is rounding error.
_CRUMB = 1e-7
_ROUNDS_A_LIMIT = 80


def blend_plans(task: Task, free: Trial, fitting: Plan) -> Allocation:
    """`free` is the trial at prices of 0, and `fitting` is any plan within the limits."""
    safe = Trial.of(task, replace(free.allocation, plan=fitting))
    trials = [safe, free]
    best = free
    at_stake = max(abs(safe.cost), abs(free.cost)) or 1.0
    for round_ in range(_ROUNDS_A_LIMIT * len(free.prices)):
        weights, prices = _best_blend(task, trials, at_stake)
        if weights @ [trial.cost for trial in trials] - best.bound <= _SOUGHT_GAP * at_stake:
            break
        if round_ % 2 == 0:
            # The program's prices swing widely, and going halfway to them settles sooner.
            prices = 0.5 * (prices + best.prices)
        trials.append(Trial.at(task, prices, best.allocation))
        best = max(best, trials[-1], key=lambda trial: trial.bound)

    weights = _within_limits(weights, trials)
    heaviest_first = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)]
    plan = blend([trials[place].allocation.plan for place in heaviest_first], weights[heaviest_first])
    gap = task.cost(plan) - best.bound
    return replace(best.allocation, plan=plan, gap=gap if gap > _ROUNDING_GAP * at_stake else 0.0)


def _within_limits(weights: Floats, trials: list[Trial]) -> Floats:
    """HiGHS may overstep a limit by a hair. Moving that much weight to the first trial takes it back."""
    excess = np.array([trial.excess for trial in trials[: len(weights)]])
    room = -excess[0]
    # A limit that even the first trial fills leaves no way back, so crumbs of weight may not pass it.
    passes_a_full_limit = (excess[:, room <= 0] > 0).any(axis=1)
    weights = np.where(passes_a_full_limit & (weights < _CRUMB), 0.0, weights)
    weights /= weights.sum()
    overuse = np.maximum(weights @ excess, 0.0)[room > 0]
    share = min(2 * float((overuse / (overuse + room[room > 0])).max(initial=0.0)), _CRUMB)
    weights *= 1 - share
    weights[0] += share
    return weights


def _best_blend(task: Task, trials: list[Trial], at_stake: float) -> tuple[Floats, Floats]:
    """The weights and the prices. The first trial fits."""
    capacity = task.resources.capacity[task.resources.classes :]
    excess = np.array([trial.excess for trial in trials])
    cost = np.array([trial.cost for trial in trials])
    money_unit = at_stake / _STANDARD_SIZE
    use_unit = np.where(capacity > 0, capacity, np.maximum(excess.max(axis=0), 1.0)) / _STANDARD_SIZE
    most_excess = np.maximum(-_MARGIN * capacity, excess[0]) / use_unit

    limits = len(capacity)
    program = Program(np.append(np.full(limits, -np.inf), 1.0), np.append(most_excess, 1.0))
    uses = [(row, excess[:, row] / use_unit[row]) for row in range(limits)]
    program.add((cost - cost.min()) / money_unit, np.inf, *uses, (limits, 1.0))
    answer = program.solve(dual_feasibility_tolerance=_PRICE_TOLERANCE)
    weights = np.maximum(answer.values, 0.0)
    return weights / weights.sum(), np.maximum(-answer.duals[:limits], 0.0) * money_unit / use_unit
