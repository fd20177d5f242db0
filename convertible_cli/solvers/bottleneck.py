"""Which classes lack the units that the floors on service force, when costs are convex.

Items with the same open classes form a group. This maximum flow finds how much of each group's need is met:

    maximise Σ flow   subject to   flow out of each class ≤ its units,   flow into each group ≤ its need
"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.solvers.highs import Program

_UNMET_SHARE = 1e-12


@dataclass(frozen=True, eq=False)
class Bottleneck:
    """The items that together lack the most units, the classes open to them, and what each class lacks."""

    items: Indices
    classes: Indices
    lacking: Floats


def find_bottleneck(is_open: Mask, forced: Floats, units: Floats) -> Bottleneck:
    """`is_open` has a row an item and a column a class. The items and classes found are a minimum cut."""
    rows = np.flatnonzero(forced)
    if len(units) == 1:
        return Bottleneck(rows, np.arange(1), forced.sum() - units)
    groups, group_of = np.unique(is_open[rows], axis=0, return_inverse=True)
    group, source = np.nonzero(groups)
    need = np.bincount(group_of, forced[rows])
    program = Program(np.full(len(need) + len(units), -np.inf), np.concatenate([need, units]))
    arcs = program.add(-np.ones(len(group)), np.inf, (group, 1.0), (len(groups) + source, 1.0))
    flow = program.solve().values[arcs]

    unmet = need - np.bincount(group, flow)
    short = unmet > _UNMET_SHARE * need
    lacking = np.bincount(groups.argmax(axis=1), unmet * short, len(units)).astype(float)
    # A group that takes from a class which a short group could use is part of the same shortfall.
    while True:
        classes = groups[short].sum(axis=0) > 0
        competing = short.copy()
        competing[group[classes[source] & (flow > 0)]] = True
        if (competing == short).all():
            return Bottleneck(rows[short[group_of]], np.flatnonzero(classes), lacking)
        short = competing
