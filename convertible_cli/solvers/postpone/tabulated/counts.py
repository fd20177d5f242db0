"""Count demand from a table of its likely values."""

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask, places_in_runs
from convertible_cli.demand.base import Demand
from convertible_cli.demand.counts import Counts

_NEGLIGIBLE_CHANCE = 1e-15
_MOST_COUNTS_AN_ITEM = 20_000
_MOST_COUNTS = 4_000_000


def count_table(demand: Counts) -> tuple[Mask, Demand]:
    """Which items have few enough likely values, and those items' demand by look-up."""
    items = len(demand.mean)
    first = demand.tail_quantile(np.full(items, 1 - _NEGLIGIBLE_CHANCE)) - 1
    last = demand.tail_quantile(np.full(items, _NEGLIGIBLE_CHANCE))
    suits = last - first < min(_MOST_COUNTS_AN_ITEM, _MOST_COUNTS / items)
    return suits, CountTable(demand.take(np.flatnonzero(suits)), first[suits], last[suits])


class CountTable(Demand):
    """Holds the counts from `first` to `last`. All items' tables lie end to end, each from its `start`."""

    per_item = ("mean", "sd", "first", "last", "start", "key_base")

    def __init__(self, demand: Demand, first: Floats, last: Floats) -> None:
        super().__init__(demand.mean, demand.sd)
        self.first = first
        self.last = last
        sizes = (last - first + 1).astype(np.intp)
        self.start = np.cumsum(sizes) - sizes

        owner, offset = places_in_runs(last - first + 1)
        counts = first[owner] + offset
        each = demand.take(owner)
        self.shortages = each.expected_shortage(counts)
        self.tails = each.tail(counts)
        # The two ends also stand for every level beyond them.
        self.tails[self.start] = 1.0
        self.tails[self.start + sizes - 1] = 0.0

        # Keys rise through all the tables, so one sorted search serves every item.
        self.key_base = 2.0 * np.arange(len(sizes))
        self.keys = self.key_base[owner] - self.tails

    def _find(self, level: Floats) -> tuple[Floats, Indices]:
        """The count at or below `level`, and its place in the tables."""
        count = np.clip(np.floor(level), self.first, self.last)
        return count, (count - self.first).astype(np.intp) + self.start

    def tail(self, level: Floats) -> Floats:
        return self.tails[self._find(level)[1]]

    def tail_quantile(self, tail: Floats) -> Floats:
        offset = self.keys.searchsorted(self.key_base - tail) - self.start
        return self.first + np.maximum(offset, 1)

    def expected_shortage(self, level: Floats) -> Floats:
        count, place = self._find(level)
        return self.shortages[place] - (level - count) * self.tails[place]

    def is_count(self) -> Mask:
        return np.ones(len(self.mean), dtype=bool)
