"""Each item's past sales beside its forecast, for a planner to check by eye."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from convertible_cli.analysis.fit import inputs_to_fit
from convertible_cli.analysis.fit_reasons import reasons
from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.demand.models import WORST_CASES
from convertible_cli.demand.normal import Normal
from convertible_cli.forecast.history import History, places_of
from convertible_cli.model.demand_inputs import DemandInputs
from convertible_cli.model.instance import Instance
from convertible_cli.model.item_demand import ItemDemand, describe_periods

MOST_ITEMS = 12
BAND = (0.05, 0.95)
# The forecast is shown for at least this many periods, so that its season can be seen.
_PERIODS_AHEAD = {"day": 14, "week": 13, "month": 6, "quarter": 4}
_MOST_AHEAD = 60


@dataclass(frozen=True, eq=False)
class ItemReview:
    """One item. `sales`, `before_launch`, `out_of_stock` and `limits` have an entry for each past period.

    limits: what a spike counts as, and NaN elsewhere.
    left_out: the period numbers and sales that were cut from the history's ends.
    mean, low, high: the forecast and its BAND, for each coming period.
    """

    name: str
    reason: str
    sales: Floats
    before_launch: Mask
    out_of_stock: Mask
    limits: Floats
    left_out: tuple[Indices, Floats]
    mean: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class SalesReview:
    """`items` are at most MOST_ITEMS of the `count` that have a forecast.

    first: the number of the first past period. by_money: whether they were chosen by money, or by units.
    """

    items: tuple[ItemReview, ...]
    count: int
    period: str
    first: int
    horizon: int
    by_money: bool


def review_fit(
    source: Instance | History, model: str | None = None, horizon: int | None = None
) -> SalesReview:
    """What `fit` finds with the same arguments."""
    names, inputs, _ = inputs_to_fit(source, model, horizon)
    worth = source.shortage_cost if isinstance(source, Instance) else None
    return _review(names, inputs, np.ones(len(names), dtype=bool), worth)


def review_plan(instance: Instance) -> SalesReview | None:
    """The items that the instance plans from its history. None if there are none."""
    used = instance.item_demand.from_history
    if used is None or not used.any():
        return None
    names, inputs, _ = inputs_to_fit(instance, None, None)
    return _review(names, inputs, used, instance.shortage_cost)


def _review(names: Sequence[str], inputs: DemandInputs, wanted: Mask, worth: Floats | None) -> SalesReview:
    """`worth` is what a unit of each item's demand is worth, where costs are known."""
    assert inputs.history is not None
    horizon = int(inputs.horizon)
    ahead = min(max(horizon, _PERIODS_AHEAD[inputs.history.period]), _MOST_AHEAD)
    periods = describe_periods(
        replace(inputs, horizon=1), names, inputs.mean[:, None], inputs.sd[:, None], ahead
    )
    fitted = periods[0].fitted
    assert fitted is not None

    # An item whose forecast has collapsed has its past sales at stake.
    at_stake = np.fmax(periods[0].demand.mean, fitted.mean) * (1.0 if worth is None else worth)
    rows = np.flatnonzero(wanted & (fitted.periods > 0))
    count = len(rows)
    if count > MOST_ITEMS:
        rows = rows[np.argsort(-at_stake[rows], kind="stable")[:MOST_ITEMS]]

    history = fitted.history
    mean = np.array([period.demand.mean[rows] for period in periods])
    low, high = np.stack([_band(period, rows) for period in periods], axis=1)
    in_stock = history.time_in_stock()
    why = reasons(periods[0])
    items = []
    for place, row in enumerate(rows.tolist()):
        limited = (fitted.spikes.items == row) & fitted.auto[row]
        limits = np.full(len(history), np.nan)
        limits[fitted.spikes.rows[limited]] = fitted.spikes.limit[limited]
        review = ItemReview(
            name=history.names[row],
            reason=why[row],
            sales=history.quantities[:, row],
            before_launch=np.arange(len(history)) < fitted.observations.launch[row],
            out_of_stock=np.zeros(len(history), dtype=bool) if in_stock is None else in_stock[:, row] < 1,
            limits=limits,
            left_out=_left_out(history, history.names[row]),
            mean=mean[:, place],
            low=low[:, place],
            high=high[:, place],
        )
        items.append(review)
    return SalesReview(tuple(items), count, history.period, history.first, horizon, worth is not None)


def _band(described: ItemDemand, rows: Indices) -> Floats:
    """The low and the high end. A worst case has no percentiles of its own, so it shows a normal's."""
    chances = np.array(BAND)[:, None] * np.ones(len(rows))
    demand = described.demand.take(rows)
    if_normal = Normal(demand.mean, demand.sd).quantile(chances)
    return np.maximum(
        np.where(described.follows(*WORST_CASES)[rows], if_normal, demand.quantile(chances)), 0.0
    )


def _left_out(history: History, name: str) -> tuple[Indices, Floats]:
    numbers: list[int] = []
    sales: list[float] = []
    for cut in history.left_out:
        column = places_of([name], cut.names)[0]
        if column >= 0:
            numbers += range(cut.first, cut.first + len(cut.quantities))
            sales += cut.quantities[:, column].tolist()
    return np.array(numbers, dtype=np.intp), np.array(sales)
