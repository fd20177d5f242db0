"""Warn of credit notes that have a positive quantity, and show their sign only in the amount."""

import re

import numpy as np
import polars as pl

from convertible_cli.arrays import Floats, Mask
from convertible_cli.messages import Notice, argument
from convertible_cli.readers.conditions import condition_text
from convertible_cli.readers.history import headers
from convertible_cli.readers.history.layouts import Layout
from convertible_cli.readers.history.mixed_rows import percent
from convertible_cli.readers.history.survey import MOST_SEARCHED
from convertible_cli.readers.tables.table import Table

_TOTAL = r"(?:\w+ )?(?:(?:sub)?total|net|gross|amt|netto|brutto|sales)"
# These can be negative on an ordinary sale.
_NOT_THE_SALE = (
    r"\b(?:discount|disc|rebate|rabatt\w*|remise|promo\w*|coupon|margin|profit|costs?|fees?|commission|tax|vat"
    r"|variance|diff\w*|change|adj\w*|round\w*|balance|due|open|refund\w*|return\w*|stock|inventory)\b"
)
# "-5", "$-5", "(5.00)", "5,00-", "5.00 CR"
_NEGATIVE = r"^[^0-9]*[-−(].*[1-9]|[1-9].*(?:[-−]|CR)\s*$"
_MOST_VALUES_LISTED = 8


def credit_doubts(table: Table, layout: Layout, quantities: Floats) -> list[Notice]:
    """A warning if some rows count as sales though their amount is negative. Sales are positive here."""
    if not layout.has_a_row_a_sale:
        return []
    unread = layout.unread[:MOST_SEARCHED]
    units = quantities[0]
    for column in unread:
        if not _is_amount_of_the_sale(table.header[column]):
            continue
        is_sale = units > 0
        is_negative = table.cells.to_series(column).str.contains(_NEGATIVE).fill_null(False).to_numpy()
        credits = is_sale & is_negative
        # Where most amounts are negative, that is how the books write a sale.
        if 0 < 2 * np.count_nonzero(credits) <= np.count_nonzero(is_sale):
            others = [other for other in unread if other != column]
            conditions = (_condition_without(table, at, credits) for at in [*others, column])
            share = float(units[credits].sum() / units[is_sale].sum())
            return [_notice(table, column, credits, share, next(filter(None, conditions), ""))]
    return []


def _is_amount_of_the_sale(header: str) -> bool:
    words = re.sub(r"\b(?:in|ex)c?l?\w* (?:tax|vat)\b", "", headers.words_of(header)).strip()
    is_amount = headers.is_money(header) or re.fullmatch(_TOTAL, words)
    return bool(is_amount) and not re.search(_NOT_THE_SALE, words)


def _condition_without(table: Table, column: int, credits: Mask) -> str:
    """A condition that drops the credits and no other row, if a few values of this column mark them."""
    texts = table.text(column).fill_null("")
    marks = texts.filter(pl.Series(credits)).unique(maintain_order=True)
    if not table.header[column] or len(marks) > _MOST_VALUES_LISTED:
        return ""
    if texts.str.to_lowercase().is_in(marks.str.to_lowercase().implode()).sum() > credits.sum():
        return ""
    return condition_text(table.header[column], marks.to_list(), keeps=False)


def _notice(table: Table, column: int, credits: Mask, share: float, condition: str) -> Notice:
    count = int(credits.sum())
    how_many = "1 line has" if count == 1 else f"{count:,} lines have"
    leave_out = f"with {argument('where', [condition])}" if condition else "of the export"
    text = (
        f"{table.label}: {how_many} a negative {table.title(column)}, as credit notes do, yet "
        f"{'counts' if count == 1 else 'count'} as sales: {percent(share)} of the units, first at "
        f"{table.place(int(credits.argmax()))}. Turn the sign of the quantity where goods came back or a "
        f"sale was undone, or leave such lines out {leave_out}."
    )
    return Notice("credits-as-sales", text, column=table.header[column], count=count, share=share)
