"""The mean and sd that a history implies: plain for a named model, forecast for `auto`."""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.forecast.auto import Forecast, forecast
from convertible_cli.forecast.history import History

_BLOCK_CELLS = 250_000


@dataclass(frozen=True, eq=False)
class FittedSales:
    """What a history says of each of its items."""

    history: History
    horizon: int
    auto: Mask
    periods: Indices
    mean: Floats
    variance: Floats
    is_count: Mask
    constant: Mask
    ended: Mask
    forecast: Forecast | None

    def moments(self, step: int = 0) -> tuple[Floats, Floats]:
        """The mean and sd of demand over one horizon, after `step` others. NaN where never observed."""
        mean = self.mean * self.horizon
        sd = np.sqrt(self.variance * self.horizon)
        if self.forecast is None:
            return mean, sd
        ahead = forecast(self.history, self.horizon, step * self.horizon) if step else self.forecast
        varied = self.auto & (self.variance > 0)
        mean = np.where(varied, ahead.mean, mean)
        sd = np.where(varied, ahead.sd, sd)
        # One count gives no spread of its own, so it gets the least that random arrivals have.
        return mean, np.where(self.auto & (self.periods == 1) & self.is_count, np.sqrt(mean), sd)

    def past_totals(self, items: Indices) -> Floats:
        """The demand of every run of the horizon. An item with no whole run has its periods scaled up."""
        demand = self.history.quantities[:, items]
        totals = _run_totals(demand, self.horizon)
        return np.where(np.isnan(totals).all(axis=0), demand * self.horizon, totals)

    def whole_runs(self, items: Indices) -> Indices:
        """How many runs of the horizon were observed from end to end."""
        totals = _run_totals(self.history.quantities[:, items], self.horizon)
        return np.count_nonzero(~np.isnan(totals), axis=0)


def fit_sales(history: History, auto: Mask, horizon: int) -> FittedSales:
    """`auto` marks the items to forecast; the others get their plain mean and sample sd."""
    width = max(_BLOCK_CELLS // len(history), 200)
    blocks = [
        _summarise(history.quantities[:, start : start + width]) for start in range(0, len(auto), width)
    ]
    periods, mean, variance, is_count, flat = map(np.concatenate, zip(*blocks, strict=True))
    ahead = forecast(history, horizon) if auto.any() else None
    ended = (periods > 0) & np.isnan(history.quantities[-1])
    constant = flat & (periods > 1)
    return FittedSales(history, horizon, auto, periods, mean, variance, is_count, constant, ended, ahead)


def _summarise(quantities: Floats) -> tuple[Indices, Floats, Floats, Mask, Mask]:
    seen = ~np.isnan(quantities)
    sales, periods = np.where(seen, quantities, 0.0), seen.sum(axis=0)
    mean = sales.sum(axis=0) / np.where(periods > 0, periods, np.nan)
    variance = (((sales - mean) * seen) ** 2).sum(axis=0) / np.maximum(periods - 1, 1)
    flat = variance <= (1e-12 * mean) ** 2
    return periods, mean, np.where(flat, 0.0, variance), (sales == np.rint(sales)).all(axis=0), flat


def _run_totals(demand: Floats, horizon: int) -> Floats:
    """The total of the run that starts in each period. NaN where it is not whole."""
    if horizon == 1:
        return demand
    totals = np.full(demand.shape, np.nan)
    if horizon <= len(demand):
        runs = np.lib.stride_tricks.sliding_window_view(demand, horizon, axis=0).sum(axis=-1)
        totals[: len(runs)] = runs
    return totals
