"""Headers that are periods: plain dates, dates with a wording, and months that lack their year."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from convertible_cli.errors import quoted
from convertible_cli.messages import Notice
from convertible_cli.readers.history.date_forms import full_year, is_date, readings
from convertible_cli.readers.history.headers import best_named, could_be_units_sold, is_fiscal, named_period
from convertible_cli.readers.history.month_names import in_english, month_number
from convertible_cli.readers.history.survey import ANY_TOTAL, MOST_SEARCHED, header_error, is_dated
from convertible_cli.readers.tables.table import Table

YEAR = re.compile(r"(?i)(?:(?:fy|cy) ?(?=\d\d$)|(?:fy|cy)? ?(?:19|20))\d\d(?:[/-](?:20)?\d\d)?")
"""The shape of a year, also as FY25 or 2024/25."""
WORD_AND_YEAR = re.compile(
    r"(?:[^\W\d_]{3}|[^ -~]{2})[^\d]{0,20}\d\d(?:\d\d)?\b|\b\d\d(?:\d\d)?\W{1,2}[^\W\d_]{3}"
)
"""The shape of a month in any language, and of much else."""

_AFFIX = re.compile(r"[^\W\d_]+|[$€£¥]")
_NUMBERED = re.compile(r"(?i)(?:(?:w|wk|week|kw|cw|q|qtr|quarter|m|p|per|period)\.? ?)?0?[1-9][0-9]?")
_REGULAR_GAPS = (1, 7, 28, 29, 30, 31, 89, 90, 91, 92)
_LEAST_FOREIGN_MONTHS = 3


@dataclass(frozen=True)
class PeriodHeaders:
    """`dates` has the date of each column that is a period, and `wording` what their headers add to it.

    `unread` are the periods under any other wording, such as the money beside the units.
    """

    dates: dict[int, str]
    wording: str = ""
    unread: Collection[int] = ()
    warnings: list[Notice] = field(default_factory=list)


def find_period_headers(table: Table, columns: Sequence[int], names: Collection[str]) -> PeriodHeaders:
    """Those of `columns` that are headed by a period. `names` are the items planned for, if known."""
    free = set(columns)
    header = [text if column in free else "" for column, text in enumerate(table.header)]
    header = _with_english_months(table, header, names)
    if _has_worded_periods(table, header, names):
        return _choose_wording(table, worded_periods(header))
    return PeriodHeaders({column: header[column] for column in period_columns(header)})


def is_year(text: str) -> bool:
    """Whether `text` is a year. 2024-25 is one, and 2024-11 is not."""
    numbers = [int(digits) for digits in re.findall("[0-9]+", text[:20])]
    return bool(YEAR.fullmatch(text)) and (len(numbers) == 1 or (numbers[1] - numbers[0]) % 100 == 1)


def period_columns(header: Sequence[str]) -> list[int]:
    """The headers that are dates. Bare numbers count only in even steps, as they may be part numbers."""
    dated = [column for column, text in enumerate(header) if is_date(text)]
    if not all(header[column].isdigit() for column in dated):
        return dated
    for counts in ("month", "week"):
        found = [readings(header[column], counts) for column in dated]
        days = [next(iter(each.values())).day for each in found if each]
        if len(days) == len(dated) > 1 and np.isin(np.abs(np.diff(days)), _REGULAR_GAPS).mean() >= 0.75:
            return dated
    return []


def worded_periods(header: Sequence[str]) -> dict[str, dict[int, str]]:
    """For each wording that headers share round a date, as in "Qty 2025-01", their columns and dates."""
    groups: dict[str, dict[int, str]] = {}
    for column, text in enumerate(header):
        if found := _round_a_date(text):
            wording, date = found
            groups.setdefault(wording, {})[column] = date
    return {words: dates for words, dates in groups.items() if len(period_columns(list(dates.values()))) > 1}


def periods_of_a_year(header: Sequence[str], *, any_language: bool = True) -> dict[int, str]:
    """The headers that need a year to be a date, such as Jan, Q1 or 7, in English. There are two or more."""
    numbered = {column: text for column, text in enumerate(header) if _NUMBERED.fullmatch(text)}
    words = {column: text for column, text in enumerate(header) if re.fullmatch(r"[^\s\d]{3,15}", text)}
    months = {column: text for column, text in words.items() if month_number(text)}
    if any_language and len(set(map(month_number, months.values()))) < 12 and not numbered.keys() - months:
        translated = dict(zip(words, in_english(list(words.values())), strict=True))
        foreign = {column: text for column, text in translated.items() if month_number(text)}
        if len(foreign) >= max(_LEAST_FOREIGN_MONTHS, len(months) + 1):
            months = foreign
    found = dict(sorted((months | numbered).items()))
    return found if len(found) > 1 else {}


def with_year(year: str, periods: Sequence[str], *, fiscal: bool = False) -> list[str]:
    """The periods of one year as dates. Months that run on past December pass into the next year.

    A fiscal year is then taken to be named for the year in which it ends.
    """
    if not is_year(year) and not re.fullmatch("[0-9]{2}", year):
        return [year and f"{year} {period}" for period in periods]
    first, *second = re.findall("[0-9]+", year)
    passed = _new_years_passed(periods)
    start = full_year(first)
    if (fiscal or is_fiscal(year)) and not second:
        start -= passed[-1]
    return [f"{start + years}-{period}" for years, period in zip(passed, periods, strict=True)]


def _new_years_passed(periods: Sequence[str]) -> list[int]:
    months = [(index, number) for index, number in enumerate(map(month_number, periods)) if number]
    steps = np.diff([number for _, number in months])
    passed = np.zeros(len(periods), dtype=int)
    newest_first = np.count_nonzero(steps == -1) > np.count_nonzero(steps == 1)
    for (index, _), step in zip(months[1:], steps, strict=True):
        if newest_first and step > 0:
            passed[index:] -= 1
        elif not newest_first and step < 0:
            passed[index:] += 1
    return passed.tolist()


def _with_english_months(table: Table, header: list[str], names: Collection[str]) -> list[str]:
    shaped = [
        column
        for column, text in enumerate(header)
        if WORD_AND_YEAR.search(text[:100]) and text not in names and not re.search(ANY_TOTAL, text)
    ]
    # Beside a column of dates, "pump-12" is an item.
    if not shaped or is_dated(table, 0):
        return header
    if all(is_date(header[column]) or _round_a_date(header[column]) for column in shaped):
        return header
    translated = dict(zip(shaped, in_english([header[column] for column in shaped]), strict=True))
    return [translated.get(column, text) for column, text in enumerate(header)]


def _has_worded_periods(table: Table, header: Sequence[str], names: Collection[str]) -> bool:
    """Beside a column of dates, "Diary 2025-01" is an item."""
    header = header[:MOST_SEARCHED]
    wordings = list(worded_periods(header))
    if not wordings or len(period_columns(header)) > 1 or any(text in names for text in header):
        return False
    if best_named("quantity", wordings) or best_named("item", table.header[:MOST_SEARCHED]):
        return True
    return not (best_named("date", header) or is_date(table.cells[0, 0] or ""))


def _choose_wording(table: Table, groups: dict[str, dict[int, str]]) -> PeriodHeaders:
    possible = [words for words in groups if could_be_units_sold(words) or named_period(words)]
    named = [possible[index] for index in best_named("quantity", possible)]
    if len(named or possible) != 1:
        found = " and ".join(map(quoted, groups))
        text = f"has periods headed {found}. Keep one set, the units sold, with dates alone as its headers."
        raise header_error(table, text)
    [wording] = named or possible
    others = {words: dates for words, dates in groups.items() if words != wording}
    warnings = []
    if others or not (named or named_period(wording)):
        rest = f", not from {' or '.join(map(quoted, others))}" if others else ""
        text = f"{table.label}: sales are read from the periods headed {quoted(wording)}{rest}."
        warnings.append(Notice("rival-quantity", text, read=wording, unread=list(others)))
    unread = {column for dates in others.values() for column in dates}
    return PeriodHeaders(groups[wording], wording, unread, warnings)


def _round_a_date(text: str) -> tuple[str, str] | None:
    """The fewest words to take off the ends of a header to leave a date, and that date."""
    digits = [found.start() for found in re.finditer("[0-9]", text[:100])]
    if len(digits) < 2 or is_date(text):
        return None
    starts = [0, *(word.end() for word in _AFFIX.finditer(text, 0, digits[0]))]
    stops = [*(word.start() for word in _AFFIX.finditer(text, digits[-1], 100)), len(text)]
    for start in starts[:5]:
        for stop in stops[::-1][:4]:
            date = text[start:stop].strip(" _-–:/.,()[]")
            if is_date(date):
                return " ".join(_AFFIX.findall(f"{text[:start]} {text[stop:]}")), date
    return None
