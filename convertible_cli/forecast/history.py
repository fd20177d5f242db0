"""Past demand, period by period."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.errors import InputError, Problem, quoted, suggestion

PERIODS = ("day", "week", "month", "quarter")


@dataclass(frozen=True, eq=False)
class History:
    """`quantities` has a row a period, oldest first, and a column an item. NaN is not observed.

    `first` numbers the first period: days or Monday weeks from 1970, or months or quarters from year 0.
    """

    names: Sequence[str]
    quantities: Floats
    period: str = "month"
    first: int = 0
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        quantities = np.ascontiguousarray(self.quantities, dtype=float)
        object.__setattr__(self, "quantities", quantities)
        check_period(self.period)
        if quantities.ndim != 2 or quantities.shape[1] != len(self.names) or not len(quantities):
            raise InputError(Problem("give a row for each period and a column for each name.", "history"))
        if (quantities < 0).any() or np.isinf(quantities).any():
            raise InputError(Problem("quantities must be 0 or more, or NaN where not observed.", "history"))

    def __len__(self) -> int:
        return len(self.quantities)

    def before(self, index: int) -> "History":
        """What was known when period `index` began."""
        return replace(self, quantities=self.quantities[:index])

    def of(self, names: Sequence[str]) -> "History":
        """The history of these items in this order. An item it lacks is never observed."""
        if names is self.names:
            return self
        columns = {name: column for column, name in enumerate(self.names)}
        found = np.array([columns.get(name, -1) for name in names])
        quantities = self.quantities.take(found, axis=1)
        quantities[:, found < 0] = np.nan
        return replace(self, names=names, quantities=quantities)

    def label(self, index: int) -> str:
        return period_label(self.period, self.first + index)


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
