"""A local search on a sample's mean cost: raise one purchase, lower one, or do both, or many at once.

It proves nothing. With each scenario's λ held still the items are independent, which bounds what any move can
save, and only the moves that could save something are tried.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.solvers.postpone.sample import Sample

_MOST_TRIALS = 150
_SHORTLIST = 12
_NEGLIGIBLE = 3e-6
"""A saving below this share of the money at stake is lost in the sampling error."""
_ENOUGH_TO_KEEP = 0.1
"""A move already tried is kept for this share of a negligible saving."""


@dataclass(frozen=True, eq=False)
class Moves:
    """The moves from purchases that cost `cost`. Move j raises item j, and move `items + j` lowers it.

    `targets` is where each move takes its item. `gains` is the most it could save, or -inf if it is barred.
    """

    cost: float
    targets: Floats
    gains: Floats


def improve(
    sample: Sample,
    purchase: Floats,
    moves_from: Callable[[Floats], Moves],
    follow_up: Callable[[Floats], Floats] = lambda trial: trial,
    most_trials: int = _MOST_TRIALS,
) -> Floats:
    """Take moves that lower the mean cost, until none is found or the trials run out.

    `follow_up` may adjust a trial's purchases before they are judged.
    """
    items = len(purchase)
    negligible = _NEGLIGIBLE * sample.at_stake
    batch = items
    trials = 0
    while trials < most_trials:
        moves = moves_from(purchase)
        promising = _promising(moves.gains, 2 * batch)
        worthwhile = (chosen for chosen in promising if moves.gains[chosen].sum() > negligible)
        for chosen in islice(worthwhile, most_trials - trials):
            trial = purchase.copy()
            trial[chosen % items] = moves.targets[chosen]
            trial = follow_up(trial)
            trials += 1
            if sample.cost(trial) < moves.cost - _ENOUGH_TO_KEEP * negligible:
                purchase = trial
                batch = len(chosen)
                break
        else:
            break
    return purchase


def improve_by_units(sample: Sample, start: Floats, movable: Mask) -> Floats:
    """Improve the `movable` purchases a unit at a time."""
    conversions = sample.conversions
    price = conversions.instance.purchase_cost
    least, most = sample.purchase_range

    def moves_from(purchase: Floats) -> Moves:
        slopes = conversions.worth_of_more, conversions.loss_from_fewer
        cost, (more, fewer) = sample.cost_with_means(purchase, *slopes)
        from_raising = np.where(movable & (purchase < most), more - price, -np.inf)
        from_lowering = np.where(movable & (purchase > least), price - fewer, -np.inf)
        targets = np.clip([purchase + 1, purchase - 1], least, most)
        return Moves(cost, targets.ravel(), np.concatenate([from_raising, from_lowering]))

    return improve(sample, np.clip(start, least, most), moves_from)


def _promising(gains: Floats, batch: int) -> Iterator[Indices]:
    """Ever smaller batches of the best moves, and then single moves and swaps, the best first."""
    items = len(gains) // 2
    order = np.argsort(-gains, kind="stable")
    batch = min(batch, int((gains > 0).sum()))
    while batch > 1:
        yield order[:batch]
        batch //= 2
    raising = order[order < items][:_SHORTLIST]
    lowering = order[order >= items][:_SHORTLIST]
    singles = [[move] for move in (*raising, *lowering)]
    swaps = [[up, down] for up in raising for down in lowering if down != up + items]
    yield from map(np.array, sorted(singles + swaps, key=lambda chosen: -gains[chosen].sum()))
