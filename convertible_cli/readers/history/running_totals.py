"""Warn of a quantity that is cumulative, by its header, the table's title or its values."""

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.errors import quoted
from convertible_cli.messages import Notice
from convertible_cli.readers.history.headers import is_cumulative
from convertible_cli.readers.history.survey import naming
from convertible_cli.readers.tables.table import Table

_ITEMS_EXAMINED = 100
_MOST_CELLS = 2_000_000
_LEAST_RISES = 5
# The share of the items examined that must look cumulative.
_MOST_ITEMS = 0.6
# A running total starts from about one period's sales: at most this many of its usual rises.
_FIRST_IN_RISES = 2.5
# Returns may lower a running total a little, in this share of the periods.
_SMALL_FALLS = 0.1
_RISING_UNDER_A_TITLE = 0.75


def running_total_doubts(
    table: Table, wording: str, days: Indices, when: Indices, what: Indices, quantities: Floats
) -> list[Notice]:
    """`when` and `what` give each of `quantities` its place in `days` and its item's number."""
    title = next((title for title in table.titles if is_cumulative(title)), None)
    if is_cumulative(wording):
        sign = f"the header {quoted(wording)} says"
    else:
        series = _series(days, when, what, quantities)
        # "Year to date" in a title may only give the range of an ordinary list.
        if title is not None and _mostly_rise(series):
            sign = f"the title {quoted(title)} says"
        elif _most_are_running_totals(series):
            values = f"the values of {quoted(wording)}" if wording else "the values"
            sign = f"{values} only rise, or start again, so it seems"
        else:
            return []
    text = (
        f"{table.label}: {sign} that the quantities are cumulative, but each is read as one period's sales. "
        f"Export each period's own sales, or name their column with {naming('quantity')}."
    )
    return [Notice("cumulative-quantity", text, column=wording)]


def _series(days: Indices, when: Indices, what: Indices, quantities: Floats) -> list[Floats]:
    """The first items' quantities on each date that has one, oldest first."""
    items = min(_ITEMS_EXAMINED, max(_MOST_CELLS // len(days), 1))
    chosen = np.flatnonzero(what < items)
    chosen = chosen[np.isfinite(quantities[chosen])]
    distinct, rank = np.unique(days, return_inverse=True)
    cells = what[chosen].astype(int) * len(distinct) + rank[when[chosen]]
    size = items * len(distinct)
    sums = np.bincount(cells, quantities[chosen], size).reshape(items, -1)
    filled = np.bincount(cells, minlength=size).reshape(items, -1) > 0
    return [np.trim_zeros(row[has], "f") for row, has in zip(sums, filled, strict=True) if has.any()]


def _mostly_rise(series: list[Floats]) -> bool:
    steps = np.concatenate([np.zeros(0), *(np.diff(values) for values in series)])
    changes = steps[steps != 0]
    return bool(changes.size and (changes > 0).mean() >= _RISING_UNDER_A_TITLE)


def _most_are_running_totals(series: list[Floats]) -> bool:
    telling = [values for values in series if np.count_nonzero(np.diff(values)) >= _LEAST_RISES]
    return bool(telling) and sum(map(_is_running_total, telling)) >= _MOST_ITEMS * len(telling)


def _is_running_total(values: Floats) -> bool:
    steps = np.diff(values)
    restarts = values[1:] < values[:-1] / 2
    rises = steps[steps > 0]
    small_falls = np.count_nonzero((steps < 0) & ~restarts)
    if len(rises) < _LEAST_RISES * max(restarts.sum(), 1) or small_falls > _SMALL_FALLS * len(rises):
        return False
    # A season that builds up through the year ebbs over more than one period.
    if (restarts[:-1] & (steps[1:] < 0)).any() or (-steps[~restarts] > rises.mean()).any():
        return False
    if restarts.any():
        return bool(values[1:][restarts].mean() <= _FIRST_IN_RISES * rises.mean())
    # Growth in even steps is a trend, since sales themselves would vary.
    return bool(values[0] <= _FIRST_IN_RISES * rises.mean() and np.ptp(rises) > 0 and not small_falls)
