"""The first and last period that a user names, as spans of days."""

import re
from dataclasses import dataclass, replace

import numpy as np

from convertible_cli.arrays import Indices
from convertible_cli.errors import InputError, Problem, quoted
from convertible_cli.forecast.history import period_numbers
from convertible_cli.messages import argument
from convertible_cli.readers.history.date_forms import readings

_THURSDAY = 3


@dataclass(frozen=True)
class Span:
    """A day, week, month, quarter or year: `text` as written, and its first and last day from 1970."""

    text: str
    kind: str
    first: int
    last: int
    extra_week: bool = False

    def moved(self, days: int) -> "Span":
        """The same span, this many days later."""
        return replace(self, first=self.first + days, last=self.last + days)

    def periods(self, period: str) -> tuple[int, int]:
        """The numbers of the first and last period in the span. A week goes where its Thursday does."""
        first, last = self.first, self.last
        if self.kind == "week" and period in ("month", "quarter"):
            first = last = first + _THURSDAY
        elif period == "week" and self.kind not in ("day", "week"):
            first, last = first + _THURSDAY, last - _THURSDAY
        numbers = period_numbers(period, np.array([first, last]))
        return int(numbers[0]), int(numbers[1])


@dataclass(frozen=True)
class Bounds:
    """The spans that hold the first and the last period to use, where the user names them."""

    since: Span | None = None
    until: Span | None = None


def read_bounds(since: object, until: object, date_order: str | None = None) -> Bounds:
    """Each of `since` and `until` is None, or reads as a date, a period or a year."""
    bounds = Bounds(_read_span(since, "since", date_order), _read_span(until, "until", date_order))
    if bounds.since and bounds.until and bounds.since.first > bounds.until.last:
        text = f"{quoted(bounds.since.text)} comes after {argument('until', bounds.until.text)}. Mend one."
        raise InputError(Problem(text, argument("since")))
    return bounds


def first_days(period: str, numbers: Indices) -> Indices:
    """The day on which each of these periods starts."""
    if period == "day":
        return numbers
    if period == "week":
        return 7 * numbers - _THURSDAY
    months = numbers * (3 if period == "quarter" else 1) - 12 * 1970
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(int)


def _read_span(given: object, name: str, date_order: str | None) -> Span | None:
    if given is None:
        return None
    text = str(given).strip()
    if re.fullmatch("[12][0-9]{3}", text):
        first, after = first_days("month", 12 * (int(text) + np.arange(2))).tolist()
        return Span(text, "year", first, after - 1)
    found = readings(text)
    meanings = {found[date_order]} if date_order in found else set(found.values())
    if len(meanings) != 1:
        trouble = "could be more than one date" if meanings else "is not a period"
        advice = "Write it as 2025-12, 2025-W07, 2025-Q4 or 2025-12-31."
        raise InputError(Problem(f"{quoted(text)} {trouble}. {advice}", argument(name)))
    [(kind, first, extra_week)] = meanings
    [after] = first_days(kind, period_numbers(kind, np.array([first])) + 1).tolist()
    return Span(text, kind, first, after - 1, extra_week)
