"""Columns of an item table that hold no field, but change what the fields mean.

An ERP quotes a price for 100 pieces, or in each supplier's currency, and shows both the stock on hand and
the part of it that is free. Nothing is converted. Each gets a warning that names the column and the items.
"""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from convertible_cli.arrays import Floats, Mask
from convertible_cli.errors import InputError, list_names, quoted
from convertible_cli.messages import Notice, argument
from convertible_cli.model.names import RowNumbers
from convertible_cli.readers.lists.columns import SAMPLE, Columns
from convertible_cli.readers.lists.entries import Entries
from convertible_cli.readers.lists.schema import Holds, bare, currency_in
from convertible_cli.readers.numerals import check_one_currency
from convertible_cli.readers.tables.table import Table

# "Price per unit", "Price/unit" and "Price (unit)" are prices.
_PRICE_UNIT = re.compile(
    r"(?i)(?:(?:purchase|cost|net)[ _]?)?(?:price|pricing|cost|costing)[ _.-]?"
    r"(?:units?|per|basis|qty|quantity|lot[ _]?size)"
    r"|per|preiseinheit|peinh|prijseenheid|prisenhet|unité de prix"
)
_ROUND_COUNT = r"^(?:0|1(?:0|00|[., ]?000|0[., ]?000)?)(?:[.,]0+)?(?:\s*[A-Za-z]{1,6}\.?)?$"
_ONE = r"^(?:[01](?:[.,]0{1,2})?\s*)?(?i:ea|each|pcs?|pce|piece|st|stk|unit)?\.?$"
_CURRENCY = re.compile(
    r".*(?:currency|währung|waehrung|devise|valuta|moneda)(?:code|key|id)?|cur+|ccy|crcy|waers"
)
_OTHER_STOCK = re.compile(r".*(?:avail|onhand|free|unrestricted|physical|verfügbar|disponible).*|atp|qoh|soh")
_LISTED_CURRENCIES = 5


def price_unit_columns(table: Table) -> list[int]:
    """The columns that say how many units a price is for. Some systems head the price itself so."""
    found = []
    for column, header in enumerate(table.header):
        if _PRICE_UNIT.fullmatch(header):
            sample = table.text(column).drop_nulls().head(SAMPLE)
            counts = sample.str.contains(_ROUND_COUNT) | sample.str.contains(_ONE)
            if 2 * counts.sum() >= len(sample):
                found.append(column)
    return found


def side_warnings(table: Table, found: Columns, entries: Entries) -> dict[int, Notice | None]:
    """By each such column, its warning. None where the column was checked and changes nothing."""
    names = entries.names or RowNumbers(len(table))
    fields = {column: name for name, column in found.by_field.items()}
    price_units = price_unit_columns(table)
    warnings: dict[int, Notice | None] = {}
    for column, header in enumerate(table.header):
        if column in fields:
            if _PRICE_UNIT.fullmatch(header) and not _is_confirmed(table, column):
                warnings[column] = _taken_for_a_price(table, column, fields[column], names)
        elif column in price_units:
            warnings[column] = _price_unit(table, column, names)
        elif _names_currencies(table, column):
            warnings[column] = _currencies(table, column, found, entries, names)
        elif _is_other_stock(table, column, found, entries):
            other = _numbers_if_all_are(table, column)
            if other is not None:
                warnings[column] = _other_stock(table, found.by_field["stock"], column, other, entries, names)
    return warnings


def _is_confirmed(table: Table, column: int) -> bool:
    return any(table.find(header) == column for header in table.use.options.columns.values())


def _who(names: Sequence[str], rows: Mask | pl.Series) -> str:
    return list_names(names, np.flatnonzero(np.asarray(rows)).tolist())


