"""How a header or key is matched to a field. `schemas` has the schema of each kind of list."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from enum import Enum, IntEnum, auto
from functools import cached_property, lru_cache

from convertible_cli.model.fields import NOT_NEGATIVE, Range
from convertible_cli.readers.lists.brackets import Brackets, read_brackets
from convertible_cli.readers.numerals import CURRENCY, narrow

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_FILLERS = {"per", "unit", "units", "each", "pcs", "in", "of", "the", "j", "qty", "quantity", "item"}
_MONEY = re.compile(rf"(?<![A-Za-z])(?:{CURRENCY})(?![A-Za-z])|[$€£¥]", re.IGNORECASE)
_ALSO_PLAIN_WORDS = ("ft", "try", "rs")
_SCALE = re.compile(
    r"(?<![\w.,])(?:1[,. ]?)?'?000'?s?(?!\w)|\b(?:thousands?|millions?|cents|pence|[kmt](?:eur|usd|gbp))\b"
    r"|\b[km] ?[$€£]|[$€£] ?[km]\b|[(\[]k[)\]]",
    re.IGNORECASE,
)
_LONGEST_HEADER = 100
_SCORED_CELLS = 500
_NO_BRACKETS = Brackets()

SLIP_LIKENESS = 0.8
"""How like a field's header another must be, from 0 to 1, to be taken for a slip of the keyboard."""


class Holds(Enum):
    """How a field's values are written. A PART of an instance, such as its items, has its own reader."""

    TEXT = auto()
    MODEL = auto()
    NAMES = auto()
    MONEY = auto()
    QUANTITY = auto()
    CHANCE = auto()
    SWITCH = auto()
    PART = auto()


class Rank(IntEnum):
    """How surely a header names a field. The least is the surest."""

    NAME = 0
    USUAL = 1
    DOUBTED = 2
    WEAK = 3


@dataclass(frozen=True)
class ListField:
    """A field as files write it.

    headers: as good as the name. weak_headers: these serve when no column has a better one.
    gloss: further words that only describe the field when a header has them in brackets.
    special: the value of words such as none. NaN counts as blank.
    keyed_by: "class" or "resource", for a field with a value for each, as in `name:key`.
    is_list: every value is a list of numbers. by_period: a value is one number or such a list.
    adds_up: it is an amount, so that a cell merged over several rows cannot be each row's.
    is_new: the first release did not read it, so a stored table may use its header for something else.
    """

    name: str
    holds: Holds = Holds.TEXT
    headers: Sequence[str] = ()
    weak_headers: Sequence[str] = ()
    gloss: str = ""
    special: Mapping[str, float] = field(default_factory=dict)
    allowed: Range = NOT_NEGATIVE
    required: bool = False
    keyed_by: str = ""
    is_list: bool = False
    by_period: bool = False
    adds_up: bool = False
    is_new: bool = False

    @property
    def is_number(self) -> bool:
        return self.holds in (Holds.MONEY, Holds.QUANTITY, Holds.CHANCE) and not self.is_list


@dataclass(frozen=True)
class Match:
    """A header's field. Among matches of one rank, `order` prefers the spelling that is listed first."""

    field: ListField
    rank: Rank
    order: int
    brackets: Brackets = _NO_BRACKETS


_Spellings = Mapping[str, Match]


class Schema:
    """The fields of one kind of list.

    kind: "items", "classes", "plan" and so on. subject: what messages call one entry.
    skipped: headers of our own output, which need no note.
    core: the fields that a complete table has, besides those required.
    unlike: a kind of list that shares enough headers to be mistaken for this one.
    """

    def __init__(
        self,
        kind: str,
        fields: Iterable[ListField],
        *,
        subject: str = "item",
        skipped: Iterable[str] = (),
        core: Iterable[str] = (),
        unlike: "Schema | None" = None,
    ) -> None:
        self.kind = kind
        self.subject = subject
        self.fields = {field.name: field for field in fields}
        self._skipped = {form for word in skipped for form in (word, bare(word))}
        self._core = {*core, *(name for name, field in self.fields.items() if field.required)}
        self._unlike = unlike
        self.match = lru_cache(4096)(self._match)

    def field(self, name: str) -> ListField:
        """The field of `name` or of `name:key`."""
        return self.fields[name.partition(":")[0]]

    def is_skipped(self, header: str) -> bool:
        return header in self._skipped or bare(header) in self._skipped

    def named(self, cells: Sequence[str]) -> set[str]:
        """The fields that a row names, were it the header.

        New fields do not count, so that a stored workbook is still read from the same sheet and row.
        """
        heads = [cell.partition(":")[0] for cell in cells[:_SCORED_CELLS] if cell and not cell[0].isdigit()]
        return {match.field.name for match in map(self.match, heads) if match and not match.field.is_new}

    def lacking(self, cells: Sequence[str]) -> set[str]:
        """The fields of a complete table that a row does not name."""
        return self._core - self.named(cells)

    def score(self, cells: Sequence[str]) -> float:
        """How much a row looks like this list's header."""
        count = len(self.named(cells))
        if self._unlike and self._unlike.score(cells) > count + 1:
            return min(count, 1)
        return count

    def nearest(self, header: str, least: float = SLIP_LIKENESS, *, new: bool = True) -> ListField | None:
        """The field that a header looks like a slip for. `new` admits the new fields."""
        spellings = self._all_spellings if new else self._first_spellings
        typed = bare(_MONEY.sub(" ", _BRACKETS.sub(" ", narrow(header[:_LONGEST_HEADER]))))
        likeness = {
            spelling: _likeness(typed, spelling, match.field)
            for spelling, match in spellings.items()
            if match.rank < Rank.WEAK and len(spelling) > 3
        }
        best = max(likeness, key=likeness.__getitem__)
        return spellings[best].field if likeness[best] >= least else None

    @cached_property
    def _first_spellings(self) -> _Spellings:
        return _spellings(field for field in self.fields.values() if not field.is_new)

    @cached_property
    def _all_spellings(self) -> _Spellings:
        return _spellings(self.fields.values())

    def _match(self, header: str) -> Match | None:
        """The field that a header or key stands for. A new field never takes one from an older field."""
        if len(header) > _LONGEST_HEADER or self.is_skipped(header):
            return None
        header = narrow(header)
        return _match_among(header, self._first_spellings) or _match_among(header, self._all_spellings)


