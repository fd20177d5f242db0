"""An item's level: its demand in an average period, as a blend of averages with short and long memories."""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.forecast.replay import Replay, blend

HALF_LIVES = (0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, np.inf)
"""The age, in periods, at which each fading average halves a period's weight."""

# Before any replay, each doubling or halving away from the likeliest half-life counts this much against one.
_LIKELIEST_HALF_LIFE = 12.0
_DOUBT_A_DOUBLING = 0.3
_LONGEST_DOUBTED = 64.0

# An average lags a trend by about as much as the next slower one lags it. This share of the lag is made up.
_LAG_MADE_UP = 0.7
_TREND_PAIRS = ((2.0, 4.0), (4.0, 8.0), (8.0, 16.0))
_TREND_DOUBT = 1.0

# Where sales stray and come back, the best forecast is between a quick average and a slow one.
# Each entry is the quick half-life, its share, and the slow half-life.
_MIXTURES = ((0.5, 0.3, 16.0), (0.5, 0.5, 8.0), (2.0, 0.5, 32.0))
_MIXTURE_DOUBT = 0.5

_OWN_EVIDENCE = 0.6
_MEMORY = 48.0


@dataclass(frozen=True, eq=False)
class Levels:
    """`values`: the level before each replayed period, and before the coming one.

    `evidence`: for each of HALF_LIVES, how strongly the errors of all items speak against it.
    """

    values: Floats
    evidence: Floats


def find_levels(replay: Replay, amounts: Floats, exposure: Floats) -> Levels:
    """The levels of `amounts`, judged by how well they forecast the sales. `exposure` includes the season."""
    averages = {half_life: replay.levels(amounts, exposure, half_life) for half_life in HALF_LIVES}
    candidates = list(averages.values())
    doublings = np.log2(np.minimum(HALF_LIVES, _LONGEST_DOUBTED) / _LIKELIEST_HALF_LIFE)
    doubts = list(_DOUBT_A_DOUBLING * np.abs(doublings))
    for quick, slow in _TREND_PAIRS:
        lag = averages[quick] - averages[slow]
        candidates.append(np.maximum(averages[quick] + _LAG_MADE_UP * lag, averages[quick] / 2))
        doubts.append(_TREND_DOUBT)
    for quick, share, slow in _MIXTURES:
        candidates.append(share * averages[quick] + (1 - share) * averages[slow])
        doubts.append(_MIXTURE_DOUBT)

    forecasts = [level[:-1] * exposure[-replay.rows :] for level in candidates]
    evidence = replay.evidence_against(forecasts, replay.scored, _MEMORY, _OWN_EVIDENCE)
    values = blend(candidates, evidence + np.array(doubts)[:, None])
    return Levels(values, evidence[: len(HALF_LIVES)].sum(axis=1))
