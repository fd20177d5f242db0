"""Averages over how many conversions succeed.

Each attempt succeeds on its own with its class's chance, so the number that do is a sum of binomials. Its
characteristic function is a product, and one inverse Fourier transform gives its chances, for any classes.
"""

from collections.abc import Callable

import numpy as np

from convertible_cli.arrays import Floats, Indices

OfSuccesses = Callable[[Indices, Floats], Floats]
"""Given rows and a number of successes for each, a value for each."""

# The counts within this many sds of the mean, and a few more for skew, hold all but 1e-15 of the chance.
_SDS = 8.0
_SKEW = 12.0
_NEGLIGIBLE_CHANCE = 1e-15
_FEW_POINTS = 128
_MOST_POINTS = 1 << 16
_AGREEMENT = 1e-12
_CELLS_AT_ONCE = 1 << 20


def average_over_successes(value: OfSuccesses, attempts: Floats, yields: Floats) -> Floats:
    """The mean of `value` for each row of whole `attempts`. Both tables have a column a class."""
    risky = np.where(yields < 1, attempts, 0.0)
    mean = (attempts * yields).sum(axis=1)
    reach = np.ceil(_SDS * np.sqrt((risky * yields * (1 - yields)).sum(axis=1)) + _SKEW)
    most = attempts.sum(axis=1)
    lowest = np.maximum(np.floor(mean) - reach, most - risky.sum(axis=1))
    counts = np.minimum(np.ceil(mean) + reach, most) - lowest + 1

    # A smooth value is averaged to full precision from a few evenly spaced counts. One with kinks needs all.
    average = np.empty(len(attempts))
    rows = np.arange(len(attempts))
    for most_points in (_FEW_POINTS, _MOST_POINTS):
        points = np.minimum(2 ** np.ceil(np.log2(counts[rows])), most_points).astype(int)
        unsettled = [rows[:0]]
        for size in np.unique(points).tolist():
            alike = rows[points == size]
            for part in np.array_split(alike, -(-len(alike) * size // _CELLS_AT_ONCE)):
                stride = np.ceil(counts[part] / size)
                chances = _chances(attempts[part], yields[part], lowest[part], stride, size)
                average[part], doubt = _average(value, part, chances, lowest[part], stride, most[part])
                unsettled.append(part[(stride > 1) & (doubt > _AGREEMENT * np.abs(average[part]))])
        rows = np.concatenate(unsettled)
    return average


def _chances(attempts: Floats, yields: Floats, lowest: Floats, stride: Floats, size: int) -> Floats:
    """For each row, the weight of `size` counts of successes that run up from `lowest` by `stride`."""
    if size == 1:
        return np.ones((len(attempts), 1))
    angle = 2 * np.pi * np.arange(size // 2 + 1) / (size * stride[:, None])
    log_length = np.zeros(angle.shape)
    turn = angle * lowest[:, None]
    half_sine_squared = np.sin(angle / 2) ** 2
    sine = np.sin(angle)
    for column in np.flatnonzero(attempts.any(axis=0)).tolist():
        tried = attempts[:, column, None]
        chance = yields[:, column, None]
        # One attempt's function, 1 - p + p exp(-i angle), in polar form.
        shrinkage = np.minimum(4 * chance * (1 - chance) * half_sine_squared, 1 - np.finfo(float).eps / 2)
        length = np.where(shrinkage < 0.5, 0.5 * np.log1p(-shrinkage), 0.0)
        across = 1 - 2 * chance * half_sine_squared
        length = np.where(shrinkage < 0.5, length, np.log(np.hypot(across, chance * sine) + 1e-300))
        log_length += tried * length
        turn -= tried * np.arctan2(chance * sine, across)
    return np.fft.irfft(np.exp(log_length + 1j * turn), size, axis=1)


def _average(
    value: OfSuccesses, rows: Indices, chances: Floats, lowest: Floats, stride: Floats, most: Floats
) -> tuple[Floats, Floats]:
    """The average, and how far apart it is when taken from the even counts alone and from the odd ones."""
    successes = lowest[:, None] + stride[:, None] * np.arange(chances.shape[1])
    counted = (chances > _NEGLIGIBLE_CHANCE) & (successes <= most[:, None])
    terms = np.zeros(chances.shape)
    terms[counted] = chances[counted] * value(rows[np.nonzero(counted)[0]], successes[counted])
    even = terms[:, ::2].sum(axis=1)
    odd = terms[:, 1::2].sum(axis=1)
    return (even + odd) / (chances * counted).sum(axis=1), np.abs(even - odd)
