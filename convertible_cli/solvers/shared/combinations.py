"""The best combination of listed options, by dynamic programming over the items.

At the prices, each option has a loss against its item's bound. A plan costs the lower bound, plus its losses,
plus the worth of what it leaves unused. So a partial plan whose losses already pass the allowance is dropped,
as is one that another beats with the same use. Where items have like margins, branch and bound is slow, and
these combinations are few.
"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.model.resources import SUM_ROUNDING
from convertible_cli.solvers.shared.options import SOMETHING, Options, total_use

# Uses that agree to this share of the capacity are the same, but for rounding.
_SAME_USE = 1e-15
# Work is counted in partial plans kept, for each limit. These turn the other steps into the same unit.
_WORK_OF_A_STEP = 3_000
_PAIRS_A_UNIT_OF_WORK = 8


@dataclass(frozen=True, eq=False)
class Combination:
    """`excess` is the best plan's cost above the bound. With no plan, `chosen` is empty."""

    chosen: Options
    excess: float


def combine(
    options: Options, loss: Floats, prices: Floats, capacity: Floats, allowance: float, most_work: int
) -> Combination | None:
    """`options` has some for every item, in order. None if the answer takes more than `most_work`."""
    starts = options.starts
    least_use = np.minimum.reduceat(options.use, starts)
    more_use = options.use - least_use[options.owner]
    spare = capacity - total_use(least_use)
    widest = np.maximum.reduceat(more_use, starts)
    could_still_use = widest.sum(axis=0)
    # A limit that has no price and cannot be reached need not be followed.
    rows = np.flatnonzero((prices > 0) | (could_still_use > spare))
    fits_within = (spare + SUM_ROUNDING * capacity)[rows]
    least_loss = np.minimum.reduceat(loss, starts)
    more_loss = loss - least_loss[options.owner]
    allowance -= least_loss.sum()

    counts = np.diff(starts, append=len(options))
    use = np.zeros((1, len(rows)))
    lost = np.zeros(1)
    steps = []
    work = 0
    # Items with few options go first, which keeps the partial plans few for longest.
    fewest_first = np.argsort(counts, kind="stable")
    for item in fewest_first[counts[fewest_first] > 1]:
        own = np.arange(starts[item], starts[item] + counts[item])
        work += _WORK_OF_A_STEP + len(lost) * len(own) // _PAIRS_A_UNIT_OF_WORK
        if work > most_work:
            return None
        state, pick = np.nonzero(lost[:, None] + more_loss[own] <= allowance)
        work += len(state) * len(rows) // 2
        if work > most_work:
            return None
        use = use[state] + more_use[np.ix_(own, rows)][pick]
        lost = lost[state] + more_loss[own[pick]]
        could_still_use -= widest[item]
        surely_unused = np.maximum((spare - could_still_use)[rows] - use, 0.0) @ prices[rows]
        kept = np.flatnonzero((use <= fits_within).all(axis=1) & (lost + surely_unused <= allowance))
        work += len(kept) * len(rows)
        cost = lost[kept] - use[kept] @ prices[rows]
        kept = kept[unbeaten(np.zeros(len(kept)), use[kept], cost, capacity[rows])]
        use = use[kept]
        lost = lost[kept]
        steps.append((item, state[kept], own[pick[kept]]))

    excess = np.where((use <= fits_within).all(axis=1), lost + (spare[rows] - use) @ prices[rows], np.inf)
    if excess.min(initial=np.inf) == np.inf:
        return Combination(options.take(np.arange(0)), np.inf)
    chosen = starts.copy()
    place = excess.argmin()
    for item, states, picks in reversed(steps):
        chosen[item] = picks[place]
        place = states[place]
    return Combination(options.take(chosen), float(excess.min() + least_loss.sum()))


def unbeaten(group: Floats | Indices, use: Floats, cost: Floats, capacity: Floats) -> Indices:
    """The rows to keep.

    A row is dropped if another of its group uses the same of every limit but the last, no more of that one,
    and costs no more.
    """
    if not len(cost):
        return np.arange(0)
    same = np.rint(use / (_SAME_USE * np.maximum(capacity, SOMETHING)))
    keys = np.column_stack([group, same[:, :-1]])
    order = np.lexsort((cost, *same[:, -1:].T, *keys.T[::-1]))
    run = np.append(0, np.cumsum((np.diff(keys[order], axis=0) != 0).any(axis=1)))
    # Ranks let one running minimum serve every run exactly.
    rank = np.unique(cost[order], return_inverse=True)[1] - run * len(order)
    return order[np.append(True, rank[1:] < np.minimum.accumulate(rank)[:-1])]
