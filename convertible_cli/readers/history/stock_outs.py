"""From a history's stock columns, the share of each period out of stock, or a warning that there was one."""

from dataclasses import dataclass, replace

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.errors import list_names
from convertible_cli.forecast.history import period_label, period_numbers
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


@dataclass(frozen=True, eq=False)
class _Figures:
    """A stock column's values in the periods used, each with its day, its period's row and its item."""

    values: Floats
    days: Indices
    rows: Indices
    items: Indices


def stock_out_shares(
    sales: Sales, calendar: Calendar, naming: Naming, sold: Floats
) -> tuple[Floats | None, list[Notice]]:
    """The share of each period that each item was out of stock, shaped as `sold`. None if no file says."""
    shares = None
    warnings = []
    for column in sales.stock:
        figures = _figures(column, sales, calendar, naming)
        if column.holds == "on hand":
            empty = _empty_periods(figures, *sold.shape)
            warnings += _falls_at_zero_stock(column, empty, sold, calendar, naming)
            continue
        grain = calendar.grains[sales.dates.files[sales.when[column.start]]] or "day"
        if column.holds == "days in":
            figures = _as_days_out(figures, grain)
        if not figures.values.any():
            continue
        trouble = _misfit(column, figures.values.max(), grain, calendar.period)
        if trouble:
            warnings.append(column.refuse(trouble))
            continue
        own = _shares(figures, calendar, grain, len(naming.names))
        shares = own if shares is None else np.maximum(shares, own)
    return shares, warnings


def _figures(column: StockColumn, sales: Sales, calendar: Calendar, naming: Naming) -> _Figures:
    when = sales.when[column.entries]
    what = sales.what[column.entries]
    rows = calendar.rows[when]
    # A replaced part that no longer sells is out of stock as it should be.
    is_retired = naming.is_earlier[what] & ~(sales.quantities[column.entries] > 0)
    kept = (rows >= 0) & (rows < calendar.count) & ~is_retired & ~np.isnan(column.values)
    return _Figures(column.values[kept], sales.dates.days[when[kept]], rows[kept], naming.places[what[kept]])


def _as_days_out(days_in: _Figures, grain: str) -> _Figures:
    """All zero unless most figures are their period's length. Otherwise they are the age of the stock."""
    numbers = period_numbers(grain, days_in.days)
    days_out = first_days(grain, numbers + 1) - first_days(grain, numbers) - days_in.values
    # Some systems give every month 30 days.
    is_whole = (days_out == 0) | ((grain == "month") & (days_in.values == 30))
    fits = grain != "day" and 2 * is_whole.sum() >= len(is_whole) and (is_whole | (days_out > 0)).all()
    return replace(days_in, values=np.where(is_whole, 0.0, days_out) * fits)


def _misfit(column: StockColumn, most: float, grain: str, period: str) -> str:
    """Why the column cannot be days out of stock, or ""."""
    if column.holds == "flag" and grain != "day":
        return f"says that an item ran out, but not for how many days of the {grain}"
    if most > LONGEST[period if grain == "day" else grain]:
        return f"has {most:g}, which is more days than its period has"
    return ""


def _shares(days_out: _Figures, calendar: Calendar, grain: str, width: int) -> Floats:
    # Several rows for an item and date are its stores, or repeat one figure, so they are averaged.
    _, firsts, group = np.unique(days_out.days * width + days_out.items, True, True)
    by_date = np.bincount(group, days_out.values) / np.bincount(group)
    cells = days_out.rows[firsts], days_out.items[firsts]
    lengths = np.diff(first_days(calendar.period, calendar.first + np.arange(calendar.count + 1)))
    total = np.zeros((calendar.count, width))
    if grain == "day" and days_out.values.max() > 1:
        # Each sale repeats the figure of its whole period.
        np.maximum.at(total, cells, by_date)
    else:
        np.add.at(total, cells, by_date)
        if grain in ("day", "week"):
            # A period is as long as the days or weeks that the file has in it.
            _, one_a_date = np.unique(days_out.days, return_index=True)
            lengths = LONGEST[grain] * np.bincount(days_out.rows[one_a_date], minlength=calendar.count)
    return np.minimum(total / np.maximum(lengths, 1)[:, None], 1.0)


def _empty_periods(stock: _Figures, periods: int, width: int) -> Floats:
    """1 where most of a period's figures are zero, or its last is. Otherwise 0, or NaN if unknown."""
    order = np.argsort(stock.days, kind="stable")
    cells = (stock.rows * width + stock.items)[order]
    is_zero = stock.values[order] <= 0
    at_the_end = np.full(periods * width, np.nan)
    at_the_end[cells] = is_zero
    mostly = 2 * np.bincount(cells, is_zero, at_the_end.size) > np.bincount(cells, minlength=at_the_end.size)
    empty = np.where(mostly, 1.0, at_the_end).reshape(periods, width)
    # With nothing to sell there may be no row at all, so a period without one is as the last one ended.
    ended_empty = at_the_end.reshape(periods, width)
    for row in range(1, periods):
        unknown = np.isnan(ended_empty[row])
        ended_empty[row, unknown] = ended_empty[row - 1, unknown]
        empty[row, unknown] = ended_empty[row, unknown]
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
        f"{period_label(calendar.period, calendar.first + int(last))}. Those sales count as the demand, "
        f"which was probably higher. Give the days out of stock with {naming_column('out_of_stock')}, "
        "or write NA for those periods."
    )
    return [Notice("sales-at-zero-stock", text, items=[naming.names[item] for item in items])]
