"""Whole purchases under packs, minimums and order costs: minimise a sample's mean cost with

    Q_j = 0, or a multiple of pack_size_j from min_purchase_j to max_purchase_j

Once it is fixed which items are ordered, the cost is convex again. So one local search starts and stops
orders, and finds the best fractional quantities for each trial. A second then moves a pack at a time.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from convertible_cli.arrays import Floats, Mask
from convertible_cli.model.allowed import Allowed, round_down, round_up
from convertible_cli.model.instance import Instance
from convertible_cli.solvers.postpone.descent import MOST_PASSES, fractional_purchases
from convertible_cli.solvers.postpone.moves import Moves, improve
from convertible_cli.solvers.postpone.sample import Sample

_PASSES_A_TRIAL = 12
_FEWEST_TRIALS = 8
_MOST_TRIALS = 40
_CELLS_OF_TRIALS = 2_000_000
"""Trials of orders stop at about this many scenarios × items × classes in all."""
_SIZES_OF_A_NEW_ORDER = 5


@dataclass(frozen=True, eq=False)
class Orders:
    """An item buys nothing, or a multiple of `pack` from `smallest` to `largest`.

    `has_threshold` marks those where ordering at all is a decision: they have a minimum or an order cost.
    """

    pack: Floats
    smallest: Floats
    largest: Floats
    has_threshold: Mask

    @classmethod
    def of(cls, instance: Instance) -> "Orders":
        """The purchases that the instance's rules allow."""
        allowed = Allowed.of(instance)
        largest = allowed.most_packs * allowed.pack
        smallest = np.minimum(allowed.fewest_packs * allowed.pack, largest)
        return cls(allowed.pack, smallest, largest, (smallest > allowed.pack) | (instance.order_cost > 0))

    def at_most(self, units: Floats) -> Floats:
        """The largest allowed purchase that is not above `units`."""
        packed = np.minimum(round_down(units / self.pack) * self.pack, self.largest)
        return np.where(packed >= self.smallest, packed, 0.0)

    def at_least(self, units: Floats) -> Floats:
        """The smallest allowed purchase that is not below `units`, or else the largest."""
        packed = round_up(units / self.pack) * self.pack
        return np.where(packed > 0, np.clip(packed, self.smallest, self.largest), 0.0)

    def nearest(self, units: Floats) -> Floats:
        """The allowed purchase that is closest to `units`."""
        below = self.at_most(units)
        above = self.at_least(units)
        return np.where(above - units < units - below, above, below)

    def within(self, purchase: Floats, least: Floats, most: Floats) -> Floats:
        """Each purchase, brought as near to a range as the rules allow. A skipped order stays skipped."""
        clipped = np.clip(purchase, self.at_most(least), self.at_least(most))
        return np.where(self.has_threshold & (purchase == 0), 0.0, clipped)


def ruled_purchases(sample: Sample, start: Floats) -> Floats:
    """Allowed purchases that cost little on the sample, searching from the allowed ones at `start`."""
    orders = Orders.of(sample.conversions.instance)
    relaxed = sample.relaxed()
    best_quantities = partial(_best_quantities, relaxed, orders)
    purchase = best_quantities(start)
    if orders.has_threshold.any():
        cells = sample.scenarios.size * len(sample.conversions.stage.units)
        trials = int(np.clip(_CELLS_OF_TRIALS // cells, _FEWEST_TRIALS, _MOST_TRIALS))
        starting_and_stopping = partial(_starting_and_stopping, relaxed, orders)
        quickly = partial(best_quantities, most_passes=_PASSES_A_TRIAL)
        purchase = best_quantities(improve(relaxed, purchase, starting_and_stopping, quickly, trials))

    # Large packs can make the rounded purchases worse than the start, and lead somewhere else.
    by_packs = partial(_by_packs, sample, orders)
    rounded = improve(sample, orders.nearest(purchase), by_packs)
    if sample.cost(rounded) <= sample.cost(start):
        return rounded
    return improve(sample, start, by_packs)


def _best_quantities(
    relaxed: Sample, orders: Orders, purchase: Floats, most_passes: int = MOST_PASSES
) -> Floats:
    """The best fractional purchases that order the same items as `purchase` does."""
    skipped = orders.has_threshold & (purchase == 0)
    low = np.where(orders.has_threshold & ~skipped, orders.smallest, 0.0)
    high = np.where(skipped, 0.0, orders.largest)
    least, most = np.clip(relaxed.purchase_range, low, high)
    same_orders = replace(relaxed, fixed_range=(least, most))
    return fractional_purchases(same_orders, purchase, rounded=True, most_passes=most_passes)


def _starting_and_stopping(relaxed: Sample, orders: Orders, purchase: Floats) -> Moves:
    """Order an item that is skipped, in the best of a few sizes, or skip one that is ordered."""
    least, most = relaxed.purchase_range
    sizes = orders.nearest(np.maximum(np.linspace(least, most, _SIZES_OF_A_NEW_ORDER), orders.smallest))
    nothing = np.zeros(len(purchase))
    cost, gains = _gains_at_fixed_prices(relaxed, purchase, np.vstack([sizes, nothing]))

    best_size = gains[:-1].argmax(axis=0), np.arange(len(purchase))
    can_start = orders.has_threshold & (purchase == 0) & (most > 0) & (orders.largest > 0)
    can_stop = orders.has_threshold & (purchase > 0)
    from_starting = np.where(can_start, gains[best_size], -np.inf)
    from_stopping = np.where(can_stop, gains[-1], -np.inf)
    return Moves(
        cost, np.concatenate([sizes[best_size], nothing]), np.concatenate([from_starting, from_stopping])
    )


def _by_packs(sample: Sample, orders: Orders, purchase: Floats) -> Moves:
    """Go to the next allowed purchase, up or down."""
    targets = np.array([orders.at_least(purchase + 1), orders.at_most(purchase - 1)])
    cost, gains = _gains_at_fixed_prices(sample, purchase, targets)
    gains[targets == purchase] = -np.inf
    return Moves(cost, targets.ravel(), gains.ravel())


def _gains_at_fixed_prices(sample: Sample, purchase: Floats, others: Floats) -> tuple[float, Floats]:
    """The mean cost, and what each item saves by buying as in each row of `others`, with λ held still."""
    priced = partial(sample.conversions.costs_at_its_prices, np.vstack([purchase, others]))
    cost, (costs,) = sample.cost_with_means(purchase, priced)
    return cost, costs[0] - costs[1:]
