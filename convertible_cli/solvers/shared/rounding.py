"""A good plan, quickly: round the best blend of options, and then mend it one item at a time."""

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.model.resources import SUM_ROUNDING
from convertible_cli.solvers.shared.core import SLIGHT_SHARE, Blend, limit_weights, nearest_to_best
from convertible_cli.solvers.shared.incumbent import Incumbent
from convertible_cli.solvers.shared.options import Appraiser, Options, total_use

_MOST_MOVES = 300
_MOST_POLISHES = 20
_OPTIONS_TO_MOVE_TO = 5_000
# A move must mend this share of the overuse, or the moves allowed could all go on crumbs.
_LEAST_RELIEF = 0.01
# Options are tried this many units from a blend, on the way to each option in it.
_DISTANCES = np.array([0, 1, 2, 3, 4, 6, 8, 12, 16, 32, 64, 128, 512])


def around_blend(appraiser: Appraiser, blend: Blend) -> Options:
    """For each item that is split, the allowed choices near its blend."""
    options = blend.options
    mean = np.add.reduceat(blend.weights[:, None] * options.units, options.starts)[options.owner]
    split = np.flatnonzero(np.bincount(options.item)[options.item] > 1)
    toward = options.units[split] - mean[split]
    length = np.maximum(np.abs(toward).max(axis=1, initial=0.0), SLIGHT_SHARE)
    share = np.minimum(_DISTANCES[:, None] / length, 1.0)
    points = (mean[split] + share[:, :, None] * toward).reshape(-1, toward.shape[1])
    item = np.tile(options.item[split], len(_DISTANCES))

    pack = appraiser.allowed.pack[item]
    choices = []
    for round_packs in (np.floor, np.ceil):
        for round_units in (np.floor, np.rint, np.ceil):
            purchase = round_packs(points[:, -1] / pack) * pack
            choices.append(np.column_stack([round_units(points[:, :-1]), purchase]))
    item = np.tile(item, len(choices))
    return appraiser.options(item, appraiser.topped_up(item, np.vstack(choices)))


def round_blend(best: Incumbent, blend: Blend, known: Options, prices: Floats, capacity: Floats) -> None:
    """Start from the known option nearest to each item's blend, and offer what single moves make of it."""
    weights = limit_weights(known, prices)
    blended_use = np.add.reduceat(blend.weights[:, None] * blend.options.use, blend.options.starts)
    distance = np.abs(known.use - blended_use[known.item]) @ weights
    start = known.take(known.least(known.priced(prices) + distance))
    moves = nearest_to_best(known, prices, _OPTIONS_TO_MOVE_TO)
    moves = moves.take((moves.units != start.units[moves.item]).any(axis=1).nonzero()[0])
    # An item that moves can move back.
    moves = Options.joined(moves, start.take(np.unique(moves.item)))
    best.offer(_move_items(start, moves, weights, capacity))


def polish(best: Incumbent, appraiser: Appraiser, prices: Floats) -> None:
    """Take each small change to an item that saves and fits: a step more, less, or one for the other."""
    capacity = appraiser.task.resources.capacity
    for _ in range(_MOST_POLISHES):
        before = best.chosen
        moves = _small_changes(appraiser, before)
        moves = moves.take(moves.cost < before.cost[moves.item])
        best.offer(_move_items(before, moves, limit_weights(before, prices), capacity))
        if best.chosen is before or best.is_close:
            return


def _small_changes(appraiser: Appraiser, chosen: Options) -> Options:
    # A further source, which stands for none, turns a swap into a plain step up or down.
    none = np.ones((len(chosen), 1), dtype=bool)
    item, less = np.nonzero(np.hstack([chosen.units > 0, none]))
    pair, more = np.nonzero(np.hstack([appraiser.is_open, none])[item])
    item = item[pair]
    less = less[pair]
    buying = chosen.units.shape[1] - 1
    step = np.where((more == buying) | (less == buying), appraiser.allowed.pack[item], 1.0)
    units = np.hstack([chosen.units, 0 * none])[item]
    units[np.arange(len(item)), more] += step
    units[np.arange(len(item)), less] -= step
    return appraiser.options(item, units[:, :-1])


def _move_items(start: Options, moves: Options, weights: Floats, capacity: Floats) -> Options:
    """First get within the limits at the least cost, and then save with what is spare."""
    options = Options.joined(start, moves)
    chosen = np.arange(len(start))
    # A limit may be filled exactly, so leave room for rounding, but less than the final check does.
    spare = capacity * (1 + 0.25 * SUM_ROUNDING) - total_use(start.use)
    for _ in range(_MOST_MOVES if len(moves) else 0):
        current = chosen[moves.item]
        more_use = moves.use - options.use[current]
        more_cost = moves.cost - options.cost[current]
        overuse = np.maximum(-spare, 0.0)
        overuse_after = np.maximum(more_use - spare, 0.0)
        if overuse.any():
            relief = (overuse - overuse_after) @ weights
            helps = relief > _LEAST_RELIEF * (overuse @ weights)
            score = np.divide(more_cost, relief, out=np.full(len(moves), np.inf), where=helps)
        else:
            score = np.where(~overuse_after.any(axis=1) & (more_cost < 0), more_cost, np.inf)
        move = score.argmin()
        if score[move] == np.inf:
            break
        chosen[moves.item[move]] = len(start) + move
        spare -= more_use[move]
    return options.take(chosen)
