"""Gamma demand from cubic splines, since scipy's incomplete gamma functions cost many times the normal's.

Expected shortage is a spline in the root of the level, and the tail is that spline's slope. The logarithm of
the quantile is a spline in the normal score. Both are smooth there, even for a very skewed demand.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import gammaln, ndtr, ndtri

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.demand.base import Demand
from convertible_cli.demand.gamma import Gamma

_SHORTAGE_PIECES = 128
_QUANTILE_PIECES = 64
_WIDEST_SCORE = 7.0
_NEGLIGIBLE_CHANCE = 1e-15
_ROUGH_PIECES = 4
"""A skewed density is infinite at 0, so levels within this many pieces of 0 are worked out exactly."""
_LEAST_SHAPE = 0.05
_MOST_SHAPE = 1e6
"""Outside these, the lowest quantile underflows or the density is lost in rounding."""
_MOST_ITEMS = 20_000
"""A table takes 6 kB an item."""


def gamma_table(demand: Gamma) -> tuple[Mask, Demand]:
    """Which items suit the splines, and those items' demand by look-up."""
    suits = (demand.shape >= _LEAST_SHAPE) & (demand.shape <= _MOST_SHAPE)
    suits &= np.cumsum(suits) <= _MOST_ITEMS
    return suits, GammaTable(demand.take(np.flatnonzero(suits)))


class GammaTable(Demand):
    """`row` is an item's place in the splines and in `exact`, which `take` leaves whole."""

    per_item = ("mean", "sd", "row", "first_root", "root_step")

    def __init__(self, exact: Gamma) -> None:
        super().__init__(exact.mean, exact.sd)
        self.exact = exact
        self.row = np.arange(len(exact.mean))
        ends = np.array([[1 - _NEGLIGIBLE_CHANCE], [_NEGLIGIBLE_CHANCE]])
        self.first_root, last_root = np.sqrt(exact.tail_quantile(ends))
        self.root_step = (last_root - self.first_root) / _SHORTAGE_PIECES
        self.shortages = self._shortage_splines()
        self.log_quantiles = self._log_quantile_splines()

    def _shortage_splines(self) -> "_Splines":
        roots = self.first_root + self.root_step * np.arange(_SHORTAGE_PIECES + 1)[:, None]
        slopes = -self.exact.tail(roots**2) * 2 * roots * self.root_step
        return _Splines(self.exact.expected_shortage(roots**2), slopes)

    def _log_quantile_splines(self) -> "_Splines":
        shape, scale = self.exact.shape, self.exact.scale
        scores, step = np.linspace(-_WIDEST_SCORE, _WIDEST_SCORE, _QUANTILE_PIECES + 1, retstep=True)
        scores = scores[:, None]
        standard = self.exact.tail_quantile(ndtr(-scores)) / scale
        # The slope is the density of the score over the density of the quantile's logarithm.
        log_density_of_score = -0.5 * (scores**2 + np.log(2 * np.pi))
        log_density_of_log = shape * np.log(standard) - standard - gammaln(shape)
        slopes = step * np.exp(log_density_of_score - log_density_of_log)
        return _Splines(np.log(standard) + np.log(scale), slopes)

    def expected_shortage(self, level: Floats) -> Floats:
        root, place = self._locate(level)
        # Below the first root all demand is short, and elsewhere at least that much is.
        shortage = np.maximum(self.shortages.value(self.row, place), self.mean - level)
        return self._exact_where(self._is_rough(root), shortage, Gamma.expected_shortage, level)

    def tail(self, level: Floats) -> Floats:
        root, place = self._locate(level)
        tail = np.ones(place.shape)
        slope = self.shortages.slope(self.row, place)
        np.divide(slope, -2 * root * self.root_step, out=tail, where=place > 0)
        np.clip(tail, 0.0, 1.0, out=tail)
        return self._exact_where(self._is_rough(root), tail, Gamma.tail, level)

    def tail_quantile(self, tail: Floats) -> Floats:
        score = -ndtri(tail)
        place = (np.clip(score / _WIDEST_SCORE, -1, 1) + 1) * (_QUANTILE_PIECES / 2)
        quantile = np.exp(self.log_quantiles.value(self.row, place))
        return self._exact_where(np.abs(score) > _WIDEST_SCORE, quantile, Gamma.tail_quantile, tail)

    def _locate(self, level: Floats) -> tuple[Floats, Floats]:
        """The root of each level, and how many pieces along the shortage's spline it lies."""
        root = np.sqrt(np.maximum(level, 0.0))
        place = (root - self.first_root) / self.root_step
        return root, np.clip(place, 0, _SHORTAGE_PIECES, out=place)

    def _is_rough(self, root: Floats) -> Mask:
        return (root > 0) & (root < _ROUGH_PIECES * self.root_step)

    def _exact_where(
        self, wanted: Mask, result: Floats, method: Callable[[Gamma, Floats], Floats], given: Floats
    ) -> Floats:
        """`result`, with what the exact `method` makes of `given` in the cells `wanted`."""
        if wanted.any():
            cells = np.nonzero(np.broadcast_to(wanted, result.shape))
            exact = self.exact.take(self.row[cells[-1]])
            result[cells] = method(exact, np.broadcast_to(given, result.shape)[cells])
        return result


class _Splines:
    """A cubic Hermite spline for each item, with knots at 0, 1, 2, ...

    scipy's splines read every column at the same places, and here each item is asked at its own.
    """

    def __init__(self, values: Floats, slopes: Floats) -> None:
        """Both have a row a knot and a column an item."""
        self.knots = len(values)
        rise = np.diff(values, axis=0)
        squares = np.zeros(values.shape)
        cubes = np.zeros(values.shape)
        squares[:-1] = 3 * rise - 2 * slopes[:-1] - slopes[1:]
        cubes[:-1] = slopes[:-1] + slopes[1:] - 2 * rise
        # A piece's four coefficients lie together, so that one read from memory brings them all.
        self.coefficients = np.stack([values.T, slopes.T, squares.T, cubes.T], axis=-1).reshape(-1, 4)

    def value(self, row: Indices, place: Floats) -> Floats:
        along, (constant, linear, square, cube) = self._piece(row, place)
        return constant + along * (linear + along * (square + along * cube))

    def slope(self, row: Indices, place: Floats) -> Floats:
        along, (_, linear, square, cube) = self._piece(row, place)
        return linear + along * (2 * square + 3 * along * cube)

    def _piece(self, row: Indices, place: Floats) -> tuple[Floats, Floats]:
        """How far along its piece each place lies, and the piece's coefficients."""
        knot = place.astype(np.intp)
        coefficients = self.coefficients.take(row * self.knots + knot, axis=0)
        return place - knot, np.moveaxis(coefficients, -1, 0)
