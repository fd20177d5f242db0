"""Fiscal calendars: years of 53 weeks, and months of four or five weeks.

Their periods are put in an unbroken row of ordinary ones. That keeps the order and, nearly, the season.
"""

import re
from dataclasses import replace
from datetime import date

import numpy as np

from convertible_cli.arrays import Indices
from convertible_cli.forecast.history import period_label, period_numbers
from convertible_cli.messages import Notice
from convertible_cli.readers.history.date_forms import day_number, iso_weeks_in
from convertible_cli.readers.history.dates import Dates

_PERIOD_LENGTHS = (28, 35, 42)
_LEAST_PERIODS = 5
_HALF_A_PERIOD = 14
_LONGEST_MEAN_LENGTH = 32
_FRIDAY_AND_SATURDAY = (1, 2)
"""As remainders of the days from 1970, which began on a Thursday."""


def week_shifts(dates: Dates, days: Indices, extra_weeks: Indices | bool = False) -> Indices:
    """The days to add to each of these weeks, so that the fiscal weeks of `dates` follow one another.

    The last year keeps its labels. Before a week 53 that ISO lacks, weeks move back by one, and before one
    that only ISO has, they move forward.
    """
    shifts = np.zeros(len(days), dtype=int)
    for new_year in np.unique(dates.days[dates.extra_weeks]):
        shifts -= 7 * ((days < new_year) | ((days == new_year) & extra_weeks))
    for skipped in _skipped_iso_weeks(dates):
        shifts += 7 * (days < skipped)
    return shifts


def with_weeks_in_a_row(dates: Dates) -> Dates:
    """The dates with fiscal weeks numbered as consecutive ISO weeks."""
    is_week = np.array(dates.kinds) == "week"
    shifts = is_week * week_shifts(dates, dates.days, dates.extra_weeks.astype(int))
    if not shifts.any():
        return dates
    days = dates.days + shifts
    moved = np.flatnonzero(shifts)
    last = int(moved[np.argmax(days[moved])])
    text = (
        f"The weeks are taken as a fiscal calendar's, one after another, so {dates.cite(last)} is shown as "
        f"{period_label('week', int(period_numbers('week', days[last])))} and earlier weeks move with it."
    )
    if dates.extra_weeks.any():
        year = period_label("day", int(dates.days[dates.extra_weeks][0]) - 7)[:4]
        text += f" By ISO, {year} has 52 weeks: if its week 53 is only part of one, add it to the next."
    return replace(dates, days=days, warnings=(*dates.warnings, Notice("fiscal-periods", text)))


def _skipped_iso_weeks(dates: Dates) -> list[int]:
    """The first day of each ISO week 53 that a fiscal calendar passes over."""
    weeks = dates.days[np.array(dates.kinds) == "week"]
    if not weeks.size or not (dates.is_fiscal or dates.extra_weeks.any()):
        return []
    first_year, last_year = (int(period_label("day", int(day))[:4]) for day in (weeks.min(), weeks.max()))
    long_years = [year for year in range(first_year, last_year + 1) if iso_weeks_in(year) == 53]
    starts = [day_number(date.fromisocalendar(year, 53, 1)) for year in long_years]
    return [start for start in starts if weeks.min() < start < weeks.max() and start not in weeks]


def with_fiscal_months(dates: Dates, header: str) -> Dates:
    """Days that start or end periods of four or five weeks, as months. Other dates are unchanged."""
    days, order = np.unique(dates.days, return_inverse=True)
    lengths = np.diff(days)
    if dates.kinds[0] != "day" or len(days) < _LEAST_PERIODS:
        return dates
    if not np.isin(lengths, _PERIOD_LENGTHS).all() or lengths.mean() > _LONGEST_MEAN_LENGTH:
        return dates

    middle = days[-1] + (-_HALF_A_PERIOD if _are_ends(days, header) else _HALF_A_PERIOD)
    last_month = np.datetime64(int(middle), "D").astype("datetime64[M]")
    months = last_month - np.arange(len(days))[::-1]
    firsts = months.astype("datetime64[D]").astype(int)
    weeks = " or ".join(str(length // 7) for length in np.unique(lengths))
    text = (
        f"The dates are {weeks} weeks apart, as in a fiscal calendar. Each period is read as one month, "
        f"whatever its length, and {dates.cite(int(dates.days.argmax()))} as {last_month}."
    )
    warnings = (*dates.warnings, Notice("fiscal-periods", text))
    return replace(dates, kinds=["month"] * len(dates), days=firsts[order], warnings=warnings)


def _are_ends(days: Indices, header: str) -> bool:
    """Whether the dates close their periods. With no word from the header, a week's last days do."""
    if re.search(r"(?i)start|begin|from", header):
        return False
    return bool(re.search(r"(?i)\bend|clos", header)) or days[0] % 7 in _FRIDAY_AND_SATURDAY
