"""One class: find the λ at which the items want just the units held.

All scenarios halve their way through one table of levels together, until λ lies between two rows. Each item
gets what it wants at the dearer row, and the units that remain are shared in proportion to what more it wants
at the cheaper. A coarse table can therefore cost a little, but never breaks a limit.
"""

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.solvers.postpone.late.levels import level_tables
from convertible_cli.solvers.postpone.late.stage import Handout, Stage


class TableSearch:
    """`typical_position` only guides which values of λ the table holds."""

    def __init__(self, stage: Stage, typical_position: Floats) -> None:
        self.stage = stage
        (self.table,) = level_tables(stage, typical_position)

    def hand_out(self, position: Floats) -> Handout:
        """The conversions at these positions: a row a scenario, a column an item."""
        cheaper, dearer = self._bracket(position)
        sure = self._wanted(dearer, position)
        room = self._wanted(cheaper, position) - sure
        spare = self.stage.units[0] - sure.sum(axis=1)
        all_room = room.sum(axis=1)
        share = np.divide(spare, all_room, out=np.zeros(len(spare)), where=all_room > 0)
        convert = sure + self.stage.part_of(room, share[:, None], item_axis=1)

        values = self.table.unit_values
        unit_value = values[dearer] + share * (values[cheaper] - values[dearer])
        return Handout(convert[None], unit_value[None])

    def _bracket(self, position: Floats) -> tuple[Indices, Indices]:
        """The last row that wants too many and the next. Both are the first where units are to spare."""
        cheaper = np.full(len(position), -1)
        dearer = np.full(len(position), len(self.table.unit_values) - 1)
        while (dearer - cheaper > 1).any():
            middle = (cheaper + dearer + 1) // 2
            too_many = self._wanted(middle, position).sum(axis=1) > self.stage.units[0]
            cheaper = np.where(too_many, middle, cheaper)
            dearer = np.where(too_many, dearer, middle)
        return np.maximum(cheaper, 0), dearer

    def _wanted(self, rows: Indices, position: Floats) -> Floats:
        return self.stage.wanted(self.table.levels.take(rows, axis=0), position)
