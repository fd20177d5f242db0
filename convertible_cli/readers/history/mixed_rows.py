"""Warn of a column that sorts the rows into kinds that may not all be demand.

Such a column is a status, a document type, a measure or a unit. It is known by its header, or by a value
such as "Cancelled".
"""

import re
from dataclasses import dataclass

import numpy as np
import polars as pl

from convertible_cli.arrays import Floats
from convertible_cli.errors import quoted
from convertible_cli.messages import Notice, argument
from convertible_cli.readers.conditions import condition_text
from convertible_cli.readers.history import headers
from convertible_cli.readers.history.labels import Labels, labels_of
from convertible_cli.readers.history.layouts import Layout
from convertible_cli.readers.history.month_names import plain
from convertible_cli.readers.history.rows import SaleRows
from convertible_cli.readers.history.survey import FIRST_ROWS, MOST_SEARCHED, is_numeric
from convertible_cli.readers.numerals import numeral
from convertible_cli.readers.tables.table import Table

_DOCUMENT = (
    "doc|document|entry|transaction|trans|txn|movement|mvt|move|order|record|row|line|voucher|billing|invoice"
    "|sales?|posting|operation|picking|ledger|demand|event|source"
)
# The kinds of column, each with the headers that name it. Headers are in lower case, without accents.
_HEADERS = {
    "status": r"(?:.+ )?\w*(?:status|statut|stav|durum|статус)(?: .+)?|etat(?: .+)?|(?:estado|stato) .+"
    rf"|(?:{_DOCUMENT}) (?:state|stage)",
    "type": rf"(?:.+ )?(?:{_DOCUMENT}) ?(?:type|typ|kind)(?: code| name)?"
    r"|(?:doc|document) (?:category|cat)|mv ?t|bwart|fkart|auart"
    r"|(?:beleg|bewegungs|auftrags|buchungs|vorgangs|faktura|posten)(?:art|typ)"
    r"|bill t|sa ty|(?:type|tipo)(?: de| di| of)? (?:doc|mouv|mov|trans|piece|oper|entry|order).*",
    "measure": "measures?(?: names?)?|metrics?|key ?figures?|data (?:field|type|series)|kennzahl|scenario"
    "|indicator|values|variable|(?:value|quantity|qty) type",
    "unit": r"(?:.+ )?(?:uo ?m|u o m|unit of measure(?:ment)?|units? of measure)(?: code| name)?|u m|um|b ?un"
    r"|(?:(?:sales|base|order|selling|stock|qty|quantity|order lines) )?units?(?: code| name)?"
    r"|packaging|su|me|meins|vrkme"
    r"|\w*einheit|unite|unidad|unidade|unita|eenheid|enhet|enhed|jednostka|jednotka|ед изм",
    "mark": r"(?:is )?(?:cancell?ed|void(?:ed)?|deleted|returned|return|refunded|refund"
    r"|rejected|test|storn\w+|annul\w+)(?: at| on| date| flag| order)?"
    r"|(?:cancel\w*|rejection) (?:date|reason)|reason for rejection|absagegrund",
}
# These headers name such a column only if it is more than a property of the item.
_LOOSE_HEADERS = "type|typ|tipo|kind|art|version|series|movement|direction|in out|operation|event"
_HARMLESS = (
    r"\b(?:customer|client|member\w*|loyalty|marital|product|material|article|supplier|vendor|tax|stock"
    r"|inventory|lifecycle|method|mode|channel|payment(?! status)|description|name|notes?|memo|comments?)\b"
)
_NEVER_DEMAND = (
    r"cancel|void|quot(?:e|ation)|refund|credit ?(?:note|memo)|forecast|pro ?forma|storn|angebot|gutschrift"
    r"|prognose|annul(?!ar)|devis\b|avoir\b|prevision|anulad|presupuesto|cotizacion|preventivo|orcamento"
    r"|makuler|stock transfer|transfer (?:in|out)\b"
)
_NOT_DEMAND = re.compile(
    rf"\b(?:{_NEVER_DEMAND}|draft|fail|reject|declin|delet|trash|lost|expired|return|retour|devoluc|reso\b|rma"
    r"|transfer|umlager|purchase|einkauf|achat|(?<!sales )receipt|zugang|wareneingang|adj|scrap|write|output"
    r"|plan\b|planned|target|stock|inventory|on hand|revenue|value|price|fee|bill\b"
    r"|budget|estimate|offert|entwurf|brouillon|borrador)"
)
_DEMAND = re.compile(
    r"\b(?:sale|sold|order|invoice|ship|deliver|complete|done|issue|out\b|paid|fulfil|closed|posted|confirm|actual|demand"
    r"|processing|locked|verkauf|rechnung|auftrag|geliefert|ist\b|vente|facture|livre|venta|factura|vendita)"
)
_PACK = re.compile(r"box|case|pack|pallet|\bpal\b|carton|ctn|\bcs\b|\bbx\b|doz|karton|\bkar\b|caja|[0-9]")
# "601", "F2", "ZRE"
_CODE = re.compile(r"\S*[0-9]\S*|Z?[A-Z]{1,3}")
_NO = ("", "no", "n", "false", "0", "nein", "non", "-")
_MOST_KINDS = 40
_MOST_KINDS_BY_VALUE = 12
_SHOWN = 8


