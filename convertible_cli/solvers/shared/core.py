"""The core: the options nearest to being their item's best at given prices, and the best blend of them.

The blend is this linear program:

    minimise Σ cost × w   subject to   Σ use × w ≤ capacity,   Σ w = 1 for each item,   w ≥ 0

At a vertex, no more items are split between options than there are limits. Its duals are prices.
"""

from dataclasses import dataclass, replace

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.errors import SolverError
from convertible_cli.solvers.highs import Program
from convertible_cli.solvers.shared.options import Options

SLIGHT_SHARE = 1e-7
"""An option with less weight than this is not part of a blend."""

FIRST_CORE = 400
_CORE_SIZES = (FIRST_CORE, 3 * FIRST_CORE, 9 * FIRST_CORE)
# A bound that is lower by this share of the cost is as good.
_NEGLIGIBLE = 1e-8
# With a hair more capacity, the duals are the smallest valid prices: what more of each would save.
_HAIR = 1e-6
# A limit with no price still counts for this share of a typical cost.
_SLIGHT_WEIGHT = 1e-6
_STANDARD_SIZE = 1e3


@dataclass(frozen=True, eq=False)
class Blend:
    """The options in the best blend with their weights, in the order of the items, and its prices."""

    options: Options
    weights: Floats
    prices: Floats

    @property
    def cost(self) -> float:
        return float((self.weights * self.options.cost).sum())


def nearest_to_best(options: Options, prices: Floats, count: int) -> Options:
    """Each item's best, and the `count` others that lose least for their change in the limits' use."""
    priced = options.priced(prices)
    leaders = options.least(priced)
    leader = leaders[options.owner]
    change = np.abs(options.use - options.use[leader]) @ limit_weights(options, prices)
    with np.errstate(divide="ignore", invalid="ignore"):
        reluctance = np.nan_to_num((priced - priced[leader]) / change, nan=np.inf, posinf=np.inf)
    nearest = np.argsort(reluctance, kind="stable")[:count]
    return options.take(np.union1d(leaders, nearest[np.isfinite(reluctance[nearest])]))


def limit_weights(options: Options, prices: Floats) -> Floats:
    """What a unit of each limit counts for: its price, and a little even if it has none."""
    typical_use = np.abs(options.use).mean(axis=0)
    typical_cost = float(np.abs(options.cost).mean()) or 1.0
    return prices + _SLIGHT_WEIGHT * typical_cost / np.where(typical_use > 0, typical_use, 1.0)


def best_blend(known: Options, prices: Floats, capacity: Floats) -> Blend:
    """The program over a few options, and then over more until its prices hold for all that are `known`.

    If they never do, the blend comes with the prices that were given.
    """
    leaders = known.leaders(prices)
    to_match = _bound(known, prices, capacity) - _NEGLIGIBLE * float(np.abs(leaders.cost).sum())
    best = Blend(leaders, np.ones(len(leaders)), prices)
    for count in _CORE_SIZES:
        blend = _solve_blend(nearest_to_best(known, prices, count), capacity)
        if blend is not None and _bound(known, blend.prices, capacity) >= to_match:
            return blend
        if blend is not None:
            # The core ran out of options on one side, so its duals say nothing of the rest.
            best = replace(blend, prices=prices)
        if count >= len(known):
            break
    return best


def _bound(options: Options, prices: Floats, capacity: Floats) -> float:
    return float(options.least_priced(prices).sum() - prices @ capacity)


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
    try:
        answer = program.solve_if_feasible()
    except SolverError:
        # The search can do without a blend.
        return None
    if answer is None:
        return None

    weights = np.zeros(len(core))
    weights[others] = answer.values
    weights[core.starts] = 1 - np.add.reduceat(weights, core.starts)
    prices = np.maximum(-answer.duals[:limits], 0.0) * money_unit / use_unit
    return Blend(core.take(weights > SLIGHT_SHARE), weights[weights > SLIGHT_SHARE], prices)


def _unit(values: Floats) -> Floats:
    """HiGHS's tolerances are absolute, so each column is brought to a standard size."""
    largest = np.abs(values).max(axis=0)
    return np.where(largest > 0, largest / _STANDARD_SIZE, 1.0)
