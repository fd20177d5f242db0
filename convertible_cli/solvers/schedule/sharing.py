"""The array steps of clearing a market, for many runs at once. Amounts are runs × items."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from convertible_cli.arrays import Floats, Indices, Mask


def is_tall(runs: int, items: int) -> bool:
    """Whether to lay amounts out item by item in memory. NumPy is slow along short rows."""
    return runs > items


def at_rungs(table: Floats, rung: Indices) -> Floats:
    """Each run's row of a table of rungs × items."""
    return table.T.take(rung, axis=1).T if is_tall(len(rung), table.shape[1]) else table[rung]


def laid_out(amounts: NDArray[Any]) -> NDArray[Any]:
    """A copy of (...) × runs × items in the faster layout."""
    if is_tall(*amounts.shape[-2:]):
        return amounts.swapaxes(-1, -2).copy().swapaxes(-1, -2)
    return amounts.copy()


def fill_up(level: Floats, stock: Floats, most: Floats) -> Floats:
    """The whole number of units, up to `most`, that brings the stock nearest to the level."""
    units = np.rint(level - stock)
    np.maximum(units, 0.0, out=units)
    return np.minimum(units, most, out=units)


def total(amounts: Floats) -> Floats:
    """Each run's sum. It is several times faster than `sum` when rows are short."""
    return np.einsum("ij->i", amounts)


def lowest_rung(suffices: Callable[[Indices], Mask], runs: int, rungs: int) -> Indices:
    """Each run's lowest rung that suffices, by halving. The top one is taken to."""
    low = np.zeros(runs, dtype=np.intp)
    high = np.full(runs, rungs - 1)
    for _ in range((rungs - 1).bit_length()):
        middle = (low + high) // 2
        enough = suffices(middle)
        high = np.where(enough, middle, high)
        low = np.where(enough, low, np.minimum(middle + 1, high))
    return high


def share_reached(units: Floats, enough: Floats, too_many: Floats) -> Floats:
    """How far the units reach from what one rung asks to what the rung below asks, from 0 to 1."""
    gap = too_many - enough
    share = np.divide(units - enough, gap, out=np.zeros_like(gap), where=gap > 0)
    return np.clip(share, 0.0, 1.0)


def share_in_order(wanted: Floats, units: Floats, order: Indices) -> Floats:
    """Share each run's `units` among the items in this order, giving none more than it wants."""
    queue = wanted[:, order]
    before = queue.cumsum(axis=1) - queue
    given = np.empty_like(wanted)
    given[:, order] = np.minimum(np.maximum(units[:, None] - before, 0.0), queue)
    return given
