"""Replay the past: forecast each period from those before it, and weigh candidates by their errors.

Tables have a row a period and a column an item. A replayed table has a row for each of the last periods,
and some have one more for the coming period.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from convertible_cli.arrays import Floats

TINY = 1e-100
"""Stands in for a divisor of 0, where the quotient is then 0 too."""

_MOST_REPLAYED = 104
# A weight fades no further, so that an item last seen long ago still has an average.
_MOST_HALVINGS = 200
# A forecast from fewer periods than this is a guess, and its error says little.
_LEAST_PAST = 2
# Other items count only in a crowd, where no single one can sway the rest.
_TOO_FEW_PEERS = 9
_PEERS_FOR_SOME_TRUST = 4
_PEER_EVIDENCE = 20.0
_MOST_LOSS_OF_ONE_PEER = 0.5
_LEAST_SOLD_BY_A_PEER = 0.5
# Sales of this many units a period are halfway between counts and amounts.
_SMALL_COUNT = 5.0
_ABSOLUTE_SHARE = 0.7
# Losses closer than this share of their size are the same, after rounding.
_LOSS_ROUNDING = 1e-6


@lru_cache(maxsize=64)
def fading(periods: int, half_life: float, rows: int) -> Floats:
    """Weights on the periods before each of the last `rows` periods, of which the last is the coming one."""
    age = np.arange(periods + 1 - rows, periods + 1)[:, None] - 1 - np.arange(periods)
    return (age >= 0) * 0.5 ** np.clip(age / half_life, 0, _MOST_HALVINGS)


@dataclass(frozen=True, eq=False)
class Replay:
    """Some items' sales, and the share of each period that they cover. Both are 0 where not observed."""

    sales: Floats
    exposure: Floats

    @property
    def rows(self) -> int:
        """How many of the last periods are replayed."""
        return min(len(self.sales), _MOST_REPLAYED)

    @cached_property
    def periods_before(self) -> Floats:
        """For each replayed period, how many earlier ones were observed."""
        seen = self.exposure > 0
        return (np.cumsum(seen, axis=0) - seen)[-self.rows :]

    @cached_property
    def scored(self) -> Floats:
        """1 for each replayed period whose error counts, and 0 for the others."""
        return ((self.exposure[-self.rows :] > 0) & (self.periods_before >= _LEAST_PAST)).astype(float)

    @cached_property
    def average(self) -> Floats:
        """Each item's mean over the replayed periods."""
        return self.sales[-self.rows :].sum(axis=0) / np.maximum(
            self.exposure[-self.rows :].sum(axis=0), TINY
        )

    @cached_property
    def regularity(self) -> Floats:
        """Near 1 for an item that sells many units in every period, and near 0 for a slow or lumpy one."""
        selling = np.count_nonzero(self.sales[-self.rows :], axis=0)
        share = selling / np.maximum(np.count_nonzero(self.exposure[-self.rows :], axis=0), 1)
        return share**3 * self.average / (self.average + _SMALL_COUNT)

    @cached_property
    def peer_trust(self) -> float:
        """How far to go by what the items show together, from 0 for a handful toward 1 for many."""
        peers = max(int(self.sales.any(axis=0).sum()) - _TOO_FEW_PEERS, 0)
        return (peers / (peers + _PEERS_FOR_SOME_TRUST)) ** 2

    def levels(self, amounts: Floats, exposure: Floats, half_life: float) -> Floats:
        """The fading average of `amounts` before each replayed period and before the coming one."""
        weights = fading(len(amounts), half_life, self.rows + 1)
        return (weights @ amounts) / np.maximum(weights @ exposure, TINY)

    def evidence_against(
        self, forecasts: Sequence[Floats], scored: Floats, memory: float, own: float
    ) -> Floats:
        """A row a candidate: how strongly its errors speak against it, as a negative log-likelihood.

        An item's own errors count `own` for each period with a sale, and fade with the half-life `memory`.
        A slow mover has few such periods, so it mostly goes by the errors of all items.
        """
        sales = self.sales[-self.rows :]
        recency = fading(self.rows, memory, 1)[0]
        absolute = np.empty((len(forecasts), sales.shape[1]))
        squared = np.empty_like(absolute)
        for place, forecast in enumerate(forecasts):
            errors = np.abs(sales - forecast) * scored
            absolute[place] = recency @ errors
            squared[place] = recency @ errors**2

        # Absolute errors resist outliers, but for a slow mover they would favour a forecast of nothing.
        share = _ABSOLUTE_SHARE * self.regularity
        loss = share * 2 * _log_loss(absolute) + (1 - share) * _log_loss(squared)
        loss -= loss.mean(axis=0)
        periods_sold = recency @ (scored * (sales > 0))
        evidence = own * periods_sold * loss

        peers = loss[:, periods_sold > _LEAST_SOLD_BY_A_PEER]
        if peers.size:
            peer_loss = np.clip(peers, -_MOST_LOSS_OF_ONE_PEER, _MOST_LOSS_OF_ONE_PEER).mean(axis=1)
            evidence += _PEER_EVIDENCE * self.peer_trust * peer_loss[:, None]
        return evidence


def blend(candidates: Sequence[Floats], evidence: Floats) -> Floats:
    """Each item's average of the candidates, weighted by how likely the evidence against them leaves each."""
    weights = np.exp(evidence.min(axis=0) - evidence)
    weights /= weights.sum(axis=0)
    blended = candidates[0] * weights[0]
    for candidate, weight in zip(candidates[1:], weights[1:], strict=True):
        blended += candidate * weight
    return blended


def _log_loss(losses: Floats) -> Floats:
    return np.log(losses + _LOSS_ROUNDING * losses.mean(axis=0) + TINY)
