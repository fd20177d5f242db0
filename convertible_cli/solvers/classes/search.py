"""The rounds: a box around λ shrinks while its program stays inside it, and grows when not."""

import numpy as np

from convertible_cli.arrays import Floats, more_than_enough
from convertible_cli.errors import SolverError
from convertible_cli.solvers.classes.box import Box
from convertible_cli.solvers.classes.flows import hand_out
from convertible_cli.solvers.classes.pairs import Pairs
from convertible_cli.solvers.classes.program import BoxAnswer, solve_in_box
from convertible_cli.solvers.classes.unit_values import smallest_values
from convertible_cli.solvers.curves import Curves

Start = tuple[Floats, float]
"""A guess at each class's λ, and how far off it may be."""

_MOST_ROUNDS = 400
_GROWTH = 3
# With fewer items than this, a round in the widest box is quicker than an estimate.
_ESTIMATE_FROM = 300
# The smallest box, as a share of a typical price. The largest price also limits it, through rounding.
_RESOLUTION_OF_TYPICAL = 1e-11
_RESOLUTION_OF_LARGEST = 1e-13
# A box within this factor of the smallest is the last.
_SMALL_ENOUGH = 4


def allocate_classes(
    curves: Curves, cost: Floats, units: Floats, start: Start | None
) -> tuple[Floats, Floats]:
    """The best conversions, and a λ for each class that supports them: in fractions, the smallest.

    `cost` (a_jk) and the conversions have a row an item and a column a class. `start` only saves time.
    The λ that is reported is always that of fractions, so whole units are spared finding their smallest.
    """
    convert_from = np.zeros(cost.shape)
    pairs = Pairs.of(cost)
    cheapest = pairs.cost.min(axis=0)
    wanted_if_free = curves.converted(cheapest)
    items = np.flatnonzero((wanted_if_free > 0) & np.isfinite(cheapest))
    if not items.size:
        return convert_from, np.zeros(len(units))
    curves = curves.take(items)
    pairs = pairs.take(items)
    # Supply that nobody could use would only strain the arithmetic.
    units = np.minimum(units, more_than_enough(wanted_if_free[items].sum()))

    box, answer = _last_round(curves, pairs, units, start)
    flows = hand_out(box, answer, units)
    slot, item = np.nonzero(flows)
    convert_from[items[item], pairs.source[slot, item]] = flows[slot, item]
    if curves.whole:
        return convert_from, answer.values
    return convert_from, smallest_values(curves, pairs, flows, answer.values)


def _last_round(curves: Curves, pairs: Pairs, units: Floats, start: Start | None) -> tuple[Box, BoxAnswer]:
    """Run rounds until a box as small as rounding allows holds its own answer."""
    cheapest = pairs.cost.min(axis=0)
    # From this λ on, an item converts only what it must.
    last_value = curves.ceiling() - cheapest
    plenty = more_than_enough(units.sum())
    values, radius = start or _first_box(curves, pairs, units, plenty, last_value)
    typical, largest = _price_sizes(cheapest, last_value)

    for _ in range(_MOST_ROUNDS):
        resolution = max(_RESOLUTION_OF_TYPICAL * typical, _RESOLUTION_OF_LARGEST * (largest + values.max()))
        radius = max(radius, resolution)
        box = Box.around(values, radius, curves, pairs, plenty, resolution)
        answer = solve_in_box(box, units)
        values = answer.values
        if not answer.inside:
            radius *= _GROWTH
        elif radius > _SMALL_ENOUGH * resolution:
            radius *= box.steps.height
        else:
            return box, answer
    raise SolverError("The search for the classes' λ did not settle.")


def _first_box(curves: Curves, pairs: Pairs, units: Floats, plenty: float, last_value: Floats) -> Start:
    if np.count_nonzero(last_value > 0) >= _ESTIMATE_FROM:
        # It loads scipy.sparse, which small instances need not wait for.
        from convertible_cli.solvers.classes.smooth_dual import estimate_values

        return estimate_values(curves, pairs, units, plenty)
    half = max(float(last_value.max()), 0.0) / 2
    return np.full(len(units), half), half


def _price_sizes(cheapest: Floats, last_value: Floats) -> tuple[float, float]:
    """The typical and the largest size of a price that an item may pay."""
    # An item with a huge shortage cost would pay any λ, but λ is unlikely to go there.
    likely_value = np.abs(cheapest).max() + np.median(np.abs(last_value))
    sizes = np.abs(cheapest) + np.clip(last_value, 0.0, likely_value)
    typical = float(np.median(sizes)) or 1.0
    return typical, float(sizes.max())
