"""From a history's stock columns, the share of each period out of stock, or a warning that there was one."""

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.errors import list_names
from convertible_cli.forecast.history import period_label
from convertible_cli.messages import Notice
from convertible_cli.readers.history.names import Naming
from convertible_cli.readers.history.periods import LONGEST, Calendar
from convertible_cli.readers.history.sales import Sales
from convertible_cli.readers.history.spans import first_days
from convertible_cli.readers.history.stock_columns import StockColumn
from convertible_cli.readers.history.survey import naming as naming_column

# Sales have fallen when they are under this share of the usual, and by this many standard errors.
_FALLEN_TO = 0.75
_STANDARD_ERRORS = 1.5
_LEAST_PERIODS_IN_STOCK = 2


def stock_out_shares(
    sales: Sales, calendar: Calendar, naming: Naming, sold: Floats
) -> tuple[Floats | None, list[Notice]]:
    """The share of each period that each item was out of stock, shaped as `sold`. None if no file says."""
    shares = None
    warnings = []
    for column in sales.stock:
        when = sales.when[column.entries]
        items = naming.places[sales.what[column.entries]]
        grain = calendar.grains[sales.dates.files[when[0]]]
        if column.holds == "on hand":
            # An earlier part number's stock runs down as it should.
            is_current = ~naming.is_earlier[sales.what[column.entries]]
            stock = np.where(is_current, column.values, np.nan)
            empty = _empty_periods(stock, sales.dates.days[when], calendar.rows[when], items, sold.shape)
            warnings += _falls_at_zero_stock(column, empty, sold, calendar, naming)
        elif not column.values.any():
            continue
        elif column.holds == "flag" and grain not in ("day", None):
            warnings.append(
                column.refuse(f"says that an item ran out, but not for how many days of the {grain}")
            )
        elif column.values.max() > LONGEST[grain if grain not in ("day", None) else calendar.period]:
            warnings.append(
                column.refuse(f"has {column.values.max():g}, which is more days than its period has")
            )
        else:
            is_current = ~naming.is_earlier[sales.what[column.entries]] | (
                sales.quantities[column.entries] > 0
            )
            own = _shares(
                column.values[is_current], when[is_current], items[is_current], sales, calendar, grain, sold
            )
            shares = own if shares is None else np.maximum(shares, own)
    return shares, warnings


def _shares(
    days_out: Floats,
    when: Indices,
    items: Indices,
    sales: Sales,
    calendar: Calendar,
    grain: str | None,
    sold: Floats,
) -> Floats:
    periods, width = sold.shape
    rows = calendar.rows[when]
    inside = (rows >= 0) & (rows < periods)
    days_out, when, items = days_out[inside], when[inside], items[inside]
    days = sales.dates.days[when]

    # Several rows for an item and date are its stores, or repeat one figure, so they are averaged.
    _, firsts, group = np.unique(days * width + items, return_index=True, return_inverse=True)
    by_date = np.bincount(group, days_out) / np.bincount(group)
    cells = calendar.rows[when[firsts]] * width + items[firsts]
    lengths = np.diff(first_days(calendar.period, calendar.first + np.arange(periods + 1)))
    total = np.zeros(sold.size)
    if grain in ("day", None) and days_out.max(initial=0) > 1:
        # Each sale repeats the figure of its whole period.
        np.maximum.at(total, cells, by_date)
    else:
        np.add.at(total, cells, by_date)
        if grain in ("day", "week"):
            # A period is as long as the days or weeks that the file has in it.
            dates = np.unique(days, return_index=True)[1]
            lengths = LONGEST[grain] * np.bincount(calendar.rows[when[dates]], minlength=periods)
    return np.minimum(total.reshape(sold.shape) / np.maximum(lengths, 1)[:, None], 1.0)


def _empty_periods(
    stock: Floats, days: Indices, rows: Indices, items: Indices, shape: tuple[int, ...]
) -> Floats:
    """1 where the stock was zero on most of a period's entries or on its last, 0 where not, NaN if unknown."""
    periods, width = shape
    known = np.flatnonzero((rows >= 0) & (rows < periods) & ~np.isnan(stock))
    known = known[np.argsort(days[known], kind="stable")]
    cells = rows[known] * width + items[known]
    is_zero = stock[known] <= 0
    last = np.full(periods * width, np.nan)
    last[cells] = is_zero
    counts = np.bincount(cells, minlength=last.size)
    mostly = 2 * np.bincount(cells, is_zero, last.size) > counts
    empty = np.where(mostly, 1.0, last).reshape(shape)
    # With nothing to sell there may be no row at all, so a period without one is as the last one ended.
    last = last.reshape(shape)
    for row in range(1, periods):
        unknown = np.isnan(last[row])
        last[row, unknown] = empty[row, unknown] = last[row - 1, unknown]
    return empty


def _falls_at_zero_stock(
    column: StockColumn, empty: Floats, sold: Floats, calendar: Calendar, naming: Naming
) -> list[Notice]:
    has_begun = np.cumsum(sold > 0, axis=0) > 0
    without = np.ma.masked_where((empty != 1) | np.isnan(sold) | ~has_begun, sold)
    stocked = np.ma.masked_where((empty != 0) | np.isnan(sold) | ~has_begun, sold)
    usual = stocked.mean(axis=0)
    fall = usual - without.mean(axis=0)
    error = stocked.std(axis=0) / np.sqrt(np.maximum(without.count(axis=0), 1))
    has_fallen = (fall > (1 - _FALLEN_TO) * usual) & (fall > _STANDARD_ERRORS * error)
    items = np.flatnonzero(has_fallen.filled(False) & (stocked.count(axis=0) >= _LEAST_PERIODS_IN_STOCK))
    if not items.size:
        return []
    last = np.flatnonzero(~np.ma.getmaskarray(without)[:, items].all(axis=1))[-1]
    text = (
        f"{column.file}: {column.title} stands at zero while sales fall, for "
        f"{list_names(naming.names, items.tolist())}, last in "
        f"{period_label(calendar.period, calendar.first + int(last))}. Those sales count as the demand, which "
        f"was probably higher. Give the days out of stock with {naming_column('out_of_stock')}, or write NA for them."
    )
    return [Notice("sales-at-zero-stock", text, items=[naming.names[item] for item in items])]
