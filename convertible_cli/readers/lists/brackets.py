"""What a header says in brackets: a plain unit, a period, or something that may change its meaning."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

PACKS = ("pallet", "box", "carton", "case", "pack", "crate", "dozen")


def _by_spelling(spellings: Mapping[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, others in spellings.items() for word in (meaning, *others.split())}


_MEASURES = _by_spelling(
    dict.fromkeys((*PACKS, "kg", "lb", "m", "ft"), "")
    | {"box": "boxes", "unit": "u pc pce piece stk st stück", "l": "litre liter", "t": "ton tonne"}
)
_PERIODS = _by_spelling(
    {
        "day": "daily",
        "week": "weekly wk",
        "month": "monthly mo mth",
        "quarter": "quarterly qtr",
        "year": "yearly annual annum yr",
        "season": "seasonal",
    }
)
_JOINING_WORDS = "per in of the a an to into from for one j each ea no number count qty quantity item"
_MONEY_WORDS = "dollar euro pound franc yen currency money amount net excl ex vat"
_YEAR = re.compile(r"(?:19|20)[0-9]{2}")


@dataclass(frozen=True)
class Brackets:
    """`measure` is what is counted, such as kg, and `period` what demand is counted over.

    `doubtful` brackets have other words, which may make the column something else: "Stock (days)".
    """

    measure: str = ""
    period: str = ""
    doubtful: bool = False


def read_brackets(words: Sequence[str], own: Collection[str], *, is_money: bool, is_demand: bool) -> Brackets:
    """`own` are the words that describe the field itself. Any word that is not known is doubted."""
    if "".join(words) in own:
        return Brackets()
    if list(words) == ["a"]:  # Alone, it names a class or a site.
        return Brackets(doubtful=True)

    harmless = {*own, *_JOINING_WORDS.split()}
    if is_money:
        harmless.update(_MONEY_WORDS.split())
    if is_demand:
        harmless.add("period")
    is_dated = "per" not in words and any(map(_YEAR.fullmatch, words))
    if is_dated:
        harmless.update(word for word in words if word.isdigit())

    measure = ""
    period = ""
    for word in words:
        singular = word.removesuffix("s")
        named_measure = _MEASURES.get(word) or _MEASURES.get(singular)
        if named_measure:
            if measure in ("", "unit"):
                measure = named_measure
        elif is_demand and word in _PERIODS:
            period = _PERIODS[word]
        elif word not in harmless and singular not in harmless:
            return Brackets(doubtful=True)
    return Brackets(measure, period)
