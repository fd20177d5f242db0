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
        worth = np.concatenate([stage.shortage_cost, stage.stock_cost.salvage])
        gain = worth - np.tile(stage.unit_cost[0], 2)
        self.order = np.argsort(-gain, kind="stable")[: np.count_nonzero(gain > 0)]
        # With every use served, one more unit is worth nothing.
        self.unit_values = np.append(gain[self.order], 0.0)
        self.leftovers_pay = bool((self.order >= len(stage.most)).any())

    def hand_out(self, position: Floats) -> Handout:
        """The conversions at these positions: a row a scenario, a column an item."""
        stage = self.stage
        # With a row a use, putting the uses in order moves whole rows, which is quick.
        room = np.ascontiguousarray(stage.wanted(stage.stock_cost.demand.mean, position).T)
        if self.leftovers_pay:
            room = np.vstack([room, stage.most[:, None] - room])
        in_order = room[self.order]
        units_left = stage.units[0] - in_order.cumsum(axis=0)

        served = np.zeros(room.shape)
        served[self.order] = np.maximum(in_order + np.minimum(units_left, 0.0), 0.0)
        convert = served.reshape(-1, *position.T.shape).sum(axis=0)
        served_in_full = np.count_nonzero(units_left >= 0, axis=0)
        return Handout(np.ascontiguousarray(convert.T)[None], self.unit_values[served_in_full][None])
