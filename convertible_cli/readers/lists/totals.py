"""Tell a totals row from an item that is really called Total."""

import numpy as np
import polars as pl

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.readers.tables.table import TOTAL

_NEAR = r"(?i)total|sum|average|gesamt|ergebnis|somme|razem|celkem|toplam|итого|всего|合計|合计|总计|총계"
_MOST_ROWS = 10_000


def find_totals(labels: list[pl.Series], values: Floats, needed: Mask) -> tuple[Indices, Indices]:
    """The rows that are totals, and those kept although they may be.

    `labels` are the text columns that could say "Total", names first. `values` has a row for each
    column of numbers, and `needed` marks those that no real entry leaves blank.
    """
    count = values.shape[1]
    suspects: dict[int, bool] = {}
    for texts in labels:
        rows = texts.str.contains(_NEAR).arg_true().tail(_MOST_ROWS)
        for row, plain in zip(rows, texts.gather(rows).str.contains(TOTAL), strict=True):
            if texts is labels[0] or labels[0][row] is None or not np.isfinite(values[needed, row]).all():
                suspects[row] = plain or suspects.get(row, False)
    if count and labels and labels[0][count - 1] is None:
        suspects.setdefault(count - 1, False)

    totals, doubtful = [], []
    block, whole = np.zeros((2, len(values) + 1))
    done = 0
    others = np.nansum(np.delete(values, list(suspects), axis=1), axis=1) if suspects else whole[:-1]
    for row in sorted(suspects):
        passed = np.append(np.nansum(values[:, done:row], axis=1), row - done)
        block, whole, done = block + passed, whole + passed, row
        own = values[:, row]
        filled = np.isfinite(own) & (own != 0)
        sums = filled & (_near(own, block[:-1]) | _near(own, whole[:-1]) | _near(own, others))
        means = filled & _near(own, whole[:-1] / max(whole[-1], 1))
        adds_up = 2 * np.count_nonzero(sums | means) > np.count_nonzero(filled)
        if np.isnan(own[needed]).any():
            is_total = suspects[row] or (adds_up and sums.any())
        else:
            is_total = adds_up and count - len(suspects) > 1 and sums.sum() >= min(2, len(values))
        if is_total:
            totals.append(row)
            block, done = np.zeros_like(block), row + 1
        elif (
            suspects[row]
            and row
            and row >= count - 2
            and (adds_up or sums.sum() > 1 or _tops(values, row, filled))
        ):
            doubtful.append(row)
    return np.array(totals, dtype=int), np.array(doubtful, dtype=int)


def _near(one: Floats, other: Floats) -> Mask:
    return np.isclose(one, other, rtol=0.005, atol=0.0)


def _tops(values: Floats, row: int, filled: Mask) -> bool:
    """Whether every number in a row is above all those before it, as in totals that have gone stale."""
    return row > 1 and not (values[filled, :row] >= values[filled, row, None]).any()
