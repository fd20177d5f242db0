"""The sixth stage: which period each date falls in, and which periods are used."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Indices, Mask
from convertible_cli.errors import InputError, Problem, quoted
from convertible_cli.forecast.history import PERIODS, period_label, period_numbers
from convertible_cli.messages import Notice, argument
from convertible_cli.readers.history.dates import Dates
from convertible_cli.readers.history.ends import blank_end, partial_ends, stray_dates
from convertible_cli.readers.history.fiscal import week_shifts, with_weeks_in_a_row
from convertible_cli.readers.history.gaps import gap_doubts
from convertible_cli.readers.history.sales import Sales
from convertible_cli.readers.history.spans import Bounds, Span, first_days

LONGEST = {"day": 1, "week": 7, "month": 31, "quarter": 92}
"""The most days in each kind of period."""


@dataclass(frozen=True, eq=False)
class Calendar:
    """`count` periods from number `first`.

    rows: each date's period, from 0. It is -1 for a date before them, and `count` for any other not used.
    whole: the periods that the dates cover from start to end. unobserved: those that no file covers.
    is_finished: whether the last whole period is known to be over.
    grains: what each file's dates stand for, or None if they are scattered days.
    """

    period: str
    first: int
    count: int
    rows: Indices
    whole: slice
    unobserved: Mask
    is_finished: bool
    grains: Sequence[str | None]
    warnings: Sequence[Notice]


def arrange(sales: Sales, period: str | None = None, bounds: Bounds | None = None) -> Calendar:
    """The calendar of these sales. `period` is inferred if it is None."""
    bounds = _in_fiscal_weeks(bounds or Bounds(), sales.dates)
    dates = with_weeks_in_a_row(sales.dates)
    entries = sales.entries_by_date()
    blank, blank_notices = blank_end(dates, entries > 0, bounds)
    strays, stray_notices = stray_dates(dates, entries, bounds)
    usable = ~blank & ~strays

    telling = _near_the_bounds(dates, usable, bounds)
    grains = _grains(dates, telling)
    period = period or _plain_period(dates, telling, grains)
    grains, grain_notices = _fit_to_period(dates, telling, grains, period)

    # A week belongs to the month that holds its Thursday, as it does to the year.
    days = dates.days + 3 * (np.array(dates.kinds) == "week") * (period != "day")
    numbers = period_numbers(period, days)
    first, last = _first_and_last(dates, numbers, usable, period, bounds)
    used = usable & (numbers >= first) & (numbers <= last)
    rows = np.where(used, numbers - first, last + 1 - first)
    rows[usable & (numbers < first)] = -1
    unobserved, gap_notices = gap_doubts(dates, rows, first, last, period, sales.lists_every_period, bounds)
    if last - first >= limits.HISTORY_PERIODS:
        text = (
            f"the history has {last + 1 - first:,} {period}s, and the limit is {limits.HISTORY_PERIODS:,}. "
            f"Give a longer {argument('period')}, or {argument('since')}."
        )
        raise InputError(Problem(text, place=dates.place(0), code="too-large"))

    calendar = Calendar(
        period=period,
        first=first,
        count=last + 1 - first,
        rows=rows,
        whole=slice(0, last + 1 - first),
        unobserved=unobserved,
        is_finished=bounds.until is not None,
        grains=grains,
        warnings=[*dates.warnings, *blank_notices, *stray_notices, *grain_notices],
    )
    calendar = _with_whole_periods(calendar, replace(dates, days=days), used, sales, bounds)
    return replace(calendar, warnings=[*calendar.warnings, *gap_notices])


def spacing(days: Indices) -> str | None:
    """The period that these sorted, distinct days each stand for, where that is plain."""
    stamps = days.astype("datetime64[D]")
    day_of_month = (stamps - stamps.astype("datetime64[M]")).astype(int) + 1
    months = np.diff(period_numbers("month", days))
    is_month_end = period_numbers("month", days + 1) != period_numbers("month", days)
    if len(days) == 1:
        return "month" if day_of_month[0] == 1 or is_month_end[0] else "day"
    on_one_day = ((day_of_month == day_of_month.max()) | is_month_end).all()
    # The first or last working day of each month wanders a little.
    near_an_edge = (day_of_month <= 4).all() or (day_of_month >= 26).all()
    if (months > 0).all() and (on_one_day or (near_an_edge and np.ptp(months) == 0 and len(days) > 2)):
        return "quarter" if len(days) > 2 and not (months % 3).any() else "month"
    gaps = np.diff(days)
    if not (gaps % 7).any() and (len(days) > 2 or gaps[0] == 7):
        return "week"
    return "day" if np.median(gaps) == 1 else None


def _in_fiscal_weeks(bounds: Bounds, dates: Dates) -> Bounds:
    """A week that the user names is the file's week of that name."""

    def moved(span: Span | None) -> Span | None:
        if span is None or span.kind != "week":
            return span
        return span.moved(int(week_shifts(dates, np.array([span.first]), span.extra_week)[0]))

    return Bounds(moved(bounds.since), moved(bounds.until))


