"""The best plan from given options, as an integer program in HiGHS.

    minimise Σ cost × x   subject to   Σ use × x ≤ capacity,   Σ x = 1 for each item,   x is 0 or 1

An item with one option is left out. One with too many to list comes as a range: see `ranges.py`.
"""

from typing import Any

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.errors import SolverError
from convertible_cli.solvers.highs import Answer, Program
from convertible_cli.solvers.shared.incumbent import Incumbent
from convertible_cli.solvers.shared.options import Appraiser, Options, total_use
from convertible_cli.solvers.shared.ranges import Ranges

_MOST_PASSES = 10
# A node of a larger program counts as several, so that the work stays bounded.
_COLUMNS_A_NODE = 1_000
# HiGHS's tolerances are absolute, so the money at stake and each capacity are brought to these sizes.
_STANDARD_COST = 1e6
_STANDARD_CAPACITY = 1e5
_FEASIBILITY_TOLERANCE = 1e-8
# On thousands of options for a few items, these steps of HiGHS take ten times as long as its search does.
_MANY_COLUMNS = 1_000
_WITH_MANY_COLUMNS: dict[str, Any] = {
    "presolve": "off",
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def choose_options(
    best: Incumbent, appraiser: Appraiser, options: Options, ranges: Ranges | None, close: float, nodes: int
) -> float:
    """Offer the best plan to `best`, and return a cost that no plan from these options and ranges is below.

    The search stops within `close` of that cost, or after `nodes` nodes.
    """
    true_capacity = appraiser.task.resources.capacity
    capacity = true_capacity
    bound = -np.inf
    for _ in range(_MOST_PASSES):
        model = _Model(best, options, ranges, capacity, appraiser.task.resources.classes)
        try:
            answer, proved = model.solve(best.cost - close, close, nodes)
        except SolverError:
            # Numbers too far apart for HiGHS leave the plan and the bound as they were.
            break
        if capacity is true_capacity:
            bound = max(bound, proved)
        if answer is None:
            break

        chosen = model.chosen(answer)
        has_new_tangents = False
        if ranges is not None:
            units = ranges.units(answer.values)
            has_new_tangents = ranges.touch(units)
            chosen = Options.joined(chosen, appraiser.options(ranges.item, units)).distinct()
        fits = best.offer(chosen)
        if not fits and len(chosen) == len(best.chosen):
            # HiGHS tolerates a hair of overuse; the planner does not.
            overuse = appraiser.task.resources.overuse(total_use(chosen.use))
            margin = 2 * overuse + 2 * _FEASIBILITY_TOLERANCE * model.use_unit
            capacity = capacity - np.where(overuse > 0, margin, 0.0)
        elif not has_new_tangents or not answer.finished or best.cost - bound <= close:
            break
    return bound


class _Model:
    def __init__(
        self, best: Incumbent, options: Options, ranges: Ranges | None, capacity: Floats, classes: int
    ) -> None:
        self.options = options
        self.money_unit = _power_of_two(best.at_stake / _STANDARD_COST)
        self.use_unit = _power_of_two(np.where(capacity > 0, capacity, 1.0) / _STANDARD_CAPACITY)
        self.use_unit[:classes] = 1.0

        # Counting each item from its least keeps the coefficients small.
        least_cost = np.minimum.reduceat(options.cost, options.starts)
        least_use = np.minimum.reduceat(options.use, options.starts)
        self.open = np.flatnonzero(np.bincount(options.item)[options.item] > 1)
        owner = options.owner[self.open]
        open_items, item_row = np.unique(owner, return_inverse=True)
        spare = capacity - total_use(least_use)
        lower = [np.full(len(capacity), -np.inf), np.ones(len(open_items))]
        upper: list[Floats] = [spare / self.use_unit, np.ones(len(open_items))]
        if ranges is not None:
            upper[0] = np.subtract(upper[0], ranges.least_use() / self.use_unit)
            range_lower, range_upper = ranges.row_bounds()
            lower.append(range_lower)
            upper.append(range_upper)

        self.program = Program(np.concatenate(lower), np.concatenate(upper))
        self.columns = self.program.add_table(
            (options.cost[self.open] - least_cost[owner]) / self.money_unit,
            1.0,
            (options.use[self.open] - least_use[owner]) / self.use_unit,
            (len(capacity) + item_row, 1.0),
            whole=True,
        )
        self.constant = float(least_cost.sum())
        if ranges is not None:
            first_row = len(capacity) + len(open_items)
            self.constant += ranges.add_to(self.program, first_row, float(self.money_unit), self.use_unit)

    def solve(self, to_beat: float, close: float, nodes: int) -> tuple[Answer | None, float]:
        """A plan that costs less than `to_beat`, if one is found, and the bound that is proved."""
        answer = self.program.solve_if_feasible(
            objective_bound=float((to_beat - self.constant) / self.money_unit),
            mip_abs_gap=float(close / self.money_unit),
            mip_rel_gap=0.0,
            mip_feasibility_tolerance=_FEASIBILITY_TOLERANCE,
            mip_max_nodes=max(nodes * _COLUMNS_A_NODE // max(len(self.program), _COLUMNS_A_NODE), 1),
            **_WITH_MANY_COLUMNS if len(self.open) > _MANY_COLUMNS else {},
        )
        if answer is None:
            return None, to_beat
        bound = min(self.constant + answer.bound * float(self.money_unit), to_beat)
        return answer if answer.has_values else None, bound

    def chosen(self, answer: Answer) -> Options:
        taken = np.ones(len(self.options))
        taken[self.open] = answer.values[self.columns]
        return self.options.take(taken > 0.5)


def _power_of_two(size: Floats | float) -> Floats:
    """Dividing by one changes no digit."""
    return 2.0 ** np.ceil(np.log2(size))
