"""The ways people write a number, and which mark a file uses for decimals."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from convertible_cli.errors import InputError, Problem, quoted
from convertible_cli.messages import Notice, argument

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a workbook formula that was saved without its result."""

CELL_ERRORS = (
    *("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#ERROR!"),
    *("#NV", "#WERT!", "#BEZUG!", "#VALEUR!", "#N/D", "#N/B", UNCALCULATED),
)

DATED = re.compile(
    r"\b(?:[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{1,4}|(?:19|20)[0-9]{2}-[WQ]?[0-9]{1,2})(?![0-9])"
)
"""Enough to tell a date from a name or a number. `history` reads dates."""

SPACERS = " \u00a0\u202f\u2009'’"
_CODES = (
    "USD EUR GBP JPY CNY RMB CHF CAD AUD NZD SEK NOK DKK PLN CZK HUF RON INR BRL MXN ZAR KRW RUB TRY SGD HKD"
)
CURRENCY = "|".join(
    (r"(?:US|CA|AU|NZ|HK|[RCAS])?\$|[€£¥￥₹₽₩₺₪₫₴฿₱₦円元]|zł|Kč|Ft|kr\.?|Fr\.|Rs\.?", *_CODES.split())
)
_SIGNS = {
    "$": "USD CAD AUD NZD MXN SGD HKD",
    "KR KR.": "SEK NOK DKK",
    "¥ ￥": "JPY CNY",
    "US$": "USD",
    "C$ CA$": "CAD",
    "A$ AU$": "AUD",
    "NZ$": "NZD",
    "HK$": "HKD",
    "S$": "SGD",
    "R$": "BRL",
    "€": "EUR",
    "£": "GBP",
    "円": "JPY",
    "元 RMB": "CNY",
    "₹ RS RS.": "INR",
    "₽": "RUB",
    "₩": "KRW",
    "₺": "TRY",
    "ZŁ": "PLN",
    "KČ": "CZK",
    "FT": "HUF",
    "FR.": "CHF",
}
_CODES_OF = {sign: set(codes.split()) for signs, codes in _SIGNS.items() for sign in signs.split()}

FULL_WIDTH = {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}
"""The wide forms of ASCII that East Asian keyboards type. Unicode's own folding would make ² a digit."""
_NARROW = str.maketrans(FULL_WIDTH)

_NUMERAL = re.compile(
    rf"(?P<outer>{CURRENCY})?\s*(?P<sign>[-+−–(])?\s*(?P<before>{CURRENCY})?\s*"
    rf"(?P<body>(?P<digits>[.,]?[0-9]+(?:[.,{SPACERS}][0-9]+)*(?:\.(?![-−–—]))?)"
    r"(?:[eE][-+]?[0-9]+)?)(?P<whole>[.,:][-−–—]{1,2})?"
    rf"\s*(?P<after>%|{CURRENCY})?\s*(?P<close>[-−)])?\s*(?P<last>{CURRENCY})?"
)
_LONGEST = 100


def _digits(mark: str, other: str) -> re.Pattern[str]:
    """Digits with the decimal `mark`, plain or in groups of three, or as India groups them."""
    grouped = rf"[1-9][0-9]{{0,2}}([{other}{SPACERS}])[0-9]{{3}}(?:\1[0-9]{{3}})*"
    lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if mark == "." else ""
    return re.compile(rf"(?:[0-9]*|{grouped}{lakhs})(?:[{mark}][0-9]*)?")


_DIGITS = {".": _digits(".", ","), ",": _digits(",", ".")}


@dataclass(frozen=True)
class Numeral:
    """A written number. `marks` are the decimal marks under which it is one; its digits span `start:stop`."""

    text: str
    start: int
    stop: int
    marks: str
    negative: bool
    percent: bool
    currency: str

    @property
    def ambiguous(self) -> bool:
        """Whether its value depends on the decimal mark, as that of 1,250 does."""
        return len(self.marks) == 2 and any(mark in self.text[self.start : self.stop] for mark in ".,")

    def value(self, mark: str) -> float:
        """Its value where `mark` is the decimal mark, unless it can only be read with the other."""
        if mark not in self.marks:
            mark = self.marks
        digits = re.sub(grouping(mark), "", self.text[self.start : self.stop])
        size = float(digits.replace(",", "."))
        if self.percent:
            size /= 100
        return -size if self.negative else size


def grouping(mark: str) -> str:
    """A pattern for what separates thousands where `mark` is the decimal mark."""
    return f"[{',' if mark == '.' else '.'}{SPACERS}]"


def narrow(text: str) -> str:
    """The text with full-width letters and digits as plain ones."""
    return text if text.isascii() else text.translate(_NARROW)


def numeral(text: str) -> Numeral | None:
    """The number that `text` is, in any of the ways that people write one. None if it is none."""
    text = narrow(text)
    found = _NUMERAL.fullmatch(text) if len(text) <= _LONGEST else None
    if found is None:
        return None
    sign = found["sign"] or ""
    close = found["close"] or ""
    units = [found[part] for part in ("outer", "before", "after", "last") if found[part]]
    marks = "".join(mark for mark, digits in _DIGITS.items() if digits.fullmatch(found["digits"]))
    if found["whole"]:
        # A dash stands for the decimals of 1.250,- so any mark before it separates thousands.
        marks = "".join(mark for mark in marks if mark not in found["digits"])
    if not marks or not _is_signed_once(sign, close) or len(units) > 1:
        return None
    unit = "".join(units)
    negative = sign + close not in ("", "+")
    return Numeral(text, *found.span("body"), marks, negative, percent=unit == "%", currency=unit.strip("%"))