def _near_the_bounds(dates: Dates, usable: Mask, bounds: Bounds) -> Mask:
    """The dates that show how long a period is: those within the bounds, if they are enough."""
    within = usable.copy()
    if bounds.since is not None:
        within &= dates.days >= bounds.since.first
    if bounds.until is not None:
        within &= dates.days <= bounds.until.last
    return within if np.count_nonzero(within) > 2 else usable


def _grains(dates: Dates, telling: Mask) -> list[str | None]:
    """What each file's dates stand for. Files whose own days do not show it are looked at together."""
    grains: dict[int, str | None] = {}
    pooled = np.zeros(len(dates), dtype=bool)
    files = range(int(dates.files.max()) + 1)
    for file in files:
        own = dates.files == file
        kind = dates.kinds[int(own.argmax())]
        days = np.unique(dates.days[own & telling])
        if not days.size:
            grains[file] = None
        elif kind != "day":
            grains[file] = kind
        elif len(days) > 2 and spacing(days) not in ("day", None):
            grains[file] = spacing(days)
        else:
            pooled |= own & telling
    shared = spacing(np.unique(dates.days[pooled])) if pooled.any() else None
    return [grains.get(file, shared) for file in files]


def _plain_period(dates: Dates, telling: Mask, grains: Sequence[str | None]) -> str:
    known = [grain for grain in grains if grain is not None]
    if known:
        period = max(known, key=PERIODS.index)
        steps = np.diff(np.unique(period_numbers(period, dates.days[telling])))
        # Days that are never in neighbouring periods could as well stand for longer ones.
        if period in dates.kinds or not steps.size or steps.min() == 1:
            return period
    choices = f"{argument('period', 'day')}, week, month or quarter"
    text = f"the dates do not show how long a period is. Give {choices}."
    raise InputError(Problem(text, argument("period"), place=dates.place(0), code="unknown-period"))


def _fit_to_period(
    dates: Dates, telling: Mask, grains: Sequence[str | None], period: str
) -> tuple[list[str | None], list[Notice]]:
    """Refuse a period shorter than the dates name. Days that are further apart count as single days."""
    fitted = list(grains)
    notices: dict[str, Notice] = {}
    for file, grain in enumerate(grains):
        first = int(np.argmax(dates.files == file))
        if grain is not None and PERIODS.index(period) < PERIODS.index(grain):
            if dates.kinds[first] != "day":
                raise _too_short(dates, first, period)
            fitted[file] = period
            if np.count_nonzero(telling) > 2:
                text = (
                    f"The history has one date a {grain} at most, so most {period}s count as zero demand. "
                    f"If each date stands for its {grain}, give {argument('period', grain)}."
                )
                notices[text] = Notice("period-too-short", text)
        elif grain == "week" and period != "week":
            text = f"Whole weeks are added into {period}s, so some {period}s have a week more than others."
            notices[text] = Notice("weeks-into-months", text)
    return fitted, list(notices.values())


