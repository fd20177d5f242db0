"""The linear program of one round. Its duals are the next λ.

Prices are in radii from the box's centre. The columns, all at least 0, are:

    x_a    units sent along arc a, from its class to its group
    y_gs   units that group g takes in step s, beyond those it is sure of; at most the units in that step
    d_k    units of class k dumped, for the lowest λ_k in the box: floor_k = max(-1, -centre_k / radius)
    b_k    units of class k borrowed, for the highest λ_k in the box: 1

    minimise    Σ_a cost_a x_a - Σ_gs worth_s y_gs - Σ_k floor_k d_k + Σ_k b_k
    subject to  Σ_(a from k) x_a + d_k - b_k = N_k     for each class k
                Σ_(a to g) x_a - Σ_s y_gs = sure_g     for each group g

Dumping and borrowing keep the program feasible and its duals in the box. If it uses either, the true λ may be
outside. The exception is dumping at λ_k = 0, which is just leaving units over.
"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.solvers.classes.box import Box
from convertible_cli.solvers.highs import Program

# HiGHS's tolerances are absolute, so fractional quantities are scaled until the largest is about this size.
_STANDARD_QUANTITY = 1e4
# Below these, a scaled quantity and a λ in radii are HiGHS's rounding of 0.
_NO_QUANTITY = 1e-8
_NO_VALUE = 1e-6


@dataclass(frozen=True, eq=False)
class BoxAnswer:
    """What the program found.

    values: λ of each class.
    inside: it neither borrowed nor dumped at the box's edge, so the true λ is within a step of `values`.
    arc_units: x, for each arc.
    step_units: y, added up for each group.
    noise: how many units these may be off by.
    """

    values: Floats
    inside: bool
    arc_units: Floats
    step_units: Floats
    noise: float


def solve_in_box(box: Box, units: Floats) -> BoxAnswer:
    """Solve the program above, where `units` is N_k."""
    groups = box.groups
    class_rows = np.arange(len(units))
    group_rows = len(units) + np.arange(groups.count)
    totals = np.concatenate([units, groups.total(box.sure)])
    scale = 1.0 if box.whole else _scale_for(totals)
    step, group = np.nonzero(box.steps.group_units)
    floor = np.maximum(-1.0, -box.centre / box.radius)

    program = Program(totals / scale, totals / scale)
    sent = program.add(groups.arc_cost, np.inf, (groups.arc_class, 1.0), (group_rows[groups.arc_group], 1.0))
    room = box.steps.group_units[step, group] / scale
    taken = program.add(-box.steps.worth[step], room, (group_rows[group], -1.0))
    dumped = program.add(-floor, np.inf, (class_rows, 1.0))
    borrowed = program.add(np.ones(len(units)), np.inf, (class_rows, -1.0))
    answer = program.solve()

    # A dual is the change in cost for one more unit, so it is the negative of that unit's worth.
    values = box.centre - box.radius * answer.duals[class_rows]
    floor_is_above_zero = box.centre > box.radius
    at_edge = answer.values[borrowed] + answer.values[dumped] * floor_is_above_zero
    return BoxAnswer(
        values=np.where(values > _NO_VALUE * box.radius, values, 0.0),
        inside=bool(at_edge.max() <= _NO_QUANTITY),
        arc_units=np.maximum(answer.values[sent], 0.0) * scale,
        step_units=np.bincount(group, answer.values[taken], groups.count) * scale,
        noise=_NO_QUANTITY * scale,
    )


def _scale_for(quantities: Floats) -> float:
    """A power of 2, since dividing by one loses nothing."""
    largest = max(quantities.max(), 1.0)
    return float(2.0 ** np.ceil(np.log2(largest / _STANDARD_QUANTITY)))
