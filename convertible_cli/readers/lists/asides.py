"""What a header says in brackets: a plain unit, a period, or something that may change its meaning."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

_GLUE = "per in of the a an to into from for one j each ea no number count qty quantity item"
_MONEY = "dollar euro pound franc yen currency money amount net excl ex vat"
_PLAIN = {"money": {*_GLUE.split(), *_MONEY.split()}, "": set(_GLUE.split())}
PACKS = ("pallet", "box", "carton", "case", "pack", "crate", "dozen")
_MEASURES = {name: name for name in (*PACKS, "kg", "lb", "m", "ft")} | {"boxe": "box"}
_MEASURES |= dict.fromkeys(("unit", "u", "pc", "pce", "piece", "stk", "st", "stück"), "unit")
_MEASURES |= dict.fromkeys(("l", "litre", "liter"), "l") | dict.fromkeys(("t", "ton", "tonne"), "t")
_PERIODS = {
    word: words.split()[0]
    for words in (
        *("day daily", "week weekly wk", "month monthly mo mth", "quarter quarterly qtr"),
        *("year yearly annual annum yr", "season seasonal", "period"),
    )
    for word in words.split()
}
_YEAR = re.compile(r"(?:19|20)[0-9]{2}")


@dataclass(frozen=True)
class Aside:
    """`measure` is what is counted, such as kg, and `period` what demand is counted over."""

    measure: str = ""
    period: str = ""
    doubtful: bool = False


def read_aside(words: Sequence[str], own: Collection[str], kind: str, is_demand: bool) -> Aside:
    """`own` are the words that describe the field itself. Any word that is not known is doubted."""
    if "".join(words) in own:
        return Aside()
    if list(words) == ["a"]:  # Alone, it names a class or a site.
        return Aside(doubtful=True)
    is_dated = "per" not in words and any(map(_YEAR.fullmatch, words))
    measure = period = ""
    for word in words:
        forms = (word, word.removesuffix("s"))
        if found := next((_MEASURES[form] for form in forms if form in _MEASURES), ""):
            measure = found if measure in ("", "unit") else measure
        elif is_demand and word in _PERIODS:
            period = _PERIODS[word]
        elif not (is_dated and word.isdigit()) and not any(
            form in own or form in _PLAIN.get(kind, _PLAIN[""]) for form in forms
        ):
            return Aside(doubtful=True)
    return Aside(measure, "" if period == "period" else period)
