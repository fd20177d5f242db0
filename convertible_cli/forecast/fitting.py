"""The mean and sd that a history implies: plain for a named model, forecast for `auto`."""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.forecast.auto import Forecast, forecast
from convertible_cli.forecast.ends import ends_in_a_real_fall
from convertible_cli.forecast.history import CYCLES, History
from convertible_cli.forecast.observations import Observations, observe
from convertible_cli.forecast.spikes import NO_SPIKES, Spikes, find_spikes

_BLOCK_CELLS = 250_000
_LEAST_BLOCK = 200
# A variance under this share of the mean, squared, is rounding error.
_NO_SPREAD = 1e-12
# With fewer replayed errors than this, the plain variance makes up the difference.
_ENOUGH_ERRORS = 6
# After this many periods with no sale, a steady item is taken to have stopped for good.
_STOPPED_FOR_GOOD = {"day": 28, "week": 8, "month": 3, "quarter": 2}
# A period in stock for less than this share is too short to stand for a whole one on its own.
_LEAST_EXPOSURE = 0.25


@dataclass(frozen=True, eq=False)
class FittedSales:
    """What a history says of each of its items.

    periods: how many were observed. mean, variance: the plain ones of a period, NaN if there were none.
    spikes: those of every item. Only the items that are `auto` have theirs limited.
    forecast: None if no item is `auto`.
    """

    history: History
    horizon: int
    auto: Mask
    observations: Observations
    spikes: Spikes
    periods: Indices
    mean: Floats
    variance: Floats
    is_count: Mask
    forecast: Forecast | None

    @property
    def constant(self) -> Mask:
        """The items that sold the same in each of several periods."""
        return (self.variance == 0) & (self.periods > 1)

    @property
    def ended(self) -> Mask:
        """The items that have a history, but none of its last period."""
        return (self.periods > 0) & np.isnan(self.history.quantities[-1])

    @property
    def discontinued(self) -> Mask:
        """The steady items that stopped selling so long ago that `auto` expects no more."""
        return self.observations.silence >= _STOPPED_FOR_GOOD[self.history.period]

    def moments(self, step: int = 0) -> tuple[Floats, Floats]:
        """The mean and sd of demand over one horizon, after `step` others. NaN where never observed."""
        mean = self.mean * self.horizon
        variance = self.variance * self.horizon
        if self.forecast is None:
            return mean, np.sqrt(variance)

        forecast_mean, replayed = self.forecast.moments(step * self.horizon, self.horizon)
        # The plain mean is itself in doubt, and its error repeats in every period of the horizon.
        plain = variance * (1 + self.horizon / np.maximum(self.periods, 1))
        trust = np.minimum(self.forecast.errors / _ENOUGH_ERRORS, 1.0)
        varied = self.auto & (self.variance > 0)
        mean = np.where(varied, forecast_mean, mean)
        variance = np.where(varied, trust * replayed + (1 - trust) * plain, variance)
        # One count gives no spread of its own, so it gets the least that random arrivals have.
        variance = np.where(self.auto & (self.periods == 1) & self.is_count, mean, variance)
        gone = self.auto & (self.discontinued | (mean == 0))
        return np.where(gone, 0.0, mean), np.where(gone, 0.0, np.sqrt(variance))

    def past_totals(self, items: Indices) -> Floats:
        """The demand of every run of the horizon. An item with no whole run has its periods scaled up."""
        demand = self._past_demand(items)
        totals = _run_totals(demand, self.horizon)
        return np.where(np.isnan(totals).all(axis=0), demand * self.horizon, totals)

    def whole_runs(self, items: Indices) -> Indices:
        """How many runs of the horizon were observed from end to end."""
        return np.count_nonzero(~np.isnan(_run_totals(self._past_demand(items), self.horizon)), axis=0)

    def _past_demand(self, items: Indices) -> Floats:
        """Sales scaled up to whole periods in stock."""
        exposure = self.observations.exposure[:, items]
        long_enough = (exposure > 0) & (exposure >= np.minimum(_LEAST_EXPOSURE, exposure.max(axis=0)))
        return self.observations.sales[:, items] / np.where(long_enough, exposure, np.nan)


def fit_sales(history: History, auto: Mask, horizon: int) -> FittedSales:
    """`auto` marks the items to forecast; the others get their plain mean and sample sd."""
    observations = observe(history)
    cycle = CYCLES[history.period]
    sales = observations.sales
    spikes = NO_SPIKES if history.keep_outliers else find_spikes(sales, cycle)
    limited = auto[spikes.items]
    if limited.any():
        sales = sales.copy()
        sales[spikes.rows[limited], spikes.items[limited]] = spikes.limit[limited]

    width = max(_BLOCK_CELLS // len(history), _LEAST_BLOCK)
    blocks = [
        _plain_moments(sales[:, start : start + width], observations.exposure[:, start : start + width])
        for start in range(0, len(auto), width)
    ]
    periods, mean, variance, is_count = map(np.concatenate, zip(*blocks, strict=True))
    ahead = None
    if auto.any():
        resist_outliers = not (history.keep_outliers or ends_in_a_real_fall(history))
        ahead = forecast(sales, observations.exposure, cycle, horizon, resist_outliers)
    return FittedSales(history, horizon, auto, observations, spikes, periods, mean, variance, is_count, ahead)


def _plain_moments(sales: Floats, exposure: Floats) -> tuple[Indices, Floats, Floats, Mask]:
    """The periods observed, the mean and sample variance of a whole one, and whether sales are whole."""
    seen = exposure > 0
    sales = np.where(seen, sales, 0.0)
    periods = seen.sum(axis=0)
    mean = sales.sum(axis=0) / np.where(periods > 0, exposure.sum(axis=0), np.nan)
    # Part of a period has that part of the mean and of the variance.
    squares = (sales - mean * exposure) ** 2 / np.where(seen, exposure, 1.0)
    variance = squares.sum(axis=0) / np.maximum(periods - 1, 1)
    variance[variance <= (_NO_SPREAD * mean) ** 2] = 0.0
    return periods, mean, variance, (sales == np.rint(sales)).all(axis=0)


def _run_totals(demand: Floats, horizon: int) -> Floats:
    """The total of the run that starts in each period. NaN where it is not whole."""
    if horizon == 1:
        return demand
    totals = np.full(demand.shape, np.nan)
    if horizon <= len(demand):
        runs = np.lib.stride_tricks.sliding_window_view(demand, horizon, axis=0).sum(axis=-1)
        totals[: len(runs)] = runs
    return totals
