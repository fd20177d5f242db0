"""Several classes: an auction in every scenario at once, with a step that shrinks (Bertsekas's ε-scaling).

In a round, each item takes what it lacks from its cheapest class, at the price c_jk + g_0k + λ_k. A class
that has given out too many takes back units that their items would now get elsewhere, or no longer want. If
that is not enough, its λ rises by the step. Bidding ends when no class is overdrawn.

Each unit is then within one step of its item's cheapest source, and each class whose λ rose is used up. If no
class has both a λ above 0 and units to spare, those are the conditions for the optimum to within the step.
Bidding then starts again, a little below those prices and with a smaller step.

`solvers.classes` is exact, but solves several linear programs for one scenario, and a search here solves
tens of thousands.
"""

import numpy as np

from convertible_cli.arrays import Floats, Mask
from convertible_cli.solvers.postpone.late.levels import level_tables
from convertible_cli.solvers.postpone.late.stage import Handout, Stage

_FIRST_STEP = 2.0**-3
_FINEST_STEP = 2.0**-38
"""Both are shares of the highest λ. Floats have room below the finest to number the classes."""
_SHRINK = 4.0
_STEP_BACK = 1.5
"""In steps. Prices that rose end up to about one step too high."""
_LAST_STEP = 2.0**-8
"""As a share of the mean λ. The loss is of the order of its square."""
_ROUNDING = 1e-11
"""As a share of all the units."""
_FEW_LEFT = 0.6
"""Scenarios that have finished are set aside once the share still bidding falls to this."""


class Auction:
    """Inside it, scenarios are the last axis of every array, which keeps numpy's inner loops long."""

    def __init__(self, stage: Stage, typical_position: Floats) -> None:
        self.stage = stage
        self.tables = level_tables(stage, typical_position)
        self.units = stage.units[:, None]
        self.rounding = _ROUNDING * stage.units.sum()
        highest = max(table.unit_values[-1] for table in self.tables) or 1.0
        # A power of two, so that steps add up exactly.
        self.highest = 2.0 ** np.ceil(np.log2(highest))
        self.extra_cost = _extra_cost(stage.unit_cost, self.highest)[:, :, None]
        self.smallest_stake = _smallest_stake(stage)

    def hand_out(self, position: Floats) -> Handout:
        """The conversions at these positions: a row a scenario, a column an item."""
        scenarios = len(position)
        held = np.zeros((*self.stage.unit_cost.shape, scenarios))
        values = np.zeros((len(self.units), scenarios))
        step = np.full(scenarios, _FIRST_STEP * self.highest)
        step_back = np.zeros(scenarios)

        unsolved = np.arange(scenarios)
        while unsolved.size:
            start = np.maximum(values - step_back, 0.0)
            held[..., unsolved], values[:, unsolved] = self._bid(
                position[unsolved], start.take(unsolved, axis=1), step[unsolved]
            )
            has_spare = held.sum(axis=1) < self.units - self.rounding
            started_too_high = (has_spare & (start > 0)).any(axis=0)
            solved = ~started_too_high & self._is_fine_enough(step, values)
            unsolved = unsolved[~solved[unsolved]]

            step_back = np.where(started_too_high, 2 * step_back, _STEP_BACK * step)
            step = np.where(started_too_high, step, step / _SHRINK)
        return Handout(held.transpose(0, 2, 1), values)

    def _is_fine_enough(self, step: Floats, values: Floats) -> Mask:
        """Whether a finer step could save next to nothing. Where every λ is 0, the answer is exact."""
        all_units = self.units.sum() or 1.0
        mean_value = (self.units * values).sum(axis=0) / all_units
        last_step = _LAST_STEP * np.maximum(mean_value, self.smallest_stake)
        at_finest = step < _SHRINK * _FINEST_STEP * self.highest
        return (step <= last_step) | at_finest | ~values.any(axis=0)

    def _bid(self, position: Floats, values: Floats, step: Floats) -> tuple[Floats, Floats]:
        """Raise λ from `values` until no class is overdrawn. Gives the units held and the last λ."""
        held = np.zeros((*self.stage.unit_cost.shape, len(position)))
        final_held = held.copy()
        final_values = values.copy()
        bidding = np.arange(len(position))
        while True:
            prices = self.extra_cost + values[:, None, :]
            cheapest = prices == prices.min(axis=0)
            lacking = self._wanted(position, values) - held.sum(axis=0)
            held += cheapest * np.maximum(lacking, 0.0)

            excess = held.sum(axis=1) - self.units
            excess *= excess > self.rounding
            overdrawn = excess.any(axis=0)
            if overdrawn.any():
                still_wanted = cheapest * np.maximum(held + np.minimum(lacking, 0.0), 0.0)
                must_rise = self._take_back(held, held - still_wanted, excess)
                values = values + step * must_rise

            if np.count_nonzero(overdrawn) <= _FEW_LEFT * len(bidding):
                final_held[..., bidding] = held
                final_values[:, bidding] = values
                if not overdrawn.any():
                    return final_held, final_values
                position = position[overdrawn]
                bidding, held, values, step = (
                    array.compress(overdrawn, axis=-1) for array in (bidding, held, values, step)
                )

    def _wanted(self, position: Floats, values: Floats) -> Floats:
        """The units each item wants in all. Its cheapest class gives it the highest level."""
        level = self.tables[0].levels_at(values[0])
        for table, value in zip(self.tables[1:], values[1:], strict=True):
            np.maximum(level, table.levels_at(value), out=level)
        return np.ascontiguousarray(self.stage.wanted(level, position).T)

    def _take_back(self, held: Floats, unwanted: Floats, excess: Floats) -> Mask:
        """Take each class's `excess` out of `held`, as far as it is `unwanted`. Gives where it fell short."""
        all_unwanted = unwanted.sum(axis=1)
        falls_short = all_unwanted < excess
        share = falls_short.astype(float)
        np.divide(excess, all_unwanted, out=share, where=~falls_short & (excess > 0))
        held -= self.stage.part_of(unwanted, share[:, None, :], item_axis=1)
        return falls_short


def _extra_cost(unit_cost: Floats, highest: float) -> Floats:
    """What each class costs an item above its cheapest, on a grid where prices add exactly and never tie.

    Ties broken by rounding error could send units round a circle of classes with no price rising.
    """
    extra = np.full(unit_cost.shape, np.inf)
    np.subtract(unit_cost, unit_cost.min(axis=0), out=extra, where=np.isfinite(unit_cost))
    grid = _FINEST_STEP * highest
    classes = len(unit_cost)
    tie_break = np.arange(classes)[:, None] / 2 ** classes.bit_length()
    return (np.rint(extra / grid) + tie_break) * grid


def _smallest_stake(stage: Stage) -> float:
    """The least that any item loses by converting a unit too few or too many, where it loses at all."""
    cheapest = stage.unit_cost.min(axis=0)
    too_few = stage.shortage_cost - cheapest
    too_many = np.abs(cheapest - stage.stock_cost.salvage)
    stakes = np.array([too_few, too_many])[:, too_few > 0]
    return float(stakes[stakes > 0].min(initial=np.inf))
