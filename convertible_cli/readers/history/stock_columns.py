"""The column of a history that says how long an item was out of stock, or else how much was in stock."""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.errors import InputError, Problem
from convertible_cli.messages import Notice
from convertible_cli.readers.history import headers
from convertible_cli.readers.history.layouts import Layout
from convertible_cli.readers.history.survey import DASHES, NOT_OBSERVED, is_numeric, naming, share
from convertible_cli.readers.tables.table import Rule, Table

_ANSWERS = dict.fromkeys(("yes", "y", "true", "x", "ja", "oui"), 1.0)
_ANSWERS |= dict.fromkeys(("no", "n", "false", "nein", "non"), 0.0)
_DAYS = Rule("out_of_stock", _ANSWERS | dict.fromkeys(NOT_OBSERVED + DASHES, 0.0))


@dataclass(frozen=True, eq=False)
class StockColumn:
    """`values` has a number for each entry of a file, from the entry `start` of the joined files on.

    holds: "days" out of stock, a "flag" that says only whether there were any, "days in" stock, or the
    stock "on hand".
    is_named: whether the user named the column, so that values that do not fit are an error.
    """

    holds: str
    values: Floats
    file: str
    title: str
    is_named: bool = False
    start: int = 0

    @property
    def entries(self) -> slice:
        """The entries that the values belong to."""
        return slice(self.start, self.start + len(self.values))

    def refuse(self, trouble: str) -> Notice:
        """An error if the user named the column. Otherwise it stays unread, and this is the warning."""
        if self.is_named:
            raise InputError(Problem(f"{self.title} {trouble}.", "out_of_stock", place=self.file))
        text = f"{self.file}: {self.title} {trouble}, so it is not read, and sales count as the demand."
        return Notice("stock-outs-unread", text)


def read_stock_column(table: Table, layout: Layout) -> tuple[list[StockColumn], list[Notice]]:
    """The one column that says most about stock-outs, if there is any."""
    named = layout.given.get("out_of_stock")
    usual = [column for column in layout.unread if headers.is_time_out_of_stock(table.header[column])]
    in_days = [column for column in usual if not _is_flag(table, column)]
    column = named if named is not None else next(iter(in_days or usual), None)
    has_one_sale_a_row = len(layout.quantities) <= 1 and not layout.periods
    if column is None:
        return (_stock_figures(table, layout) if has_one_sale_a_row else []), []

    numbers = table.numbers([column], _DAYS)
    is_flag = _is_flag(table, column) and (named is None or not is_numeric(table, column))
    days = np.nan_to_num(numbers.values[0])
    holds = "flag" if is_flag and np.isin(days, (0, 1)).all() else "days"
    found = StockColumn(holds, days, table.label, table.title(column), is_named=named is not None)
    if not has_one_sale_a_row:
        if named is None and layout.item is None:
            return [], []  # The layout has already said that the column is not read.
        return [], [found.refuse("needs a row for each item and period, with one column of quantities")]
    if numbers.problems and named is not None:
        raise InputError(numbers.problems)
    if numbers.problems or (days < 0).any() or "%" in table.header[column]:
        return [], [found.refuse("has values that are not numbers of days")]
    if named is None and not is_flag and not _speaks_of_days(table.header[column]):
        text = f"{table.label}: {found.title} is read as days. Confirm it with {naming('out_of_stock')}."
        return [found], [Notice("stock-outs-as-days", text)]
    return [found], []


def _speaks_of_days(header: str) -> bool:
    return any(word in header.lower() for word in ("day", "tage", "jours", "dias", "días"))


def _is_flag(table: Table, column: int) -> bool:
    is_yes_or_no = share(table, column, lambda cell: cell.lower() in ("0", "1", *_ANSWERS)) == 1
    return is_yes_or_no and not _speaks_of_days(table.header[column])


def _stock_figures(table: Table, layout: Layout) -> list[StockColumn]:
    """The days in stock, or else the stock on hand."""
    for holds, is_its_header in (("days in", headers.is_time_in_stock), ("on hand", headers.is_stock)):
        for column in layout.unread:
            if not is_its_header(table.header[column]) or not is_numeric(table, column):
                continue
            try:
                values = table.numbers([column]).values[0]
            except InputError:
                continue  # A column that nobody asked for must not stop the run.
            return [StockColumn(holds, values, table.label, table.title(column))]
    return []
