"""Array types, and the array steps that several solvers share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Rows = Indices | slice


def differing_rows(one: Floats, other: Floats) -> Rows:
    """Where the two differ, and a few more rows if that makes a slice, which saves copying every column."""
    rows = np.flatnonzero(one != other)
    span = int(rows[-1]) + 1 if rows.size else 0
    return slice(span) if 10 * rows.size > 9 * span else rows


def fill_in_order(room: Floats, total: float) -> Floats:
    """Share `total` out from the first entry on, giving none more than its `room`."""
    return np.minimum(np.maximum(total - (room.cumsum() - room), 0.0), room)


def places_in_runs(lengths: Floats) -> tuple[Indices, Indices]:
    """Lay runs of these whole lengths end to end, and give each place its run and its offset in it."""
    counts = lengths.astype(np.intp)
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (counts.cumsum() - counts)[run]