@dataclass(frozen=True)
class _Value:
    """One value of a column, with the units on its rows: all of them, and those that are negative."""

    text: str
    units: float
    negative: float

    @property
    def is_negative(self) -> bool:
        return 2 * self.negative > self.units


def mixed_row_doubts(
    rows: SaleRows, layout: Layout, quantities: Floats, negative_sales: bool = False
) -> list[Notice]:
    """A warning for each such column that no condition has settled.

    `quantities` are as written, with a row for each of their columns.
    """
    table = rows.table
    doubts = []
    for column in layout.unread[:MOST_SEARCHED]:
        kind = None if table.is_filtered_by(column) else _kind_of(table, column, rows.items)
        if kind is None:
            continue
        labels = labels_of(table.text(column))
        units = np.where(np.isfinite(quantities), quantities, 0.0).sum(axis=0)
        values = _values(labels, units)
        if kind == "mark":
            doubts += _marked_rows(table, column, values)
        elif _is_mixed(kind, values, labels, rows.items):
            is_ledger = negative_sales or np.count_nonzero(units < 0) >= np.count_nonzero(units > 0)
            kept = _likely_demand(kind, values, bool(is_ledger))
            doubts.append(_mixed(table, column, kind, values, kept, negative_sales))
    return doubts


def _is_not_demand(text: str) -> bool:
    return bool(_NOT_DEMAND.search(plain(text).replace("_", " ")))


def _is_demand(text: str) -> bool:
    return not _is_not_demand(text) and bool(_DEMAND.search(plain(text).replace("_", " ")))


def _is_code(text: str) -> bool:
    return bool(_CODE.fullmatch(text)) and not _is_demand(text)


def _kind_of(table: Table, column: int, items: Labels | None) -> str | None:
    """The kind that the header names, or else the one that the values show."""
    words = plain(headers.words_of(table.header[column]))
    if re.search(rf"{_HARMLESS} (?:status|type)$", words):
        return None
    for kind, pattern in _HEADERS.items():
        if re.fullmatch(pattern, words):
            return kind
    texts = table.cells.to_series(column)
    if (
        re.search(_HARMLESS, words)
        or headers.is_party(words)
        or texts.head(FIRST_ROWS).n_unique() > _MOST_KINDS
    ):
        return None
    is_loosely_named = bool(re.fullmatch(_LOOSE_HEADERS, words))
    if not is_loosely_named and is_numeric(table, column):
        return None

    values = texts.drop_nulls().unique().head(_MOST_KINDS).to_list()
    are_few = len(values) <= _MOST_KINDS_BY_VALUE
    if are_few and any(re.match(rf"\s*(?:{_NEVER_DEMAND})", plain(text)) for text in values):
        return "status"
    has_both_kinds = are_few and any(map(_is_demand, values)) and any(map(_is_not_demand, values))
    if (is_loosely_named or has_both_kinds) and _varies_within_an_item(labels_of(table.text(column)), items):
        return "type"
    return None


def _values(labels: Labels, units: Floats) -> list[_Value]:
    """The values that have any units, the largest first. Case makes no difference, as in a condition."""
    sizes = np.bincount(labels.codes, np.abs(units), len(labels.texts))
    negatives = np.bincount(labels.codes, np.maximum(-units, 0), len(labels.texts))
    values: dict[str, _Value] = {}
    for text, size, negative in zip(labels.texts, sizes.tolist(), negatives.tolist(), strict=True):
        seen = values.get(text.casefold(), _Value(text, 0.0, 0.0))
        values[text.casefold()] = _Value(seen.text, seen.units + size, seen.negative + negative)
    return sorted((value for value in values.values() if value.units), key=lambda value: -value.units)


