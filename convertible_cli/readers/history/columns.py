"""Which column names the item, and which has the quantity."""

import re
from collections.abc import Collection, Mapping, Sequence

import polars as pl

from convertible_cli import limits
from convertible_cli.errors import InputError, Problem, quoted, suggestion
from convertible_cli.messages import Notice
from convertible_cli.readers.history import headers
from convertible_cli.readers.history.headers import best_named, ranked, words_of
from convertible_cli.readers.history.request import ROLES
from convertible_cli.readers.history.survey import (
    FIRST_ROWS,
    MOST_SEARCHED,
    ask_for,
    holds_documents,
    is_numeric,
    is_text,
    naming,
    only,
    sample,
    share,
    titles,
)
from convertible_cli.readers.lists.schema import currency_in, has_scale
from convertible_cli.readers.tables.table import Table

_LINE_NUMBER = re.compile(r"0*[0-9]{1,2}0")
_CENTS = re.compile(r"[.,](?:[0-9][1-9]|[1-9]0?)$")
# The share of the cells that must end in cents, or be a whole multiple of the price, to be taken for money.
_WITH_CENTS = 0.25
_MULTIPLES_OF_PRICE = 0.9
_ROUNDING = 0.001
# Any whole number is a multiple of a price of 1.
_LEAST_PRICE = 1.01


def given_columns(table: Table, columns: Mapping[str, str]) -> dict[str, int]:
    """The column that the options name for each role, or else the one in `columns`."""
    given: dict[str, int] = {}
    for role in ROLES:
        header = table.use.options.columns.get(role, columns.get(role))
        if header is None:
            continue
        table.use.used("column", role)
        column = table.find(header)
        if column is None:
            text = f"there is no column {quoted(header)}. {suggestion(header, table.header)}"
            raise InputError(Problem(text, role, place=table.place(), code="no-such-column"))
        if column in given.values():
            text = f"{quoted(header)} is named for two fields. Give each its own column."
            raise InputError(Problem(text, role, place=table.place()))
        given[role] = column
    # The items call this field "name", and one option should serve both files.
    if "item" not in given:
        column = table.mapped("name")
        if column is not None and column not in given.values():
            given["item"] = column
    return given


def item_column(table: Table, columns: Sequence[int], names: Collection[str]) -> int | None:
    """The one of `columns` that holds the items planned for, or whose header says that it holds items."""
    columns = columns[:MOST_SEARCHED]
    known = [column for column in columns if names and share(table, column, names.__contains__) > 0]
    documents = [column for column in columns if column not in known and holds_documents(table, column)]
    columns = [column for column in columns if column not in documents]
    # Beside a document's number, an "Item" of 10, 20, 30 numbers its lines.
    unnumbered = [column for column in columns if not _numbers_lines(table, column)]
    if documents and any(ranked("item", table.header, unnumbered)[:2]):
        columns = unnumbered
    named = best_named("item", table.header, columns)
    # Small numbers can match the names 1, 2, 3 by chance.
    telling = [column for column in known if not _has_only_small_numbers(table, column)]
    found = [column for column in named if column in known] or telling
    if named and not found:
        sure, likely, _ = ranked("item", table.header, columns)
        rivals = [column for column in likely if sure and _is_rival_item(table, column, sure[0])]
        skus = [column for column in sure if words_of(table.header[column]).endswith("sku")]
        found = skus or sorted({*named, *rivals})
    return only(table, "item", found) if found else None


def _numbers_lines(table: Table, column: int) -> bool:
    is_small_number = re.compile("0*[0-9]{1,3}").fullmatch
    return words_of(table.header[column]) == "item" and share(table, column, is_small_number) == 1


def _has_only_small_numbers(table: Table, column: int) -> bool:
    return all(cell.isdigit() and len(cell) < 4 for cell in sample(table, column))


def _is_rival_item(table: Table, other: int, item: int) -> bool:
    """Whether `other` is more than a description or a family of `item`, which may be a line number."""
    pairs = table.cells.head(FIRST_ROWS)[:, [item, other]].drop_nulls().unique()
    counts_in_tens = share(table, item, _LINE_NUMBER.fullmatch) == 1
    return counts_in_tens or bool(pairs.to_series(0).is_duplicated().any())


