"""The prices that give the highest lower bound, if the options listed were all there are.

    maximise over prices π ≥ 0:   Σ over items of the least (cost + π · use) of its options  -  π · capacity

That function has a kink wherever two options tie. So each item's least is replaced by a soft one, in which an
option's share falls off as exp(-loss / blur). Newton's method finds the top, and the blur is then lessened.
Any prices give a true bound, so nothing here has to be exact.
"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.solvers.shared.options import SOMETHING, Options

_SHARPENING = 6.0
_MOST_BLURS = 30
_STEPS_A_BLUR = 25
# An option this many blurs from its item's best has no share to speak of.
_FAR = 40.0
_SLIGHT_SHARE = 1e-9
# Where the function is flat, a step first moves the priced costs by this many blurs.
_FIRST_STRIDE = 8.0
_LENGTHENING = 3
_SHORTENING = 4
# A step that promises under this share of a blur is not worth taking.
_SETTLED = 0.02


@dataclass(frozen=True, eq=False)
class _Softened:
    """The soft function at one point. `regret` is what the shares cost above each item's best."""

    prices: Floats
    value: float
    shares: Floats
    regret: float


def best_prices(options: Options, capacity: Floats, start: Floats, blur: float, accuracy: float) -> Floats:
    """From `start` at this `blur`, sharpen until the bound is within about `accuracy` of the top."""
    # Counting each item from its first option keeps large sums from swamping small differences.
    first = options.take(options.starts[options.owner])
    spare = capacity - options.use[options.starts].sum(axis=0)
    options = Options(options.item, options.units, options.cost - first.cost, options.use - first.use)
    typical_use = np.maximum(np.abs(options.use).mean(axis=0), SOMETHING)
    prices = start
    for _ in range(_MOST_BLURS):
        point = _climb(options, spare, typical_use, _soften(options, spare, prices, blur), blur)
        prices = point.prices
        if point.regret <= accuracy and blur <= accuracy:
            break
        blur /= _SHARPENING
    return prices


def _soften(options: Options, capacity: Floats, prices: Floats, blur: float) -> _Softened:
    priced = options.priced(prices)
    least = np.minimum.reduceat(priced, options.starts)
    loss = priced - least[options.owner]
    weights = np.exp(-np.minimum(loss / blur, _FAR))
    totals = np.add.reduceat(weights, options.starts)
    shares = weights / totals[options.owner]
    value = least.sum() - blur * np.log(totals).sum() - prices @ capacity
    return _Softened(prices, float(value), shares, float((shares * np.minimum(loss, _FAR * blur)).sum()))


def _climb(
    options: Options, capacity: Floats, typical_use: Floats, point: _Softened, blur: float
) -> _Softened:
    """Newton's steps, held short where the function is flat and taken back where they overshoot."""
    stride = _FIRST_STRIDE
    excess, curvature = _slopes(options, capacity, point, blur)
    for _ in range(_STEPS_A_BLUR):
        free = (point.prices > 0) | (excess > 0)
        damping = np.abs(excess) * typical_use / (stride * blur)
        damped = curvature + np.diag(damping + _SLIGHT_SHARE * typical_use**2 / blur)
        step = np.zeros(len(capacity))
        step[free] = np.linalg.solve(damped[np.ix_(free, free)], excess[free])
        if step @ excess <= _SETTLED * blur:
            break
        trial = _soften(options, capacity, np.maximum(point.prices + step, 0.0), blur)
        if trial.value > point.value:
            point = trial
            stride *= _LENGTHENING
            excess, curvature = _slopes(options, capacity, point, blur)
        else:
            stride = min(stride, float(np.abs(step * typical_use).max()) / blur) / _SHORTENING
    return point


def _slopes(options: Options, capacity: Floats, point: _Softened, blur: float) -> tuple[Floats, Floats]:
    """The gradient, which is the use beyond capacity, and the curvature, which is the variance of the use."""
    counted = point.shares > _SLIGHT_SHARE
    owner = options.owner[counted]
    shares = point.shares[counted, None]
    use = options.use[counted]
    mean_use = np.add.reduceat(shares * use, np.flatnonzero(np.diff(owner, prepend=-1)))
    apart = use - mean_use[owner]
    return mean_use.sum(axis=0) - capacity, np.einsum("or,os->rs", shares * apart, apart) / blur
