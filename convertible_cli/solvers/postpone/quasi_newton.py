"""Minimise a convex function over a box: projected L-BFGS with a weak Wolfe line search.

scipy's L-BFGS-B wakes every BLAS thread for its tiny matrices, which took longer than the passes over the
scenarios did.
"""

from collections import deque
from collections.abc import Callable, Iterable

import numpy as np

from convertible_cli.arrays import Floats, Mask

_MEMORY = 15
_ENOUGH_FALL, _FLAT_ENOUGH = 1e-4, 0.9


def minimise(
    value_and_slope: Callable[[Floats], tuple[float, Floats]],
    low: Floats,
    high: Floats,
    calls: int,
    tolerance: float,
) -> Floats:
    """Start from 0, and stop after `calls` or when a step promises less than `tolerance`."""
    point = np.zeros(len(low))
    value, slope = value_and_slope(point)
    history: deque[tuple[Floats, Floats]] = deque(maxlen=_MEMORY)
    while calls > 0:
        free = np.where(slope > 0, point > low, point < high)
        direction = _newton_step(slope * free, history, free)
        direction *= np.where(direction < 0, point > low, point < high)
        if -(slope @ direction) <= tolerance:
            if not history:
                break
            # The remembered bend may be a corner's, which says nothing of other directions.
            history.clear()
            continue
        length, found = 1.0, None
        while calls > 0:
            calls -= 1
            trial = np.clip(point + length * direction, low, high)
            trial_value, trial_slope = value_and_slope(trial)
            if trial_value < (
                found[1] if found else value + _ENOUGH_FALL * min(slope @ (trial - point), 0.0)
            ):
                found = trial, trial_value, trial_slope
                onward = direction * ((low < trial) & (trial < high))
                if trial_slope @ onward >= _FLAT_ENOUGH * (slope @ direction) or length < 1:
                    break
                length *= 4
            elif found or -length * (slope @ direction) <= tolerance:
                break
            else:
                length /= 3
        if found is None:
            if not history:
                break
            history.clear()
            continue
        history.append((found[0] - point, found[2] - slope))
        point, value, slope = found
    return point


def _newton_step(slope: Floats, history: Iterable[tuple[Floats, Floats]], free: Mask) -> Floats:
    """The two-loop recursion, over the coordinates that no bound holds."""
    pairs = [(move * free, turn * free) for move, turn in history]
    bends = [(move, turn, bend) for move, turn in pairs if (bend := move @ turn) > 1e-10 * (move @ move)]
    step, weights = -slope, []
    for move, turn, bend in reversed(bends):
        weights.append(move @ step / bend)
        step = step - weights[-1] * turn
    if bends:
        _, turn, bend = bends[-1]
        step = step * bend / (turn @ turn)
    for (move, turn, bend), weight in zip(bends, reversed(weights), strict=True):
        step = step + (weight - turn @ step / bend) * move
    return step