def _is_mixed(kind: str, values: list[_Value], labels: Labels, items: Labels | None) -> bool:
    written = [value for value in values if value.text]
    if len(written) > _MOST_KINDS:
        return False
    if kind == "unit":
        if all(numeral(value.text) for value in written):
            return False  # These are amounts, and no names of units.
        # One item in pieces and another in kilograms is ordinary.
        has_packs = any(_PACK.search(plain(value.text)) for value in written)
        return len(written) > 1 and (has_packs or _varies_within_an_item(labels, items))
    return len(written) > 1 or any(_is_not_demand(value.text) for value in written)


def _varies_within_an_item(labels: Labels, items: Labels | None) -> bool:
    folded = pl.Series(labels.texts).str.to_lowercase()
    pairs = pl.DataFrame({"item": 0 if items is None else items.codes, "code": labels.codes}).unique()
    pairs = pairs.with_columns(value=folded.gather(pairs["code"])).filter(pl.col("value") != "")
    return bool(pairs.unique(["item", "value"])["item"].is_duplicated().any())


def _mixed(
    table: Table, column: int, kind: str, values: list[_Value], kept: list[_Value], negative_sales: bool
) -> Notice:
    header = table.header[column]
    has_codes = kind != "unit" and any(_is_code(value.text) for value in kept)
    if has_codes:
        kept = [value for value in kept if value.text and not _is_code(value.text)] or kept[:1]
    dropped = [value.text for value in values if value not in kept]
    total = sum(value.units for value in values)
    if kind == "status" and kept and dropped and all(map(_is_not_demand, dropped)):
        condition = condition_text(header, dropped, keeps=False)
    else:
        condition = condition_text(header, [value.text for value in kept or values])
    option = argument("where", [condition])
    if kept and not negative_sales and all(value.is_negative for value in kept):
        option += f" {argument('negative_sales', True)}"

    if not header:
        advice = f"Give the column a header, and keep only the rows that are demand with {argument('where')}."
    elif kind == "unit":
        lost = 1 - sum(value.units for value in kept) / total
        advice = (
            f"Convert the quantities to one unit. Giving {option} instead discards the sales in every other "
            f"unit, {percent(lost)} of the quantities as written."
        )
    elif has_codes:
        advice = f"Look up what each code means, and list all that are demand, in the form {option}."
    elif dropped and kept:
        advice = f"Keep only the rows that are demand, as with {option}."
    else:
        advice = f"If that is right, say so with {option}; leave out any value that is not demand."

    shares = {value.text: value.units / total for value in values}
    listed = [f"{quoted(text) if text else 'blank'} {percent(share)}" for text, share in shares.items()]
    if len(listed) > _SHOWN:
        listed[_SHOWN:] = [f"and {len(listed) - _SHOWN} more"]
    text = (
        f"{table.label}: rows count as demand whatever their {table.title(column)}. "
        f"By units, they are {', '.join(listed)}. {advice}"
    )
    code = "mixed-units" if kind == "unit" else "mixed-rows"
    return Notice(code, text, column=header, shares=shares, where=condition)


def _likely_demand(kind: str, values: list[_Value], is_ledger: bool) -> list[_Value]:
    """The values that a planner would most likely keep."""
    if kind == "unit":
        singles = [value for value in values if value.text and not _PACK.search(plain(value.text))]
        return (singles or values)[:1]
    possible = [value for value in values if not _is_not_demand(value.text)]
    if kind == "status":
        return possible
    if is_ledger:
        possible = [value for value in possible if value.is_negative] or possible
    sure = [value for value in possible if _is_demand(value.text)]
    # Two measures, such as orders and shipments, count the same demand twice.
    if kind == "measure":
        return (sure or possible)[:1]
    return sure or possible


def _marked_rows(table: Table, column: int, values: list[_Value]) -> list[Notice]:
    """A column such as "Cancelled at" marks rows by having any value but No."""
    unmarked = [value for value in values if plain(value.text) in _NO]
    if len(unmarked) == len(values) or not unmarked:
        return []
    share = 1 - sum(value.units for value in unmarked) / sum(value.units for value in values)
    condition = condition_text(table.header[column], [value.text for value in unmarked])
    text = (
        f"{table.label}: rows that are marked under {table.title(column)} count as demand, and have "
        f"{percent(share)} of the units. Leave them out with {argument('where', [condition])}."
    )
    return [Notice("mixed-rows", text, column=table.header[column], where=condition)]


def percent(share: float) -> str:
    """A share as a warning words it, never rounded to all or nothing."""
    if share < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < share < 1 else f"{share:.0%}"
