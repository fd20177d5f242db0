"""A whole column of dates, with one language and one order of day, month and year for all of it."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Indices, Mask
from convertible_cli.errors import SHOWN_PROBLEMS, InputError, Problem, quoted
from convertible_cli.forecast.history import period_label, period_numbers
from convertible_cli.messages import Notice, argument
from convertible_cli.readers.history.date_forms import ORDERS, TIME_OF_DAY, Reading, is_date, readings
from convertible_cli.readers.history.month_names import in_english, month_number, names_a_month

# One order is unlikely when it spreads the dates this many times as wide as another, and over a year.
_WIDER = 2.5
_YEAR = 360


@dataclass(frozen=True, eq=False)
class Dates:
    """The distinct dates of one file or of several, with an entry for each in every field.

    days: from 1970 to the date, or to the start of the week, month or quarter that `kinds` says it names.
    texts: the dates as written. place: where one first stands. files: which file it is from.
    extra_weeks: those that are a week 53 in a year of 52 ISO weeks.
    """

    kinds: Sequence[str]
    days: Indices
    texts: Sequence[str]
    place: Callable[[int], str]
    files: Indices
    extra_weeks: Mask
    is_fiscal: bool = False
    warnings: tuple[Notice, ...] = ()

    def __len__(self) -> int:
        return len(self.days)

    def cite(self, index: int) -> str:
        """A date as written, and its place."""
        return f"{quoted(self.texts[index])} ({self.place(index)})"

    def problem(self, index: int, text: str, code: str = "bad-date") -> Problem:
        """A fault of one date. `text` follows the date as written."""
        return _problem(self.texts, self.place, index, text, code)


def read_dates(
    texts: Sequence[str],
    place: Callable[[int], str],
    order: str | None = None,
    named: str | None = None,
    period: str | None = None,
    serial_shift: int = 0,
) -> Dates:
    """`texts` are a column's distinct values, and `order` is the one stated, if any.

    named: the week, month or quarter that the column's header speaks of. period: the one asked for.
    serial_shift: the days to add to a serial number, in a workbook that counts from 1904.
    """

    def problem(index: int, text: str) -> Problem:
        return _problem(texts, place, index, text)

    spelled = _spelled_plainly(texts, serial_shift)
    counts = _what_numbers_count(spelled, named, period, problem)
    found = _read_each(spelled, texts, counts, order, problem)
    orders = _orders_that_fit(found, texts, order, problem)
    kind = _one_kind([each[orders[0]].kind for each in found], texts, problem)

    options = {name: np.array([each[name].day for each in found]) for name in orders}
    options, warnings = _likely_orders(options, texts, named)
    if len(options) > 1:
        raise InputError(_open_order(options, problem))
    [(chosen, days)] = options.items()
    if kind == "month" and _lack_years(texts, days):
        text = "and the other dates look like days with no year. Write the year in full."
        raise InputError(problem(0, text))
    extra_weeks = np.array([each[chosen].extra_week for each in found])
    files = np.zeros(len(texts), dtype=int)
    return Dates([kind] * len(texts), days, texts, place, files, extra_weeks, warnings=warnings)


_Fault = Callable[[int, str], Problem]


def _problem(
    texts: Sequence[str], place: Callable[[int], str], index: int, text: str, code: str = "bad-date"
) -> Problem:
    lead = f"{quoted(texts[index])} " if texts[index] else ""
    return Problem(lead + text, "date", place=place(index), code=code, facts={"date": index})


def _spelled_plainly(texts: Sequence[str], serial_shift: int) -> Sequence[str]:
    """With English month names, and serial numbers that count from 1900."""
    if serial_shift:
        serial = re.compile(r"^[0-9]{5}(?=$|[.,][0-9]+$)")
        texts = [serial.sub(lambda found: str(int(found[0]) + serial_shift), text) for text in texts]
    if all(is_date(text) for text in texts if re.search(r"[^\W\d_]{2}", text)):
        return texts
    return in_english([re.sub(TIME_OF_DAY, "", text[:100]) for text in texts])


def _what_numbers_count(texts: Sequence[str], named: str | None, period: str | None, problem: _Fault) -> str:
    """What the 03 of 2025-03 counts: weeks, months or quarters."""
    if named is not None:
        return named
    if period == "week":
        all_bare = all(text.isdigit() for text in texts)
        if all_bare or any(not readings(text) and readings(text, "week") for text in texts):
            return "week"
    # Five different periods, all numbered 1 to 4, span a new year with nothing from May to December.
    if period != "month" and len(texts) > 4 and all(map(_is_month_or_quarter, texts)):
        if period == "quarter":
            return "quarter"
        either = f"{argument('period', 'month')} or {argument('period', 'quarter')}"
        raise InputError(problem(0, f"could be a month or a quarter. Give {either}."))
    return "month"


def _is_month_or_quarter(text: str) -> bool:
    months = readings(text)
    quarters = readings(text, "quarter")
    return bool(months and quarters and months != quarters)


def _read_each(
    spelled: Sequence[str], written: Sequence[str], counts: str, order: str | None, problem: _Fault
) -> list[dict[str, Reading]]:
    found = []
    problems = []
    for index, text in enumerate(spelled):
        found.append(readings(text, counts))
        if not found[-1]:
            problems.append(problem(index, _why_not(written[index], counts)))
        elif order is not None and order not in found[-1]:
            text = f"is not a date in the order {order}. Mend it, or {argument('date_order')}."
            problems.append(problem(index, text))
        if len(problems) > SHOWN_PROBLEMS:
            break
    if problems:
        raise InputError(problems)
    return found


def _why_not(text: str, counts: str) -> str:
    if not text:
        return "is blank. Give the date, or delete the row."
    [alone] = in_english([text])
    if month_number(alone):
        return "has no year. Write it as Jan 2025 or 2025-01."
    if readings(alone, counts):
        return "is not a date in the language of the others. Write every month's name in one language."
    if alone == text and names_a_month(text) and not any(map(month_number, re.findall("[A-Za-z]+", text))):
        return "names a month that languages disagree on. Write it as a number, as in 2025-11."
    if counts == "month" and readings(text, "week"):
        weekly = argument("period", "week")
        advice = f'If it is a week, give {weekly} or head the column "week".'
        if readings(text.replace("13", "12")):
            advice += " If a year has 13 periods, write each as its first day."
        return f"is not a year and month. {advice}"
    if counts == "quarter" and readings(text):
        return "is not a year and quarter, as its header says. Write it as 2025-Q4, or mend the header."
    if len(text) <= 2 and text.isdigit():
        return 'is not a date. Put the year with it, as in 2025-12 or 2025-W07, or in a column headed "year".'
    return "is not a date. Write it as 2025-12-31, 31.12.2025, 2025-12, 2025-W07 or 2025-Q4."


def _orders_that_fit(
    found: Sequence[dict[str, Reading]], texts: Sequence[str], stated: str | None, problem: _Fault
) -> list[str]:
    """The orders that make every text a date."""
    fits = {order: sum(order in each for each in found) for order in ([stated] if stated else ORDERS)}
    usual = max(fits, key=lambda order: fits[order])
    if fits[usual] == len(texts):
        return [order for order, count in fits.items() if count == len(texts)]
    odd = next(index for index, each in enumerate(found) if usual not in each)
    unlike = (quoted(text) for text, each in zip(texts, found, strict=True) if not each.keys() & found[odd])
    other = next(unlike, "the other dates")
    text = f"has day and month in another order than {other}. Write every date the same way."
    raise InputError(problem(odd, text))


def _one_kind(kinds: list[str], texts: Sequence[str], problem: _Fault) -> str:
    [(usual, _)] = Counter(kinds).most_common(1)
    for index, kind in enumerate(kinds):
        if kind != usual:
            text = f"is a {kind}, but {quoted(texts[kinds.index(usual)])} is a {usual}. Write them alike."
            raise InputError(problem(index, text))
    return usual


def _likely_orders(
    options: dict[str, Indices], texts: Sequence[str], named: str | None
) -> tuple[dict[str, Indices], tuple[Notice, ...]]:
    """Of the orders that make every text a date, keep one for each result that is likely to be meant."""
    distinct: dict[bytes, str] = {}
    for order, days in options.items():
        distinct.setdefault(days.tobytes(), order)
    options = _without_scattered({order: options[order] for order in distinct.values()}, texts)
    if len(options) == 1:
        return options, ()
    if named in ("month", "quarter"):
        fitting = [order for order, days in options.items() if _are_firsts_in_a_row(days, named)]
        if len(fitting) == 1:
            return {fitting[0]: options[fitting[0]]}, ()
    unbroken = [order for order, days in options.items() if _is_unbroken(days)]
    if len(unbroken) != 1 or len(texts) <= 3:
        return options, ()
    [order] = unbroken
    example = period_label("day", int(options[order][1]))
    text = (
        f"Dates are read in the order {order}, the only one that leaves no gaps: {quoted(texts[1])} is "
        f"{example}. Give {argument('date_order')} to confirm or change it."
    )
    return {order: options[order]}, (Notice("date-order", text, order=order),)


def _without_scattered(options: dict[str, Indices], texts: Sequence[str]) -> dict[str, Indices]:
    """Days read as two-digit years scatter a history over decades."""
    if "ymd" not in options or len(options) == 1:
        return options
    year_last = {order: days for order, days in options.items() if order != "ymd"}
    span_year_first = int(np.ptp(options["ymd"]))
    span_year_last = min(int(np.ptp(days)) for days in year_last.values())
    if span_year_last > max(_WIDER * span_year_first, _YEAR):
        return {"ymd": options["ymd"]}
    is_written_year_last = any(re.search(r"\d\.\d|[^\W\d_]{3}", text) for text in texts)
    if is_written_year_last or span_year_first > max(_WIDER * span_year_last, _YEAR):
        return year_last
    return options


def _are_firsts_in_a_row(days: Indices, period: str) -> bool:
    days = np.unique(days)
    numbers = period_numbers(period, days)
    are_firsts = period_numbers(period, days - 1) != numbers
    return bool(are_firsts.all() and (np.diff(numbers) <= 2).all())


def _is_unbroken(days: Indices) -> bool:
    """Whether the dates are one a day, one a month or one a quarter, with none missing."""
    days = np.unique(days)
    steps = np.diff(period_numbers("month", days))
    return bool((np.diff(days) == 1).all() or (steps == 1).all() or (steps == 3).all())


def _open_order(options: dict[str, Indices], problem: _Fault) -> Problem:
    first, *others = options.values()
    odd = int(np.argmax((np.array(others) != first).any(axis=0)))
    meanings = " or ".join(
        f"{period_label('day', int(days[odd]))} ({order})" for order, days in options.items()
    )
    choices = " or ".join(argument("date_order", order) for order in options)
    return problem(odd, f"could be {meanings}, and no other date settles it. Give {choices}.")


def _lack_years(texts: Sequence[str], days: Indices) -> bool:
    """Whether texts like 25-Jan, read as months, are scattered as the days of a month would be."""
    numbers = [int(number) for text in texts for number in re.findall(r"[0-9]+", text)]
    if not all(1 <= number <= 31 for number in numbers):
        return False
    months = np.unique(period_numbers("month", days))
    years = len(np.unique(months // 12))
    is_sparse = years > len(np.unique(months % 12)) and 4 * len(months) < np.ptp(months)
    return bool(years >= 28 or is_sparse)
