"""Every way that one written date can be read."""

import re
from datetime import date
from typing import NamedTuple

from convertible_cli.readers.history.month_names import month_number, plain

ORDERS = ("dmy", "mdy", "ymd")
TIME_OF_DAY = (
    r"(?i):\d\d:\d\d:\d\d$|(?:T|,?\s+(?:at\s+)?)\d{1,2}:\d{2}.*$|T\d{4,6}Z?$|\s+\d{1,2}\.\d{2}\.\d{2}$"
)

_SHORTEST_DATE = 3
_LONGEST_DATE = 60
_EPOCH = date(1970, 1, 1).toordinal()
_SERIAL_EPOCH = 25_569
# Outside these, a bare number is more likely a part number or a quantity than a date.
_LIKELY_SERIALS = range(20_000, 73_051)
_LIKELY_YEARS = range(1900, 2100)
_WEEKDAY = r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
_FILLER = re.compile(
    rf"^{_WEEKDAY}\b[.,]?|\b{_WEEKDAY}$|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|del|den|thang|thg|nam)\b"
    r"|\bd['’]|(?<=\d{4}) ?[rг]\.?$|\bfy(?= ?\d)|[年月日년월일]"
)
# The letter that each word has in a date's shape. "m" marks a numbered month, as in 2025M01 or FY25 P01.
_MARKS = {
    **dict.fromkeys(("w", "wk", "week", "kw", "cw", "fw"), "W"),
    **dict.fromkeys(("q", "qtr", "quarter"), "Q"),
    **dict.fromkeys(("m", "p", "per", "period"), "m"),
}
# Where the year, the month and the day stand.
_PLACES = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}


class Reading(NamedTuple):
    """A period's kind, and its first day counted from 1970.

    `extra_week` is a week 53 in a year that has 52 ISO weeks. Its day is that of the next year's week 1.
    """

    kind: str
    day: int
    extra_week: bool = False


def readings(text: str, counts: str = "month") -> dict[str, Reading]:
    """What `text` means under each order of day, month and year that makes it a date.

    `counts` is what a plain number beside a year stands for, as in 2025-03: a week, month or quarter.
    Month names must be English.
    """
    if not _SHORTEST_DATE <= len(text) <= _LONGEST_DATE:
        return {}
    found = {}
    for order, (kind, year, *numbers) in _candidates(text, counts).items():
        try:
            found[order] = _reading(kind, full_year(year), *map(int, numbers))
        except (ValueError, OverflowError):
            continue
    return found


def is_date(text: str) -> bool:
    """Whether `text` can be a day, week, month or quarter."""
    # Without a likely year, 4711-23 is a part number and not a week.
    return bool(readings(text) or (re.search(r"\b(?:19|20)\d\d", text) and readings(text, "week")))


def day_number(day: date) -> int:
    """The days from 1970 to `day`."""
    return day.toordinal() - _EPOCH


def _always(*parts: str) -> dict[str, tuple[str, ...]]:
    return dict.fromkeys(ORDERS, parts)


