"""Count demand by look-up, for when each item is asked about thousands of times."""

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask, places_in_runs
from convertible_cli.demand.base import Demand
from convertible_cli.demand.counts import Counts
from convertible_cli.demand.mixed import combine, separate

_NEGLIGIBLE = 1e-15
_MOST_COUNTS_AN_ITEM = 20_000
_MOST_COUNTS = 4_000_000


class Tabulated(Demand):
    """Holds the counts from `first` to `last`. All items' tables lie end to end, each from its `start`."""

    per_item = ("mean", "sd", "first", "last", "start", "key_base")

    def __init__(self, demand: Demand, first: Floats, last: Floats) -> None:
        super().__init__(demand.mean, demand.sd)
        self.first, self.last = first, last
        sizes = (last - first + 1).astype(np.intp)
        self.start = np.cumsum(sizes) - sizes
        owner, offset = places_in_runs(last - first + 1)
        counts = first[owner] + offset
        each = demand.take(owner)
        self.tails, self.shortages = each.tail(counts), each.expected_shortage(counts)
        self.tails[self.start], self.tails[self.start + sizes - 1] = 1.0, 0.0
        # Keys rise through all the tables, so one sorted search serves every item.
        self.key_base = 2.0 * np.arange(len(sizes))
        self.keys = self.key_base[owner] - self.tails

    def _find(self, level: Floats) -> tuple[Floats, Indices]:
        count = np.clip(np.floor(level), self.first, self.last)
        return count, (count - self.first).astype(np.intp) + self.start

    def tail(self, level: Floats) -> Floats:
        return self.tails[self._find(level)[1]]

    def tail_quantile(self, tail: Floats) -> Floats:
        return self.first + np.maximum(self.keys.searchsorted(self.key_base - tail) - self.start, 1)

    def expected_shortage(self, level: Floats) -> Floats:
        count, place = self._find(level)
        return self.shortages[place] - (level - count) * self.tails[place]

    def is_count(self) -> Mask:
        return np.ones(len(self.mean), dtype=bool)


def tabulated(demand: Demand) -> Demand:
    """The same demand, with a table for each count item that has few enough likely values."""
    parts: list[tuple[Indices, Demand]] = []
    for items, part in separate(demand):
        if not isinstance(part, Counts):
            parts.append((items, part))
            continue
        first = part.tail_quantile(np.full(len(items), 1 - _NEGLIGIBLE)) - 1
        last = part.tail_quantile(np.full(len(items), _NEGLIGIBLE))
        narrow = last - first < min(_MOST_COUNTS_AN_ITEM, _MOST_COUNTS / len(items))
        few, many = np.flatnonzero(narrow), np.flatnonzero(~narrow)
        parts += [
            (items[few], Tabulated(part.take(few), first[few], last[few])),
            (items[many], part.take(many)),
        ]
    return combine(parts)
