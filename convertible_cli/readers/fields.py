"""The fields of each kind of list, and the words planners use for them."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cached_property, lru_cache

from convertible_cli.readers.numerals import CURRENCY

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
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
    """

    name: str
    kind: str
    words: str = ""
    weak: str = ""
    special: Mapping[str, float] = field(default_factory=dict)
    required: bool = False
    by_class: bool = False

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


class Schema:
    """The fields of one kind of list. `skipped` headers are our own output's, and need no note."""

    def __init__(self, subject: str, *fields: Field, skipped: str = "") -> None:
        self.subject = subject
        self.fields = {field.name: field for field in fields}
        self.skipped = {form for word in skipped.split() for form in (word, bare(word))}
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

    def score(self, cells: Sequence[str]) -> float:
        """How many fields a row names, were it the header."""
        heads = (cell.partition(":")[0] for cell in cells[:500] if cell and not cell[0].isdigit())
        count = len({match.field.name for head in heads if (match := self.match(head))})
        # An items table has a name, a salvage value and a stock too, but it is not the table of classes.
        return min(count, 1) if self is CLASSES and ITEMS.score(cells) > count + 1 else count

    def _match(self, header: str) -> Match | None:
        """The field that a header or key stands for."""
        if len(header) > 100 or self.is_skipped(header):
            return None
        text = _MONEY.sub(" ", _SCALE.sub(" ", header.replace("#", " no ").replace("_", " ")))
        inside, outside = " ".join(_BRACKETS.findall(text)), _BRACKETS.sub(" ", text)
        words = _words(outside)
        short = [word for word in words if word not in _FILLERS]
        tries = [bare(header), bare(text), bare(inside + outside), "".join(words), "".join(short)]
        if not words:
            tries = tries[:2]
        found = next((self._spellings[key] for key in tries if key in self._spellings), None)
        # The words and the symbol together, as in "Purchase cost v_j".
        for cut in range(1, len(short)) if found is None else ():
            left, right = (self._spellings.get("".join(part)) for part in (short[:cut], short[cut:]))
            if left and right and left.field is right.field and min(left.rank, right.rank) < 2:
                return Match(left.field, 1, left.order)
        # "Stock ($)" is what the stock is worth.
        return None if found and found.field.kind == "quantity" and currency_in(header) else found

    def nearest(self, header: str, least: float = 0.8) -> Field | None:
        """The field that a header looks like a slip for."""
        key = bare(_MONEY.sub(" ", _BRACKETS.sub(" ", header[:100])))

        def likeness(spelling: str) -> float:
            ratio = SequenceMatcher(None, key, spelling).ratio()
            return max(ratio, 0.8) if ratio >= 0.75 and sorted(key) == sorted(spelling) else ratio

        usual = [word for word, match in self._spellings.items() if match.rank < 2 and len(word) > 3]
        best = max(usual, key=likeness)
        return self._spellings[best].field if likeness(best) >= least else None


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())


def bare(text: str) -> str:
    """Only the letters and digits, in lower case."""
    return "".join(_words(text))


def currency_in(header: str) -> str:
    found = _MONEY.search(header.replace("_", " "))
    if found is None or found[0].lower() in ("ft", "try", "rs"):
        return ""
    return found[0].upper() if len(found[0]) == 3 and found[0].isalpha() else found[0]


def has_scale(header: str) -> bool:
    """Whether a header says that its numbers are in thousands or the like."""
    return _SCALE.search(header.replace("_", " ")) is not None


_DASH = dict.fromkeys("-–—", math.nan)
_CLOSED = {"none": math.inf}
_UNSET = _DASH | {"none": math.nan}
_NO_CAP = _DASH | dict.fromkeys(("none", "unlimited", "no limit", "inf", ".inf"), math.inf)

_ITEM_WORDS = (
    "sku,part number,part no,part num,part nr,item number,item no,item code,item id,item name,item,end item,"
    "product code,product id,product number,product no,product name,product,part code,part id,part name,part,"
    "sku code,sku id,sku number,stock code,material number,material,article number,article no,article,pn"
)
_NAME = Field("name", "text", _ITEM_WORDS, "id,code,j,item j,names,items,label")
_CONVERSION_WORDS = (
    "c,cj,conversion,conversion costs,convert cost,conv cost,cost to convert,cost conversion,conversion price,"
    "converting cost,rework cost,refurbishment cost,refurbish cost,refurb cost,remanufacturing cost,repair cost"
)
_UNITS = Field("convertible_units", "quantity", "n,number convertible units")
_UNIT_SALVAGE = Field(
    "convertible_salvage", "money", "g0,convertible salvage value,convertible unit salvage", special=_DASH
)
_BUDGET = Field("budget", "money", special=_UNSET)
_SERVICE = Field(
    "service_level",
    "chance",
    "target service level,service level target,min service level,minimum service level,cycle service level,"
    "service target,csl",
    "service,sl",
    _UNSET,
)

