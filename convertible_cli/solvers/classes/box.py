"""What is still open, once each class's λ is taken to be within a radius of a centre.

Prices here are counted in radii from an item's best price at the centre. So they lie between -2 and 2 however
small the box is, which is what lets a solver with fixed tolerances reach the limit of rounding.
"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.solvers.classes.pairs import Pairs
from convertible_cli.solvers.curves import Curves

# More steps make a round slower and the next box smaller. These balance the two. The count that they
# give is doubled, so that a step ends at the box's centre.
_FEWEST_STEPS = 4
_MOST_STEPS = 128
_WANTS_A_ROUND = 30_000
_COLUMNS_A_ROUND = 500

# Multiplying by large odd numbers and folding the high bits down spreads similar numbers over all 64 bits.
_MIXERS = (np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9))
_FOLD = np.uint64(29)


@dataclass(frozen=True, eq=False)
class Groups:
    """Items that have the same near classes, at the same differences in cost, and so can share a row.

    An arc is a way to supply a group: from `arc_class`, at `arc_cost` radii above the group's best price.
    """

    count: int
    of_item: Indices
    arc_group: Indices
    arc_class: Indices
    arc_cost: Floats

    @classmethod
    def of(cls, pairs: Pairs, near: Mask, above_best: Floats, resolution: float) -> "Groups":
        digests = _digests(pairs, near, resolution)
        _, first_member, of_item = np.unique(digests, return_index=True, return_inverse=True)
        slot, arc_group = np.nonzero(near[:, first_member])
        item = first_member[arc_group]
        return cls(len(first_member), of_item, arc_group, pairs.source[slot, item], above_best[slot, item])

    def total(self, amounts: Floats) -> Floats:
        """Add up an amount for each item by its group."""
        return np.bincount(self.of_item, amounts, self.count).astype(float)


@dataclass(frozen=True, eq=False)
class Steps:
    """The units in doubt, as a staircase from the box's highest price down to its lowest.

    items: those whose want differs across the box.
    worth: the price in the middle of each step, which stands for all of that step's units.
    item_units, group_units: the units in each step. A row a step; a column an item, or a group.
    """

    items: Indices
    worth: Floats
    item_units: Floats
    group_units: Floats

    @classmethod
    def of(
        cls, curves: Curves, best: Floats, radius: float, sure: Floats, most: Floats, groups: Groups
    ) -> "Steps":
        items = np.flatnonzero(most > sure)
        group = groups.of_item[items]
        count = _step_count(len(items), len(np.unique(group)))
        edges = np.linspace(1, -1, count + 1)
        worth = 0.5 * (edges[:-1] + edges[1:])

        inner_prices = best[items] + radius * edges[1:-1, None]
        inner_wants = np.minimum(curves.take(items).converted(inner_prices), most[items])
        wants = np.vstack([sure[items], inner_wants, most[items]])
        # Rounding must not make a step negative.
        item_units = np.diff(np.maximum.accumulate(wants), axis=0)

        cells = np.arange(count)[:, None] * groups.count + group
        group_units = np.bincount(cells.ravel(), item_units.ravel(), count * groups.count)
        return cls(items, worth, item_units, group_units.reshape(count, groups.count).astype(float))

    @property
    def height(self) -> float:
        """The range of prices in one step, in radii."""
        return 2 / len(self.worth)


@dataclass(frozen=True, eq=False)
class Box:
    """One round's view of the problem.

    near: the slots of `pairs` that could be an item's cheapest somewhere in the box.
    sure: the units that each item wants everywhere in the box.
    """

    centre: Floats
    radius: float
    whole: bool
    pairs: Pairs
    near: Mask
    sure: Floats
    groups: Groups
    steps: Steps

    @classmethod
    def around(
        cls, centre: Floats, radius: float, curves: Curves, pairs: Pairs, plenty: float, resolution: float
    ) -> "Box":
        """Wants are cut off at `plenty`, and costs closer than `resolution` count as the same."""
        prices = pairs.prices(centre)
        best = prices.min(axis=0)
        most = np.minimum(curves.converted(best - radius), plenty)
        sure = np.minimum(curves.converted(best + radius), most)
        above_best = (prices - best) / radius
        # One class's λ can fall by a radius while another's rises by one.
        near = (above_best <= 2) & (most > 0)
        groups = Groups.of(pairs, near, above_best, resolution)
        steps = Steps.of(curves, best, radius, sure, most, groups)
        return cls(centre, radius, curves.whole, pairs, near, sure, groups, steps)


def _step_count(items: int, groups: int) -> int:
    """Each step costs a want worked out for each of the items, and a column for each of their groups."""
    items = max(items, 1)
    by_wants = _WANTS_A_ROUND // items
    by_columns = _COLUMNS_A_ROUND // max(groups, 1)
    return 2 * int(np.clip(min(by_wants, by_columns), _FEWEST_STEPS, _MOST_STEPS))


def _digests(pairs: Pairs, near: Mask, resolution: float) -> Indices:
    """A 64-bit hash of each item's near classes and their differences in cost.

    Sorting one number an item is many times faster than sorting its slots. Among a million different items,
    the chance that any two share a hash is about one in 40 million.
    """
    cost = np.where(near, pairs.cost, np.inf)
    with np.errstate(invalid="ignore"):
        differences = np.where(near, np.rint((cost - cost.min(axis=0)) / resolution), 0.0)
    mixed = differences.astype(np.uint64) * np.uint64(pairs.classes) + pairs.source.astype(np.uint64) + 1
    for mixer in _MIXERS:
        mixed *= mixer
        mixed ^= mixed >> _FOLD
    return (mixed * near).sum(axis=0, dtype=np.uint64)
