"""One class, fractional units, and no demand still to come.

A converted unit then either fills a shortage, and gains B_j - c_j - g_0, or is left over, and gains
g_j - c_j - g_0. Those gains are the same in every scenario, so the best answer serves the uses in one fixed
order until the units run out. λ is the gain of the first use that is not served in full.
"""

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.solvers.postpone.late.stage import Handout, Stage


class Greedy:
    """Use j is item j's shortage, and use `items + j` is its leftover."""

    def __init__(self, stage: Stage) -> None:
        self.stage = stage
        gain = stage.shortage_cost - stage.unit_cost[0]
        leftover_gain = stage.stock_cost.salvage - stage.unit_cost[0]
        self.leftovers_pay = bool((leftover_gain > 0).any())
        if self.leftovers_pay:
            gain = np.concatenate([gain, leftover_gain])
        best_first = np.argsort(-gain, kind="stable")
        self.rank = np.argsort(best_first)
        self.order = best_first[: np.count_nonzero(gain > 0)]
        # With every use served, one more unit is worth nothing.
        self.unit_values = np.append(gain[self.order], 0.0)

    def hand_out(self, position: Floats) -> Handout:
        """The conversions at these positions: a row a scenario, a column an item."""
        stage = self.stage
        room = stage.wanted(stage.stock_cost.demand.mean, position)
        if self.leftovers_pay:
            room = np.hstack([room, stage.most - room])
        in_order = room.take(self.order, axis=1)
        reached = in_order.cumsum(axis=1)
        served_in_full = np.count_nonzero(reached <= stage.units[0], axis=1)
        served = room * (self.rank < served_in_full[:, None])

        # The use at which the units run out gets what is left of them.
        short = np.flatnonzero(served_in_full < len(self.order))
        last = served_in_full[short]
        given_before = reached[short, last] - in_order[short, last]
        served[short, self.order[last]] = np.maximum(stage.units[0] - given_before, 0.0)
        if self.leftovers_pay:
            served = np.add(*np.hsplit(served, 2))
        return Handout(served[None], self.unit_values[served_in_full][None])
