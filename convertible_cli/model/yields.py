"""Averages over how many conversions succeed.

Each attempt succeeds on its own with its class's chance, so the number that do is a sum of binomials. Its
characteristic function is a product, and one inverse Fourier transform gives its chances, for any classes.

Thousands of attempts have hundreds of likely results. A smooth value is then averaged from a few evenly
spaced ones. Each shortcut checks itself, and a value with kinks falls through to the sum over all results.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from convertible_cli.arrays import Floats, Indices

OfSuccesses = Callable[[Indices, Floats], Floats]
"""Given rows and a number of successes for each, a value for each."""

# The counts within this many sds of the mean, and a few more for skew, hold all but 1e-15 of the chance.
LIKELY_SDS = 8.0
LIKELY_SKEW = 12.0

_NEGLIGIBLE_CHANCE = 1e-15
_NODES = 9
_FEW_POINTS = 128
_MOST_POINTS = 1 << 16
# Shares of the average: the seventh differences of a value that is smooth, and the gap between two sums that
# agree.
_SMOOTH = 1e-7
_AGREEMENT = 1e-12
_CELLS_AT_ONCE = 1 << 20


@dataclass(frozen=True, eq=False)
class _Grid:
    """For each of `rows`, counts of successes that run up from `lowest` by `stride`, and their weights."""

    rows: Indices
    lowest: Floats
    stride: Floats
    most: Floats
    weights: Floats

    def counts(self, places: Indices) -> Floats:
        return self.lowest[:, None] + self.stride[:, None] * places


def average_over_successes(value: OfSuccesses, attempts: Floats, yields: Floats) -> Floats:
    """The mean of `value` for each row of whole `attempts`. Both tables have a column a class."""
    most = attempts.sum(axis=1)
    fewest = (attempts * (yields == 1)).sum(axis=1)
    mean = (attempts * yields).sum(axis=1)
    sd = np.sqrt((attempts * yields * (1 - yields)).sum(axis=1))
    reach = np.ceil(LIKELY_SDS * sd + LIKELY_SKEW)
    lowest = np.maximum(np.floor(mean) - reach, fewest)
    results = np.minimum(np.ceil(mean) + reach, most) - lowest + 1

    average = np.full(len(attempts), np.nan)
    methods = (
        (_by_polynomial, _FEW_POINTS, results > _FEW_POINTS),
        (_by_sum, _FEW_POINTS, True),
        (_by_sum, _MOST_POINTS, True),
    )
    for method, most_points, applies in methods:
        rows = np.flatnonzero(np.isnan(average) & applies)
        points = np.minimum(2 ** np.ceil(np.log2(results[rows])), most_points).astype(int)
        for size in np.unique(points).tolist():
            alike = rows[points == size]
            for part in np.array_split(alike, -(-len(alike) * size // _CELLS_AT_ONCE)):
                stride = np.ceil(results[part] / size)
                weights = _weights(attempts[part], yields[part], lowest[part], stride, size)
                average[part] = method(value, _Grid(part, lowest[part], stride, most[part], weights))
    return average


def _weights(attempts: Floats, yields: Floats, lowest: Floats, stride: Floats, size: int) -> Floats:
    """The chance of each of `size` counts, times the stride between them."""
    if size == 1:
        return np.ones((len(attempts), 1))
    turns = 2 * np.pi * np.arange(size // 2 + 1) / size
    logarithm = 1j * (lowest / stride)[:, None] * turns
    for column in np.flatnonzero(attempts.any(axis=0)).tolist():
        # Few pairs of a stride and a yield occur, and each pair has one function.
        pairs, pair = np.unique(stride + 1j * yields[:, column], return_inverse=True)
        of_one = _log_of_one_attempt(turns / pairs.real[:, None], pairs.imag[:, None])
        logarithm += attempts[:, column, None] * of_one[pair]
    return np.fft.irfft(np.exp(logarithm), size, axis=1)


def _log_of_one_attempt(angle: Floats, chance: Floats) -> NDArray[np.complex128]:
    """log(1 - p + p exp(-i angle)). Where its length is near 1, only log1p keeps the digits."""
    half_sine_squared = np.sin(angle / 2) ** 2
    across = 1 - 2 * chance * half_sine_squared
    up = chance * np.sin(angle)
    shrinkage = 4 * chance * (1 - chance) * half_sine_squared
    near_one = 0.5 * np.log1p(-np.minimum(shrinkage, 0.5))
    far_from_one = np.log(np.hypot(across, up) + np.finfo(float).tiny)
    return np.where(shrinkage < 0.5, near_one, far_from_one) - 1j * np.arctan2(up, across)


def _by_sum(value: OfSuccesses, grid: _Grid) -> Floats:
    """NaN where counts were skipped, and the even and the odd of those taken give different averages."""
    size = grid.weights.shape[1]
    successes = grid.counts(np.arange(size))
    counted = (grid.weights > _NEGLIGIBLE_CHANCE) & (successes <= grid.most[:, None])
    terms = np.zeros(counted.shape)
    terms[counted] = grid.weights[counted] * value(grid.rows[np.nonzero(counted)[0]], successes[counted])
    even = terms[:, ::2].sum(axis=1)
    odd = terms[:, 1::2].sum(axis=1)
    average = (even + odd) / (grid.weights * counted).sum(axis=1)
    is_settled = (grid.stride == 1) | (np.abs(even - odd) <= _AGREEMENT * np.abs(average))
    return np.where(is_settled | (size == _MOST_POINTS), average, np.nan)


def _by_polynomial(value: OfSuccesses, grid: _Grid) -> Floats:
    """The average of the polynomial through nine counts. NaN where they show the value not to be smooth."""
    places, basis = _lagrange_basis()
    at_nodes = value(np.repeat(grid.rows, _NODES), grid.counts(places).ravel()).reshape(-1, _NODES)
    average = (np.einsum("rp,pn->rn", grid.weights, basis) * at_nodes).sum(axis=1)
    roughness = np.abs(np.diff(at_nodes, _NODES - 2, axis=1)).max(axis=1)
    return np.where(roughness <= _SMOOTH * np.abs(average), average, np.nan)


@cache
def _lagrange_basis() -> tuple[Indices, Floats]:
    """The nodes' places on a grid, and what each node's value counts for at every place."""
    nodes = np.linspace(0, _FEW_POINTS, _NODES).astype(int)
    places = np.arange(_FEW_POINTS)[:, None]
    others = [np.delete(nodes, number) for number in range(_NODES)]
    columns = [
        ((places - rest) / (node - rest)).prod(axis=1) for node, rest in zip(nodes, others, strict=True)
    ]
    return nodes, np.column_stack(columns)
