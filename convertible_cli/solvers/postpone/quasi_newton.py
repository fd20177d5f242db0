"""Minimise a convex function over a box: projected L-BFGS with a weak Wolfe line search.

scipy's L-BFGS-B wakes every BLAS thread for its tiny matrices, which took longer than the passes over the
scenarios did, and a library cannot set its caller's thread count without a further dependency.
"""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Mask

_MEMORY = 15
_ENOUGH_FALL = 1e-4
_FLAT_ENOUGH = 0.9
"""Wolfe's two conditions, as shares of the slope at the start of a line."""
_LONGER = 4
_SHORTER = 3
_NO_BEND = 1e-10

Function = Callable[[Floats], tuple[float, Floats]]
"""Gives the value and the slope at a point."""


@dataclass(frozen=True, eq=False)
class _Visit:
    point: Floats
    value: float
    slope: Floats


def minimise(function: Function, low: Floats, high: Floats, calls: int, tolerance: float) -> Floats:
    """Start from 0, and stop after `calls` more or when a step promises less than `tolerance`."""
    lines = _LineSearch(function, low, high, calls, tolerance)
    origin = np.zeros(len(low))
    here = _Visit(origin, *function(origin))
    history: deque[tuple[Floats, Floats]] = deque(maxlen=_MEMORY)
    while lines.calls_left > 0:
        can_fall = here.point > low
        can_rise = here.point < high
        free = np.where(here.slope > 0, can_fall, can_rise)
        direction = _newton_step(here.slope * free, history, free)
        direction *= np.where(direction < 0, can_fall, can_rise)

        better = lines.search(here, direction)
        if better is not None:
            history.append((better.point - here.point, better.slope - here.slope))
            here = better
        elif history:
            # The remembered bend may be a kink's, which says nothing of other directions.
            history.clear()
        else:
            break
    return here.point


@dataclass
class _LineSearch:
    function: Function
    low: Floats
    high: Floats
    calls_left: int
    tolerance: float

    def search(self, start: _Visit, direction: Floats) -> _Visit | None:
        """A lower point along `direction`, bent to stay in the box. None if there is too little to gain."""
        promised_fall = -(start.slope @ direction)
        length = 1.0
        best = None
        while self.calls_left > 0 and length * promised_fall > self.tolerance:
            trial = self._visit(start.point + length * direction)
            if best is None:
                linear_change = min(float(start.slope @ (trial.point - start.point)), 0.0)
                if not trial.value < start.value + _ENOUGH_FALL * linear_change:
                    length /= _SHORTER
                    continue
            elif not trial.value < best.value:
                break
            best = trial

            onward = direction * ((self.low < trial.point) & (trial.point < self.high))
            has_flattened = -(trial.slope @ onward) <= _FLAT_ENOUGH * promised_fall
            if has_flattened or length < 1:
                break
            length *= _LONGER
        return best

    def _visit(self, point: Floats) -> _Visit:
        self.calls_left -= 1
        inside = np.clip(point, self.low, self.high)
        return _Visit(inside, *self.function(inside))


def _newton_step(slope: Floats, history: Sequence[tuple[Floats, Floats]], free: Mask) -> Floats:
    """The two-loop recursion, over the coordinates that no bound holds.

    `history` pairs each past move with the turn that it gave the slope.
    """
    if not history:
        return -slope
    moves, turns = np.array(history).transpose(1, 0, 2) * free
    bends = (moves * turns).sum(axis=1)
    usable = np.flatnonzero(bends > _NO_BEND * (moves**2).sum(axis=1)).tolist()
    if not usable:
        return -slope

    step = -slope
    weights = np.zeros(len(bends))
    for past in reversed(usable):
        weights[past] = moves[past].dot(step) / bends[past]
        step -= weights[past] * turns[past]
    newest = usable[-1]
    step *= bends[newest] / turns[newest].dot(turns[newest])
    for past in usable:
        step += (weights[past] - turns[past].dot(step) / bends[past]) * moves[past]
    return step
