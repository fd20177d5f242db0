"""Prices for the shared limits, and the lower bound that they prove.

At any prices π ≥ 0, no plan within the limits costs less than

    Σ over items of its least priced cost  -  π · capacity.

The search takes turns: the best prices for the options known so far, and then each item's best option at
those prices. It ends when the new options no longer change the bound much.
"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.solvers.shared.boxes import Reach
from convertible_cli.solvers.shared.choices import best_options
from convertible_cli.solvers.shared.core import FIRST_CORE, Blend, best_blend
from convertible_cli.solvers.shared.options import SOMETHING, Appraiser, Options
from convertible_cli.solvers.shared.smoothing import best_prices

_MOST_ROUNDS = 25
# Prices can be found only once each item has ways to use more, and less, of each limit.
_ROUNDS_WITH_EACH_KIND = 2
_FEWEST_BOXES_AN_ITEM = 100
_MOST_BOXES_AN_ITEM = 256
_MOST_BOXES = 100_000
# Each round solves for the options known only to this share of what the last new ones gained.
_PRECISION = 0.02
# Within this many tolerances of the end, a round goes all the way, which saves a further one.
_NEARLY_THERE = 4
_CLOSE_TO_THE_BLEND = 2
_SHARPER_FOR_A_BLEND = 1e-3
# The options beside an item's best are first this many sds of its demand away, and nearer in each round.
_FIRST_STEP = 0.5
_FIRST_STEP_FROM_A_GUESS = 0.05
_NARROWING = 5.0


@dataclass(frozen=True, eq=False)
class Pricing:
    """`lowest` bounds each item's priced cost. `known` has every option met, in the items' order.

    `blend` is the best blend of those.
    """

    prices: Floats
    lowest: Floats
    bound: float
    known: Options
    blend: Blend


def find_prices(reach: Reach, known: Options, guess: Floats | None, accuracy: float) -> Pricing:
    """`known` has an option for every item, and some of them make a plan that fits.

    `accuracy` is the share of the cost by which the bound may fall short of the best that prices can give.
    """
    appraiser = reach.appraiser
    capacity = appraiser.task.resources.capacity
    count = len(appraiser.costs)
    most_boxes = int(np.clip(_MOST_BOXES // count, _FEWEST_BOXES_AN_ITEM, _MOST_BOXES_AN_ITEM))
    prices = np.zeros(len(capacity)) if guess is None else guess
    step = _FIRST_STEP if guess is None else _FIRST_STEP_FROM_A_GUESS
    slack = np.inf
    bound = -np.inf
    for round_ in range(_MOST_ROUNDS):
        before = known.least_priced(prices)
        found = best_options(
            reach, prices, before, slack, most_boxes, each_kind=round_ < _ROUNDS_WITH_EACH_KIND
        )
        if (proved := float(found.lowest.sum() - prices @ capacity)) > bound:
            bound = proved
            highest = prices, found.lowest

        known = Options.joined(known, found.options).distinct()
        leaders = known.leaders(prices)
        after = leaders.priced(prices)
        gains = before - after
        tolerance = accuracy * max(abs(float(leaders.cost.sum())), SOMETHING)
        if gains.sum() <= tolerance and slack <= _CLOSE_TO_THE_BLEND * tolerance:
            # Nothing better turned up. The blend's cost tells whether these prices are the best for the
            # options.
            blend = _blend(known, capacity, prices, tolerance)
            shortfall = blend.cost - (after.sum() - prices @ capacity)
            if shortfall <= _CLOSE_TO_THE_BLEND * tolerance or np.array_equal(blend.prices, prices):
                return Pricing(*highest, bound, known, blend)
            prices = blend.prices
            continue

        known = Options.joined(known, _beside(appraiser, leaders, step)).distinct()
        step /= _NARROWING
        slack = _PRECISION * float(gains.sum())
        if slack < _NEARLY_THERE * tolerance:
            slack = tolerance
        typical_gain = float(gains.sum()) / max(int(np.count_nonzero(gains)), 1)
        prices = best_prices(known, capacity, prices, max(typical_gain, slack / count), slack)
    return Pricing(*highest, bound, known, _blend(known, capacity, highest[0], tolerance))


def _blend(known: Options, capacity: Floats, prices: Floats, tolerance: float) -> Blend:
    """Prices near enough for the bound can still leave more of a limit unused than a core can fill."""
    if len(known) > FIRST_CORE:
        blur = tolerance / len(known.starts)
        prices = best_prices(known, capacity, prices, blur, _SHARPER_FOR_A_BLEND * tolerance)
    return best_blend(known, prices, capacity)


def _beside(appraiser: Appraiser, leaders: Options, sds: float) -> Options:
    """Each item's best with a little more, and a little less, from each source that it uses."""
    step = np.maximum(sds * appraiser.costs.stock.demand.sd, 1.0)
    steps = np.tile(np.ceil(step)[:, None], leaders.units.shape[1])
    pack = appraiser.allowed.pack
    steps[:, -1] = np.ceil(step / pack) * pack
    item, source = np.nonzero(leaders.units)
    moves = np.zeros((len(item), steps.shape[1]))
    moves[np.arange(len(item)), source] = steps[item, source]
    units = leaders.units[item]
    return appraiser.options(np.tile(item, 2), np.vstack([units + moves, np.maximum(units - moves, 0.0)]))