def _spellings(fields: Iterable[ListField]) -> _Spellings:
    spellings: dict[str, Match] = {}
    for one in fields:
        ranked = {Rank.NAME: [one.name], Rank.USUAL: one.headers, Rank.WEAK: one.weak_headers}
        for rank, headers in ranked.items():
            for header in headers:
                spellings.setdefault(bare(header), Match(one, rank, len(spellings)))
    return spellings


def _match_among(header: str, spellings: _Spellings) -> Match | None:
    """Try the header whole, and then with more and more of it left out."""
    unitless = _MONEY.sub(" ", _SCALE.sub(" ", header.replace("#", " no ").replace("_", " ")))
    inside = " ".join(_BRACKETS.findall(unitless))
    outside = _BRACKETS.sub(" ", unitless)
    words = _words(outside)
    main_words = [word for word in words if word not in _FILLERS]

    whole = [bare(header), bare(unitless)]
    if words:
        whole.append(bare(inside + outside))
    match = _first_listed(whole, spellings)
    if match is None:
        match = _first_listed(["".join(words), "".join(main_words)], spellings)
        if match is None:
            return _with_brackets(_said_twice(main_words, spellings), inside)
        match = _with_brackets(match, inside)
    if match is None or _is_other_measure(match.field, header, words):
        return None
    return match


def _first_listed(tries: Iterable[str], spellings: _Spellings) -> Match | None:
    return next((spellings[spelling] for spelling in tries if spelling in spellings), None)


def _said_twice(words: Sequence[str], spellings: _Spellings) -> Match | None:
    """A field named by its words and its symbol together, as in "Purchase cost v_j"."""
    for cut in range(1, len(words)):
        left = spellings.get("".join(words[:cut]))
        right = spellings.get("".join(words[cut:]))
        if left and right and left.field is right.field and min(left.rank, right.rank) < Rank.WEAK:
            return Match(left.field, Rank.USUAL, left.order)
    return None


def _is_other_measure(field: ListField, header: str, words: Sequence[str]) -> bool:
    """Whether it is like "Purchase qty", which is no cost, or "Stock ($)", which is no quantity."""
    if field.holds is Holds.MONEY:
        return "qty" in words or "quantity" in words
    return field.holds is Holds.QUANTITY and field.is_number and bool(currency_in(header))


def _with_brackets(match: Match | None, inside: str) -> Match | None:
    """The match with what its header says in the brackets that were passed over."""
    if match is None or not match.field.is_number:
        return match
    field = match.field
    own = set(_words(" ".join([field.name, *field.headers, *field.weak_headers, field.gloss])))
    brackets = read_brackets(
        _words(inside), own, is_money=field.holds is Holds.MONEY, is_demand=field.name in ("mean", "sd")
    )
    return replace(match, brackets=brackets)


def _likeness(typed: str, spelling: str, field: ListField) -> float:
    ratio = SequenceMatcher(None, typed, spelling).ratio()
    has_letters_swapped = ratio >= 0.75 and sorted(typed) == sorted(spelling)
    if has_letters_swapped:
        return max(ratio, 0.9)
    # Long headers share a word without being slips: "Conversion time" is not "conversion limit".
    if field.name.startswith(("max_", "service_")):
        return ratio - 0.08
    return ratio


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())


def bare(text: str) -> str:
    """Only the letters and digits, in lower case."""
    return "".join(_words(text))


def currency_in(header: str) -> str:
    """The currency's code or sign in a header, or "" if it has none."""
    found = _MONEY.search(narrow(header).replace("_", " "))
    if found is None or found[0].lower() in _ALSO_PLAIN_WORDS:
        return ""
    is_code = len(found[0]) == 3 and found[0].isalpha()
    return found[0].upper() if is_code else found[0]


def has_scale(header: str) -> bool:
    """Whether a header says that its numbers are in thousands or the like."""
    return _SCALE.search(narrow(header).replace("_", " ")) is not None


def name_among(text: str, names: Sequence[str]) -> str:
    """The name that `text` spells in another case or spacing, or before a unit in brackets; else `text`."""
    if text in names:
        return text

    def squeezed(name: str) -> str:
        return re.sub(r"[-_\s]", "", name).casefold()

    for spelled in (text, text.rpartition("(")[0], text.rpartition("[")[0]):
        found = [name for name in names if squeezed(name) == squeezed(spelled)]
        if len(found) == 1:
            return found[0]
    return text
