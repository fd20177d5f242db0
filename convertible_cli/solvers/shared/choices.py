"""Each item's best and near-best options at given prices, by branch and bound on all items at once.

The priced cost of an option is its cost plus its use of each shared limit at that limit's price. A box whose
bound is too high is dropped whole, so the work follows the number of good options, not the size of demand.
"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.solvers.shared.boxes import Boxes, Reach, Sources
from convertible_cli.solvers.shared.options import Options

# A priced cost is a sum of terms that each carry rounding error of about this share.
ROUNDING = 1e-13
_MOST_SPLITS = 400
_FEWEST_BOXES = 4


@dataclass(frozen=True, eq=False)
class Best:
    """The options met on the way, and for each item a priced cost that no option of it is below."""

    options: Options
    lowest: Floats


@dataclass(frozen=True, eq=False)
class Listing:
    """Every option up to a priced cost, but for the items that have too many.

    `ranges` has a box for each of those that holds all of them, with a column a class and then packs bought.
    """

    options: Options
    ranges: Boxes


def best_options(
    reach: Reach, prices: Floats, to_beat: Floats, slack: float, most_boxes: int, each_kind: bool
) -> Best:
    """Minimise each item's priced cost, given that of its best option so far, `to_beat`.

    The search stops when the items together are within `slack` of their bounds. It follows at most
    `most_boxes` of an item's boxes at a time; the bounds of the others still count. With `each_kind`, it
    keeps an option from each of the first boxes, even a poor one.
    """
    sources = Sources(reach, prices)
    best = to_beat.copy()
    lowest = np.full(len(best), np.inf)
    beam = np.maximum(most_boxes / reach.effort, _FEWEST_BOXES)
    found = []
    boxes = sources.first_boxes()
    for depth in range(_MOST_SPLITS):
        bound, counts = sources.relax(boxes)
        keeps_all = each_kind and depth == 0
        tried = np.flatnonzero((bound < best[boxes.item]) | keeps_all)
        options = _options_in(sources, boxes.take(tried), counts[tried])
        value = options.priced(prices)
        found.append(options.take((value < best[options.item]) | keeps_all))
        np.minimum.at(best, options.item, value)

        # A point has been priced in full, so its bound no longer counts.
        doubt = np.where(boxes.is_point, 0.0, best[boxes.item] - bound)
        is_open = doubt > ROUNDING * np.abs(bound)
        worst_doubt = np.zeros(len(best))
        np.maximum.at(worst_doubt, boxes.item[is_open], doubt[is_open])
        followed = is_open & ~_affordable(worst_doubt, slack)[boxes.item] & (depth < _MOST_SPLITS - 1)
        followed &= _rank_in_item(boxes.item, bound, followed, beam) < beam[boxes.item]
        left = is_open & ~followed
        slack -= worst_doubt[_affordable(worst_doubt, slack)].sum()
        np.minimum.at(lowest, boxes.item[left], bound[left])
        if not followed.any():
            break
        boxes = sources.split(boxes.take(followed), counts[followed], at_fractions=True)
    return Best(Options.joined(*found), np.minimum(lowest, best))


def _options_in(sources: Sources, boxes: Boxes, counts: Floats) -> Options:
    """Each box's relaxed counts, rounded. Where a yield puts a floor at risk, more may be needed."""
    appraiser = sources.appraiser
    units = sources.units(boxes.item, np.rint(counts))
    risky = boxes.take(appraiser.can_fail[boxes.item] & (appraiser.allowed.required[boxes.item] > 0))
    if not len(risky):
        return appraiser.options(boxes.item, units)
    units = appraiser.topped_up(boxes.item, units)
    in_reach = np.flatnonzero((units[:, :-1] <= sources.reach.most[boxes.item, :-1]).all(axis=1))
    topped_up = appraiser.options(boxes.item[in_reach], units[in_reach])
    return Options.joined(
        topped_up, appraiser.options(risky.item, sources.units(risky.item, sources.fullest(risky)))
    )


def _affordable(amounts: Floats, total: float) -> Mask:
    """All the amounts if they fit in `total`, and otherwise those within an equal share of it."""
    if amounts.sum() <= total:
        return np.ones(len(amounts), dtype=bool)
    return amounts <= max(total, 0.0) / len(amounts)


def _rank_in_item(item: Indices, bound: Floats, among: Mask, most: Floats) -> Indices:
    """Each box's place among its item's, by bound. Only items with more than `most` boxes are ranked."""
    rank = np.zeros(len(item), dtype=np.intp)
    crowded = np.bincount(item, among, len(most)) > most
    rows = np.flatnonzero(among & crowded[item])
    order = rows[np.lexsort((bound[rows], item[rows]))]
    rank[order] = np.arange(len(order)) - np.searchsorted(item[order], item[order])
    return rank


def options_up_to(reach: Reach, prices: Floats, ceiling: Floats, most_options: int) -> Listing:
    """List the options whose priced cost is at most their item's `ceiling`, about `most_options` in all."""
    sources = Sources(reach, prices)
    appraiser = reach.appraiser
    ceiling = ceiling + ROUNDING * np.abs(ceiling)
    boxes = sources.first_boxes()
    points = boxes.take(np.arange(0))
    unlisted = []
    while len(boxes):
        bound, counts = sources.relax(boxes)
        near = bound <= ceiling[boxes.item]
        points = Boxes.joined(points, boxes.take(near & boxes.is_point))
        near &= ~boxes.is_point
        given_up = _largest_beyond(
            np.concatenate([points.item, boxes.item[near]]), reach.effort, most_options
        )
        unlisted += [points.take(given_up[points.item]), boxes.take(near & given_up[boxes.item])]
        points = points.take(~given_up[points.item])
        near &= ~given_up[boxes.item]
        boxes = sources.split(boxes.take(near), counts[near], at_fractions=False)

    options = appraiser.options(points.item, sources.units(points.item, points.low))
    options = options.take(options.priced(prices) <= ceiling[options.item])
    return Listing(options.distinct(), _hulls(sources, Boxes.joined(points.take(np.arange(0)), *unlisted)))


def _largest_beyond(item: Indices, effort: Floats, most: int) -> Mask:
    """The items whose entries take most effort, as few as leave the rest's within `most`, or one each."""
    work = np.maximum(np.bincount(item, minlength=len(effort)) - 1, 0) * effort
    order = np.argsort(work, kind="stable")
    beyond = np.zeros(len(effort), dtype=bool)
    beyond[order] = np.cumsum(work[order]) > most
    return beyond


def _hulls(sources: Sources, boxes: Boxes) -> Boxes:
    """One box an item around all of its boxes, with its sources back in their own columns."""
    items, owner = np.unique(boxes.item, return_inverse=True)
    low = np.full((len(items), boxes.low.shape[1]), np.inf)
    high = np.zeros(low.shape)
    np.minimum.at(low, owner, boxes.low)
    np.maximum.at(high, owner, boxes.high)
    ends = [sources.units(items, counts) for counts in (low, high)]
    for units in ends:
        units[:, -1] /= sources.allowed.pack[items]
    return Boxes(items, *ends)
