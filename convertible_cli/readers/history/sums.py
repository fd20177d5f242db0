"""Add a history's entries into net demand by period and item."""

from collections.abc import Sequence

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.errors import list_names
from convertible_cli.readers.history.periods import Calendar

# Any sum that includes -inf is -inf, so a period with a part not observed is itself not observed.
UNOBSERVED = -np.inf


def add_up(
    calendar: Calendar,
    names: Sequence[str],
    rows: Indices,
    items: Indices,
    values: Floats,
    a_row_a_sale: bool,
) -> tuple[Floats, list[str]]:
    """Net demand in each whole period. `rows` and `items` broadcast to the shape of `values`."""
    shape, warnings = (calendar.count, len(names)), []

    def warn(chosen: Mask, before: str, after: str) -> None:
        if chosen.any():
            warnings.append(f"{before} {list_names(names, np.flatnonzero(chosen))}{after}")

    def having(entries: Mask) -> Mask:
        return np.bincount(cells[entries] % len(names), minlength=len(names)) > 0

    cells, values = (rows * len(names) + items).ravel(), values.ravel()
    blank, counted = np.isnan(values), np.isfinite(values)
    if blank.any():
        values = np.where(blank, UNOBSERVED if a_row_a_sale else 0.0, values)
    net = np.bincount(cells, values, minlength=shape[0] * shape[1]).astype(float, copy=False).reshape(shape)
    begun = np.zeros(shape, dtype=bool)
    begun.ravel()[cells if counted.all() else cells[counted]] = True
    for row in range(1, len(begun)):
        begun[row] |= begun[row - 1]
    if blank.any() and a_row_a_sale:
        warn(having(blank), "A blank quantity makes its period not observed, for", ". Write 0 or NA.")
    elif blank.any():
        before = "Blank cells after the first sale count as zero demand for"
        warn(having(blank & begun.ravel()[cells]), before, ". Write NA where sales were not observed.")
    np.putmask(net, ~begun | (net == UNOBSERVED), np.nan)
    kept = net[calendar.whole]
    if (returns := counted & (values < 0)).any():
        warn(having(returns), "Negative quantities are taken off as returns for", ".")
        before = f"Returns outweigh sales in some {calendar.period}s, which count as zero demand, for"
        warn(np.count_nonzero(kept < -1e-9, axis=0) > 0, before, ".")
        np.putmask(kept, kept < 1e-9, 0.0)
    return kept, warnings
