"""How far demand strays from its forecast, measured on the errors of the replay.

In one period the variance is `dispersion × mean`. Over several it grows faster than their number,
because a share of each period's error, its persistence, stays in the level and repeats in all that follow.
"""

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.forecast.replay import TINY, Replay, fading

_LONG_MEMORY = 24.0
_SHORT_MEMORY = 4.0
_SHORT_SHARE = 0.5
# For normal errors, the variance is this many times the square of the mean absolute error.
_VARIANCE_PER_ABSOLUTE = np.pi / 2

_USUAL_PERSISTENCE = 0.2
_MOST_PERSISTENCE = 1.0
# The blend was chosen on the very runs that measure it, so they flatter it by about this much.
_UNSEEN_PERSISTENCE = 0.03
# An item's own growth counts as much as the usual one once it rests on this many separate runs.
_RUNS_FOR_HALF_TRUST = 6.0
_SHORTEST_SPAN = 4


def dispersions(replay: Replay, expected: Floats) -> Floats:
    """Each item's dispersion before each replayed period and the coming one. 0 before its first error."""
    sales = replay.sales[-replay.rows :]
    errors = np.abs(sales - expected) * replay.scored
    # Midway between forecast and sale, or an item that revives from a forecast of nothing has no bound.
    size = (sales + expected) / 2 * replay.scored
    long = fading(replay.rows, _LONG_MEMORY, replay.rows + 1) / _LONG_MEMORY
    short = fading(replay.rows, _SHORT_MEMORY, replay.rows + 1) / _SHORT_MEMORY
    weights = long + _SHORT_SHARE * short

    from_squares = (weights @ errors**2) / np.maximum(weights @ size, TINY)
    # One promotion would widen the squares for years. A slow mover's rare large errors are its spread.
    mean_absolute = (weights @ errors) / np.maximum(weights @ np.sqrt(size), TINY)
    from_absolute = _VARIANCE_PER_ABSOLUTE * mean_absolute**2
    return from_squares ** (1 - replay.regularity) * from_absolute**replay.regularity


def persistence(replay: Replay, levels: Floats, exposure: Floats, horizon: int) -> Floats:
    """Each item's persistence, from how much more its forecasts of whole runs erred than those of periods."""
    span = min(max(horizon, _SHORTEST_SPAN), replay.rows // 3)
    if span < 2:
        return np.full(levels.shape[1], _USUAL_PERSISTENCE)
    sales = replay.sales[-replay.rows :]
    exposure = exposure[-replay.rows :]
    whole = _run_totals(replay.scored, span) == span
    of_runs = (_run_totals(sales, span) - levels[: len(whole)] * _run_totals(exposure, span)) ** 2
    of_periods = _run_totals((sales - levels[:-1] * exposure) ** 2, span)
    separate = (of_periods * whole).sum(axis=0)
    measured = separate > TINY
    own = (of_runs * whole).sum(axis=0) / np.maximum(separate, TINY)
    own = np.minimum(own, growth(_MOST_PERSISTENCE, 0, span))

    usual = growth(_USUAL_PERSISTENCE, 0, span)
    if measured.any():
        usual += replay.peer_trust * (own[measured].mean() - usual)
    runs = whole.sum(axis=0) / span * measured
    excess = np.maximum(usual + runs / (runs + _RUNS_FOR_HALF_TRUST) * (own - usual) - 1, 0.0)

    # The root of growth(persistence, 0, span) = 1 + excess, which is a quadratic.
    linear = span - 1
    quadratic = (span - 1) * (2 * span - 1) / 6
    root = (np.sqrt(linear**2 + 4 * quadratic * excess) - linear) / (2 * quadratic)
    return root + _UNSEEN_PERSISTENCE


def growth(persistence: Floats | float, start: int, count: int) -> Floats | float:
    """The variance of `count` periods that begin `start` ahead, over what it would be with no persistence.

    The error of a period with j more to follow counts 1 + j × persistence times, and that of each period
    before the start counts `count` × persistence times.
    """
    within = 1 + persistence * (count - 1) + persistence**2 * (count - 1) * (2 * count - 1) / 6
    return within + persistence**2 * start * count


def _run_totals(table: Floats, span: int) -> Floats:
    starts = np.arange(len(table) - span + 1)[:, None]
    periods = np.arange(len(table))
    return ((periods >= starts) & (periods < starts + span)).astype(float) @ table
