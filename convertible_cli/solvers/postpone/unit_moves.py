"""Improve purchases a unit at a time: one more, one fewer, or one item's unit for another's."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.solvers.postpone.sample import Sample

_MOST_TRIALS = 150
_SHORTLIST = 12
# A saving below this share of the money at stake is lost in the sampling error.
_NEGLIGIBLE = 3e-6


def improve(sample: Sample, start: Floats, movable: Mask) -> Floats:
    """Take moves that lower the mean cost, until none is found or the trials run out.

    With each scenario's λ held still the items are independent, which bounds what any move can save.
    Only the moves that could save something are tried.
    """
    conversions, (least, most) = sample.conversions, sample.purchase_range
    purchase, price = np.clip(start, least, most), conversions.instance.purchase_cost
    count = batch = len(purchase)
    trials, negligible = 0, _NEGLIGIBLE * sample.at_stake
    while trials < _MOST_TRIALS:
        cost, (more, fewer) = sample.cost_and(
            purchase, conversions.worth_of_more, conversions.loss_from_fewer
        )
        # Move j adds a unit of item j, and move count + j takes one away.
        allowed = np.concatenate([movable & (purchase < most), movable & (purchase > least)])
        gains = np.where(allowed, np.concatenate([more - price, price - fewer]), -np.inf)
        worthwhile = (moves for moves in _promising(gains, 2 * batch) if gains[moves].sum() > negligible)
        for moves in islice(worthwhile, _MOST_TRIALS - trials):
            change = np.bincount(moves % count, np.where(moves < count, 1.0, -1.0), count)
            trial = np.clip(purchase + change, least, most)
            trials += 1
            if sample.cost(trial) < cost - 0.1 * negligible:
                purchase, batch = trial, len(moves)
                break
        else:
            break
    return purchase


def _promising(gains: Floats, batch: int) -> Iterator[Indices]:
    """Ever smaller batches of the best moves, and then single moves and swaps, the best first."""
    count = len(gains) // 2
    order = np.argsort(-gains, kind="stable")
    batch = min(batch, int((gains > 0).sum()))
    while batch > 1:
        yield order[:batch]
        batch //= 2
    ups, downs = order[order < count][:_SHORTLIST], order[order >= count][:_SHORTLIST]
    small = [[move] for move in (*ups, *downs)] + [
        [up, down] for up in ups for down in downs if down != up + count
    ]
    yield from map(np.array, sorted(small, key=lambda moves: -gains[moves].sum()))
