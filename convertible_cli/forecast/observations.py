"""Tell which sales measure demand: not the zeros before a launch, nor the time out of stock."""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.forecast.history import CYCLES, History
from convertible_cli.forecast.runs import chance_of_no_sales

# Zeros are not demand when an item's other sales would give that many in a row less often than this.
_BY_CHANCE = 0.001
_PERIODS_COMPARED = 24
# An item sells steadily if it has a sale in this share of its periods, and its mean is this many sd.
_STEADY_SHARE = 0.7
_STEADY_SDS = 1.5


@dataclass(frozen=True, eq=False)
class Observations:
    """A row a period and a column an item, as in the history.

    sales: NaN where the period says nothing of demand.
    exposure: the share of each period that its sales cover, and 0 where they are NaN.
    launch: each item's first row with a sale, if the zeros before it are set aside; otherwise 0.
    silence: how many periods ago a steady item stopped selling; 0 for any other.
    """

    sales: Floats
    exposure: Floats
    launch: Indices
    silence: Indices


def observe(history: History) -> Observations:
    """What the history shows of demand. With `keep_outliers`, only time out of stock is set aside."""
    sales = history.quantities
    in_stock = history.time_in_stock()
    if in_stock is not None:
        sales = np.where(in_stock > 0, sales, np.nan)

    launch: Indices = np.zeros(sales.shape[1], dtype=np.intp)
    silence: Indices = np.zeros(sales.shape[1], dtype=np.intp)
    if not history.keep_outliers:
        # A launch is a silence with time running backwards.
        launch = _silences(sales[::-1], CYCLES[history.period])
        if launch.any():
            sales = np.where(np.arange(len(sales))[:, None] < launch, np.nan, sales)
        silence = _silences(sales, CYCLES[history.period])

    seen = ~np.isnan(sales)
    exposure = seen.astype(float) if in_stock is None else in_stock * seen
    return Observations(sales, exposure, launch, silence)


def _silences(sales: Floats, cycle: int) -> Indices:
    """For each item that sold steadily and then not at all, the periods since its last sale."""
    since_sale = np.argmax(sales[::-1] > 0, axis=0)
    since_observed = np.argmax(~np.isnan(sales[::-1]), axis=0)
    start = len(sales) - since_sale
    items = np.flatnonzero(since_sale > since_observed)
    items = items[_is_steady(sales, items, start[items])]
    silence = np.zeros_like(since_sale)
    if items.size:
        items = items[chance_of_no_sales(sales[:, items], start[items], cycle) < _BY_CHANCE]
        silence[items] = since_sale[items]
    return silence


def _is_steady(sales: Floats, items: Indices, stop: Indices) -> Mask:
    """Whether each of the items sold steadily in the periods just before its row `stop`."""
    rows = stop - 1 - np.arange(_PERIODS_COMPARED)[:, None]
    near = np.where(rows >= 0, sales[np.maximum(rows, 0), items], np.nan)
    seen = np.count_nonzero(~np.isnan(near), axis=0)
    sells_often = np.count_nonzero(near > 0, axis=0) >= _STEADY_SHARE * seen
    return sells_often & (np.nanmean(near, axis=0) >= _STEADY_SDS * np.nanstd(near, axis=0))