def _candidates(text: str, counts: str) -> dict[str, tuple[str, ...]]:
    """For each order: the kind of period, then the year and the numbers within it, still unchecked."""
    is_fiscal = "fy" in text.lower()
    text = _FILLER.sub(" ", plain(re.sub(TIME_OF_DAY, "", text.strip()))).strip()
    # SAP pads a posting period to three digits.
    text = re.sub(r"^0(?=\d\d[./](?:19|20)\d\d$)", "", text)
    if bare := re.fullmatch(r"([0-9]{5,8})(?:[.,][0-9]+)?", text):
        return _bare_number(bare[1], counts) if len(bare[1]) == 5 or bare[1] == text else {}
    if not re.fullmatch(r"[a-z0-9][a-z0-9\s\-–./,'’_]*", text):
        return {}
    words = re.findall(r"[0-9]+|[a-z]+", text)
    numbers = [word for word in words if word.isdigit()]
    months = [str(number) for number in map(month_number, words) if number]
    # Y is a year of four digits, n a short number, and M a month's name.
    shape = "".join(map(_symbol, words))
    match shape:
        case "Ynn" | "YMn":
            return _always("day", numbers[0], *months, *numbers[1:])
        case "nMY" | "MnY" | "Mnn":
            return _always("day", numbers[1], months[0], numbers[0])
        case "nMn":
            usual = _always("day", numbers[1], months[0], numbers[0])
            return usual | {"ymd": ("day", numbers[0], months[0], numbers[1])}
        case "nnY" | "nnn":
            return {order: ("day", *(numbers[at] for at in places)) for order, places in _PLACES.items()}
        case "MY" | "YM" | "Mn" | "nM":
            return _always("month", numbers[0], months[0])
        # Without "FY", P01-24 is more likely a part number.
        case "Ymn" | "nmn" if is_fiscal or "Y" in shape:
            return _always("month", *numbers)
        case "mnY" | "mnn" if is_fiscal or "Y" in shape:
            return _always("month", *numbers[::-1])
        # As a decimal, 2025.1 could be January, or October with its 0 lost.
        case "Yn" if "," not in text and (counts == "quarter" or not re.fullmatch(r"\d+\.\d", text)):
            return _always(counts, *numbers)
        case "nY" if "," not in text:
            return _always(counts, *numbers[::-1])
        case "nn" if re.fullmatch(r"\d+[-/]\d+", text):
            return _always(counts, *numbers[::-1]) | {"ymd": (counts, *numbers)}
        case "YWnn":
            return _always("week", *numbers)
        case "YWn" | "nWn" | "YQn" | "YnQ" | "nQn" if len(numbers[0]) > 1:
            return _always("week" if "W" in shape else "quarter", *numbers)
        case "WnY" | "Wnn" | "QnY" | "Qnn" | "nQY" | "nQn":
            return _always("week" if "W" in shape else "quarter", *numbers[::-1])
    return {}


def _symbol(word: str) -> str:
    if word.isdigit():
        return {1: "n", 2: "n", 4: "Y"}.get(len(word), "?")
    return "M" if month_number(word) else _MARKS.get(word, "?")


def _bare_number(digits: str, counts: str) -> dict[str, tuple[str, ...]]:
    if int(digits[:4]) in _LIKELY_YEARS and (len(digits) == 6 or (len(digits) == 5 and counts == "quarter")):
        return _always(counts, digits[:4], digits[4:])
    if len(digits) == 5 and int(digits) in _LIKELY_SERIALS and digits[0] != "0":
        day = date.fromordinal(_EPOCH + int(digits) - _SERIAL_EPOCH)
        return _always("day", *day.isoformat().split("-"))
    if len(digits) == 8 and int(digits[:4]) in _LIKELY_YEARS and int(digits[4:6]) <= 12:
        return _always("day", digits[:4], digits[4:6], digits[6:])
    if len(digits) == 8 and int(digits[4:]) in _LIKELY_YEARS:
        first, second, year = digits[:2], digits[2:4], digits[4:]
        return {"dmy": ("day", year, second, first), "mdy": ("day", year, first, second)}
    return {}


def full_year(digits: str) -> int:
    """Two-digit years run from 1969 to 2068."""
    if len(digits) == 1:
        raise ValueError(digits)
    year = int(digits)
    return year if len(digits) == 4 else year + (1900 if year >= 69 else 2000)


def _reading(kind: str, year: int, number: int, day: int | None = None) -> Reading:
    """Raises ValueError if there is no such date."""
    if day is not None:
        start = date.fromisocalendar(year, number, day) if kind == "week" else date(year, number, day)
        return Reading("day", day_number(start))
    if kind == "week":
        if number == 53 and iso_weeks_in(year) == 52:
            return Reading(kind, day_number(date.fromisocalendar(year + 1, 1, 1)), extra_week=True)
        return Reading(kind, day_number(date.fromisocalendar(year, number, 1)))
    month = 3 * number - 2 if kind == "quarter" else number
    return Reading(kind, day_number(date(year, month, 1)))


def iso_weeks_in(year: int) -> int:
    """52 or 53."""
    return date(year, 12, 28).isocalendar().week
