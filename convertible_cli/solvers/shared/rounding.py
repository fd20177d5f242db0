"""A good plan, quickly: the best blend of options, rounded, and then mended one item at a time.

The blend is this linear program, over the options nearest to being their item's best:

    minimise Σ cost × w   subject to   Σ use × w ≤ capacity,   Σ w = 1 for each item,   w ≥ 0

At a vertex, no more items are split between options than there are limits.
"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.solvers.highs import Program
from convertible_cli.solvers.shared.incumbent import Incumbent
from convertible_cli.solvers.shared.options import Appraiser, Options
from convertible_cli.solvers.shared.prices import Pricing

_FIRST_CORE = 400
_MOST_MOVES = 300
_OPTIONS_TO_MOVE_TO = 5_000
# With a hair more capacity, the duals are the smallest valid prices: what more of each would save.
_HAIR = 1e-6
_STANDARD_SIZE = 1e3
_SPLIT = 1e-5
_SUM_ROUNDING = 2e-15
# A move must mend this share of the overuse, or the moves allowed could all go on crumbs.
_LEAST_RELIEF = 0.01
# Options are tried this many units from a blend, on the way to each option in it.
_DISTANCES = np.array([0, 1, 2, 3, 4, 6, 8, 12, 16, 32, 64, 128, 512])


@dataclass(frozen=True, eq=False)
class Blend:
    """The options in the best blend with their weights, in the order of the items, and its prices."""

    options: Options
    weights: Floats
    prices: Floats


def nearest_to_best(options: Options, prices: Floats, count: int) -> Options:
    """Each item's best, and the `count` others that lose least for their change in the limits' use."""
    priced = options.priced(prices)
    leaders = options.least(priced)
    leader = leaders[options.owner]
    change = np.abs(options.use - options.use[leader]) @ _weights(options, prices)
    with np.errstate(divide="ignore", invalid="ignore"):
        reluctance = np.nan_to_num((priced - priced[leader]) / change, nan=np.inf, posinf=np.inf)
    nearest = np.argsort(reluctance, kind="stable")[:count]
    return options.take(np.union1d(leaders, nearest[np.isfinite(reluctance[nearest])]))


def _weights(options: Options, prices: Floats) -> Floats:
    """What a unit of each limit counts for: its price, and a little even if it has none."""
    typical_use = np.abs(options.use).mean(axis=0)
    typical_cost = float(np.abs(options.cost).mean()) or 1.0
    return prices + _HAIR * typical_cost / np.where(typical_use > 0, typical_use, 1.0)


def best_blend(pricing: Pricing, capacity: Floats) -> Blend:
    """The program over a few options, and then over more until they can meet the limits."""
    count = _FIRST_CORE
    while True:
        core = nearest_to_best(pricing.known, pricing.prices, count)
        blend = _solve_blend(core, capacity)
        if blend is not None:
            return blend
        if count >= len(pricing.known):
            leaders = core.take(core.least(core.priced(pricing.prices)))
            return Blend(leaders, np.ones(len(leaders)), pricing.prices)
        count *= 8


def _solve_blend(core: Options, capacity: Floats) -> Blend | None:
    first = core.starts[core.owner]
    others = np.flatnonzero(np.arange(len(core)) != first)
    spare = capacity - core.use[core.starts].sum(axis=0)
    if not others.size:
        fits = (spare >= 0).all()
        return Blend(core, np.ones(len(core)), np.zeros(len(capacity))) if fits else None

    # Each weight is a move away from the item's first option, so an item with one option needs no row.
    use = core.use[others] - core.use[first[others]]
    cost = core.cost[others] - core.cost[first[others]]
    use_unit = _unit(use)
    money_unit = _unit(cost)
    item_row = np.unique(core.item[others], return_inverse=True)[1]
    limits = len(capacity)
    most = np.concatenate([spare / use_unit + _HAIR, np.ones(item_row.max() + 1)])
    program = Program(np.full(len(most), -np.inf), most)
    program.add_table(cost / money_unit, 1.0, use / use_unit, (limits + item_row, 1.0))
    answer = program.solve_if_feasible()
    if answer is None:
        return None

    weights = np.zeros(len(core))
    weights[others] = answer.values
    weights[core.starts] = 1 - np.add.reduceat(weights, core.starts)
    prices = np.maximum(-answer.duals[:limits], 0.0) * money_unit / use_unit
    return Blend(core.take(weights > _SPLIT), weights[weights > _SPLIT], prices)


def _unit(values: Floats) -> Floats:
    """HiGHS's tolerances are absolute, so each column is brought to a standard size."""
    largest = np.abs(values).max(axis=0)
    return np.where(largest > 0, largest / _STANDARD_SIZE, 1.0)


def around_blend(appraiser: Appraiser, blend: Blend) -> Options:
    """For each item that is split, the allowed choices near its blend."""
    options = blend.options
    mean = np.add.reduceat(blend.weights[:, None] * options.units, options.starts)[options.owner]
    split = np.flatnonzero(np.bincount(options.item)[options.item] > 1)
    toward = options.units[split] - mean[split]
    length = np.maximum(np.abs(toward).max(axis=1, initial=0.0), _SPLIT)
    share = np.minimum(_DISTANCES[:, None] / length, 1.0)
    points = (mean[split] + share[:, :, None] * toward).reshape(-1, toward.shape[1])
    item = np.tile(options.item[split], len(_DISTANCES))

    pack = appraiser.allowed.pack[item]
    choices = []
    for round_packs in (np.floor, np.ceil):
        for round_units in (np.floor, np.rint, np.ceil):
            purchase = round_packs(points[:, -1] / pack) * pack
            choices.append(np.column_stack([round_units(points[:, :-1]), purchase]))
    return appraiser.options(np.tile(item, len(choices)), np.vstack(choices))


def round_blend(best: Incumbent, blend: Blend, known: Options, prices: Floats, capacity: Floats) -> None:
    """Start from the known option nearest to each item's blend, and offer what single moves make of it."""
    weights = _weights(known, prices)
    blended_use = np.add.reduceat(blend.weights[:, None] * blend.options.use, blend.options.starts)
    distance = np.abs(known.use - blended_use[known.item]) @ weights
    start = known.take(known.least(known.priced(prices) + distance))
    moves = nearest_to_best(known, prices, _OPTIONS_TO_MOVE_TO)
    moves = moves.take((moves.units != start.units[moves.item]).any(axis=1).nonzero()[0])
    # An item that moves can move back.
    moves = Options.joined(moves, start.take(np.unique(moves.item)))
    best.offer(_move_items(start, moves, weights, capacity))


def _move_items(start: Options, moves: Options, weights: Floats, capacity: Floats) -> Options:
    """First get within the limits at the least cost, and then save with what is spare."""
    options = Options.joined(start, moves)
    chosen = np.arange(len(start))
    spare = capacity * (1 + _SUM_ROUNDING) - np.array([column.sum() for column in start.use.T])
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
