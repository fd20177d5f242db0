"""What the headers of a sales history say."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache

import numpy as np

from convertible_cli.readers.history.date_forms import readings
from convertible_cli.readers.numerals import numeral
from convertible_cli.readers.tables.header_row import same_header

_ITEM = "item|sku|part|prod|product|article|artikel|material|stock|model"
_NUMBER = "id|no|nr|num|number|nummer|code"
_QUANTITY = "qty|quantity|quantities|units|pieces|pcs|demand|menge|anzahl|quantité|quantite|cantidad"
# For each field, patterns for its header, the surest first.
_HEADERS = {
    "date": (
        "date|datum|fecha|ds",
        r"(?:.+ )?date(?: .+)?|.+(?:date|datum)|day|time ?stamp|date ?time",
        "time|period|week|month|quarter|year ?(?:month|week)|week (?:start|end|begin|commenc).*|monat|woche",
    ),
    "item": (
        rf"item|sku|part|(?:{_ITEM}) ?(?:{_NUMBER})|unique id|p n|mpn",
        r"product|article|artikel|material|produkt|produit|producto|items|parts|skus|products",
        rf"name|(?:{_ITEM}) ?name",
    ),
    "quantity": (
        rf"{_QUANTITY}|(?:qty|quantity|units) ?sold|(?:sales|sold) ?(?:qty|quantity|units)",
        rf"(?!.*\b(?:price|cost|per|return\w*|hand|stock|measure)\b)(?:.+ )?(?:{_QUANTITY})(?: .+)?",
        "sales|sold|usage|consumption|volume|count|shipped|issued|ordered|absatz",
    ),
}
_CALENDAR = re.compile(r"year|quarter|month|week|day|week ?day|day of week|(?:week|month) (?:no|number)")
_NO_QUANTITY = re.compile(rf"(?:.+ )?(?:{_NUMBER}|price|cost|order|invoice|customer|store|revenue)")
_REGULAR_GAPS = (1, 7, 28, 29, 30, 31, 89, 90, 91, 92)
_ANY = {field: re.compile("|".join(patterns)) for field, patterns in _HEADERS.items()}
_SCORED_CELLS = 40


@lru_cache(maxsize=1024)
def _words(header: str) -> str:
    header = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"\(.*\)|\[.*\]", "", header[:100]))
    return " ".join(re.findall(r"[^\W_]+", header.casefold()))


def best_named(field: str, header: Sequence[str], columns: Sequence[int]) -> list[int]:
    """Those of `columns` whose header most surely names the field: date, item or quantity."""
    named = [at for at in columns if header[at][:1].isalpha() and _ANY[field].fullmatch(_words(header[at]))]
    for pattern in _HEADERS[field]:
        if found := [at for at in named if re.fullmatch(pattern, _words(header[at]))]:
            return found
    return []


def is_calendar(header: str) -> bool:
    """Whether a column beside the dates only restates them."""
    return bool(_CALENDAR.fullmatch(_words(header)))


def is_week(header: str) -> bool:
    return bool(re.fullmatch(r"(?:year|calendar|iso)? ?week|woche|kw", _words(header)))


def could_be_quantity(header: str) -> bool:
    return not (is_calendar(header) or _NO_QUANTITY.fullmatch(_words(header)))


def is_date(text: str) -> bool:
    return bool(readings(text) or readings(text, numbered_weeks=True))


def period_columns(header: Sequence[str]) -> list[int]:
    """The headers that are dates. Bare numbers count only in even steps, as they may be part numbers."""
    dated = [column for column, text in enumerate(header) if is_date(text)]
    if not all(header[column].isdigit() for column in dated):
        return dated
    for weeks in (False, True):
        found = [readings(header[column], numbered_weeks=weeks) for column in dated]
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
    return 2 * (across or has["date"]) + (has["item"] or listed) + has["quantity"] + asked
