"""A whole column of dates, with one order of day, month and year for all of it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Indices
from convertible_cli.errors import SHOWN_PROBLEMS, InputError, Problem, quoted
from convertible_cli.forecast.history import period_label, period_numbers
from convertible_cli.readers.history.date_forms import ORDERS, Reading, month_number, readings


@dataclass(frozen=True, eq=False)
class Dates:
    """`days` counts from 1970 to each date, or to the start of the week, month or quarter that it names.

    `texts` are the dates as written, and `place` says where one of them first stands.
    """

    kind: str
    days: Indices
    texts: Sequence[str]
    place: Callable[[int], str]
    warnings: tuple[str, ...] = ()

    def cite(self, index: int) -> str:
        return f"{quoted(self.texts[index])} ({self.place(index)})"


def numbers_count(texts: Sequence[str], named: str | None, period: str | None, place: str) -> str:
    """What the 03 of 2025-03 counts, given the period that the header `named` and the one asked for."""
    if named in ("week", "month", "quarter"):
        return named
    if period == "week" and (
        all(text.isdigit() for text in texts)
        or any(not readings(text) and readings(text, "week") for text in texts)
    ):
        return "week"
    # Five different periods, all numbered 1 to 4, span a new year with nothing from May to December.
    if period != "month" and len(texts) > 4 and all(_is_month_or_quarter(text) for text in texts):
        if period == "quarter":
            return "quarter"
        text = f"{quoted(texts[0])} could be a month or a quarter. Give --period month or --period quarter."
        raise InputError(Problem(text, "date", place=place))
    return "month"


def _is_month_or_quarter(text: str) -> bool:
    months, quarters = readings(text), readings(text, "quarter")
    return bool(months and quarters and months != quarters)


def read_dates(
    texts: Sequence[str], place: Callable[[int], str], order: str | None = None, counts: str = "month"
) -> Dates:
    """`texts` are the column's distinct values; `counts` is what the 03 of 2025-03 stands for."""

    def problem(index: int, text: str) -> Problem:
        return Problem(f"{quoted(texts[index])} {text}" if texts[index] else text, "date", place=place(index))

    found: list[dict[str, Reading]] = []
    problems = []
    for index, text in enumerate(texts):
        found.append(readings(text, counts))
        if not found[-1]:
            problems.append(problem(index, _why_not(text, counts)))
        elif order is not None and order not in found[-1]:
            problems.append(problem(index, f"is not a date in the order {order}. Mend it, or --date-order."))
        if len(problems) > SHOWN_PROBLEMS:
            break
    if problems:
        raise InputError(problems)

    fits = {name: sum(name in each for each in found) for name in ([order] if order else ORDERS)}
    usual = max(fits, key=lambda name: fits[name])
    if fits[usual] < len(texts):
        odd = next(index for index, each in enumerate(found) if usual not in each)
        other = next(
            (text for text, each in zip(texts, found, strict=True) if not each.keys() & found[odd]), ""
        )
        text = f"has day and month in another order than {quoted(other) if other else 'the other dates'}."
        raise InputError(problem(odd, f"{text} Write every date the same way."))

    kinds = [each[usual][0] for each in found]
    kind = max(dict.fromkeys(kinds), key=kinds.count)
    if (odd := next((index for index, each in enumerate(kinds) if each != kind), -1)) >= 0:
        text = f"is a {kinds[odd]}, but {quoted(texts[kinds.index(kind)])} is a {kind}. Write them alike."
        raise InputError(problem(odd, text))

    options = {name: np.array([each[name][1] for each in found]) for name in fits if fits[name] == len(texts)}
    options, warnings = _narrow(options, texts)
    days, *others = options.values()
    if others:
        odd = int(np.argmax((np.array(others) != days).any(axis=0)))
        meanings = " or ".join(
            f"{period_label('day', int(each[odd]))} ({name})" for name, each in options.items()
        )
        flags = " or ".join(f"--date-order {name}" for name in options)
        raise InputError(problem(odd, f"could be {meanings}, and no other date settles it. Give {flags}."))
    if kind == "month" and _lack_years(texts, days):
        raise InputError(
            problem(0, "and the other dates look like days with no year. Write the year in full.")
        )
    dates = Dates(kind, days, texts, place, warnings)
    _refuse_strays(dates, problem)
    return dates


