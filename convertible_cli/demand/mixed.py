"""Items with different distributions, seen as one row of items."""

from collections.abc import Callable, Iterator, Sequence
from typing import Self

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask, Rows
from convertible_cli.demand.base import Demand

Part = tuple[Indices, Demand]


class Mixed(Demand):
    """Each part pairs item positions with their demand. Together the parts cover every item once."""

    def __init__(self, parts: Sequence[Part]) -> None:
        count = sum(len(items) for items, _ in parts)
        super().__init__(np.empty(count), np.empty(count))
        self.parts = list(parts)
        # For each item, which part has it, and where in that part.
        self._owner = np.empty(count, dtype=np.intp)
        self._place = np.empty(count, dtype=np.intp)
        for number, (items, demand) in enumerate(parts):
            self.mean[items] = demand.mean
            self.sd[items] = demand.sd
            self._owner[items] = number
            self._place[items] = np.arange(len(items))

    def _each(self, method: Callable[..., Floats], *arguments: Floats) -> Floats:
        *shaped, _ = np.broadcast_arrays(*arguments, self.mean)
        result = np.empty(shaped[0].shape)
        for items, demand in self.parts:
            result[..., items] = method(demand, *(argument[..., items] for argument in shaped))
        return result

    def tail(self, level: Floats) -> Floats:
        return self._each(lambda part, x: part.tail(x), level)

    def tail_quantile(self, tail: Floats) -> Floats:
        return self._each(lambda part, x: part.tail_quantile(x), tail)

    def expected_shortage(self, level: Floats) -> Floats:
        return self._each(lambda part, x: part.expected_shortage(x), level)

    def cdf(self, level: Floats) -> Floats:
        return self._each(lambda part, x: part.cdf(x), level)

    def quantile(self, chance: Floats) -> Floats:
        return self._each(lambda part, x: part.quantile(x), chance)

    def sample(self, rng: "np.random.Generator", runs: int, level: Floats) -> Floats:
        draws = np.empty((runs, len(self.mean)))
        for items, demand in self.parts:
            draws[:, items] = demand.sample(rng, runs, level[items])
        return draws

    def is_count(self) -> Mask:
        return self._each(lambda part, _: part.is_count(), self.mean) > 0

    def take(self, items: Rows) -> Self:
        owner = self._owner[items]
        place = self._place[items]
        parts = []
        for number in np.flatnonzero(np.bincount(owner)).tolist():
            members = np.flatnonzero(owner == number)
            parts.append((members, self.parts[number][1].take(place[members])))
        return type(self)(parts)


def combine(parts: Sequence[Part]) -> Demand:
    """One demand for all the parts' items. Each part lists its items in rising order."""
    parts = [part for part in parts if len(part[0])]
    return parts[0][1] if len(parts) == 1 else Mixed(parts)


def separate(demand: Demand) -> Iterator[Part]:
    """The single-family parts of any demand."""
    if isinstance(demand, Mixed):
        for items, part in demand.parts:
            yield from ((items[inner], family) for inner, family in separate(part))
    else:
        yield np.arange(len(demand.mean)), demand
