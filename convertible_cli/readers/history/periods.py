"""Which period each date of a history falls in, and which periods are whole."""

from dataclasses import dataclass

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Indices
from convertible_cli.errors import InputError, Problem, quoted
from convertible_cli.forecast.history import PERIODS, period_label, period_numbers
from convertible_cli.readers.history.dates import Dates

_LONGEST = {"day": 1, "week": 7, "month": 31, "quarter": 92}
# A silence in the whole file is worth a warning when it is this many days, and many times the usual one.
_LONG_SILENCE = 62


@dataclass(frozen=True, eq=False)
class Calendar:
    """`count` periods from number `first`. `rows` gives each date's, and `whole` the ones to keep."""

    period: str
    first: int
    count: int
    rows: Indices
    whole: slice
    warnings: tuple[str, ...]


def arrange(dates: Dates, period: str | None, *, lists_every_period: bool) -> Calendar:
    """`lists_every_period` is true of a layout in which a period with no sales would still have its place."""
    grain = _spacing(np.unique(dates.days)) if dates.kind == "day" else dates.kind
    warnings = list(dates.warnings)
    # Dates that are never in neighbouring periods could as well stand for longer ones.
    if period is None and grain is not None:
        steps = np.diff(np.unique(period_numbers(grain, dates.days)))
        period = grain if dates.kind != "day" or not steps.size or steps.min() == 1 else None
    if period is None:
        text = "the dates do not show how long a period is. Give --period day, week, month or quarter."
        raise InputError(Problem(text, "--period", place=dates.place(0)))
    if grain is not None and PERIODS.index(period) < PERIODS.index(grain):
        if dates.kind != "day":
            text = f"{quoted(dates.texts[0])} is a whole {grain}. Give --period {grain} or longer."
            if (grain, period) == ("month", "week"):
                text += ' If it is a week, write it as 2025-W07 or head the column "week".'
            raise InputError(Problem(text, "--period", place=dates.place(0)))
        if len(dates.days) > 2:
            warnings.append(
                f"The history has one date a {grain} at most, so most {period}s count as zero demand. "
                f"If each date stands for its {grain}, give --period {grain}."
            )
        grain = period
    if grain == "week" and period != "week":
        warnings.append(
            f"Whole weeks are added into {period}s, so some {period}s have a week more than others."
        )

    # A week belongs to the month that holds its Thursday, as it does to the year.
    days = dates.days + 3 * (dates.kind == "week")
    numbers = period_numbers(period, days)
    first, count = int(numbers.min()), int(np.ptp(numbers)) + 1
    if count > limits.HISTORY_PERIODS:
        text = f"the history has {count:,} {period}s, and the limit is {limits.HISTORY_PERIODS:,}."
        raise InputError(Problem(f"{text} Give a longer --period, or drop old rows.", place=dates.place(0)))
    late, early = (False, False) if grain == period else _partial_ends(np.unique(days), grain, period)
    whole = slice(int(late), count - early)
    if whole.start >= whole.stop:
        whole = slice(0, count)
        warnings.append(
            f"The history has no whole {period}, so demand is understated. Give a shorter --period."
        )
    else:
        if late:
            warnings.append(
                f"The first {period}, {period_label(period, first)}, is left out as incomplete: the history "
                f"starts at {dates.texts[int(days.argmin())]}."
            )
        if early:
            warnings.append(
                f"The last {period}, {period_label(period, first + count - 1)}, is left out as unfinished: "
                f"the history ends at {dates.texts[int(days.argmax())]}."
            )
    warnings += _silence(dates, numbers, period, lists_every_period)
    return Calendar(period, first, count, numbers - first, whole, tuple(warnings))


def _spacing(days: Indices) -> str | None:
    """The period that these distinct days each stand for, where that is plain."""
    stamps = days.astype("datetime64[D]")
    day_of_month = (stamps - stamps.astype("datetime64[M]")).astype(int) + 1
    months = np.diff(period_numbers("month", days))
    month_end = period_numbers("month", days + 1) != period_numbers("month", days)
    if len(days) == 1:
        return "month" if day_of_month[0] == 1 or month_end[0] else "day"
    same_day = ((day_of_month == day_of_month.max()) | month_end).all()
    # The first or last working day of each month wanders a little.
    near_edge = (day_of_month <= 4).all() or (day_of_month >= 26).all()
    if (months > 0).all() and (same_day or (near_edge and np.ptp(months) == 0 and len(days) > 2)):
        return "quarter" if len(days) > 2 and not (months % 3).any() else "month"
    gaps = np.diff(days)
    if not (gaps % 7).any() and (len(days) > 2 or gaps[0] == 7):
        return "week"
    return "day" if np.median(gaps) == 1 else None


def _partial_ends(days: Indices, grain: str | None, period: str) -> tuple[bool, bool]:
    """Whether the history starts after its first period does, and ends before its last one does."""
    reach = np.arange(1, _LONGEST[period])
    first, last = period_numbers(period, days[[0, -1]])
    before = days[0] - reach[period_numbers(period, days[0] - reach) == first]
    after = days[-1] + reach[period_numbers(period, days[-1] + reach) == last]
    if grain == "week":
        return len(before) >= 7, len(after) >= 7
    if grain == "month":
        months = period_numbers("month", days[[0, -1]])
        return bool(months[0] % 3 != 0), bool(months[1] % 3 != 2)
    if len(days) == 1:
        return False, False

    # A weekday that never has a sale is not a missing day, nor is a lull of the usual length.
    open_days = np.bincount(days % 7, minlength=7) > 0 if len(days) >= 10 else np.ones(7, dtype=bool)
    opened = np.cumsum(open_days[np.arange(days[0], days[-1] + 1) % 7])
    lulls = np.diff(opened[days - days[0]]) - 1
    late = grain == "day" and open_days[before % 7].sum() > lulls.max()
    early = open_days[after % 7].sum() > min(np.quantile(lulls, 0.9), _LONGEST[period] // 7)
    return bool(late), bool(early)


def _silence(dates: Dates, numbers: Indices, period: str, lists_every_period: bool) -> list[str]:
    """Say so where the whole file skips periods, since that is more often lost data than no demand."""
    _, order = np.unique(dates.days, return_index=True)
    gaps, skipped = np.diff(dates.days[order]), np.diff(numbers[order]) - 1
    if skipped.max(initial=0) == 0:
        return []
    at = int(np.argmax(skipped))
    usual = np.median(gaps)
    if lists_every_period:
        unusual = period != "day" or gaps[at] > 7
    else:
        unusual = gaps[at] > max(_LONG_SILENCE, 10 * usual)
    if not unusual:
        return []
    return [
        f"The history has nothing between {dates.cite(order[at])} and {dates.cite(order[at + 1])}. "
        f"Each {period} skipped counts as zero demand; write NA for one that was not observed."
    ]
