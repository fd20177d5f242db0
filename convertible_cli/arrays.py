"""Array types, and the one way a total is shared out among items."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def fill_in_order(room: Floats, total: float) -> Floats:
    """Share `total` out from the first entry on, giving none more than its `room`."""
    return np.minimum(np.maximum(total - (room.cumsum() - room), 0.0), room)