def _why_not(text: str, counts: str) -> str:
    if not text:
        return "is blank. Give the date, or delete the row."
    if month_number(text):
        return "has no year. Write it as Jan 2025 or 2025-01."
    for kind, start in readings(re.sub(r"53(?![0-9])", "52", text), counts).values():
        if kind == "week":
            year = period_label("day", start)[:4]
            return (
                f"is not a date: {year} has 52 weeks, counted the ISO way. Put its sales in week 52, or in "
                f"week 1 of {int(year) + 1}."
            )
    if counts == "month" and readings(text, "week"):
        return 'is not a year and month. If it is a week, give --period week or head the column "week".'
    if counts == "quarter" and readings(text):
        return "is not a year and quarter, as its header says. Write it as 2025-Q4, or mend the header."
    if len(text) <= 2 and text.isdigit():
        return 'is not a date. Put the year with it, as in 2025-12 or 2025-W07, or in a column headed "year".'
    return "is not a date. Write it as 2025-12-31, 31.12.2025, 2025-12, 2025-W07 or 2025-Q4."


def _narrow(options: dict[str, Indices], texts: Sequence[str]) -> tuple[dict[str, Indices], tuple[str, ...]]:
    """Of the orders that make every text a date, keep one for each result that is likely to be meant."""
    distinct: dict[bytes, str] = {}
    for name, days in options.items():
        distinct.setdefault(days.tobytes(), name)
    options = {name: options[name] for name in distinct.values()}
    if "ymd" in options and len(options) > 1:
        # Days read as two-digit years scatter a history over decades.
        spans = {name: int(np.ptp(days)) for name, days in options.items()}
        year_first = spans.pop("ymd")
        if min(spans.values()) > max(2.5 * year_first, 360):
            return {"ymd": options["ymd"]}, ()
        year_last = any(re.search(r"\d\.\d|[A-Za-z]{3}", text) for text in texts)
        if year_last or year_first > max(2.5 * min(spans.values()), 360):
            del options["ymd"]
    unbroken = [name for name, days in options.items() if _is_unbroken(days)]
    if len(options) > 1 and len(unbroken) == 1 and len(texts) > 3:
        name, days = unbroken[0], options[unbroken[0]]
        warning = (
            f"Dates are read in the order {name}, the only one that leaves no gaps: {quoted(texts[1])} is "
            f"{period_label('day', int(days[1]))}. Give --date-order to confirm or change it."
        )
        return {name: days}, (warning,)
    return options, ()


def _is_unbroken(days: Indices) -> bool:
    """Whether the dates are one a day, one a month or one a quarter, with none missing."""
    days = np.unique(days)
    steps = np.diff(period_numbers("month", days))
    return bool((np.diff(days) == 1).all() or (steps == 1).all() or (steps == 3).all())


def _lack_years(texts: Sequence[str], days: Indices) -> bool:
    """Whether texts like 25-Jan, read as months, are scattered as the days of a month would be."""
    if any(int(number) > 31 or not int(number) for text in texts for number in re.findall(r"[0-9]+", text)):
        return False
    months = np.unique(period_numbers("month", days))
    years = len(np.unique(months // 12))
    return bool(years >= 28 or (years > len(np.unique(months % 12)) and 4 * len(months) < np.ptp(months)))


def _refuse_strays(dates: Dates, problem: Callable[[int, str], Problem]) -> None:
    order = np.argsort(dates.days)
    gaps = np.diff(dates.days[order])
    if gaps.size and gaps.max() > 366 * limits.HISTORY_GAP_YEARS:
        at = int(np.argmax(gaps))
        stray, near = order[at : at + 2] if 2 * at < len(gaps) else order[at : at + 2][::-1]
        text = f"is {gaps[at] / 365.25:,.0f} years from the nearest other date, {quoted(dates.texts[near])}."
        raise InputError(problem(int(stray), f"{text} Mend it, or delete the row."))