ITEMS = Schema(
    "item",
    _NAME,
    Field(
        "purchase_cost",
        "money",
        "v,vj,purchase price,purchase costs,purchasing cost,buy cost,buy price,buying cost,buying price,"
        "cost to buy,cost purchase,procurement cost,acquisition cost,cost price",
        "unit cost,purchase,cost,standard cost,new cost",
        _CLOSED,
        required=True,
    ),
    Field("conversion_cost", "money", _CONVERSION_WORDS, special=_CLOSED, required=True, by_class=True),
    Field(
        "salvage",
        "money",
        "g,gj,salvage value,salvage price,scrap value,residual value,resale value,leftover value,"
        "clearance price,liquidation value",
        special=_DASH,
    ),
    Field(
        "shortage_cost",
        "money",
        "b,bj,shortage penalty,shortage costs,shortage penalty cost,stockout cost,stockout penalty,"
        "penalty cost,lost sale cost,lost sales cost,backorder cost,cost shortage",
        "penalty,shortage",
    ),
    Field(
        "mean",
        "quantity",
        "mu,muj,μ,μj,mean demand,demand mean,average demand,avg demand,demand avg,demand average,"
        "expected demand,forecast mean,mean forecast",
        "average,avg,forecast,demand forecast,forecast demand,demand",
        _DASH,
    ),
    Field(
        "sd",
        "quantity",
        "sigma,sigmaj,σ,σj,std,std dev,st dev,std deviation,standard dev,standard deviation,demand sd,sd demand,"
        "demand std,std demand,demand std dev,std dev demand,demand stdev,stdev demand,demand sigma,"
        "demand standard deviation,standard deviation demand,forecast sd,forecast std dev",
        special=_DASH,
    ),
    Field(
        "stock",
        "quantity",
        "i,ij,on hand,stock on hand,on hand stock,inventory,inventory on hand,on hand inventory,in stock,"
        "initial inventory,initial stock,opening stock,opening inventory,starting inventory,starting stock,"
        "beginning inventory,current stock,current inventory,stock level,inventory level,qoh,soh",
        "available,available stock",
        _DASH,
    ),
    Field("model", "model", "demand model,demand distribution", "distribution,dist"),
    Field("values", "quantities", "demand values"),
    Field("probabilities", "chances", "probs", "probability"),
    Field(
        "price", "money", "selling price,sale price,sales price,sell price,retail price", "list price", _UNSET
    ),
    _SERVICE,
    Field(
        "max_purchase",
        "quantity",
        "maximum purchase,max buy,max purchases,purchase limit,purchase cap,max order",
        special=_NO_CAP,
    ),
    Field(
        "max_convert",
        "quantity",
        "maximum convert,max conversion,max conversions,maximum conversion,conversion limit,conversion cap",
        special=_NO_CAP,
    ),
    _UNITS,
    _UNIT_SALVAGE,
    _BUDGET,
    skipped="periods reason",
)

CLASSES = Schema(
    "class",
    Field("name", "text", "class,class name,grade", "family,type,id"),
    Field(
        "units",
        "quantity",
        "n,convertible units",
        "quantity,qty,count,stock,on hand,available,inventory",
        required=True,
    ),
    Field("salvage", "money", "g0,g,convertible salvage,salvage value,scrap value", special=_DASH),
)

PAIRS = Schema(
    "item",
    Field("item", "text", "name," + _ITEM_WORDS, "to", required=True),
    Field("class", "text", "class name,grade", "from,family", required=True),
    Field("conversion_cost", "money", _CONVERSION_WORDS, "cost", _CLOSED, required=True),
)

_ZERO = dict.fromkeys("-–—", 0.0)
PLAN = Schema(
    "item",
    _NAME,
    Field("convert", "quantity", "r,rj,to convert,conversion,conversions,converted", special=_ZERO),
    Field(
        "purchase",
        "quantity",
        "q,qj,buy,to buy,to purchase,purchases,purchased,bought,buy now",
        "order",
        _ZERO,
    ),
    Field("convert_from", "quantity", special=_ZERO, by_class=True),
    skipped="level purchase_level conversion_level service_level fill_rate expected_shortage expected_leftover "
    "expected_convert one_shot_purchase one_shot_convert model mean sd stock saving_per_conversion "
    "critical_ratio alpha beta reason worst_case_low worst_case_high worst_case_chance",
)

OBSERVED = Schema(
    "item",
    _NAME,
    Field(
        "observed",
        "quantity",
        "observed demand,demand observed,early demand,demand seen,seen,early,demand so far,early sales",
        "demand,quantity,qty,sales,sold,units,units sold,orders,actual",
        _ZERO,
        required=True,
    ),
)

SETTINGS = Schema(
    "",
    *(
        Field(name, "text")
        for name in ("name", "format", "items", "history", "conversions", "period", "horizon")
    ),
    Field("convertible", "text", "classes,convertibles"),
    Field("model", "model", "demand model"),
    _UNITS,
    _UNIT_SALVAGE,
    _BUDGET,
    _SERVICE,
)
"""The top level of an instance."""

FILE = Schema("", Field("file", "text", "path"), Field("sheet", "text"))
HISTORY = Schema(
    "",
    *FILE.fields.values(),
    *(Field(name, "text") for name in ("period", "horizon", "item", "date", "quantity")),
)
