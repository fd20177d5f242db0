"""How far under its required units an item's expected stock can be, and still meet its floors on service.

With a yield, the stock y is random with some mean t. A fill rate needs t itself, by Jensen's inequality. But
a service level, E F(y) ≥ α, can be met by luck. If the second differences of F are at most 2κ, then F - κy²
is concave, so that  E F(y) ≤ F(t) + κ Var(y).  That limits the luck closely wherever F is smooth.
"""

import numpy as np

from convertible_cli.arrays import Floats, places_in_runs
from convertible_cli.model.allowed import FLOOR_TOLERANCE
from convertible_cli.model.yields import LIKELY_SDS, LIKELY_SKEW
from convertible_cli.solvers.shared.options import Appraiser

_MOST_LEVELS = 2_000_000


def most_luck(appraiser: Appraiser, least_yield: Floats) -> Floats:
    """For each item. `least_yield` is that of its worst open class."""
    allowed = appraiser.allowed
    stock = appraiser.costs.stock
    luck = np.ones(len(least_yield))
    rows = np.flatnonzero(appraiser.can_fail & (allowed.service_level > 0) & (allowed.required > 0))
    one_short = stock.stock[rows] + allowed.required[rows] - 1
    is_set_by_fill_rate = stock.demand.take(rows).expected_shortage(one_short) > allowed.most_shortage[
        rows
    ] * (1 + FLOOR_TOLERANCE)
    rows = rows[~is_set_by_fill_rate]

    # Only means under the required units are in question, which limits the variance.
    variance = (1 - least_yield[rows]) * allowed.required[rows]
    luck[rows] = np.ceil(LIKELY_SDS * np.sqrt(variance) + LIKELY_SKEW)
    affordable = np.cumsum(3 * luck[rows]) <= _MOST_LEVELS
    rows = rows[affordable]
    if not rows.size:
        return luck

    # Such a mean is within the luck of the required units, and the stock is within the luck of the mean.
    owner, place = places_in_runs(3 * luck[rows] + 1)
    item = rows[owner]
    under_required = 2 * luck[item] - place
    sure_units = np.zeros((len(item), appraiser.is_open.shape[1] - 1))
    chance = appraiser.costs.take(item).service_level(sure_units, allowed.required[item] - under_required)
    starts = np.flatnonzero(place == 0)
    bend = np.where(place < 2, 0.0, np.diff(chance, 2, prepend=[0.0, 0.0]))
    best_chance = chance + (0.5 * np.maximum.reduceat(bend, starts) * variance[affordable])[owner]
    may_meet = best_chance >= allowed.service_level[item] - 2 * FLOOR_TOLERANCE
    # A mean between two whole amounts may meet the floor if the higher one does.
    luck[rows] = np.minimum(luck[rows], np.maximum.reduceat(under_required * may_meet, starts) + 1)
    return luck
