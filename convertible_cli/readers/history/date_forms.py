"""Every way that one written date can be read."""

import re
import unicodedata
from datetime import date
from functools import cache

ORDERS = ("dmy", "mdy", "ymd")
TIME_OF_DAY = (
    r"(?i):\d\d:\d\d:\d\d$|(?:T|,?\s+(?:at\s+)?)\d{1,2}:\d{2}.*$|T\d{4,6}Z?$|\s+\d{1,2}\.\d{2}\.\d{2}$"
)

Reading = tuple[str, int]
"""A period's kind, and its first day counted from 1970."""

_EPOCH = date(1970, 1, 1).toordinal()
_SERIAL_EPOCH = 25_569
# Outside these, a bare number is more likely a part number or a quantity than a date.
_LIKELY_SERIALS = range(20_000, 73_051)
_LIKELY_YEARS = range(1900, 2100)
# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
_MONTHS = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_WEEKDAY = r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
_FILLER = re.compile(rf"^{_WEEKDAY}\b[.,]?|\b{_WEEKDAY}$|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b|[年月日]")
_MARKS = dict.fromkeys(("w", "wk", "week", "kw", "cw"), "W") | dict.fromkeys(("q", "qtr", "quarter"), "Q")
# Where the year, the month and the day stand.
_PLACES = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}


def readings(text: str, counts: str = "month") -> dict[str, Reading]:
    """What `text` means under each order of day, month and year that makes it a date.

    `counts` is what a plain number beside a year stands for, as in 2025-03: a week, month or quarter.
    """
    if len(text) > 60:
        return {}
    found = {}
    for order, (kind, year, *rest) in _candidates(text, counts).items():
        try:
            start = _first_day(kind, full_year(year), *map(int, rest))
        except (ValueError, OverflowError):
            continue
        found[order] = "day" if len(rest) == 2 else kind, start
    return found


def month_number(word: str) -> int | None:
    return _month_numbers().get(_plain(word).strip(". "))


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@cache
def _month_numbers() -> dict[str, int]:
    months: dict[str, set[int]] = {}
    for number, names in enumerate(_MONTHS, 1):
        for name in names.split():
            for spelling in (name, name[:3], name[:4], name[:5]):
                months.setdefault(spelling, set()).add(number)
    return {spelling: min(numbers) for spelling, numbers in months.items() if len(numbers) == 1}


def _always(*parts: str) -> dict[str, tuple[str, ...]]:
    return dict.fromkeys(ORDERS, parts)


def _candidates(text: str, counts: str) -> dict[str, tuple[str, ...]]:
    """For each order: the kind of period, then the year and the numbers within it, still unchecked."""
    text = _FILLER.sub(" ", _plain(re.sub(TIME_OF_DAY, "", text.strip()))).strip()
    # SAP pads a posting period to three digits.
    text = re.sub(r"^0(?=\d\d[./](?:19|20)\d\d$)", "", text)
    if bare := re.fullmatch(r"([0-9]{5,8})(?:[.,][0-9]+)?", text):
        return _bare_number(bare[1], counts) if len(bare[1]) == 5 or bare[1] == text else {}
    if not re.fullmatch(r"[a-z0-9][a-z0-9\s\-–./,'’_]*", text):
        return {}
    words = re.findall(r"[0-9]+|[a-z]+", text)
    numbers = [word for word in words if word.isdigit()]
    months = [str(_month_numbers()[word]) for word in words if word in _month_numbers()]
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
        case "Ymn":
            return _always("month", *numbers)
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
    return "M" if word in _month_numbers() else "m" if word == "m" else _MARKS.get(word, "?")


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
    if len(digits) == 1:
        raise ValueError(digits)
    year = int(digits)
    return year if len(digits) == 4 else year + (1900 if year >= 69 else 2000)


def _first_day(kind: str, year: int, number: int, day: int = 1) -> int:
    if kind == "week":
        return date.fromisocalendar(year, number, day).toordinal() - _EPOCH
    return date(year, 3 * number - 2 if kind == "quarter" else number, day).toordinal() - _EPOCH
