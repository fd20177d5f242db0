"""How a header or key is matched to a field. `fields` lists the fields."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from functools import cached_property, lru_cache

from convertible_cli.readers.lists.asides import Aside, read_aside
from convertible_cli.readers.numerals import CURRENCY, narrow

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_NO_ASIDE = Aside()
_FILLERS = {"per", "unit", "units", "each", "pcs", "in", "of", "the", "j", "qty", "quantity", "item"}
_MONEY = re.compile(rf"(?<![A-Za-z])(?:{CURRENCY})(?![A-Za-z])|[$€£¥]", re.IGNORECASE)
_SCALE = re.compile(
    r"(?<![\w.,])(?:1[,. ]?)?'?000'?s?(?!\w)|\b(?:thousands?|millions?|cents|pence|[kmt](?:eur|usd|gbp))\b"
    r"|\b[km] ?[$€£]|[$€£] ?[km]\b|[(\[]k[)\]]",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Field:
    """`words` are as good as the name, and `weak` ones serve when no column has a better header.

    kind: text, model, money, quantity, chance, or a list of "quantities" or "chances".
    `special` gives the value of words such as none; NaN counts as blank. `by_class` allows `name:class`.
    `gloss` has further words that only describe the field when a header has them in brackets.
    """

    name: str
    kind: str
    words: str = ""
    weak: str = ""
    special: Mapping[str, float] = field(default_factory=dict)
    required: bool = False
    by_class: bool = False
    gloss: str = ""

    @property
    def is_number(self) -> bool:
        return self.kind in ("money", "quantity", "chance")

    @property
    def is_list(self) -> bool:
        return self.kind in ("quantities", "chances")


@dataclass(frozen=True)
class Match:
    """`rank` is 0 for the field's own name, 1 for its usual words, and 2 for weak ones."""

    field: Field
    rank: int
    order: int
    aside: Aside = _NO_ASIDE


class Schema:
    """The fields of one kind of list. `skipped` headers are our own output's, and need no note.

    `unlike` is a kind of list that shares enough headers to be mistaken for this one. `core` are the fields
    that a complete table has, besides those required.
    """

    def __init__(
        self, subject: str, *fields: Field, skipped: str = "", core: str = "", unlike: "Schema | None" = None
    ) -> None:
        self._unlike = unlike
        self.subject = subject
        self.fields = {field.name: field for field in fields}
        self.skipped = {form for word in skipped.split() for form in (word, bare(word))}
        self._core = {*core.split(), *(field.name for field in fields if field.required)}
        self.match = lru_cache(4096)(self._match)

    @cached_property
    def _spellings(self) -> dict[str, Match]:
        spellings: dict[str, Match] = {}
        for one in self.fields.values():
            for rank, words in enumerate((one.name, one.words, one.weak)):
                for word in filter(None, words.split(",")):
                    spellings.setdefault(bare(word), Match(one, rank, len(spellings)))
        return spellings

    def is_skipped(self, header: str) -> bool:
        return header in self.skipped or bare(header) in self.skipped

    def named(self, cells: Sequence[str]) -> set[str]:
        """The fields that a row names, were it the header."""
        heads = (cell.partition(":")[0] for cell in cells[:500] if cell and not cell[0].isdigit())
        return {match.field.name for head in heads if (match := self.match(head))}

    def lacking(self, cells: Sequence[str]) -> set[str]:
        """The fields of a complete table that a row does not name."""
        return self._core - self.named(cells)

    def score(self, cells: Sequence[str]) -> float:
        count = len(self.named(cells))
        return min(count, 1) if self._unlike and self._unlike.score(cells) > count + 1 else count

    def _match(self, header: str) -> Match | None:
        """The field that a header or key stands for."""
        if len(header) > 100 or self.is_skipped(header):
            return None
        header = narrow(header)
        text = _MONEY.sub(" ", _SCALE.sub(" ", header.replace("#", " no ").replace("_", " ")))
        inside, outside = " ".join(_BRACKETS.findall(text)), _BRACKETS.sub(" ", text)
        words = _words(outside)
        short = [word for word in words if word not in _FILLERS]
        tries = [bare(header), bare(text), bare(inside + outside), "".join(words), "".join(short)]
        if not words:
            tries = tries[:2]
        key = next((key for key in tries if key in self._spellings), None)
        found = None if key is None else self._spellings[key]
        # The words and the symbol together, as in "Purchase cost v_j".
        for cut in range(1, len(short)) if found is None else ():
            left, right = (self._spellings.get("".join(part)) for part in (short[:cut], short[cut:]))
            if left and right and left.field is right.field and min(left.rank, right.rank) < 2:
                return _with_aside(Match(left.field, 1, left.order), inside)
        if found and key not in tries[:3]:
            found = _with_aside(found, inside)
        # "Stock ($)" is what the stock is worth, and "Purchase qty" is no cost.
        if found and found.field.kind == "money" and {"qty", "quantity"} & set(words):
            return None
        return None if found and found.field.kind == "quantity" and currency_in(header) else found

    def nearest(self, header: str, least: float = 0.8) -> Field | None:
        """The field that a header looks like a slip for."""
        key = bare(_MONEY.sub(" ", _BRACKETS.sub(" ", narrow(header[:100]))))

        def likeness(spelling: str) -> float:
            ratio = SequenceMatcher(None, key, spelling).ratio()
            if ratio >= 0.75 and sorted(key) == sorted(spelling):
                return max(ratio, 0.9)
            # Long headers share a word without being slips: "Conversion time" is not "conversion limit".
            is_limit = self._spellings[spelling].field.name.startswith(("max_", "service_"))
            return ratio - 0.08 * is_limit

        usual = [word for word, match in self._spellings.items() if match.rank < 2 and len(word) > 3]
        best = max(usual, key=likeness)
        return self._spellings[best].field if likeness(best) >= least else None


def _with_aside(match: Match, inside: str) -> Match:
    """The match with what its header says in the brackets that were passed over."""
    one = match.field
    if not one.is_number:
        return match
    own = set(_words(f"{one.name} {one.words} {one.weak} {one.gloss}"))
    return replace(match, aside=read_aside(_words(inside), own, one.kind, one.name in ("mean", "sd")))


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())


def bare(text: str) -> str:
    """Only the letters and digits, in lower case."""
    return "".join(_words(text))


def currency_in(header: str) -> str:
    found = _MONEY.search(narrow(header).replace("_", " "))
    if found is None or found[0].lower() in ("ft", "try", "rs"):
        return ""
    return found[0].upper() if len(found[0]) == 3 and found[0].isalpha() else found[0]


def has_scale(header: str) -> bool:
    """Whether a header says that its numbers are in thousands or the like."""
    return _SCALE.search(narrow(header).replace("_", " ")) is not None
