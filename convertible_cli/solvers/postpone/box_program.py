"""With all demand seen, one class and fractional units, the sample's problem is a linear program.

With d_sj the demand for item j in scenario s, and leftovers folded into the other costs, it is

    minimise    Σ_sj (v_j - g_j) Q_j + (c_j + g_0 - g_j) x_sj + (B_j - g_j) u_sj
    subject to  Q_j + x_sj + u_sj ≥ d_sj - I_j    what an item lacks is bought, converted or short
                Σ_j x_sj ≤ N                      in each scenario; its multiplier is λ_s
                0 ≤ x_sj ≤ max_convert_j,  u_sj ≥ 0,  Q in its range

That has a row for every cell (s, j). But inside a small box of purchases nearly every cell is sure to be
covered by conversions, left short or left over, so that its x and u are linear in Q_j and fold into the
column of Q_j. The program for a box keeps rows only for the doubtful cells, and for the scenarios whose λ
moves. The cost is convex, so a best point that no side of its box holds back is the optimum.
"""

import numpy as np

from convertible_cli.arrays import Floats, Mask
from convertible_cli.errors import SolverError
from convertible_cli.solvers.highs import Program
from convertible_cli.solvers.postpone.sample import Sample

_MOST_BOXES = 20
_MOST_DOUBTS = 10_000
_MOST_CELLS = 500_000
_LEAST_REACH = 0.002
_MOST_REACH = 0.5
"""Of the first box, as shares of each item's width."""
_GROW = 4.0
_SHRINK = 0.6
_SAME_PRICE = 1e-9
"""As a share of the prices."""
_HIGHS_OPTIONS = {"simplex_dual_edge_weight_strategy": 1, "primal_feasibility_tolerance": 1e-7}
"""Strategy 1 is Devex, which needs no costly start on a basis that is nearly the best."""


def exact_purchases(sample: Sample, purchase: Floats) -> Floats:
    """The program's optimum, from a `purchase` near it. Where a program would be large, the best so far."""
    if sample.scenarios.size > _MOST_CELLS:
        return purchase
    least, most = sample.purchase_range
    reach = _first_reach(sample, purchase)
    for _ in range(_MOST_BOXES):
        low = np.maximum(purchase - reach, least)
        high = np.minimum(purchase + reach, most)
        box = _Box(sample, low, high)
        sample.after_pass()
        if np.count_nonzero(box.doubtful) > _MOST_DOUBTS:
            break
        try:
            purchase, slope = box.best_purchases(purchase)
        except SolverError:
            break
        held_back = ((slope > 0) & (low > least)) | ((slope < 0) & (high < most))
        if not held_back.any():
            break
        reach = reach * np.where(held_back, _GROW, _SHRINK)
    return purchase


def _first_reach(sample: Sample, purchase: Floats) -> Floats:
    """To each item's second nearest kink. Where kinks lie far apart the cost is flat, and it may go far."""
    to_kinks = np.abs(sample.scenarios - sample.conversions.stock - purchase)
    second_nearest = np.partition(to_kinks, 1, axis=0)[1]
    return np.clip(second_nearest, _LEAST_REACH * sample.width, _MOST_REACH * sample.width)


