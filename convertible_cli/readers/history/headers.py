"""What the headers of a sales history say."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache

import numpy as np

from convertible_cli.readers.history.date_forms import readings
from convertible_cli.readers.lists.schema import currency_in
from convertible_cli.readers.numerals import numeral
from convertible_cli.readers.tables.header_row import same_header

_ITEM = "item|sku|part|prod|product|article|artikel|material|stock|model"
_NUMBER = "id|no|nr|num|number|nummer|code"
_QUANTITY = "qty|quantity|quantities|units|pieces|pcs|demand|menge|anzahl|quantité|quantite|cantidad"
_NOT_SOLD = r"prices?|costs?|per|return\w*|hand|stock|measure"
_UNITS = {
    "year": "year|yr|jahr|année|annee|año|ano|anno|jaar",
    "quarter": "quarter|qtr|quartal|trimestre|kwartaal",
    "month": "month|mth|monat|mois|mes|mês|mese|maand",
    "week": "week|wk|cw|kw|woche|semaine|semana|settimana",
    "day": "day|tag|jour|día|dia|giorno|dag",
    "period": "period|periode",
}
_QUALIFIER = "(?:(?:calendar|cal|kalender|iso|fiscal|posting|sales|order) ?)?"
_SPANS = "|".join(_UNITS[unit] for unit in ("quarter", "month", "week", "period"))
# For each field, patterns for its header, the surest first.
_HEADERS = {
    "date": (
        "date|datum|fecha|ds",
        r"(?:.+ )?date(?: .+)?|.+(?:date|datum)|day|time ?stamp|date ?time",
        rf"time|{_QUALIFIER}(?:(?:{_UNITS['year']}) ?)?(?:{_SPANS})(?: (?:{_NUMBER}|year))?"
        "|week (?:start|end|begin|commenc).*",
    ),
    "item": (
        rf"item|sku|part|(?:{_ITEM}) ?(?:{_NUMBER})|unique id|p n|mpn",
        r"product|article|artikel|material|produkt|produit|producto|items|parts|skus|products",
        rf"name|(?:{_ITEM}) ?name",
    ),
    "quantity": (
        rf"{_QUANTITY}|(?:qty|quantity|units) ?sold|(?:sales|sold) ?(?:qty|quantity|units)",
        rf"(?!.*\b(?:{_NOT_SOLD})\b)(?:.+ )?(?:{_QUANTITY})(?: .+)?",
        "sales|sold|usage|consumption|volume|count|shipped|issued|ordered|absatz|stk|stück|stueck",
    ),
}
_CALENDAR = {
    unit: re.compile(rf"{_QUALIFIER}(?:{words})(?: (?:{_NUMBER}|name))?") for unit, words in _UNITS.items()
}
_NO_QUANTITY = re.compile(rf".+ (?:{_NUMBER})|id|code|(?:.+ )?(?:price|cost|order|invoice|customer|store)")
_OTHER_AMOUNT = re.compile(
    rf"\b(?:{_NOT_SOLD}|value|revenue|discount|tax|vat|margin|profit|plant|type|preis|umsatz)\b"
    rf"|^(?:{_NUMBER})$"
)
_AFFIX = re.compile(r"[^\W\d_]+|[$€£¥]")
_REGULAR_GAPS = (1, 7, 28, 29, 30, 31, 89, 90, 91, 92)
_ANY = {field: re.compile("|".join(patterns)) for field, patterns in _HEADERS.items()}
_SCORED_CELLS = 40


@lru_cache(maxsize=1024)
def _words(header: str) -> str:
    header = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"\(.*\)|\[.*\]", "", header[:100]))
    return " ".join(re.findall(r"[^\W_]+", header.casefold()))


def ranked(field: str, header: Sequence[str], columns: Sequence[int]) -> list[list[int]]:
    """Those of `columns` whose header names the field (date, item or quantity), the surest rank first."""
    named = [at for at in columns if header[at][:1].isalpha() and _ANY[field].fullmatch(_words(header[at]))]
    return [[at for at in named if re.fullmatch(pattern, _words(header[at]))] for pattern in _HEADERS[field]]


def best_named(field: str, header: Sequence[str], columns: Sequence[int]) -> list[int]:
    return next(filter(None, ranked(field, header, columns)), [])


def calendar_unit(header: str) -> str | None:
    """The part of a date that a column holds: year, quarter, month, week, day or period."""
    return next((unit for unit, pattern in _CALENDAR.items() if pattern.fullmatch(_words(header))), None)


def is_calendar(header: str) -> bool:
    """Whether a column beside the dates only restates them."""
    return bool(calendar_unit(header) or re.fullmatch("week ?day|day of week", _words(header)))


def named_period(header: str) -> str | None:
    """The week, month or quarter that a header speaks of anywhere, if it is just one of them."""
    words = _words(re.sub(r"[()\[\]]", " ", header))
    found = [
        unit
        for unit in ("week", "month", "quarter")
        if re.search(rf"\b{_QUALIFIER}(?:year)?(?:{_UNITS[unit]})(?:s|{_NUMBER})?\b", words)
    ]
    return found[0] if len(found) == 1 else None


def could_be_quantity(header: str) -> bool:
    return not (is_calendar(header) or _NO_QUANTITY.fullmatch(_words(header)))


def could_be_units_sold(header: str) -> bool:
    """A stricter test, for where some other column is already a likely quantity."""
    return could_be_quantity(header) and not (currency_in(header) or _OTHER_AMOUNT.search(_words(header)))


def is_date(text: str) -> bool:
    # Without a likely year, 4711-23 is a part number and not a week.
    return bool(readings(text) or (re.search(r"\b(?:19|20)\d\d", text) and readings(text, "week")))


def worded_periods(header: Sequence[str]) -> dict[str, dict[int, str]]:
    """For each wording that headers share round a date, as in "Qty 2025-01", their columns and dates."""
    groups: dict[str, dict[int, str]] = {}
    for column, text in enumerate(header):
        if found := _round_a_date(text):
            groups.setdefault(found[0], {})[column] = found[1]
    return {words: dates for words, dates in groups.items() if len(period_columns(list(dates.values()))) > 1}


def _round_a_date(text: str) -> tuple[str, str] | None:
    """The fewest words to take off the ends of a header to leave a date, and that date."""
    digits = [found.start() for found in re.finditer("[0-9]", text[:100])]
    if len(digits) < 2 or is_date(text):
        return None
    starts = [0, *(word.end() for word in _AFFIX.finditer(text, 0, digits[0]))]
    stops = [*(word.start() for word in _AFFIX.finditer(text, digits[-1], 100)), len(text)]
    for start in starts[:5]:
        for stop in stops[::-1][:4]:
            if is_date(date := text[start:stop].strip(" _-–:/.,()[]")):
                return " ".join(_AFFIX.findall(f"{text[:start]} {text[stop:]}")), date
    return None


def period_columns(header: Sequence[str]) -> list[int]:
    """The headers that are dates. Bare numbers count only in even steps, as they may be part numbers."""
    dated = [column for column, text in enumerate(header) if is_date(text)]
    if not all(header[column].isdigit() for column in dated):
        return dated
    for counts in ("month", "week"):
        found = [readings(header[column], counts) for column in dated]
        days = [next(iter(each.values()))[1] for each in found if each]
        if len(days) == len(dated) > 1 and np.isin(np.abs(np.diff(days)), _REGULAR_GAPS).mean() >= 0.75:
            return dated
    return []


def header_score(cells: Sequence[str], given: Collection[str], names: Collection[str]) -> float:
    """How much a row looks like a history's header. `given` are headers that the user named."""
    cells = cells[:_SCORED_CELLS]
    filled = [cell for cell in cells if cell]
    dated = period_columns(cells)
    numbers = [at for at, cell in enumerate(cells) if at not in dated and numeral(cell)]
    across = 1 in np.diff(dated) and dated[0] > 0 and len(numbers) < len(dated) / 2
    if dated and not across and len(filled) > 1 and not all(cells[at] in names for at in dated):
        return 0.0
    has = {field: bool(best_named(field, cells, range(len(cells)))) for field in _HEADERS}
    listed = 2 * len({cell for cell in cells[1:] if cell in names}) >= len(filled) and not (
        is_date(cells[0]) or cells[0] in names or numeral(cells[0])
    )
    asked = sum(any(same_header(cell, header) for cell in cells) for header in given)
    return (
        2 * (across or has["date"] or bool(worded_periods(cells)))
        + (has["item"] or listed)
        + has["quantity"]
        + asked
    )
