"""Fractional purchases. The mean cost is convex, and the second stage gives its slope."""

from dataclasses import replace

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.solvers.postpone.quasi_newton import minimise
from convertible_cli.solvers.postpone.sample import Sample

_MOST_SLOPES = 40
_SETTLED = 1e-8
_BLURS = (0.3, 0.03, 0.003)


def descend(sample: Sample, start: Floats, precision: float = 0.0) -> Floats:
    """Purchases close to the best, for a sample whose conversions may be fractions.

    Demand that comes in steps puts the same corners in every scenario's cost, and a search by slope sticks
    on them. Blurring the scenarios spreads the corners out. The blur then shrinks, down to `precision` units.
    """
    instance = sample.conversions.instance
    least, most = sample.purchase_range
    purchase = np.clip(start, least, most)
    if (least == most).all():
        return purchase
    step = np.where(instance.sd > 0, instance.demand.is_count(), 0.1 * sample.width)
    if not step.any():
        return _follow_slope(sample, sample.scenarios, purchase)
    noise = step * np.random.default_rng(0).uniform(-1, 1, sample.scenarios.shape)
    for blur in _BLURS:
        purchase = _follow_slope(sample, sample.scenarios + blur * noise, purchase)
        if blur * step.max() <= precision:
            break
    return purchase


def _follow_slope(sample: Sample, scenarios: Floats, start: Floats) -> Floats:
    conversions, blurred = sample.conversions, replace(sample, scenarios=scenarios)
    least, most = sample.purchase_range
    free = np.flatnonzero(least < most)
    # These scales make the bend in each item's cost, and the money at stake, about 1.
    at_stake = sample.at_stake
    scale = np.sqrt(at_stake * sample.width[free] / sample.regret[free])

    def purchases(step: Floats) -> Floats:
        purchase = start.copy()
        purchase[free] += scale * step
        return np.clip(purchase, least, most)

    def cost_and_slope(step: Floats) -> tuple[float, Floats]:
        cost, (worth,) = blurred.cost_and(purchases(step), conversions.worth_of_more)
        return cost / at_stake, (conversions.instance.purchase_cost - worth)[free] * scale / at_stake

    low, high = (least - start)[free] / scale, (most - start)[free] / scale
    best = purchases(minimise(cost_and_slope, low, high, _MOST_SLOPES, _SETTLED))
    return np.where(best - least < 1e-12 * most, least, best)
