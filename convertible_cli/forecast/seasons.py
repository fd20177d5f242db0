"""A repeating pattern in demand, kept only as far as the data supports it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from convertible_cli.arrays import Floats

_SIGNIFICANCE = 0.01
_MOST_CYCLES = 26
_LEAST_FACTOR = 0.02


@dataclass(frozen=True, eq=False)
class Pattern:
    """Period t has row t modulo the cycle of `factors`; each item's column averages 1.

    `noise` is the share of variance that estimating the factors adds to a forecast.
    """

    factors: Floats
    noise: Floats

    def over(self, start: int, stop: int) -> Floats:
        return self.factors[np.arange(start, stop) % len(self.factors)]


def find_pattern(quantities: Floats, cycle: int, shared: Floats) -> Pattern:
    """Each item's own factors, shrunk toward the `shared` ones by the share of them that is noise."""
    count = quantities.shape[1]
    factors = np.broadcast_to(shared[:, None], (cycle, count))
    if len(quantities) < 2 * cycle:
        return Pattern(factors, np.zeros(count))
    own, trust, cycles = _test_pattern(*_against_trend(quantities, cycle), shared)
    factors = np.maximum(factors + trust * (own - factors), _LEAST_FACTOR)
    return Pattern(factors / factors.mean(axis=0), trust / np.maximum(cycles, 2))


def shared_pattern(quantities: Floats, cycle: int) -> Floats:
    """The pattern of all items together, which shows even where no single item has enough sales."""
    flat = np.ones(cycle)
    if len(quantities) < 2 * cycle:
        return flat
    sales, trend, phase = _against_trend(quantities, cycle)
    # Weighting by 1/√size keeps one large item from speaking for all.
    weight = 1 / np.sqrt(np.maximum(trend.mean(axis=0), 1e-100))[:, None]
    own, trust, _ = _test_pattern(sales @ weight, trend @ weight, phase, flat)
    return 1 + trust[0] * (own[:, 0] - 1)


def _against_trend(quantities: Floats, cycle: int) -> tuple[Floats, Floats, Floats]:
    """Recent sales beside their centred one-cycle average, both 0 where unknown, and each row's phase."""
    start = max(len(quantities) - _MOST_CYCLES * cycle, 0)
    recent = quantities[start:]
    seen = ~np.isnan(recent)
    sales = np.where(seen, recent, 0.0)
    first = np.clip(np.arange(len(recent)) - cycle // 2, 0, len(recent) - cycle)

    def window(table: Floats) -> Floats:
        sums = np.zeros((len(table) + 1, table.shape[1]))
        for row, amounts in enumerate(table):
            np.add(sums[row], amounts, out=sums[row + 1])
        return sums[first + cycle] - sums[first]

    counted = window(seen)
    usable = seen & (counted >= 0.7 * cycle)
    trend = window(sales) / np.maximum(counted, 1) * usable
    phase = (np.arange(start, len(quantities)) % cycle == np.arange(cycle)[:, None]).astype(float)
    return sales * usable, trend, phase


def _test_pattern(
    sales: Floats, trend: Floats, phase: Floats, prior: Floats
) -> tuple[Floats, Floats, Floats]:
    """Factors by phase, how far to trust them over `prior` (by an F test), and the cycles seen."""
    cycle = len(phase)
    exposure = phase @ trend
    own = np.where(exposure > 0, (phase @ sales) / np.maximum(exposure, 1e-100), prior[:, None])
    between = (exposure * (own - prior[:, None]) ** 2).sum(axis=0) / (cycle - 1)
    rows = np.count_nonzero(trend, axis=0)
    freedom = np.maximum(rows * (1 - 1 / cycle) - cycle + 1, 1)
    # Measured about the prior, so that what happened in one cycle only, such as a step, is never a pattern.
    squares = phase @ (sales - (phase.T @ prior)[:, None] * trend) ** 2
    total = (squares * (phase @ (trend > 0)) / np.maximum(exposure, 1e-100)).sum(axis=0)
    scatter = total - between * (cycle - 1)
    within = np.maximum(scatter / freedom, 1e-12 * exposure.mean(axis=0) + 1e-100)
    ratio = np.maximum(between / within, 1.0)
    supported = (rows >= 2 * cycle) & (fdtrc(cycle - 1, freedom, ratio) < _SIGNIFICANCE)
    return own, supported * (1 - 1 / ratio), rows / cycle