def _price_unit(table: Table, column: int, names: Sequence[str]) -> Notice | None:
    texts = table.text(column)
    several = ~texts.str.contains(_ONE).fill_null(True)
    if not several.any():
        return None
    header = table.header[column]
    first = several.arg_true()[0]
    text = (
        f"{table.place(first, column)}: {quoted(header)} is {texts[first]}, so the prices of "
        f"{_who(names, several)} seem to be for several units. Every cost is read as that of one unit. "
        f"Divide those prices, and then confirm with {argument('ignore_columns', [header])}."
    )
    return Notice("price-unit", text, header=header)


def _taken_for_a_price(table: Table, column: int, name: str, names: Sequence[str]) -> Notice | None:
    texts = table.text(column)
    if texts.str.contains(r"[.,][0-9]?[1-9]").any():
        return None  # No count of units has decimals.
    header = table.header[column]
    text = (
        f"{table.label}: read {quoted(header)} as the {name} of {_who(names, texts.is_not_null())}, but it "
        f"may be how many units a price is for. Confirm with {argument('columns', {name: header})}, or else "
        f"give costs for one unit and {argument('ignore_columns', [header])}."
    )
    return Notice("price-unit", text, header=header)


def _names_currencies(table: Table, column: int) -> bool:
    """A column such as "Value in local currency" holds amounts instead."""
    if not _CURRENCY.fullmatch(bare(table.header[column])):
        return False
    return not table.text(column).head(SAMPLE).str.contains("[0-9]").any()


def _currencies(
    table: Table, column: int, found: Columns, entries: Entries, names: Sequence[str]
) -> Notice | None:
    texts = table.text(column).str.to_uppercase()
    listed = texts.drop_nulls().unique(maintain_order=True).head(SAMPLE).to_list()
    money = [at for name, at in found.by_field.items() if entries.schema.field(name).holds is Holds.MONEY]
    in_headers = {currency_in(table.header[at]): table.title(at) for at in money}
    in_headers.pop("", None)
    if _are_one_currency([*listed, *in_headers]):
        return None
    parts = [
        f"{quoted(currency)} for {_who(names, texts.eq_missing(currency))}"
        for currency in listed[:_LISTED_CURRENCIES]
    ]
    if len(listed) > _LISTED_CURRENCIES:
        parts.append("and more")
    parts += [f"{title} is in {currency}" for currency, title in in_headers.items()]
    header = table.header[column]
    text = (
        f"{table.label}: the column {quoted(header)} has {'; '.join(parts)}. All amounts are read as one "
        f"currency. Convert them, and then confirm with {argument('ignore_columns', [header])}."
    )
    return Notice("mixed-currencies", text, header=header, currencies=listed)


def _are_one_currency(currencies: Sequence[str]) -> bool:
    try:
        check_one_currency((currency, "") for currency in currencies)
    except InputError:
        return False
    return True


def _is_other_stock(table: Table, column: int, found: Columns, entries: Entries) -> bool:
    if "stock" not in found.by_field or column in found.accounted_for:
        return False
    header = table.header[column]
    match = entries.schema.match(header)
    if match is not None:
        return match.field.name == "stock" and not match.brackets.doubtful
    return bool(_OTHER_STOCK.fullmatch(bare(header))) and not currency_in(header)


def _numbers_if_all_are(table: Table, column: int) -> Floats | None:
    try:
        numbers = table.numbers([column])
    except InputError:
        return None
    return None if numbers.problems else numbers.values[0]


def _other_stock(
    table: Table, used: int, column: int, other: Floats, entries: Entries, names: Sequence[str]
) -> Notice | None:
    differs = ~np.isnan(other) & (other != np.nan_to_num(entries.column("stock")))
    if not differs.any() or _is_confirmed(table, used):
        return None
    header = table.header[column]
    text = (
        f"{table.label}: the stock is taken from {table.title(used)}, but {quoted(header)} differs for "
        f"{_who(names, differs)}. Units that are promised to orders outside the demand cannot meet it. "
        f"Choose with {argument('columns', {'stock': header})} or "
        f"{argument('columns', {'stock': table.header[used]})}."
    )
    return Notice("two-stock-columns", text, used=table.header[used], other=header)
