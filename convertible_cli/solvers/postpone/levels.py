"""The level each item converts up to, at each of a list of values of λ.

What is left of demand is the same in every scenario, so one table serves them all.
"""

import numpy as np
from scipy.special import ndtr

from convertible_cli.arrays import Floats
from convertible_cli.solvers.curves import Need
from convertible_cli.solvers.postpone.scenarios import blocks

_TABLE_CELLS = 1 << 20
_FEWEST_ROWS, _MOST_ROWS = 64, 8192
_WIDEST_SCORE = 7.0
_BESIDE = 1e-10
_NEWTON_STEPS = 12


def level_table(need: Need, cost: Floats, typical_position: Floats) -> tuple[Floats, Floats]:
    """Rising values of λ from 0 to where nothing is wanted, and a row of levels for each.

    `cost` is c_j + g_0. In whole units, an item takes one more unit while it is below its level.
    """
    values = _unit_values(need, cost, typical_position)
    levels = np.empty((len(values), len(cost)))
    for rows in blocks(*levels.shape):
        price = cost + values[rows, None]
        levels[rows] = _whole_level(need, price) if need.whole else need.level(price)
    levels[-1] = -np.inf
    return values, np.minimum.accumulate(levels, out=levels)


def _unit_values(need: Need, cost: Floats, typical_position: Floats) -> Floats:
    """Values of λ that crowd where levels move, with one on each side of a jump."""
    rows = int(np.clip(_TABLE_CELLS // len(cost), _FEWEST_ROWS, _MOST_ROWS))
    scores = np.linspace(-_WIDEST_SCORE, _WIDEST_SCORE, max(rows // len(cost), 16))
    tails = ndtr(scores)[:, None]
    stepped = need.demand.is_count() | (need.demand.sd == 0)

    steps = need.take(np.flatnonzero(stepped))
    worths = []
    if stepped.any():
        level = steps.demand.tail_quantile(tails)
        if need.whole:
            level = level - (level - typical_position[stepped]) % 1
        worths = [steps.worth(level), steps.worth(level + 1.0)]
    ends = need.salvage + need.spread * np.array([[0.0], [1.0]]) - cost
    jumps = _thinned(
        np.concatenate([ends, *(worth - cost[stepped] for worth in worths)], axis=None), rows // 4
    )
    # Between jumps, whole units also move with the fraction in an item's position.
    slopes = _thinned((need.salvage + need.spread * tails - cost)[:, ~stepped | need.whole], rows // 2)
    beside = _BESIDE * (jumps + np.abs(cost[ends[1] > 0]).max(initial=0.0))
    return np.unique(np.concatenate([[0.0], slopes, np.maximum(jumps - beside, 0.0), jumps + beside]))


def _thinned(values: Floats, most: int) -> Floats:
    values = np.unique(values[values > 0])
    return values if len(values) <= most else values[np.linspace(0, len(values) - 1, most).astype(np.intp)]


def _whole_level(need: Need, price: Floats) -> Floats:
    """Where the next whole unit is worth just `price`: at most one unit below the continuous level."""
    levels = need.level(price)
    rows, items = np.nonzero(np.isfinite(levels))
    high = levels[rows, items]
    low, level = high - 1.0, high - 0.5
    for _ in range(_NEWTON_STEPS):
        if not items.size:
            break
        part = need.take(items)
        excess = part.worth(level) - price[rows, items]
        slope = part.spread * (part.demand.tail(level) - part.demand.tail(level + 1.0))
        low, high = np.where(excess > 0, level, low), np.where(excess > 0, high, level)
        newton = level + excess / np.maximum(slope, 1e-100)
        inside = (low <= newton) & (newton <= high)
        levels[rows, items] = better = np.where(inside, newton, 0.5 * (low + high))
        moving = np.abs(better - level) > 1e-3
        rows, items, low, high, level = (array[moving] for array in (rows, items, low, high, better))
    return levels
