"""Improve purchases a unit at a time: one more, one fewer, or one item's unit for another's."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.solvers.postpone.conversions import Conversions
from convertible_cli.solvers.postpone.purchases import purchase_range

MOST_TRIALS = 150
_SHORTLIST = 12


def improve(conversions: Conversions, scenarios: Floats, start: Floats, tick: Callable[[], None]) -> Floats:
    """Take moves that lower the mean cost, until none is found or the trials run out.

    With each scenario's λ held still the items are independent, which bounds what any move can save.
    Only the moves that could save something are tried.
    """
    least, most = purchase_range(conversions)
    purchase, price = np.clip(start, least, most), conversions.instance.purchase_cost
    count = len(purchase)

    def mean_cost(trial: Floats) -> float:
        tick()
        return sum(response.cost.sum() for response in conversions.respond(trial, scenarios)) / len(scenarios)

    cost, trials, batch = mean_cost(purchase), 0, count
    while trials < MOST_TRIALS:
        more, fewer = np.zeros((2, count))
        for response in conversions.respond(purchase, scenarios):
            more += conversions.worth_of_more(response) / len(scenarios)
            fewer += conversions.loss_from_fewer(response) / len(scenarios)
        # Move j adds a unit of item j, and move count + j takes one away.
        gains = np.concatenate(
            [
                np.where(purchase < most, more - price, -np.inf),
                np.where(purchase > least, price - fewer, -np.inf),
            ]
        )
        for moves in islice(_promising(gains, 2 * batch), MOST_TRIALS - trials):
            change = np.bincount(moves % count, np.where(moves < count, 1.0, -1.0), count)
            trial = np.clip(purchase + change, least, most)
            trials += 1
            if (trial_cost := mean_cost(trial)) < cost - 1e-13 * abs(cost):
                purchase, cost, batch = trial, trial_cost, len(moves)
                break
        else:
            break
    return purchase


def _promising(gains: Floats, batch: int) -> Iterator[Indices]:
    """Ever smaller batches of the best moves, and then single moves and swaps, the best first."""
    count = len(gains) // 2
    order = np.argsort(-gains, kind="stable")
    batch = min(batch, np.count_nonzero(gains > 0))
    while batch > 1:
        yield order[:batch]
        batch //= 2
    ups, downs = order[order < count][:_SHORTLIST], order[order >= count][:_SHORTLIST]
    small = [[move] for move in (*ups, *downs)] + [
        [up, down] for up in ups for down in downs if down != up + count
    ]
    for moves in sorted(small, key=lambda moves: -gains[moves].sum()):
        if gains[moves].sum() > 0:
            yield np.array(moves)
