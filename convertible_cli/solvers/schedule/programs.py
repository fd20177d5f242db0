"""Each item's dynamic program, when convertible units can be had freely at a price λ_t a period.

With V_t(x) the least cost from period t on, for stock x before the period's arrivals a_t,

    V_t(x) = min over r, q of   (c + λ_t) r + v q + fixed costs + G_t(x + a_t + r + q)
    G_t(y) = E[ shortage price (D - y)⁺ + leftover price (y - D)⁺ + V_t+1(next stock) ],

where the next stock is y - D, or (y - D)⁺ when sales are lost. Purchases arrive at once here, from the first
period in which one could arrive. Whatever a real order achieves, such a purchase can too, at the same cost.
"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.solvers.schedule.grid import Band
from convertible_cli.solvers.schedule.supply import Supplied, supply


def closing_cost(band: Band, period: int, later: Floats) -> Floats:
    """The cost from the end of the period on, by stock less demand. `later` is V_t+1."""
    stages = band.stages
    short = band.levels < 0
    surplus = band.levels.T
    now = stages.stock_cost(period).of_outcome(np.maximum(-surplus, 0.0), surplus).T
    when_empty = later[..., np.arange(len(stages)), band.zero[:, 0]]
    return now + np.where(short & ~stages.waits[:, None], when_empty[..., None], later)


def purchase_price(band: Band, period: int) -> Floats:
    """The price of a unit that arrives in this period; infinite before one can."""
    return np.where(period >= band.stages.lead_time, band.stages.purchase_cost, np.inf)


def restock(band: Band, table: Floats, converted: Floats, bought: Floats) -> Floats:
    """The least cost from each level, when units can be converted and bought at these prices."""
    stages = band.stages
    if not stages.has_rules.any():
        return supply(band, table, np.minimum(converted, bought), None).cost
    after_converting = supply(band, table, bought, stages.buying).cost
    return supply(band, after_converting, converted, stages.converting).cost


def least_cost(band: Band, unit_prices: Floats) -> Floats:
    """A cost that no policy of each item beats, on the grid or off it. Prices are periods × classes."""
    stages = band.stages
    later: Floats = np.zeros(band.levels.shape)
    for period in reversed(range(stages.periods)):
        closing = closing_cost(band, period, later)
        stocked = band.expect(period, closing) - band.sag(period, closing)
        converted = (stages.conversion_cost + unit_prices[period]).min(axis=1)
        later = restock(band, stocked, converted, purchase_price(band, period))
        if period:
            later = band.shifted(later, stages.arrivals[:, period], from_below=True)
    return band.at(later, (stages.stock + stages.arrivals[:, 0])[:, None])[:, 0]


@dataclass(frozen=True, eq=False)
class _Choice:
    """One period's best amounts, in the order they are added. `shares` of the first come from each class."""

    amounts: list[Supplied]
    shares: Floats


def cost_and_use(band: Band, unit_prices: Floats, blur: float) -> tuple[Floats, Floats]:
    """Each item's least cost, and the units that it expects to convert: periods × items × classes.

    The use is the cost's gradient in the prices. To make it continuous, sources whose prices are within
    about `blur` of each other, as a share of the item's price, split the supply between them.
    """
    stages = band.stages
    later: Floats = np.zeros(band.levels.shape)
    choices: list[_Choice] = []
    for period in reversed(range(stages.periods)):
        stocked = band.expect(period, closing_cost(band, period, later))
        choices.insert(0, _best_amounts(band, period, stocked, unit_prices[period], blur))
        later = band.shifted(choices[0].amounts[0].cost, stages.arrivals[:, period])
    start = (stages.stock + stages.arrivals[:, 0])[:, None]
    cost = band.at(choices[0].amounts[0].cost, start)[:, 0]

    use = np.empty((stages.periods, *stages.conversion_cost.shape))
    chances = band.chances_of(start, np.ones_like(start))
    carried = np.where(stages.waits[:, None], band.levels, np.maximum(band.levels, 0.0))
    for period, choice in enumerate(choices):
        if period:
            closing = band.after_demand(period - 1, chances)
            chances = band.chances_of(carried + stages.arrivals[:, period, None], closing)
        use[period] = (chances * choice.amounts[0].units).sum(axis=1)[:, None] * choice.shares
        for amount in choice.amounts:
            chances = band.chances_of(band.levels + amount.units, chances)
    return cost, use


def _best_amounts(band: Band, period: int, stocked: Floats, unit_prices: Floats, blur: float) -> _Choice:
    stages = band.stages
    converted = stages.conversion_cost + unit_prices
    bought = purchase_price(band, period)
    if not stages.has_rules.any():
        price, shares = _blend(band, np.column_stack([converted, bought]), blur)
        return _Choice([supply(band, stocked, price, None, with_units=True)], shares[:, :-1])
    price, shares = _blend(band, converted, blur)
    purchases = supply(band, stocked, bought, stages.buying, with_units=True)
    conversions = supply(band, purchases.cost, price, stages.converting, with_units=True)
    return _Choice([conversions, purchases], shares)


def _blend(band: Band, prices: Floats, blur: float) -> tuple[Floats, Floats]:
    """The soft minimum of each row of prices, and each column's share in it."""
    prices = np.minimum(prices, band.stages.out_of_reach[:, None])
    width = blur * band.stages.usual_price
    lowest = prices.min(axis=1)
    weights = np.exp((lowest[:, None] - prices) / width[:, None])
    total = weights.sum(axis=1)
    return lowest - width * np.log(total), weights / total[:, None]
