"""The last stage: a history's entries added into net demand by period and item."""

from collections.abc import Sequence

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.errors import InputError, Problem, list_names
from convertible_cli.messages import Notice, argument
from convertible_cli.readers.history.names import Naming
from convertible_cli.readers.history.periods import Calendar
from convertible_cli.readers.history.quantities import UNOBSERVED
from convertible_cli.readers.history.sales import Sales

# What is left of a sale and its return, in floating point.
_NOTHING = 1e-9
# With returns of this share of the sales, the file may be a ledger.
_MANY_RETURNS = 0.5


def add_up(sales: Sales, calendar: Calendar, naming: Naming) -> tuple[Floats, list[Notice]]:
    """Net demand, with a row for each period of the calendar and a column an item. NaN is not observed."""
    width = len(sales.names)
    if calendar.count * width > limits.HISTORY_CELLS:
        text = (
            f"{width:,} items × {calendar.count:,} {calendar.period}s is over the limit of "
            f"{limits.HISTORY_CELLS:,}. Give a longer {argument('period')}, or split the file."
        )
        raise InputError(Problem(text, place=sales.files[0].file, code="too-large"))

    # One more row at each end takes the entries that lie outside the calendar.
    shape = (calendar.count + 2, width)
    cells = ((calendar.rows + 1) * width)[sales.when] + sales.what
    blank = np.isnan(sales.quantities)
    quantities = np.where(blank, 0.0, sales.quantities) if blank.any() else sales.quantities
    net = np.bincount(cells, quantities, shape[0] * width).astype(float, copy=False).reshape(shape)
    has_begun = _has_begun(cells, np.isfinite(sales.quantities), shape)
    np.putmask(net, ~has_begun | (net == UNOBSERVED), np.nan)
    net = _by_item(net[1:-1], naming)
    net[calendar.unobserved] = np.nan

    def is_used(entries: Mask) -> Mask:
        if not entries.any():
            return entries
        return entries & ((calendar.rows >= 0) & (calendar.rows < calendar.count))[sales.when]

    warnings = []
    zeroed = is_used(blank)
    if zeroed.any() and (zeroed := zeroed & has_begun.ravel()[cells]).any():
        text = (
            f"Blank cells after the first sale count as zero demand for {_having(sales, zeroed)}. "
            "Write NA where sales were not observed."
        )
        warnings.append(Notice("blank-quantity", text))
    returns = is_used((quantities < 0) & (quantities != UNOBSERVED))
    if returns.any():
        warnings += _returns(sales, returns, net[calendar.whole], naming.names, calendar.period)
        np.putmask(net, net < _NOTHING, 0.0)
    return net, warnings


def _has_begun(cells: Indices, is_number: Mask, shape: tuple[int, int]) -> Mask:
    """For each period and name, whether the name has had a number by then."""
    has_begun = np.zeros(shape, dtype=bool)
    has_begun.ravel()[cells if is_number.all() else cells[is_number]] = True
    for row in range(1, len(has_begun)):
        has_begun[row] |= has_begun[row - 1]
    return has_begun


def _by_item(net: Floats, naming: Naming) -> Floats:
    """Add the columns of names that are one item. A name counts only for the time in which it was in use."""
    if np.array_equal(naming.places, np.arange(len(naming.names))):
        return net
    is_sold = net > 0
    since_first_sale = np.cumsum(is_sold, axis=0) > 0
    until_last_sale = np.cumsum(is_sold[::-1], axis=0)[::-1] > 0
    is_only_current = np.bincount(naming.places, ~naming.is_earlier)[naming.places] == 1
    in_use = since_first_sale & (until_last_sale | (is_only_current & ~naming.is_earlier))

    totals = np.zeros((len(naming.names), len(net)))
    np.add.at(totals, naming.places, np.where(in_use, net, np.nan_to_num(net)).T)
    is_observed = np.zeros(totals.shape, dtype=bool)
    np.logical_or.at(is_observed, naming.places, ~np.isnan(net).T)
    is_observed[list(naming.emptied)] = True
    return np.where(is_observed, totals, np.nan).T


def _having(sales: Sales, entries: Mask) -> str:
    return list_names(sales.names, np.unique(sales.what[entries]).tolist())


def _returns(sales: Sales, returns: Mask, net: Floats, names: Sequence[str], period: str) -> list[Notice]:
    text = f"Negative quantities are taken off as returns for {_having(sales, returns)}."
    if -sales.quantities[returns].sum() > _MANY_RETURNS * sales.quantities[sales.quantities > 0].sum():
        text += (
            f" They are so many that this may be a stock ledger: see {argument('negative_sales')} and "
            f"{argument('where')}."
        )
    warnings = [Notice("returns", text)]
    outweighed = np.flatnonzero((net < -_NOTHING).any(axis=0))
    if outweighed.size:
        items = list_names(names, outweighed.tolist())
        text = f"Returns outweigh sales in some {period}s, which count as zero demand, for {items}."
        warnings.append(Notice("returns-outweigh-sales", text))
    return warnings