def _is_signed_once(before: str, after: str) -> bool:
    """Brackets come as a pair, and a minus stands on one side only."""
    if before == "(" or after == ")":
        return (before, after) == ("(", ")")
    return not (before and after)


@dataclass(frozen=True)
class Seen:
    """A numeral, and the place to quote when it decides something."""

    numeral: Numeral
    place: str

    @property
    def text(self) -> str:
        """The numeral as it is written."""
        return self.numeral.text


def decimal_mark(seen: Iterable[Seen], stated: str | None, point_is_usual: bool) -> str:
    """The one decimal mark of a file. `stated` is the `decimal` option, for what the file leaves open."""
    proof: dict[str, Seen] = {}
    open_cases = []
    for one in seen:
        if len(one.numeral.marks) == 1:
            proof.setdefault(one.numeral.marks, one)
        elif one.numeral.ambiguous:
            open_cases.append(one)
    if len(proof) == 2:
        first, second = proof.values()
        text = (
            f"{quoted(second.text)} has a different decimal mark from {quoted(first.text)} ({first.place}). "
            "Write every number in the file the same way."
        )
        raise InputError(Problem(text, place=second.place, code="two-decimal-marks"))
    if proof:
        mark, one = proof.popitem()
        if stated not in (None, mark) and open_cases:
            text = f"{quoted(one.text)} is not a number under {argument('decimal', stated)}. Mend either."
            raise InputError(Problem(text, place=one.place, code="two-decimal-marks"))
        return mark
    if stated:
        return stated
    for one in open_cases:
        if "," in one.text or not point_is_usual:
            text = (
                f"{quoted(one.text)} could be {one.numeral.value('.'):g} or {one.numeral.value(','):g}, and "
                "nothing else in the file says which. Name the decimal mark with "
                f"{argument('decimal', '.')} or {argument('decimal', ',')}."
            )
            raise InputError(Problem(text, place=one.place, code="unknown-decimal-mark"))
    return "."


def check_one_currency(amounts: Iterable[tuple[str, str]]) -> None:
    """Refuse two currencies among these pairs of currency and place."""
    first: dict[str, tuple[set[str], str]] = {}
    for currency, place in amounts:
        if not currency or currency in first:
            continue
        codes = _CODES_OF.get(currency.upper(), {currency.upper()})
        for other, (other_codes, where) in first.items():
            if codes.isdisjoint(other_codes):
                text = f"is in {currency}, but {where} is in {other}. Give every amount in one currency."
                raise InputError(Problem(text, place=place))
        first[currency] = codes, place


def money_for_units(place: str, name: str) -> Notice:
    """The warning for a quantity, the field `name`, that has a currency."""
    text = f"{place}: {name} is written as money, but is read as a number of units. Give it in units."
    return Notice("money-for-units", text, field=name)


def split_list(text: str, mark: str) -> list[str] | None:
    """The numbers in one cell, such as "0; 2; 5" or "[0, 2, 5]". None where it could be read two ways."""
    text = narrow(text).strip().removeprefix("[").removesuffix("]").strip()
    if len(parts := re.split(r"\s*[;|]\s*", text)) > 1:
        return parts
    if hides_thousands(text):
        return None
    if len(parts := re.split(r",?\s+", text)) > 1:
        unevenly_spaced = mark == "." and ", " in text and re.search(r",(?!\s|[0-9]{3}\b)", text)
        return None if unevenly_spaced else parts
    if text.count(",") == 1 and mark == ",":
        return None
    return None if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text) else text.split(",")


def in_lists(texts: Iterable[tuple[str, str]]) -> list[Seen]:
    """The numerals in these pairs of a list and its place, if any of them depends on the decimal mark."""
    lists = list(texts)
    # Most lists have nothing like 1,250, and need not be read twice.
    if not any(re.search(r"[1-9][0-9]{0,2}[.,][0-9]{3}", narrow(text)) for text, _ in lists):
        return []
    seen = [
        Seen(written, place)
        for text, place in lists
        for part in split_list(text, ",") or ()
        if (written := numeral(part))
    ]
    return seen if any(one.numeral.ambiguous for one in seen) else []


def hides_thousands(text: str) -> bool:
    """Whether the commas or spaces that part a list may be thousands separators, as in "1 000 1 500"."""
    if re.search(r",\s", text):
        return bool(re.search(r"[0-9]\s[0-9]{3}\b", text))
    in_pairs = re.fullmatch(r"(?:[1-9][0-9]?[,\s][0-9]{3}(?:[,\s]+|$)){2,}", text)
    padded = re.search(r"[0-9]\s0[0-9]{2}\b" if re.search(r"\s", text) else r"[0-9],0[0-9]{2}\b", text)
    return bool(padded or (in_pairs and not ("," in text and " " in text)))


def not_a_number(text: str, words: Iterable[str] = (), advice: str = "") -> str:
    """Why `text` cannot be read. `words` are those allowed for a number, and `advice` may explain one."""
    if text == UNCALCULATED:
        return "is a formula with no saved result. Open the workbook in a spreadsheet, recalculate and save."
    if text in CELL_ERRORS:
        return f"holds the spreadsheet error {text}. Mend its formula, or type the value."
    if (written := numeral(text)) and written.percent:
        return f"{quoted(text)} is a percentage. Give the amount itself."
    if not advice and "none" in words:
        advice = "none"
    alternative = f", or {advice}" if advice else ""
    return f"{quoted(text)} is not a number. Write one such as 12.5{alternative}."
