"""The level each item converts up to, at each of a list of values of λ.

What is left of demand is the same in every scenario, so one table for each class serves them all.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from convertible_cli.arrays import Floats
from convertible_cli.model.costs import StockCost
from convertible_cli.solvers.postpone.late.stage import Stage
from convertible_cli.solvers.postpone.scenarios import blocks

_CELLS_A_TABLE = 1 << 20
_CELLS_IN_ALL = 1 << 22
_FEWEST_ROWS = 64
_MOST_ROWS = 8192
_FEWEST_SCORES = 16
_WIDEST_SCORE = 7.0
_BESIDE_A_JUMP = 1e-10
"""How far from a jump its two rows lie, as a share of the prices: enough to survive rounding."""
_NEWTON_STEPS = 12
_SMALL_STEP = 1e-3
"""In units. Newton's error is about the square of its last step."""
_NO_SLOPE = 1e-100


@dataclass(frozen=True, eq=False)
class LevelTable:
    """Rising values of λ, from 0 to where nothing is wanted, and a row of levels for each.

    In whole units, an item takes one more unit while it is below its level.
    """

    unit_values: Floats
    levels: Floats

    def levels_at(self, unit_values: Floats) -> Floats:
        """For each λ, the levels of the first row that is at least as dear."""
        return self.levels.take(self.unit_values[:-1].searchsorted(unit_values), axis=0)


def level_tables(stage: Stage, typical_position: Floats) -> list[LevelTable]:
    """A table for each class, with as many rows as memory allows."""
    classes, items = stage.unit_cost.shape
    cells = min(_CELLS_A_TABLE, _CELLS_IN_ALL // classes)
    rows = int(np.clip(cells // items, _FEWEST_ROWS, _MOST_ROWS))
    return [_level_table(stage.stock_cost, cost, typical_position, rows) for cost in stage.unit_cost]


def _level_table(stock_cost: StockCost, cost: Floats, typical_position: Floats, rows: int) -> LevelTable:
    values = _unit_values(stock_cost, cost, typical_position, rows)
    levels = np.empty((len(values), len(cost)))
    for block in blocks(*levels.shape):
        price = cost + values[block, None]
        levels[block] = _whole_level(stock_cost, price) if stock_cost.whole else stock_cost.level(price)
    levels[-1] = -np.inf
    # Rounding must not let a level rise with the price.
    return LevelTable(values, np.minimum.accumulate(levels, out=levels))


def _unit_values(stock_cost: StockCost, cost: Floats, typical_position: Floats, rows: int) -> Floats:
    """Values of λ that crowd where levels move, with one on each side of a jump."""
    scores = np.linspace(-_WIDEST_SCORE, _WIDEST_SCORE, max(rows // len(cost), _FEWEST_SCORES))
    tails = ndtr(scores)[:, None]
    stepped = stock_cost.demand.is_count() | (stock_cost.demand.sd == 0)

    # Every level jumps where the price passes the item's salvage or its shortage cost.
    leftover_gain = stock_cost.salvage - cost
    shortage_gain = stock_cost.salvage + stock_cost.spread - cost
    gains = [leftover_gain, shortage_gain]
    if stepped.any():
        steps = stock_cost.take(np.flatnonzero(stepped))
        gains += [worth - cost[stepped] for worth in _worth_of_steps(steps, tails, typical_position[stepped])]
    jumps = _thinned(np.concatenate(gains, axis=None), rows // 4)
    beside = _BESIDE_A_JUMP * (jumps + np.abs(cost[shortage_gain > 0]).max(initial=0.0))

    # Between jumps, whole units also move with the fraction in an item's position.
    gliding = ~stepped | stock_cost.whole
    gliding_gains = (stock_cost.salvage + stock_cost.spread * tails - cost)[:, gliding]
    between = _thinned(gliding_gains, rows // 2)
    return np.unique(np.concatenate([[0.0], between, np.maximum(jumps - beside, 0.0), jumps + beside]))


def _worth_of_steps(stock_cost: StockCost, tails: Floats, typical_position: Floats) -> list[Floats]:
    """What a unit brings just above each likely value of a demand that comes in steps."""
    level = stock_cost.demand.tail_quantile(tails)
    if stock_cost.whole:
        level = level - (level - typical_position) % 1
    return [stock_cost.worth(level), stock_cost.worth(level + 1.0)]


def _thinned(values: Floats, most: int) -> Floats:
    """The distinct positive values, or `most` of them at even ranks."""
    values = np.unique(values[values > 0])
    if len(values) <= most:
        return values
    return values[np.linspace(0, len(values) - 1, most).astype(np.intp)]


def _whole_level(stock_cost: StockCost, price: Floats) -> Floats:
    """Where the next whole unit is worth just `price`: at most one unit below the continuous level.

    Newton's method finds it, halving the bracket wherever a step would leave it.
    """
    levels = stock_cost.level(price)
    rows, items = np.nonzero(np.isfinite(levels))
    high = levels[rows, items]
    low = high - 1.0
    level = high - 0.5
    for _ in range(_NEWTON_STEPS):
        if not items.size:
            break
        part = stock_cost.take(items)
        excess = part.worth(level) - price[rows, items]
        low = np.where(excess > 0, level, low)
        high = np.where(excess > 0, high, level)

        slope = part.spread * (part.demand.tail(level) - part.demand.tail(level + 1.0))
        newton = level + excess / np.maximum(slope, _NO_SLOPE)
        better = np.where((low <= newton) & (newton <= high), newton, 0.5 * (low + high))
        levels[rows, items] = better

        moving = np.abs(better - level) > _SMALL_STEP
        rows, items, low, high, level = (array[moving] for array in (rows, items, low, high, better))
    return levels
