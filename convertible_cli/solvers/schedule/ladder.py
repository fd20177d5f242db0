"""The prices at which the policy knows what every item wants, and how one leads to the next."""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.solvers.schedule.problem import Stages

# How far from the expected price rungs stay close together, as a share of the items' prices.
_WIDTH_FOR_ONE_ITEM = 0.3
_LEAST_WIDTH = 0.02
# How far the top rung is above the highest bid, in the same measure.
_HEADROOM = 0.001


@dataclass(frozen=True, eq=False)
class Ladder:
    """Rising prices of a convertible unit, from its salvage value to where no item wants one.

    prices: classes × periods × rungs.
    moves: classes × periods × rungs × rungs, the chance of each rung in the next period, given this one's.
    moves_if_owing: the same, if more units can be promised to items than the pool holds.
    usual: classes × periods, the price to expect.
    """

    prices: Floats
    moves: Floats
    moves_if_owing: Floats
    usual: Floats

    @classmethod
    def about(cls, stages: Stages, usual: Floats, rungs: int) -> "Ladder":
        """Rungs that crowd about the `usual` prices. Until a simulation says more, a price persists."""
        bottom = stages.pool.salvage[:, None, None]
        highest_bid = (stages.most_worth[:, None] - stages.conversion_cost).max(axis=0)[:, None, None]
        scale = stages.pool_price_scale
        top = np.maximum(highest_bid, bottom) + _HEADROOM * scale
        centre = np.clip(usual[..., None], bottom, top)
        width = scale * max(_WIDTH_FOR_ONE_ITEM / np.sqrt(len(stages)), _LEAST_WIDTH)
        lowest = np.arcsinh((bottom - centre) / width)
        highest = np.arcsinh((top - centre) / width)
        prices = centre + width * np.sinh(lowest + (highest - lowest) * np.linspace(0.0, 1.0, rungs))
        prices[..., 0] = bottom[..., 0]

        moves = np.zeros((*prices.shape, rungs))
        for column, period in np.ndindex(len(usual), stages.periods - 1):
            ahead = prices[column, period] + stages.pool.holding_cost[column]
            expected = usual[column, period + 1]
            if expected < usual[column, period] - width:
                # The pool is expected to run dry, and today's scarcity says nothing of tomorrow's.
                ahead = np.minimum(ahead, expected)
            rung = np.interp(ahead, prices[column, period + 1], np.arange(rungs))
            moves[column, period] = chances_of_rungs(rung[None, :], rungs)
        return cls(prices, moves, moves, centre[..., 0])

    @property
    def rungs(self) -> int:
        return self.prices.shape[-1]

    def halfway_to(self, other: "Ladder") -> "Ladder":
        """The mean of two accounts of how prices move on the same rungs."""
        return Ladder(
            self.prices,
            (self.moves + other.moves) / 2,
            (self.moves_if_owing + other.moves_if_owing) / 2,
            (self.usual + other.usual) / 2,
        )

    def usual_rung(self, column: int, period: int) -> int:
        """The rung nearest to the price to expect of this class."""
        return int(np.abs(self.prices[column, period] - self.usual[column, period]).argmin())


def chances_of_rungs(seen: Floats, rungs: int) -> Floats:
    """A row of chances for each column of rungs `seen`. One between two rungs counts in part for each."""
    runs, columns = seen.shape
    below = np.minimum(seen.astype(np.intp), rungs - 2)
    part = (seen - below).ravel()
    cells = (below + rungs * np.arange(columns)).ravel()
    counts = np.bincount(cells, 1.0 - part, columns * rungs) + np.bincount(cells + 1, part, columns * rungs)
    return counts.reshape(columns, rungs) / runs