def _too_short(dates: Dates, index: int, period: str) -> InputError:
    kind = dates.kinds[index]
    text = f"{quoted(dates.texts[index])} is a whole {kind}. Give {argument('period', kind)} or longer."
    if (kind, period) == ("month", "week"):
        text += ' If it is a week, write it as 2025-W07 or head the column "week".'
    return InputError(Problem(text, argument("period"), place=dates.place(index)))


def _first_and_last(
    dates: Dates, numbers: Indices, usable: Mask, period: str, bounds: Bounds
) -> tuple[int, int]:
    earliest = int(numbers[usable].min())
    latest = int(numbers[usable].max())
    first = earliest if bounds.since is None else max(bounds.since.periods(period)[0], earliest)
    last = latest if bounds.until is None else bounds.until.periods(period)[1]
    if not (usable & (numbers >= first) & (numbers <= last)).any():
        name = "since" if bounds.until is None or first > latest else "until"
        span = f"{period_label(period, earliest)} to {period_label(period, latest)}"
        text = f"leaves no sales: the history runs from {span}. Mend it, or leave it out."
        raise InputError(Problem(text, argument(name), code="no-periods-left"))
    return first, last


def _with_whole_periods(
    calendar: Calendar, dates: Dates, used: Mask, sales: Sales, bounds: Bounds
) -> Calendar:
    """Leave out a first period that the dates join late, and a last one that they leave early."""
    period = calendar.period
    chosen = np.flatnonzero(used)
    earliest = int(chosen[dates.days[chosen].argmin()])
    latest = int(chosen[dates.days[chosen].argmax()])

    starts_late = bounds.since is None and _partial_ends_at(earliest, calendar, dates, used)[0]
    ends_early = bounds.until is None and _partial_ends_at(latest, calendar, dates, used)[1]
    whole = slice(int(starts_late), calendar.count - ends_early)
    if whole.start >= whole.stop:
        advice = f"Give a shorter {argument('period')}."
        text = f"The history has no whole {period}, so demand is understated. {advice}"
        return replace(calendar, warnings=[*calendar.warnings, Notice("no-whole-period", text)])

    warnings = list(calendar.warnings)
    if starts_late:
        label = period_label(period, calendar.first)
        text = (
            f"The first {period}, {label}, is left out as incomplete: the history starts at "
            f"{dates.texts[earliest]}. To use it, give {argument('since', label)}."
        )
        warnings.append(Notice("incomplete-first-period", text, period=label))
    if ends_early:
        label = period_label(period, calendar.first + calendar.count - 1)
        text = (
            f"The last {period}, {label}, is left out as unfinished: the history ends at "
            f"{dates.texts[latest]}. To use it, give {argument('until', label)}."
        )
        warnings.append(Notice("unfinished-period", text, period=label))
    # Zeros may have been filled in ahead, so only a date with sales shows that the time has come.
    has_sales = bool((sales.quantities[sales.when == latest] > 0).any())
    days_left = first_days(period, np.array(calendar.first + calendar.count)) - 1 - dates.days[latest]
    is_near_the_end = ends_early or bool(days_left <= LONGEST[period] // 7)
    shows_the_end = has_sales and is_near_the_end and calendar.grains[dates.files[latest]] != period
    is_finished = calendar.is_finished or shows_the_end
    return replace(calendar, whole=whole, is_finished=is_finished, warnings=warnings)


def _partial_ends_at(index: int, calendar: Calendar, dates: Dates, used: Mask) -> tuple[bool, bool]:
    """`partial_ends` of the files whose dates stand for the same as this one does."""
    grain = calendar.grains[dates.files[index]]
    if grain == calendar.period:
        return False, False
    alike = np.array([own == grain for own in calendar.grains])[dates.files]
    return partial_ends(np.unique(dates.days[used & alike]), grain, calendar.period)
