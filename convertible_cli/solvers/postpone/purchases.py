"""The first stage: the purchases of least mean cost over a set of scenarios."""

from collections.abc import Callable

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.solvers.curves import Curves
from convertible_cli.solvers.postpone.conversions import Conversions

MOST_SLOPES = 100
_SETTLED = 1e-9


def purchase_range(conversions: Conversions) -> tuple[Floats, Floats]:
    """No item needs more than it would buy with no conversions, or less than with all it could get."""
    curves = Curves.of(conversions.instance, conversions.whole)
    most_converted = np.minimum(conversions.most, conversions.units)
    return curves.purchases(most_converted), curves.purchases(np.zeros(len(curves)))


def descend(conversions: Conversions, scenarios: Floats, start: Floats, tick: Callable[[], None]) -> Floats:
    """Fractional purchases, by L-BFGS-B. The cost is convex, and the second stage gives its slope."""
    from scipy.optimize import Bounds, minimize

    instance = conversions.instance
    least, most = purchase_range(conversions)
    purchase = np.clip(start, least, most)
    free = np.flatnonzero(least < most)
    if not free.size:
        return purchase

    # An item's cost bends by about (B - g) / σ. These scales make every bend, and the cost at stake, about 1.
    width = np.where(instance.sd > 0, instance.sd, most - least)[free]
    spread = conversions.need.spread[free]
    at_stake = float(spread @ width)
    scale = np.sqrt(at_stake * width / spread)
    origin = purchase[free]
    tried: list[tuple[float, Floats]] = []

    def cost_and_slope(step: Floats) -> tuple[float, Floats]:
        trial = purchase.copy()
        trial[free] = np.clip(origin + scale * step, least[free], most[free])
        cost, worth = 0.0, np.zeros(len(trial))
        for response in conversions.respond(trial, scenarios):
            cost += response.cost.sum() / len(scenarios)
            worth += conversions.worth_of_more(response) / len(scenarios)
        tried.append((cost, trial))
        tick()
        return (cost - tried[0][0]) / at_stake, (instance.purchase_cost - worth)[free] * scale / at_stake

    minimize(
        cost_and_slope,
        np.zeros(free.size),
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds((least[free] - origin) / scale, (most[free] - origin) / scale),
        options={"maxfun": MOST_SLOPES, "maxcor": 30, "ftol": _SETTLED, "gtol": _SETTLED},
    )
    best = min(tried, key=lambda pair: pair[0])[1]
    return np.where(best - least < 1e-12 * most, least, best)
