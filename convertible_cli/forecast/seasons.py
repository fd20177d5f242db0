"""A repeating pattern in demand, kept as far as it would have helped to forecast the past.

A factor is a period's sales over the average of the cycle around it. Each candidate pattern gives every
period a factor from earlier cycles only, so replaying it is a fair test.
"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Mask
from convertible_cli.forecast.history import CYCLES
from convertible_cli.forecast.replay import TINY, Replay, blend

_LEAST_FACTOR = 0.02
# A year is this much longer than 52 weeks, so a date such as Christmas creeps into the following week.
_WEEK_DRIFT = 365.25 / 7 - 52
_LEVEL_HALF_LIFE = 4.0
_OWN_EVIDENCE = 1.0
# Errors fade over two cycles, but over no fewer periods than this.
_LEAST_MEMORY = 24.0
# The evidence against having no pattern at which `fit` says that there is one.
_CLEAR_EVIDENCE = 5.0

_SHARED_KEPT = 0.8
# How much evidence an item needs to move the shared pattern's strength from 1, and the most it can reach.
_STRENGTH_PRIOR = 0.1
_MOST_STRENGTH = 2.5


@dataclass(frozen=True)
class _OwnPattern:
    """An item's own factors, drawn toward the shared ones.

    kept: the weight that a cycle keeps for each later one. prior: the shared factors' weight, in cycles.
    doubt: the evidence against it before any replay, since a bolder pattern more often copies noise.
    drifts: whether weekly factors follow the date, or stay exactly 52 weeks apart.
    """

    kept: float
    prior: float
    doubt: float
    drifts: bool = True


_OWN_PATTERNS = (
    _OwnPattern(1.0, 4.0, 1.0),
    _OwnPattern(0.9, 0.5, 2.0),
    _OwnPattern(0.6, 0.1, 3.0, drifts=False),
)
_SHARED_DOUBTS = (0.5, 1.0)
_PEAKS_DOUBT = 2.0
# A factor that departs this many times as far as the median one is half peak and half noise.
_PEAK_DEPARTURES = 3.0


@dataclass(frozen=True, eq=False)
class Pattern:
    """Factors for each `past` period and each period of the `coming` cycle. `clear` marks a real pattern."""

    past: Floats
    coming: Floats
    clear: Mask


def find_pattern(replay: Replay, cycle: int) -> Pattern:
    """Each item's blend of no pattern, the pattern of all items, and several of its own."""
    periods, count = replay.sales.shape
    flat = np.ones((periods + cycle, count))
    if periods <= cycle:
        return Pattern(flat[:periods], flat[periods:], np.zeros(count, dtype=bool))

    usual = _cycle_average(replay, cycle)
    shared = _shared_factors(replay, usual, cycle) if replay.peer_trust else flat
    own = [_own_factors(replay.sales, usual, shared, cycle, pattern) for pattern in _OWN_PATTERNS]
    patterns = (flat, (1 + shared) / 2, shared, *own, _peaks_only(own[-1], shared, cycle))
    candidates = [np.maximum(factors, _LEAST_FACTOR) for factors in patterns]

    forecasts = []
    for factors in candidates:
        exposure = factors[:periods] * replay.exposure
        levels = replay.levels(replay.sales, exposure, _LEVEL_HALF_LIFE)
        forecasts.append(levels[:-1] * exposure[-replay.rows :])
    scored = replay.scored * (replay.periods_before >= cycle)
    evidence = replay.evidence_against(forecasts, scored, max(2.0 * cycle, _LEAST_MEMORY), _OWN_EVIDENCE)
    doubts = [0.0, *_SHARED_DOUBTS, *(pattern.doubt for pattern in _OWN_PATTERNS), _PEAKS_DOUBT]
    evidence += np.array(doubts)[:, None]

    factors = blend(candidates, evidence)
    clear = evidence[0] - evidence.min(axis=0) > _CLEAR_EVIDENCE
    return Pattern(factors[:periods], factors[periods:], clear)


def _cycle_average(replay: Replay, cycle: int) -> Floats:
    """What each period would have sold with no pattern: the average of the cycle centred on it."""
    periods = len(replay.sales)
    first = np.clip(np.arange(periods) - cycle // 2, 0, periods - cycle)[:, None]
    window = ((np.arange(periods) >= first) & (np.arange(periods) < first + cycle)).astype(float)
    return (window @ replay.sales) / np.maximum(window @ replay.exposure, TINY) * replay.exposure


def _in_earlier_cycles(table: Floats, cycle: int, kept: float, drifts: bool = True) -> Floats:
    """For each period and those of the coming cycle, the fading sum of the same period of earlier cycles."""
    periods = len(table)
    sums = np.zeros((periods + cycle, table.shape[1]))
    for start in range(0, periods, cycle):
        stop = min(start + cycle, periods)
        carried = kept * sums[start:stop] + table[start:stop]
        if drifts and cycle == CYCLES["week"]:
            before = np.maximum(np.arange(start, stop) - 1, 0)
            carried += _WEEK_DRIFT * (kept * sums[before] + table[before] - carried)
        sums[start + cycle : stop + cycle] = carried
    return sums


def _shared_factors(replay: Replay, usual: Floats, cycle: int) -> Floats:
    """The pattern of all items together, at the strength with which each item has followed it so far."""
    size = usual.mean(axis=0) + TINY
    # A slow mover's swings are mostly noise and count less, but no item counts over twice the median one.
    voice = 1 / (size + np.median(size[replay.sales.any(axis=0)]))[:, None]
    sold = _in_earlier_cycles(replay.sales @ voice, cycle, _SHARED_KEPT)
    expected = _in_earlier_cycles(usual @ voice, cycle, _SHARED_KEPT)
    # It fades in with the number of items, so that adding one never changes much.
    swing = ((sold + TINY) / (expected + TINY) - 1) * replay.peer_trust

    # The strength is the slope of the item's own swings on the shared ones, over the periods before each.
    periods = len(usual)
    past_swing = swing[:periods]
    prior = _STRENGTH_PRIOR * size + 1
    agreement = np.cumsum(past_swing * (replay.sales - usual), axis=0)
    scatter = np.cumsum(past_swing**2 * usual, axis=0)
    strength = np.clip((agreement + prior) / (scatter + prior), 0.0, _MOST_STRENGTH)
    known_by_then = np.clip(np.arange(periods + cycle) - 1, 0, periods - 1)
    return 1 + swing * strength[known_by_then]


def _peaks_only(own: Floats, shared: Floats, cycle: int) -> Floats:
    """An item's own factors where they stand out, such as one busy month, and the shared ones elsewhere."""
    departure = own - shared
    noise = _PEAK_DEPARTURES * np.median(np.abs(departure[-cycle:]), axis=0)
    square = departure**2
    return shared + departure * square / (square + noise**2 + TINY)


def _own_factors(sales: Floats, usual: Floats, shared: Floats, cycle: int, pattern: _OwnPattern) -> Floats:
    prior = pattern.prior * _in_earlier_cycles(usual, cycle, 0.0) + TINY
    sold = _in_earlier_cycles(sales, cycle, pattern.kept, pattern.drifts)
    expected = _in_earlier_cycles(usual, cycle, pattern.kept, pattern.drifts)
    return (sold + prior * shared) / (expected + prior)
