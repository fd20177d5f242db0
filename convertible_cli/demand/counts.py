"""What distributions on 0, 1, 2, ... share."""

from abc import abstractmethod

import numpy as np
from scipy.special import ndtri

from convertible_cli.arrays import Floats, Mask
from convertible_cli.demand.base import LEAST_TAIL, Demand

# Past this, floats no longer tell neighbouring counts apart.
_LARGEST_COUNT = 2.0**52
_MOST_TAIL = np.nextafter(1.0, 0.0)


class Counts(Demand):
    """Unbounded whole-number demand."""

    @abstractmethod
    def more_than(self, count: Floats) -> Floats:
        """P(D > count) for whole counts from 0 up."""

    @abstractmethod
    def mean_above(self, count: Floats) -> Floats:
        """E[D; D > count] for whole counts from 1 up."""

    def is_count(self) -> Mask:
        return np.ones(len(self.mean), dtype=bool)

    def tail(self, level: Floats) -> Floats:
        return np.where(level < 0, 1.0, self.more_than(np.floor(np.maximum(level, 0.0))))

    def expected_shortage(self, level: Floats) -> Floats:
        above = np.where(level < 1, self.mean, self.mean_above(np.floor(np.maximum(level, 1.0))))
        return np.maximum(above - level * self.tail(level), 0.0)

    def tail_quantile(self, tail: Floats) -> Floats:
        """Start from a guess, stride outward until the answer is between two counts, and then halve."""
        tail = tail + np.zeros_like(self.mean)
        wanted = tail.ravel()
        enough = np.full(wanted.size, np.inf)
        too_few = np.full(wanted.size, -1.0)
        searching = np.flatnonzero(wanted > 0)
        trial = self._guess(tail).ravel()[searching]
        stride = 1.0
        while searching.size:
            covers = self.take(searching % len(self.mean)).more_than(trial) <= wanted[searching]
            covers |= trial >= _LARGEST_COUNT
            high = np.where(covers, trial, enough[searching])
            low = np.where(covers, too_few[searching], trial)
            enough[searching] = high
            too_few[searching] = low

            middle = np.floor(0.5 * (low + high))
            trial = np.where(covers, np.maximum(high - stride, middle), np.minimum(low + stride, middle))
            undecided = high - low > 1
            searching = searching[undecided]
            trial = trial[undecided]
            stride *= 2
        return enough.reshape(tail.shape)

    def _guess(self, tail: Floats) -> Floats:
        """Wilson and Hilferty's quantile of the gamma with the same moments, as a count."""
        variance = (self.sd / self.mean / 3.0) ** 2
        cube_root = 1.0 - variance - ndtri(np.clip(tail, LEAST_TAIL, _MOST_TAIL)) * np.sqrt(variance)
        return np.floor(np.clip(self.mean * np.maximum(cube_root, 0.0) ** 3 + 0.5, 0.0, _LARGEST_COUNT))
