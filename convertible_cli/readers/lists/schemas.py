"""The schema of each kind of list. Those of items, classes and settings follow from `model/fields.py`."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from convertible_cli.model.fields import CLASS_FIELDS, INSTANCE_FIELDS, ITEM_FIELDS, Field, Role, Shape
from convertible_cli.readers.lists.schema import Holds, ListField, Rank, Schema, bare

_FIRST_RELEASE = (
    "name purchase_cost conversion_cost salvage shortage_cost mean sd stock model values probabilities "
    "price service_level max_purchase max_convert units budget"
)
"""The fields that stored files can count on. This list never grows."""

_HOLDS = {
    "text": Holds.TEXT,
    "model": Holds.MODEL,
    "names": Holds.NAMES,
    "money": Holds.MONEY,
    "quantity": Holds.QUANTITY,
    "quantities": Holds.QUANTITY,
    "count": Holds.QUANTITY,
    "chance": Holds.CHANCE,
    "chances": Holds.CHANCE,
}
_KEYED_BY = {Shape.BY_CLASS: "class", Shape.BY_RESOURCE: "resource"}
_DASHES = "-–—"
_DASH_IS_BLANK = dict.fromkeys(_DASHES, math.nan)
_DASH_IS_ZERO = dict.fromkeys(_DASHES, 0.0)
_NO_LIMIT = dict.fromkeys(("none", "unlimited", "no limit", "inf", ".inf"), math.inf)


def as_written(field: Field) -> ListField:
    """How files write a field of the model."""
    return ListField(
        field.name,
        _HOLDS[field.kind],
        _listed(field.headers),
        _listed(field.weak_headers),
        gloss=field.gloss,
        special=_words_for_numbers(field),
        allowed=field.allowed,
        required=field.required,
        keyed_by=_KEYED_BY.get(field.shape, ""),
        is_list=field.shape is Shape.LIST and field.kind != "names",
        by_period=field.shape in (Shape.BY_PERIOD, Shape.ARRIVALS),
        adds_up=field.kind == "quantity" and field.role not in (Role.LIMIT, Role.RULE),
        is_new=field.name not in _FIRST_RELEASE.split(),
    )


def _listed(headers: str) -> list[str]:
    return [header for header in headers.split(",") if header]


def _words_for_numbers(field: Field) -> Mapping[str, float]:
    if not field.is_number:
        return {}
    if field.required:
        # A dash is too little to close a source of supply by.
        return {"none": math.inf} if field.default == math.inf else {}
    if field.default == math.inf:
        return _DASH_IS_BLANK | _NO_LIMIT
    if field.role is Role.DEMAND or field.shape is Shape.BY_CLASS:
        # No demand, or no yield, would be 0 and not the default.
        return _DASH_IS_BLANK
    return _DASH_IS_BLANK | {"none": math.nan}


_ITEM = {field.name: as_written(field) for field in ITEM_FIELDS}
_CLASS = {field.name: as_written(field) for field in CLASS_FIELDS}

_ONE_CLASS = (
    replace(
        _CLASS["units"],
        name="convertible_units",
        headers=["n", "number convertible units"],
        weak_headers=[],
        gloss="all",
        required=False,
    ),
    replace(
        _CLASS["salvage"],
        name="convertible_salvage",
        headers=["g0", "convertible salvage value", "convertible unit salvage"],
        gloss="not converted",
    ),
)
"""N and g0 of the only class, as an item table's columns or an instance's own keys give them."""


def _items(fields: Mapping[str, ListField]) -> Schema:
    return Schema(
        "items",
        [*fields.values(), *_ONE_CLASS],
        skipped=["periods", "reason"],
        core=["shortage_cost", "mean"],
    )


# The first release read "backorder cost" as another name for shortage_cost, and stored files rely on that.
_BACKORDER_COST = bare("backorder_cost")
_SHORTAGE_ALONE = replace(
    _ITEM["shortage_cost"],
    headers=[header for header in _ITEM["shortage_cost"].headers if bare(header) != _BACKORDER_COST],
)
ITEMS = _items(_ITEM)
ITEMS_WITH_BACKORDERS = _items(_ITEM | {"shortage_cost": _SHORTAGE_ALONE})


def backorder_is_its_own(headers: Iterable[str]) -> bool:
    """Whether these headers or keys name a backorder cost, and plainly a shortage cost as well."""
    matches = [match for match in map(ITEMS_WITH_BACKORDERS.match, headers) if match is not None]
    names_backorder = any(match.field.name == "backorder_cost" for match in matches)
    return names_backorder and any(
        match.field.name == "shortage_cost" and match.rank < Rank.WEAK and not match.brackets.doubtful
        for match in matches
    )


CLASSES = Schema("classes", _CLASS.values(), subject="class", unlike=ITEMS)

PAIRS = Schema(
    "pairs",
    [
        ListField("item", Holds.TEXT, ["name", *_ITEM["name"].headers], ["to"], required=True),
        ListField("class", Holds.TEXT, ["class name", "grade"], ["from", "family"], required=True),
        replace(_ITEM["conversion_cost"], weak_headers=["cost"], keyed_by=""),
    ],
)


def _units(name: str, headers: str = "", weak_headers: str = "") -> ListField:
    return ListField(
        name, Holds.QUANTITY, _listed(headers), _listed(weak_headers), special=_DASH_IS_ZERO, adds_up=True
    )


_WORKED_OUT = (
    "level purchase_level conversion_level service_level fill_rate expected_shortage expected_leftover "
    "expected_convert one_shot_purchase one_shot_convert model mean sd stock saving_per_conversion "
    "critical_ratio alpha beta reason worst_case_low worst_case_high worst_case_chance optimal_convert "
    "optimal_purchase excess_cost observed remaining_mean"
)
"""The other columns of our own results, from which no plan is read."""

PLAN = Schema(
    "plan",
    [
        _ITEM["name"],
        _units("convert", "r,rj,to convert,conversion,conversions,converted"),
        _units("purchase", "q,qj,buy,to buy,to purchase,purchases,purchased,bought,buy now", "order"),
        replace(_units("convert_from"), keyed_by="class"),
    ],
    skipped=_WORKED_OUT.split(),
    core=["name", "convert", "purchase"],
)

_SEEN = _units(
    "observed",
    "observed demand,demand observed,early demand,demand seen,seen,early,demand so far,early sales",
    "demand,quantity,qty,sales,sold,units,units sold,orders,actual",
)
OBSERVED = Schema("observed", [_ITEM["name"], replace(_SEEN, required=True)])

HISTORY_SETTINGS = (
    ListField("period"),
    ListField("horizon", Holds.QUANTITY),
    ListField("since"),
    ListField("until"),
    ListField("keep_outliers", Holds.SWITCH),
    ListField("negative_sales", Holds.SWITCH),
)
"""The keys that hold for a sales history, which stand at the top level or under `history`."""

FLOORS = (_ITEM["service_level"], replace(_ITEM["fill_rate_target"], headers=["fill rate"]))
"""The item fields that an instance can also give once, for every item."""

SETTINGS = Schema(
    "settings",
    [
        ListField("name"),
        ListField("format", Holds.PART),
        ListField("items", Holds.PART),
        ListField("history", Holds.PART),
        ListField("conversions", Holds.PART),
        ListField("where", Holds.PART),
        ListField("convertible", Holds.PART, ["classes", "convertibles"]),
        ListField("model", Holds.MODEL, ["demand model"]),
        *HISTORY_SETTINGS,
        *_ONE_CLASS,
        *FLOORS,
        *map(as_written, INSTANCE_FIELDS),
    ],
)
"""The top level of an instance."""

FILE = Schema("file", [ListField("file", headers=["path"]), ListField("sheet"), ListField("where")])
"""A mapping that names a file."""
