"""Scenarios of early demand: a row a scenario, a column an item."""

import numpy as np
from scipy.special import ndtr, ndtri

from convertible_cli.arrays import Floats
from convertible_cli.demand.base import Demand

_SOBOL_DIMENSIONS = 21_201
_EDGE = 2.0**-32
"""Chances keep this far from 0 and 1, where demand would be infinite."""
_BLOCK_CELLS = 1 << 16


def blocks(rows: int, cells_a_row: int) -> list[slice]:
    """Runs of rows small enough for their working arrays to stay in the processor's cache."""
    size = max(_BLOCK_CELLS // cells_a_row, 1)
    return [slice(start, start + size) for start in range(0, rows, size)]


def draw(early: Demand, count: int, correlation: float, seed: int, stream: int = 0) -> Floats:
    """Evenly spread scenarios. Streams are independent, and each uses the same points for any `early`.

    `correlation` is that of any two items' normal scores, which share one common factor.
    """
    items = len(early.mean)
    points = _even_points(count, items + 1, np.random.default_rng([stream, seed]))
    scenarios = np.empty((count, items))
    for rows in blocks(count, items):
        chances = np.clip(points[rows], _EDGE, 1 - _EDGE)
        common = chances[:, :1]
        tail = chances[:, 1:]
        if correlation:
            score = np.sqrt(correlation) * ndtri(common) + np.sqrt(1 - correlation) * ndtri(tail)
            tail = np.clip(ndtr(score), _EDGE, 1 - _EDGE)
        scenarios[rows] = early.tail_quantile(tail)
    return scenarios


def _even_points(count: int, dimensions: int, rng: np.random.Generator) -> Floats:
    from scipy.stats import qmc

    if dimensions > _SOBOL_DIMENSIONS:
        return qmc.LatinHypercube(dimensions, rng=rng).random(count)
    # Sobol points come in powers of two.
    power = (count - 1).bit_length()
    return qmc.Sobol(dimensions, rng=rng).random_base2(power)[:count]