class _Box:
    """The purchases from `low` to `high`. Masks and quantities have a row a scenario and a column an item."""

    def __init__(self, sample: Sample, low: Floats, high: Floats) -> None:
        self.instance = sample.conversions.instance
        self.stage = sample.conversions.stage
        self.method = sample.conversions.method
        self.low = low
        self.high = high
        self.side = high - low
        self.lacking = sample.scenarios - sample.conversions.stock - low

        unit_cost = self.stage.unit_cost[0]
        self.shortage_gain = self.stage.stock_cost.shortage_cost - unit_cost
        self.leftover_gain = self.stage.stock_cost.salvage - unit_cost

        # λ falls as any purchase rises, so two corners bound it over the whole box.
        dearest = self.method.hand_out(-self.lacking).unit_values[0]
        cheapest = self.method.hand_out(self.side - self.lacking).unit_values[0]
        self.slack = _SAME_PRICE * (dearest + np.abs(unit_cost[self.shortage_gain > 0]).max(initial=0.0))
        self.moves = dearest - cheapest > self.slack
        self.dearest = (dearest + self.slack)[:, None]
        self.cheapest = (cheapest - self.slack)[:, None]
        # Where λ holds still, it prices the convertible units and their limit needs no row.
        self.price = unit_cost + np.where(self.moves, 0.0, dearest)[:, None]
        self.doubtful = self._doubtful()

    def _doubtful(self) -> Mask:
        """The cells whose x or u has a kink inside the box."""
        lacking = self.lacking
        most = self.stage.most
        side = self.side
        may_stop_lacking = (lacking > 0) & (lacking < side)
        may_leave_its_cap = (lacking > most) & (lacking < most + side)
        shortage_ties = self._may_equal_lambda(self.shortage_gain) & (lacking > 0)
        leftover_ties = self._may_equal_lambda(self.leftover_gain)
        ties = (shortage_ties | leftover_ties) & self.moves[:, None]
        return may_stop_lacking | may_leave_its_cap | ties

    def _may_equal_lambda(self, gain: Floats) -> Mask:
        return (self.cheapest <= gain) & (gain <= self.dearest)

    def _sure_cells(self) -> tuple[Floats, Mask, Mask]:
        """Of the cells not in doubt: x at `low`, which are covered by conversions, and which are short."""
        lacking = self.lacking
        most = self.stage.most
        sure = ~self.doubtful
        fills_shortage = sure & (self.shortage_gain > self.dearest)
        takes_its_most = sure & (self.leftover_gain > self.dearest)
        converted = np.where(takes_its_most, most, fills_shortage * np.clip(lacking, 0.0, most))
        covered = fills_shortage & (self.leftover_gain < self.cheapest) & (lacking > 0) & (lacking <= most)
        # A sure cell is the same all over the box, so ask at the middle, where rounding cannot matter.
        short = sure & (lacking > converted + 0.5 * self.side)
        return converted, covered, short

    def best_purchases(self, start: Floats) -> tuple[Floats, Floats]:
        """The best purchases in the box, and the cost's slope against the side that each is on.

        The program's Q counts from `low`, and its first kind of row is negated to read ≤.
        """
        instance = self.instance
        stage = self.stage
        converted, covered, short = self._sure_cells()
        scenario, item = np.nonzero(self.doubtful)
        cell_rows = np.arange(len(item))
        scenario_rows = len(item) + np.cumsum(self.moves) - 1
        spare = stage.units[0] - converted.sum(axis=1)
        upper = np.concatenate([-self.lacking[scenario, item], spare[self.moves]])
        program = Program(np.full(len(upper), -np.inf), upper)

        # Q. Each unit bought saves a sure cell a conversion or a shortage, or else is left over.
        worth = np.where(covered, self.price, np.where(short, instance.shortage_cost, instance.salvage))
        buying = np.where(self.side > 0, (instance.purchase_cost - worth).sum(axis=0), 0.0)
        no_row = -1
        row_of = np.where(covered & self.moves[:, None], scenario_rows[:, None], no_row)
        row_of[scenario, item] = cell_rows
        has_row = row_of != no_row
        rows = row_of.T[has_row.T]
        bought = program.add_uneven(buying, self.side, has_row.sum(axis=0), rows, -np.ones(len(rows)))

        # x, first where λ prices it and then where a row limits it. Then u.
        most = stage.most[item]
        converting = np.where(most > 0, self.price[scenario, item] - instance.salvage[item], 0.0)
        priced = cell_rows[~self.moves[scenario]]
        limited = cell_rows[self.moves[scenario]]
        program.add(converting[priced], most[priced], (priced, -1.0))
        program.add(
            converting[limited], most[limited], (limited, -1.0), (scenario_rows[scenario[limited]], 1.0)
        )
        program.add(stage.stock_cost.spread[item], np.inf, (cell_rows, -1.0))

        # From the point already found, HiGHS needs tens of pivots rather than one for each row.
        still_lacking = self.lacking - (start - self.low)
        convert = self.method.hand_out(-still_lacking).convert_from[0][scenario, item]
        shortage = np.maximum(still_lacking[scenario, item] - convert, 0.0)
        values = np.concatenate([start - self.low, convert[priced], convert[limited], shortage])
        answer = program.solve((np.arange(len(values)), values), **_HIGHS_OPTIONS)

        slope = answer.slopes[bought]
        slope[np.abs(slope) <= self.slack.sum()] = 0.0
        return np.clip(self.low + answer.values[bought], self.low, self.high), slope
