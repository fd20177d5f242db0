"""The best amount to get from one source, at every stock level at once.

Given the cost f of standing at each level, and a price p a unit, this is

    min over allowed q of   p q + fixed cost (if q > 0) + f(x + q)    for each level x.

Where a grid is too coarse to show a rule, the rule is eased and never tightened, so bounds stay true.
"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.solvers.schedule.grid import Band
from convertible_cli.solvers.schedule.problem import Source


@dataclass(frozen=True, eq=False)
class Supplied:
    """The least cost from each level, and the units that it takes if they were asked for."""

    cost: Floats
    units: Floats


def supply(
    band: Band, table: Floats, price: Floats, rules: Source | None, with_units: bool = False
) -> Supplied:
    """`price` is (...) × items. With no `rules`, any whole number of units may be had."""
    price = np.minimum(price, band.stages.out_of_reach)[..., None]
    priced = table + price * band.levels
    if rules is None and (band.step >= 1).all():
        least, units = _least_onward(band, priced, with_units)
        return Supplied(least - price * band.levels, units)

    if rules is None:
        ones = np.ones(len(band.items))
        rules = Source(pack=ones, least=ones, most=np.inf * ones, fixed_cost=0.0 * ones)
    least, units = _least_allowed(band, priced, rules, with_units)
    least = least + np.where(rules.is_open, rules.fixed_cost, np.inf)[:, None]
    if with_units:
        units = np.where(least < priced, units, 0.0)
    return Supplied(np.minimum(least, priced) - price * band.levels, units)


def _least_onward(band: Band, priced: Floats, with_units: bool) -> tuple[Floats, Floats]:
    """The least entry from each level up, and how many units away it is."""
    least = np.minimum.accumulate(priced[..., ::-1], axis=-1)[..., ::-1]
    if not with_units:
        return least, np.empty(0)
    places = np.arange(band.size)
    stops = np.where(priced == least, places, band.size)
    return least, band.step * (np.minimum.accumulate(stops[..., ::-1], axis=-1)[..., ::-1] - places)


def _least_allowed(band: Band, priced: Floats, rules: Source, with_units: bool) -> tuple[Floats, Floats]:
    """The least entry that an allowed amount reaches from each level, and that amount.

    Each entry first covers one amount. Joining it with the entry that many amounts on doubles the cover.
    """
    step = band.step[:, 0]
    stride = np.where(rules.pack % step == 0, rules.pack / step, 1.0)
    first = np.floor(rules.least / step)
    last = np.ceil(rules.most / step)
    amounts = np.maximum(np.minimum(last, first + band.size) - first, 0.0) // stride + 1

    least = priced.reshape(*priced.shape[:-2], -1)
    reached = np.tile(np.arange(band.size), len(step))
    covered = np.ones(len(step))
    while (more := np.minimum(covered, amounts - covered)).any():
        ahead = _cells_ahead(band, more * stride)
        further = least[..., ahead]
        if with_units:
            reached = np.where(further < least, reached[ahead], reached)
        least = np.minimum(least, further)
        covered += more
    ahead = _cells_ahead(band, first)
    least = least[..., ahead].reshape(priced.shape)
    units = band.step * (reached[ahead].reshape(band.levels.shape) - np.arange(band.size))

    # Amounts that end past the top: the smallest, and the largest, which pays if leftovers fetch a profit.
    past_top = np.arange(band.size) + first[:, None] >= band.size
    least = np.where(past_top, np.inf, least)
    for steps in (first, np.where(rules.is_capped, last, first)):
        amount = (steps * step)[:, None]
        cost = band.at(priced, band.levels + amount)
        if with_units:
            units = np.where(cost < least, amount, units)
        least = np.minimum(least, cost)
    return least, units


def _cells_ahead(band: Band, steps: Floats) -> Indices:
    """For each cell of a flat table, the cell this many steps up, or the top one."""
    places = np.minimum(np.arange(band.size) + steps[:, None], band.size - 1).astype(np.intp)
    return (places + band.size * np.arange(len(steps))[:, None]).ravel()
