"""Demand from the caller's own distribution objects."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.demand.base import Demand
from convertible_cli.demand.empirical import Empirical
from convertible_cli.demand.mixed import combine
from convertible_cli.errors import InputError, Problem

_NEGLIGIBLE_TAIL = 1e-16
_MOST_COUNTS = 5_000_000
# A discrete distribution is listed out to this tail, and its listed chances must add up to 1 this closely.
_LISTED_TAIL = 1e-15
_MISSING_CHANCE = 1e-6


class Integrated(Demand):
    """Items sharing one continuous scipy.stats distribution; shortage is the integral of its tail."""

    def __init__(self, distribution: Any) -> None:
        super().__init__(np.array([float(distribution.mean())]), np.array([float(distribution.std())]))
        self._distribution = distribution
        # Knots crowd into both tails, so a fixed Gauss rule is accurate on every piece.
        outer = np.geomspace(_NEGLIGIBLE_TAIL, 0.01, 200)
        knots = np.concatenate(
            [distribution.ppf(outer), distribution.ppf(np.linspace(0, 1, 1001)), distribution.isf(outer)]
        )
        self._knots = np.unique(knots[np.isfinite(knots)])
        pieces = self._integral(self._knots[:-1], self._knots[1:])
        self._shortage_at_knot = np.append(np.cumsum(pieces[::-1])[::-1], 0.0)

    def _integral(self, start: Floats, stop: Floats) -> Floats:
        points, weights = np.polynomial.legendre.leggauss(16)
        half = 0.5 * (stop - start)
        return half * (self.tail(start[..., None] + half[..., None] * (points + 1.0)) @ weights)

    def tail(self, level: Floats) -> Floats:
        return self._distribution.sf(level)

    def tail_quantile(self, tail: Floats) -> Floats:
        return self._distribution.isf(tail)

    def expected_shortage(self, level: Floats) -> Floats:
        inside = np.clip(level, self._knots[0], self._knots[-1])
        knot = np.searchsorted(self._knots, inside)
        below = np.maximum(inside - level, 0.0)
        return self._shortage_at_knot[knot] + self._integral(inside, self._knots[knot]) + below


def custom_demand(distributions: Sequence[Any]) -> Demand:
    """Demand from one entry an item: a frozen scipy.stats distribution, or a one-item `Demand`."""
    sharing: dict[int, list[int]] = {}
    for row, distribution in enumerate(distributions):
        sharing.setdefault(id(distribution), []).append(row)
    return combine(
        [
            (np.array(rows), _adapt(distributions[rows[0]], rows[0]).take(np.zeros(len(rows), dtype=np.intp)))
            for rows in sharing.values()
        ]
    )


def _adapt(distribution: Any, row: int) -> Demand:
    def refuse(text: str) -> InputError:
        return InputError(Problem(f"entry {row + 1} {text}", "demand"))

    if isinstance(distribution, Demand) and len(distribution.mean) == 1:
        return distribution
    if not all(hasattr(distribution, name) for name in ("sf", "isf", "ppf", "mean", "std")):
        raise refuse("is not a distribution. Pass a frozen scipy.stats distribution or a one-item Demand.")
    if getattr(distribution, "numargs", 0):
        raise refuse("has no parameters yet. Freeze it, as in scipy.stats.gamma(2, scale=5).")
    if np.ndim(distribution.mean()) or not np.isfinite([distribution.mean(), distribution.std()]).all():
        raise refuse("needs one finite mean and sd. Pass one distribution for each item.")
    if not hasattr(distribution, "pmf"):
        return Integrated(distribution)
    listed = getattr(distribution, "dist", distribution)
    if hasattr(listed, "xk"):
        values = listed.xk + (distribution.support()[0] - listed.xk[0])
        return Empirical(np.array([values], dtype=float), np.array([listed.pk], dtype=float))
    low = distribution.ppf(_LISTED_TAIL)
    high = distribution.ppf(1 - _LISTED_TAIL)
    if not high - low < _MOST_COUNTS:
        raise refuse(f"has over {_MOST_COUNTS:,} likely values. Use a continuous distribution.")
    values = np.arange(low, high + 1.0)
    chances = distribution.pmf(values)
    if not abs(chances.sum() - 1) < _MISSING_CHANCE:
        raise refuse("is not in steps of one unit. List its values and probabilities instead.")
    return Empirical(values[None, :], chances[None, :])
