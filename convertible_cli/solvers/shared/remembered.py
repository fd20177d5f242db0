"""Demand that remembers its figures at the whole-unit levels that a search keeps coming back to."""

from collections.abc import Callable

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.demand.base import Demand

_MOST_CELLS = 4_000_000
_MOST_CELLS_AN_ITEM = 2_048
_FEWEST_CELLS_AN_ITEM = 4


class Remembered(Demand):
    """The same demand, with a memory for its expected shortage and its chance of no shortage."""

    per_item = ("mean", "sd", "row")

    def __init__(self, demand: Demand) -> None:
        super().__init__(demand.mean, demand.sd)
        self.row = np.arange(len(demand.mean))
        self._demand = demand
        self._shortage = _Memory(demand, lambda part, level: part.expected_shortage(level))
        self._chance = _Memory(demand, lambda part, level: part.cdf(level))

    def tail(self, level: Floats) -> Floats:
        return self._demand.take(self.row).tail(level)

    def tail_quantile(self, tail: Floats) -> Floats:
        return self._demand.take(self.row).tail_quantile(tail)

    def density_swing(self, level: Floats) -> Floats | None:
        return self._demand.take(self.row).density_swing(level)

    def cdf(self, level: Floats) -> Floats:
        return self._chance.at(self.row, level)

    def expected_shortage(self, level: Floats) -> Floats:
        return self._shortage.at(self.row, level)


class _Memory:
    """Each item has a row of cells, and a level takes the cell of its remainder."""

    def __init__(self, demand: Demand, figure: Callable[[Demand, Floats], Floats]) -> None:
        self._demand = demand
        self._figure = figure
        count = len(demand.mean)
        of_use = 4 * float((demand.mean + demand.sd).max()) + 16
        self._width = int(max(min(_MOST_CELLS // count, _MOST_CELLS_AN_ITEM, of_use), _FEWEST_CELLS_AN_ITEM))
        self._is_filled = np.zeros(count * self._width, dtype=bool)
        self._levels = np.zeros(count * self._width)
        self._figures = np.zeros(count * self._width)

    def at(self, row: Indices, level: Floats) -> Floats:
        levels = level.ravel()
        rows = np.broadcast_to(row, level.shape).ravel()
        cells = rows * self._width + np.floor(levels).astype(np.int64) % self._width
        figures = self._figures[cells]
        missed = np.flatnonzero(~self._is_filled[cells] | (self._levels[cells] != levels))
        if missed.size:
            figures[missed] = self._learn(rows[missed], levels[missed], cells[missed])
        return figures.reshape(level.shape)

    def _learn(self, rows: Indices, levels: Floats, cells: Indices) -> Floats:
        """Work out one level for each cell and keep it. Other levels that want the same cell are not kept."""
        first, owner = np.unique(cells, return_index=True, return_inverse=True)[1:]
        kept = self._figure(self._demand.take(rows[first]), levels[first])
        self._is_filled[cells[first]] = True
        self._levels[cells[first]] = levels[first]
        self._figures[cells[first]] = kept
        figures = kept[owner]
        if (others := np.flatnonzero(levels != levels[first][owner])).size:
            figures[others] = self._figure(self._demand.take(rows[others]), levels[others])
        return figures
