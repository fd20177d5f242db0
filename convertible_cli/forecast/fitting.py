"""The mean and sd that a history implies: plain for a named model, forecast for `auto`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.errors import InputError, Problem, list_names
from convertible_cli.forecast.auto import Forecast, forecast
from convertible_cli.forecast.history import History

_BLOCK_CELLS = 250_000


@dataclass(frozen=True, eq=False)
class Moments:
    """For each item, over the horizon. `mean` and `sd` are NaN where no period was observed."""

    mean: Floats
    sd: Floats
    periods: Indices
    is_count: Mask
    constant: Mask
    ended: Mask
    forecast: Forecast | None

    def warnings(self, names: Sequence[str], used: Mask) -> list[str]:
        cases = (
            (
                self.periods == 1,
                "One period of history says nothing of the spread of",
                "Give an sd if you know one.",
            ),
            (self.constant, "Sales never varied for", "Their demand is taken as certain."),
            (self.ended, "The last period was not observed for", "Their demand comes from earlier periods."),
        )
        return [
            f"{before} {list_names(names, np.flatnonzero(rows & used))}. {after}"
            for rows, before, after in cases
            if (rows & used).any()
        ]


def check_horizon(horizon: int, history: History | None) -> None:
    if not 1 <= horizon <= limits.HORIZON or horizon != int(horizon):
        raise InputError(Problem(f"give a whole number of periods from 1 to {limits.HORIZON:,}.", "horizon"))
    if horizon != 1 and history is None:
        raise InputError(Problem("counts periods of a history. Give --history, or leave it out.", "horizon"))


def moments_from(history: History, auto: Mask, horizon: int) -> Moments:
    """`auto` marks the items to forecast; the others get their plain mean and sample sd."""
    width = max(_BLOCK_CELLS // len(history), 200)
    blocks = [
        _summarise(history.quantities[:, start : start + width]) for start in range(0, len(auto), width)
    ]
    periods, mean, variance, is_count, flat = map(np.concatenate, zip(*blocks, strict=True))
    mean, sd = mean * horizon, np.sqrt(variance * horizon)
    ahead = forecast(history, int(horizon)) if auto.any() else None
    if ahead is not None:
        varied = auto & ~flat
        mean, sd = np.where(varied, ahead.mean, mean), np.where(varied, ahead.sd, sd)
        # One count gives no spread of its own, so it gets the least that random arrivals have.
        sd = np.where(auto & (periods == 1) & is_count, np.sqrt(mean), sd)
    ended = (periods > 0) & np.isnan(history.quantities[-1])
    return Moments(mean, sd, periods, is_count, flat & (periods > 1), ended, ahead)


def _summarise(quantities: Floats) -> tuple[Indices, Floats, Floats, Mask, Mask]:
    seen = ~np.isnan(quantities)
    sales, periods = np.where(seen, quantities, 0.0), seen.sum(axis=0)
    mean = sales.sum(axis=0) / np.where(periods > 0, periods, np.nan)
    variance = (((sales - mean) * seen) ** 2).sum(axis=0) / np.maximum(periods - 1, 1)
    flat = variance <= (1e-12 * mean) ** 2
    return periods, mean, np.where(flat, 0.0, variance), (sales == np.rint(sales)).all(axis=0), flat


def horizon_totals(quantities: Floats, horizon: int) -> Floats:
    """The demand of every run of `horizon` periods; an item with no whole run has its periods scaled up."""
    if horizon == 1:
        return quantities
    totals = np.full(quantities.shape, np.nan)
    if horizon <= len(quantities):
        runs = np.lib.stride_tricks.sliding_window_view(quantities, int(horizon), axis=0).sum(axis=-1)
        totals[: len(runs)] = runs
    return np.where(np.isnan(totals).all(axis=0), quantities * horizon, totals)
