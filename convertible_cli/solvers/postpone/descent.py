"""Fractional purchases: minimise a sample's mean cost over the range of sensible purchases.

The cost is convex. Its slope in Q_j is v_j less the mean worth of one more unit, from the second stage.
"""

from dataclasses import replace

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.solvers.postpone.quasi_newton import minimise
from convertible_cli.solvers.postpone.sample import Sample

MOST_PASSES = 40
_NEGLIGIBLE = 1e-8
_NEGLIGIBLE_WITH_CLASSES = 1e-6
"""Both are shares of the money at stake. The auction's own error would hide a smaller saving."""
_BLURS = (0.3, 0.03, 0.003)
"""In steps of demand."""
_STEP_OF_CERTAIN_DEMAND = 0.1
"""As a share of the item's range of purchases."""
_LOST_IN_ROUNDING = 0.5
"""In units."""
_CRUMB = 1e-12


def fractional_purchases(
    sample: Sample, start: Floats, rounded: bool = False, most_passes: int = MOST_PASSES
) -> Floats:
    """Purchases close to the best, for a sample whose conversions may be fractions.

    Demand that comes in steps puts the same kinks in every scenario's cost, and a search by slope sticks
    on them. Blurring the scenarios spreads the kinks out. The blur then shrinks, though not far if
    the answer is to be `rounded`. Each blur gets `most_passes` over the scenarios.
    """
    instance = sample.conversions.instance
    least, most = sample.purchase_range
    purchase = np.clip(start, least, most)
    if (least == most).all():
        return purchase
    step = np.where(instance.sd > 0, instance.demand.is_count(), _STEP_OF_CERTAIN_DEMAND * sample.width)
    if not step.any():
        return _follow_slope(sample, sample.scenarios, purchase, most_passes)
    noise = step * np.random.default_rng(0).uniform(-1, 1, sample.scenarios.shape)
    for blur in _BLURS:
        purchase = _follow_slope(sample, sample.scenarios + blur * noise, purchase, most_passes)
        if rounded and blur * step.max() <= _LOST_IN_ROUNDING:
            break
    return purchase


def _follow_slope(sample: Sample, scenarios: Floats, start: Floats, most_passes: int) -> Floats:
    """Search over `scenarios`, within the range of `sample`."""
    conversions = sample.conversions
    instance = conversions.instance
    blurred = replace(sample, scenarios=scenarios)
    least, most = sample.purchase_range
    free = np.flatnonzero(least < most)
    # These scales make the bend in each item's cost, and the money at stake, about 1.
    at_stake = sample.at_stake
    scale = np.sqrt(at_stake * sample.width[free] / sample.regret[free])

    def purchases(point: Floats) -> Floats:
        purchase = start.copy()
        purchase[free] += scale * point
        return np.clip(purchase, least, most)

    def cost_and_slope(point: Floats) -> tuple[float, Floats]:
        cost, (worth,) = blurred.cost_with_means(purchases(point), conversions.worth_of_more)
        slope = (instance.purchase_cost - worth)[free]
        return cost / at_stake, slope * scale / at_stake

    low = (least - start)[free] / scale
    high = (most - start)[free] / scale
    negligible = _NEGLIGIBLE_WITH_CLASSES if instance.has_classes else _NEGLIGIBLE
    best = purchases(minimise(cost_and_slope, low, high, most_passes, negligible))
    # Scaling back leaves crumbs where the answer is the least.
    return np.where(best - least < _CRUMB * most, least, best)