def named_quantities(table: Table, columns: Sequence[int]) -> list[int]:
    """Those of `columns` whose header says best that they hold the units sold."""
    header = table.header
    # Forecasting libraries head the series unique_id, ds and y.
    if "ds" in header and "y" in header and header.index("y") in columns:
        return [header.index("y")]
    named = [column for rank in ranked("quantity", header, columns) for column in rank]
    named = [column for column in named if not is_text(table, column)] or named
    units = [column for column in named if not currency_in(header[column])]
    sure = [column for rank in ranked("quantity", header, units)[:2] for column in rank]
    sold = [column for column in units if headers.is_past_sales(header[column])]
    # A running total of units is still nearer the units than a bare "Sales", which may be money.
    running = [column for column in sure if headers.is_cumulative(header[column])]
    if running and all(words_of(header[column]) == "sales" for column in sold):
        sold = running
    best = best_named("quantity", header, sorted(set(sold or units or named)))
    return [column for column in best if column == best[0] or _differ(table, column, best[0])]


def quantity_doubts(table: Table, quantity: int, others: Sequence[int]) -> list[Notice]:
    """Why a column that the user did not name may not count the units sold. `others` are unread."""
    header = table.header[quantity]
    title = table.title(quantity)
    if currency_in(header):
        raise ask_for(table, "quantity", f"{title} holds money, but demand is counted in units")
    if not headers.is_past_sales(header) and not headers.is_cumulative(header):
        raise ask_for(table, "quantity", f"{title} says that it is not the units sold")
    doubts = []
    rivals = _rival_quantities(table, quantity, others)
    if rivals:
        text = (
            f"{table.label}: the quantity is read from {title}, not from {titles(table, rivals, ' or ')}. "
            f"Confirm or change it with {naming('quantity')}."
        )
        doubts.append(Notice("rival-quantity", text, read=header, unread=[table.header[at] for at in rivals]))
    sign = _sign_of_money(table, quantity, others)
    if sign:
        text = (
            f"{table.label}: {title} is read as units sold, but looks like money: {sign}. "
            f"Name the column of units with {naming('quantity')}."
        )
        doubts.append(Notice("money-for-units", text, column=header))
    return doubts


def scale_doubts(table: Table, header: str) -> list[Notice]:
    """A warning if the header says that its numbers are thousands or the like."""
    if not has_scale(header):
        return []
    text = (
        f"{table.label}: {quoted(header)} seems to be in thousands or the like, but is read as written. "
        "Multiply it out, unless stock and costs are in the same unit."
    )
    return [Notice("scaled-quantity", text, column=header)]


def _rival_quantities(table: Table, quantity: int, others: Sequence[int]) -> list[int]:
    header = table.header
    possible = [
        column
        for column in others[:MOST_SEARCHED]
        if headers.could_be_units_sold(header[column])
        and headers.is_past_sales(header[column])
        and not headers.is_stock(header[column])
        and not headers.is_time_out_of_stock(header[column])
        and not headers.is_document(header[column])
        and not headers.is_line(header[column])
        and not headers.is_money(header[column])
        and is_numeric(table, column)
    ]
    sure, likely, _ = ranked("quantity", header, [quantity, *possible])
    says_what_was_sold = re.search(
        r"line ?item|order|sold|shipped|purchased|billed", words_of(header[quantity])
    )
    # Beside a plain header, only another that names a quantity is a rival.
    if quantity in sure or header[quantity] == "y" or (quantity in likely and says_what_was_sold):
        possible = [at for at in possible if at in sure + likely or headers.is_stage_of_a_sale(header[at])]
    return [column for column in possible if _differ(table, column, quantity)]


def _differ(table: Table, one: int, other: int) -> bool:
    return not table.cells.to_series(one).equals(table.cells.to_series(other))


def _sign_of_money(table: Table, quantity: int, others: Sequence[int]) -> str:
    """What shows that a column headed only "Sales" holds money, if anything does."""
    header = table.header[quantity]
    if headers.is_money(header):
        return "its header says so"
    if words_of(header) != "sales":
        return ""
    for price in others[:MOST_SEARCHED]:
        if headers.is_price(table.header[price]) and _are_multiples(table, quantity, price):
            return f"its numbers are multiples of {table.title(price)}"
    has_finer_parts = share(table, quantity, re.compile(r"\.[0-9]{3}$").search) > 0
    if share(table, quantity, _CENTS.search) >= _WITH_CENTS and not has_finer_parts:
        return "its numbers end in cents"
    return ""


def _are_multiples(table: Table, column: int, price: int) -> bool:
    cells = table.cells.head(FIRST_ROWS)[:, [column, price]]
    numbers = cells.select(pl.all().str.strip_chars().str.replace(",", ".").cast(pl.Float64, strict=False))
    amounts, prices = (
        numbers.drop_nulls()
        .filter(pl.all_horizontal(pl.all().is_between(_LEAST_PRICE, limits.MAGNITUDE)))
        .get_columns()
    )
    units = (amounts / prices).to_numpy()
    return len(units) > 2 and (abs(units - units.round()) < _ROUNDING).mean() >= _MULTIPLES_OF_PRICE
