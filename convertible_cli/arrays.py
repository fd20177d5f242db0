"""Array types, and the array steps that several solvers share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Rows = Indices | slice

BLOCK = 32_768
"""Arrays of this many items stay in the processor's cache from one step of a formula to the next."""

# When this share of the leading rows is wanted, a view of them all is cheaper than a copy of those wanted.
_NEARLY_ALL = 0.9


def blocks(count: int) -> list[slice]:
    """Cut `count` rows into blocks. A long formula runs faster a block at a time."""
    return [slice(start, start + BLOCK) for start in range(0, count, BLOCK)]


def differing_rows(one: Floats, other: Floats) -> Rows:
    """Where the two differ, and a few more rows if that makes a slice, which saves copying every column."""
    differs = one != other
    up_to_the_last = len(differs) - int(differs[::-1].argmax())
    if np.count_nonzero(differs) > _NEARLY_ALL * up_to_the_last:
        return slice(up_to_the_last)
    return np.flatnonzero(differs)


def rows_among(rows: Rows, places: Indices) -> Indices:
    """The row numbers at these places in a selection of rows. A slice must have a step of 1."""
    if isinstance(rows, slice):
        return places + (rows.start or 0)
    return rows[places]


def fill_in_order(room: Floats, total: float) -> Floats:
    """Share `total` out from the first entry on, giving none more than its `room`."""
    room_before = room.cumsum() - room
    return np.minimum(np.maximum(total - room_before, 0.0), room)


def places_in_runs(lengths: Floats | Indices) -> tuple[Indices, Indices]:
    """Lay runs of these whole lengths end to end, and give each place its run and its offset in it.

    Lengths of 2, 0 and 3 give the runs 0 0 2 2 2 and the offsets 0 1 0 1 2.
    """
    counts = lengths.astype(np.intp)
    starts = counts.cumsum() - counts
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - starts[run]


def more_than_enough(units: float) -> float:
    """A whole number well above `units`, to stand in for any larger amount, even an infinite one."""
    return 2.0 * float(np.ceil(units)) + 1.0
