"""Tell a totals row from an item that is really called Total."""

import re

import numpy as np
import polars as pl

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.readers.tables.table import TOTAL

_NEAR = (
    "total totaal sum average gesamt ergebnis somme razem celkem toplam "
    "итого Итого ИТОГО всего Всего ВСЕГО 合計 合计 总计 총계"
)
_AVERAGE = re.compile(
    r"(?i)(?:overall |grand )?(?:averages?|avg|mean|mittelwert|durchschnitt|moyenne|promedio|gemiddelde?)\W*"
)
_RESULT = re.compile(r"(?i)\*+|(?:overall )?result|overall|totaux|all(?: items)?")
_STARS = ["*", "**", "***"]
_MOST_ROWS = 10_000


def find_totals(labels: list[pl.Series], values: Floats, needed: Mask) -> tuple[Indices, Indices]:
    """The rows that are totals, and those kept although they may be.

    `labels` are the text columns that could say "Total", names first. `values` has a row for each
    column of numbers, and `needed` marks those that no real entry leaves blank.
    """
    totals, doubtful = _labelled(labels, values, needed)
    body = np.ones(values.shape[1], dtype=bool)
    body[totals] = False

    def says(pattern: re.Pattern[str], row: int) -> bool:
        return any(pattern.fullmatch(texts[row] or "") for texts in labels)

    outer = {*_ends(body), max(len(body) - 2, 0)} if body.any() else set()
    averages = [row for row in outer if body[row] and says(_AVERAGE, row)]
    body[averages] = False
    for row in _ends(body):
        body[row] = False
        is_total = _adds_up(values, row, body, needed, says(_RESULT, row))
        body[row] = not is_total
        if is_total is not False:
            (totals if is_total else doubtful).append(row)
    if averages and body.sum() > 1:
        means = np.ma.masked_invalid(values[:, body]).mean(axis=1).filled(np.nan)
        for row in averages:
            filled = np.isfinite(own := values[:, row])
            fits = _near(own, means) | (own == means.round()) | (own == means.round(1))
            # Between Low and High, Average is an item.
            if 4 * fits.sum() >= 3 * filled.sum() and not (body[:row].any() and body[row:].any()):
                totals.append(row)
    return np.array(sorted(totals), dtype=int), np.array(sorted({*doubtful} - {*totals}), dtype=int)


def _ends(body: Mask) -> list[int]:
    """The last row and the first."""
    ends = {len(body) - 1 - int(body[::-1].argmax()), int(body.argmax())} if body.any() else set()
    return sorted(ends, reverse=True)


def _adds_up(values: Floats, row: int, body: Mask, needed: Mask, labelled: bool) -> bool | None:
    """Whether a row is the sum of those in `body`, whatever it is called. None where it may be."""
    own = values[:, row]
    filled = np.isfinite(own) & (own != 0)
    # A total is no less than the sum of the first rows, which spares a large table the full sum.
    head = values[:, :1000][:, body[:1000]]
    if not head.size or np.count_nonzero(filled & (own >= 0.99 * np.nansum(head, axis=1))) < 2:
        return False
    count, whole, first = np.count_nonzero(body), np.nansum(values[:, body], axis=1), head[:, 0]
    sums = filled & _near(own, whole)
    means = filled & _near(own, whole / count) & (own != first)
    if sums.sum() < 2 or 2 * (sums | means).sum() <= filled.sum():
        return False
    if count == 1:
        return None if labelled else False  # Two items may well be alike.
    # Two rows, or rows that are multiples of one another, can add up to a third by one coincidence.
    shares = first[sums] / own[sums]
    by_chance = count == 2 or np.allclose(shares, shares[0], rtol=0.01)
    enough = 4 * sums.sum() >= 3 * filled.sum() and (sums.sum() > 2 or np.isnan(own[needed]).any())
    return True if labelled or (enough and not by_chance) else None


def _labelled(labels: list[pl.Series], values: Floats, needed: Mask) -> tuple[list[int], list[int]]:
    """Totals and subtotals anywhere in the table that are called so, and the rows in doubt."""
    count = values.shape[1]
    suspects: dict[int, bool] = {}
    for texts in labels:
        near = texts.str.contains_any(_NEAR.split(), ascii_case_insensitive=True)
        rows = (near | texts.is_in(_STARS)).arg_true().tail(_MOST_ROWS)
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
    return totals, doubtful


def _near(one: Floats, other: Floats) -> Mask:
    return np.isclose(one, other, rtol=0.005, atol=0.0)


def _tops(values: Floats, row: int, filled: Mask) -> bool:
    """Whether every number in a row is above all those before it, as in totals that have gone stale."""
    return row > 1 and not (values[filled, :row] >= values[filled, row, None]).any()
