"""Which offered lot is best, and how many more units are worth a price?"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from convertible_cli import limits
from convertible_cli.analysis.units import Supply
from convertible_cli.errors import InputError
from convertible_cli.solvers.optimum import optimise


@dataclass(frozen=True)
class Offer:
    """`units` more at a total `price`; declining is 0 at 0. `cost` is the plan's, without the price.

    `saving` is against declining. It is None, like `cost`, where no plan meets the limits.
    """

    units: float
    price: float
    cost: float | None
    saving: float | None

    @property
    def total_cost(self) -> float | None:
        return None if self.cost is None else self.cost + self.price

    @property
    def net_saving(self) -> float | None:
        return None if self.saving is None else self.saving - self.price


def rank_offers(supply: Supply, lots: Iterable[tuple[float, float]]) -> tuple[Offer, ...]:
    """Best first, declining included. Of two that are equally good, the smaller comes first."""
    declined = supply.cost(supply.held)
    offers = [Offer(0.0, 0.0, declined, None if declined is None else 0.0)]
    for units, price in lots:
        if not (0 < units <= limits.MAGNITUDE - supply.held and abs(price) <= limits.MAGNITUDE**2):
            raise InputError(
                f"--offer {units:g}:{price:g}: give from above 0 to {limits.MAGNITUDE:g} units, "
                "then a total price."
            )
        offers.append(_offer(supply, units, price, declined))

    def rank(offer: Offer) -> tuple[float, float]:
        return math.inf if offer.total_cost is None else round(offer.total_cost, 6), offer.units

    return tuple(sorted(offers, key=rank))


def best_acquisition(supply: Supply, unit_price: float) -> Offer:
    """The best number of further units at this price. It is infinite if every one more would pay."""
    if not abs(unit_price) <= limits.MAGNITUDE:
        raise InputError(f"--unit-price: give a price of at most {limits.MAGNITUDE:g}.")
    instance, held = supply.instance, supply.held
    plenty = held + float((instance.mean + 10 * instance.sd + np.abs(instance.stock)).sum()) + 1
    # With units to spare that can be sold back at the price, a plan uses just those worth that price.
    while unit_price >= supply.salvage:
        plenty = min(math.ceil(100 * plenty), limits.MAGNITUDE)
        used = float(optimise(supply.with_units(plenty, unit_price), supply.whole).plan.used[supply.column])
        if used < 0.5 * plenty:
            more = max(used - held, 0.0)
            declined = supply.cost(held)
            offers = [
                _offer(supply, units, units * unit_price, declined) for units in _choices(more, supply.whole)
            ]
            return min(offers, key=lambda offer: math.inf if offer.total_cost is None else offer.total_cost)
        if plenty == limits.MAGNITUDE or _resells(supply, unit_price):
            break
    return Offer(math.inf, math.nan, None, None)


def _choices(more: float, whole: bool) -> list[float]:
    return sorted({float(math.floor(more)), float(math.ceil(more))}) if whole else [more]


def _resells(supply: Supply, unit_price: float) -> bool:
    instance = supply.instance
    cost = instance.conversion_cost[:, supply.column]
    endless = np.isinf(instance.max_convert) & ((cost == 0) | (instance.budget is None))
    return bool((endless & (instance.salvage >= cost + unit_price)).any())


def _offer(supply: Supply, units: float, price: float, declined: float | None) -> Offer:
    cost = supply.cost(supply.held + units)
    return Offer(
        float(units), float(price), cost, None if cost is None or declined is None else declined - cost
    )
