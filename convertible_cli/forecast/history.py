"""Past demand, period by period."""

from collections import Counter
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from convertible_cli.arrays import Floats, Indices
from convertible_cli.errors import InputError, Problem, quoted, suggestion
from convertible_cli.forecast.reading_summary import ReadingSummary

PERIODS = ("day", "week", "month", "quarter")
PERIODS_A_YEAR = {"day": 365, "week": 52, "month": 12, "quarter": 4}
CYCLES = {"day": 7, "week": 52, "month": 12, "quarter": 4}
"""After how many periods a pattern of sales repeats."""


@dataclass(frozen=True, eq=False)
class StockOuts:
    """An entry for each item and period with time out of stock.

    Entries go by name and period number, so they hold for any part of the history that they came with.
    items: places in `names`. periods: period numbers. shares: the part of the period, from 0 to 1.
    """

    names: Sequence[str]
    items: Indices
    periods: Indices
    shares: Floats


@dataclass(frozen=True, eq=False)
class LeftOut:
    """Periods cut from an end of a history, kept so that a chart can show them.

    first: the number of the first. quantities: a row a period and a column for each of `names`.
    reason: a word or two for a legend, such as "unfinished".
    """

    first: int
    names: Sequence[str]
    quantities: Floats
    reason: str


@dataclass(frozen=True, eq=False)
class History:
    """`quantities` has a row a period, oldest first, and a column an item. NaN is not observed.

    first: the first period's number: days or Monday weeks from 1970, or months or quarters from year 0.
    keep_outliers: take every period at face value.
    finished: the number of a period known to be over. A history that ends there or sooner is used to its
    end. Any other has its end checked, and a zero-filled tail or a cut-off period is left out.
    out_of_stock: see `with_stock_outs`. left_out: what was cut from the ends. reading: how a file was read.
    """

    names: Sequence[str]
    quantities: Floats
    period: str = "month"
    first: int = 0
    warnings: tuple[str, ...] = ()
    keep_outliers: bool = False
    finished: int | None = None
    out_of_stock: StockOuts | None = None
    left_out: tuple[LeftOut, ...] = ()
    reading: ReadingSummary | None = None

    def __post_init__(self) -> None:
        # Copies, so that the history does not change when the caller's own list or array does.
        names = list(self.names) if isinstance(self.names, list) else tuple(self.names)
        quantities = _table(self.quantities, "history")
        object.__setattr__(self, "names", names)
        object.__setattr__(self, "quantities", quantities)
        check_period(self.period)
        if quantities.ndim != 2 or quantities.shape[1] != len(names) or not len(quantities):
            raise InputError(Problem("give a row for each period and a column for each name.", "history"))
        if (quantities < 0).any() or np.isinf(quantities).any():
            raise InputError(Problem("quantities must be 0 or more, or NaN where not observed.", "history"))
        if len(set(names)) < len(names):
            repeated = str(Counter(names).most_common(1)[0][0])
            text = f"two columns are named {quoted(repeated)}. Add them into one, or rename one."
            raise InputError(Problem(text, "history", code="repeated-name", facts={"name": repeated}))

    def __len__(self) -> int:
        return len(self.quantities)

    @property
    def last(self) -> int:
        """The number of the last period."""
        return self.first + len(self) - 1

    def label(self, index: int) -> str:
        """Period `index` as a planner writes it, such as 2025-12."""
        return period_label(self.period, self.first + index)

    def before(self, index: int) -> "History":
        """What was known when period `index` began."""
        quantities = self.quantities[:index]
        if not len(quantities):
            raise InputError(Problem("has no period before its first.", "history"))
        if len(quantities) == len(self):
            return self
        return self._with(quantities=quantities, finished=self.first + len(quantities) - 1)

    def of(self, names: Sequence[str]) -> "History":
        """The history of these items in this order. An item it lacks is never observed."""
        if names is self.names:
            return self
        columns = places_of(names, self.names)
        quantities = self.quantities.take(columns, axis=1)
        quantities[:, columns < 0] = np.nan
        return self._with(names=names, quantities=quantities)

    def between(self, start: int, stop: int, reason: str) -> "History":
        """Only the periods from index `start` up to `stop`. The others join `left_out`, with `reason`."""
        ends = [(0, self.quantities[:start]), (stop, self.quantities[stop:])]
        cut = [LeftOut(self.first + index, self.names, rows, reason) for index, rows in ends if len(rows)]
        return self._with(
            quantities=self.quantities[start:stop], first=self.first + start, left_out=(*self.left_out, *cut)
        )

    def with_stock_outs(self, shares: ArrayLike) -> "History":
        """`shares` is shaped as `quantities`: the part of each period, from 0 to 1, spent out of stock."""
        table = _table(shares, "out_of_stock")
        if table.shape != self.quantities.shape or (table < 0).any() or (table > 1).any():
            raise InputError(Problem("give a share from 0 to 1 for each period and item.", "out_of_stock"))
        rows, items = np.nonzero(table > 0)
        return self._with(out_of_stock=StockOuts(self.names, items, self.first + rows, table[rows, items]))

    def time_in_stock(self) -> Floats | None:
        """The share of each period in which each item could be sold. None if it always could."""
        outs = self.out_of_stock
        if outs is None:
            return None
        columns = places_of(outs.names, self.names)[outs.items]
        rows = outs.periods - self.first
        inside = (columns >= 0) & (rows >= 0) & (rows < len(self))
        if not inside.any():
            return None
        shares = np.ones(self.quantities.shape)
        shares[rows[inside], columns[inside]] = 1 - outs.shares[inside]
        return shares

    def _with(self, **changes: Any) -> "History":
        """A copy with changes that need no checking, which spares a copy of the table."""
        changed = copy(self)
        vars(changed).update(changes)
        return changed


def places_of(names: Sequence[str], among: Sequence[str]) -> Indices:
    """Where each name is in `among`, or -1."""
    if names is among:
        return np.arange(len(names))
    places = {name: place for place, name in enumerate(among)}
    return np.array([places.get(name, -1) for name in names], dtype=np.intp)


def _table(numbers: ArrayLike, field: str) -> Floats:
    try:
        return np.array(numbers, dtype=float, order="C")
    except (TypeError, ValueError):
        raise InputError(Problem("give a table of numbers, with rows of one length.", field)) from None


def check_period(period: str) -> None:
    if period not in PERIODS:
        raise InputError(
            Problem(f"{quoted(period)} is not a period. {suggestion(period, PERIODS)}", "period")
        )


def period_numbers(period: str, days: Indices) -> Indices:
    """The number of the period that holds each day, counted from 1970."""
    if period == "day":
        return days
    if period == "week":
        return (days + 3) // 7
    months = days.astype("datetime64[D]").astype("datetime64[M]").astype(int) + 12 * 1970
    return months if period == "month" else months // 3


def period_label(period: str, number: int) -> str:
    epoch = date(1970, 1, 1).toordinal()
    if period == "day":
        return date.fromordinal(epoch + number).isoformat()
    if period == "week":
        year, week, _ = date.fromordinal(epoch + 7 * number).isocalendar()
        return f"{year}-W{week:02}"
    if period == "month":
        return f"{number // 12}-{number % 12 + 1:02}"
    return f"{number // 4}-Q{number % 4 + 1}"
