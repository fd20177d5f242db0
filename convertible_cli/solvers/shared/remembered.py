"""Demand that remembers its expected shortage at the whole-unit levels that a search keeps coming back to."""

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.demand.base import Demand

_MOST_CELLS = 4_000_000
_MOST_CELLS_AN_ITEM = 256
_FEWEST_CELLS_AN_ITEM = 4


class Remembered(Demand):
    """The same demand. Each item has a row of cells, and a level takes the cell of its remainder."""

    per_item = ("mean", "sd", "row")

    def __init__(self, demand: Demand) -> None:
        super().__init__(demand.mean, demand.sd)
        count = len(demand.mean)
        self.row = np.arange(count)
        self._demand = demand
        self._width = int(np.clip(_MOST_CELLS // count, _FEWEST_CELLS_AN_ITEM, _MOST_CELLS_AN_ITEM))
        self._levels = np.full(count * self._width, np.nan)
        self._shortages = np.empty(count * self._width)

    def tail(self, level: Floats) -> Floats:
        return self._demand.take(self.row).tail(level)

    def tail_quantile(self, tail: Floats) -> Floats:
        return self._demand.take(self.row).tail_quantile(tail)

    def cdf(self, level: Floats) -> Floats:
        return self._demand.take(self.row).cdf(level)

    def density_swing(self, level: Floats) -> Floats | None:
        return self._demand.take(self.row).density_swing(level)

    def expected_shortage(self, level: Floats) -> Floats:
        levels = level.ravel()
        rows = np.broadcast_to(self.row, level.shape).ravel()
        cells = rows * self._width + np.floor(levels).astype(np.int64) % self._width
        shortage = self._shortages[cells]
        missed = np.flatnonzero(self._levels[cells] != levels)
        if missed.size:
            shortage[missed] = self._learn(rows[missed], levels[missed], cells[missed])
        return shortage.reshape(level.shape)

    def _learn(self, rows: np.ndarray, levels: Floats, cells: np.ndarray) -> Floats:
        """Work out each distinct level once, and keep one for each cell."""
        first, owner = np.unique(cells, return_index=True, return_inverse=True)[1:]
        kept = self._demand.take(rows[first]).expected_shortage(levels[first])
        self._levels[cells[first]] = levels[first]
        self._shortages[cells[first]] = kept
        shortage = kept[owner]
        if (others := np.flatnonzero(levels != levels[first][owner])).size:
            shortage[others] = self._demand.take(rows[others]).expected_shortage(levels[others])
        return shortage
