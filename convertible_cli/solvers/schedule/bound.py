"""A cost that no policy beats, and the prices of convertible units that prove it.

Ask only that each class suffices on average. Then at any prices λ_t with

    λ_t ≥ the salvage value, or selling would pay without end, and
    λ_t ≥ λ_t+1 - the holding cost, or keeping would,

every policy costs at least  Σ items' least costs at those prices - Σ λ_t × the units that come in at t.
That is concave in λ, and is maximised on a smoothed copy. The bound is then taken unsmoothed.
"""

from collections.abc import Sequence

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.solvers.schedule.grid import Band, lay_out, top_tail
from convertible_cli.solvers.schedule.problem import Stages
from convertible_cli.solvers.schedule.programs import cost_and_use, least_cost

# Each stage of the search: how widely the sources are blurred, and the most evaluations.
_STAGES = ((0.05, 25), (0.01, 25), (0.002, 30))
# Each class up to this many gets those evaluations.
_MOST_CLASSES_COUNTED = 3
_SEARCH_ITEM_PERIODS = 3_000
_FEWEST_SEARCH_ITEMS = 50
_SEARCH_CELLS = 30_000
_SEARCH_LEVELS = 512
_BOUND_CELLS = 3_000_000
_BOUND_LEVELS = 16_384
# The search stops when a step gains less than this share of what the pool is worth.
_NO_GAIN = 1e-6


def lower_bound(stages: Stages, prices: Floats) -> float:
    """The bound at prices from `best_prices`."""
    bands = lay_out(stages, _BOUND_CELLS, _BOUND_LEVELS, for_bound=True)
    items_cost = sum(least_cost(band, prices).sum() for band in bands)
    return float(items_cost - (prices * stages.pool.inflow).sum())


def best_prices(stages: Stages, bands: Sequence[Band]) -> Floats:
    """λ, periods × classes, with the salvage value in it.

    A large catalogue is searched on a sample of its items. Before the last stage, one pass over all the
    `bands` measures how many more units they use than the sample says, and the search allows for that.
    """
    floor = _lowest_prices(stages)
    drops = np.zeros_like(floor)
    if not stages.converting.is_open.any():
        return _prices(stages, floor, drops)
    sample, weights = _sample(stages)
    sample_bands = list(lay_out(stages.take(sample), _SEARCH_CELLS, _SEARCH_LEVELS))
    inflow = stages.pool.inflow
    for blur, evaluations in _STAGES:
        if len(sample) < len(stages) and blur == _STAGES[-1][0]:
            prices = _prices(stages, floor, drops)
            _, sample_use = _totals(sample_bands, weights, prices, blur)
            _, use = _totals(bands, np.ones(len(stages)), prices, blur)
            inflow = inflow * _ratio_by_class(sample_use, use)
        drops = _climb(stages, sample_bands, weights, inflow, floor, drops, blur, evaluations)
    return _prices(stages, floor, drops)


def _ratio_by_class(sample_use: Floats, use: Floats) -> Floats:
    """The sample's use over the true use, in all periods together. One unit each keeps it finite."""
    return (sample_use.sum(axis=0) + 1.0) / (use.sum(axis=0) + 1.0)


def _climb(
    stages: Stages,
    bands: Sequence[Band],
    weights: Floats,
    inflow: Floats,
    floor: Floats,
    drops: Floats,
    blur: float,
    evaluations: int,
) -> Floats:
    """Better `drops`: how far each price is above the least that the next period's allows."""
    from scipy.optimize import minimize

    price_scale = stages.pool_price_scale
    unit_scale = min(inflow.sum(), stages.mean.sum()) + 1.0

    def loss(scaled: Floats) -> tuple[float, Floats]:
        drops = price_scale * scaled.reshape(floor.shape)
        prices = _prices(stages, floor, drops)
        cost, use = _totals(bands, weights, prices, blur)
        gradient = use - inflow
        # A price that rests on the next one moves with it.
        rests = prices[1:] - stages.pool.holding_cost >= floor[:-1]
        for period in range(1, stages.periods):
            gradient[period] += rests[period - 1] * gradient[period - 1]
        bound = cost - (prices * inflow).sum()
        return -bound / (price_scale * unit_scale), -gradient.ravel() / unit_scale

    found = minimize(
        loss,
        drops.ravel() / price_scale,
        jac=True,
        method="L-BFGS-B",
        bounds=[(0.0, None)] * drops.size,
        options={
            "maxfun": evaluations * min(len(stages.pool), _MOST_CLASSES_COUNTED),
            "ftol": _NO_GAIN,
            "maxcor": 30,
        },
    )
    return price_scale * found.x.reshape(floor.shape)


def _totals(bands: Sequence[Band], weights: Floats, prices: Floats, blur: float) -> tuple[float, Floats]:
    """The items' weighted cost, and their use of each class in each period."""
    total_cost = 0.0
    total_use = np.zeros_like(prices)
    for band in bands:
        cost, use = cost_and_use(band, prices, blur)
        total_cost += float(cost @ weights[band.items])
        total_use += weights[band.items] @ use
    return total_cost, total_use


def _prices(stages: Stages, floor: Floats, drops: Floats) -> Floats:
    prices = floor + drops
    for period in reversed(range(stages.periods - 1)):
        if_kept = prices[period + 1] - stages.pool.holding_cost
        prices[period] = np.maximum(floor[period], if_kept) + drops[period]
    return prices


def _lowest_prices(stages: Stages) -> Floats:
    """The salvage value, or more where converting just to salvage the item would pay without end."""
    periods_held = np.arange(stages.periods)[::-1, None]
    chance_of_sale = top_tail(stages) * (stages.most_worth - stages.salvage)
    past_top = stages.salvage + chance_of_sale - periods_held * stages.holding_cost
    cost = np.where(stages.converting.is_capped[:, None], np.inf, stages.conversion_cost)
    resale = np.array([(past_top - column).max(axis=1) for column in cost.T]).T
    return np.maximum(resale, stages.pool.salvage)


def _sample(stages: Stages) -> tuple[Indices, Floats]:
    """Items that can be converted into, drawn evenly by their demand, and how many each stands for."""
    items = np.flatnonzero(stages.converting.is_open)
    count = max(_SEARCH_ITEM_PERIODS // stages.periods, _FEWEST_SEARCH_ITEMS)
    if len(items) <= count:
        return items, np.ones(len(items))
    saving = stages.usual_price - stages.conversion_cost.min(axis=1)
    items = items[np.argsort(saving[items], kind="stable")]
    size = (stages.mean + stages.sd).sum(axis=0)[items] + np.finfo(float).eps
    spacing = size.sum() / count
    drawn, times = np.unique(
        np.searchsorted(size.cumsum(), spacing * (np.arange(count) + 0.5)), return_counts=True
    )
    return items[drawn], times * spacing / size[drawn]
