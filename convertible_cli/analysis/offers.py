"""Which offered lot is best, and how many more units are worth a price?"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from convertible_cli import limits
from convertible_cli.analysis.units import Supply, class_column
from convertible_cli.arrays import Floats
from convertible_cli.errors import InputError, Problem
from convertible_cli.messages import argument
from convertible_cli.model.instance import Instance
from convertible_cli.solvers.optimum import optimise
from convertible_cli.solvers.task import lumpy_rules

Lot = tuple[float | Mapping[str, float], float]
"""Units, or units by class, and their total price."""

# Totals that agree to this many decimals are a tie.
_DECIMALS = 6
_SDS_OF_PLENTY = 10
_GROWTH_OF_PLENTY = 100


@dataclass(frozen=True)
class Offer:
    """`units` more at a total `price`; declining is 0 at 0. `cost` is the plan's, without the price.

    `saving` is against declining. It is None, like `cost`, where no plan meets the limits.
    `by_class` has the units of each class, for a lot that was given that way.
    """

    units: float
    price: float
    cost: float | None
    saving: float | None
    by_class: Mapping[str, float] = field(default_factory=dict, hash=False)

    @property
    def total_cost(self) -> float | None:
        return None if self.cost is None else self.cost + self.price

    @property
    def net_saving(self) -> float | None:
        return None if self.saving is None else self.saving - self.price

    @property
    def highest_price(self) -> float | None:
        """The most that the lot is worth paying for: at this price, taking it only matches declining."""
        return self.saving


def units_of_lot(supply: Supply, lot: Lot) -> Floats:
    """The lot's units of each class. A plain number is of the class that is varied."""
    instance = supply.instance
    units = np.zeros(len(instance.class_names))
    try:
        amounts, price = lot
        if isinstance(amounts, Mapping):
            for name, amount in amounts.items():
                units[class_column(instance, name, "offers")] = amount
        else:
            units[supply.column] = amounts
        is_priced = abs(price) <= limits.MAGNITUDE**2
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(
            Problem("give each lot as its units and a total price.", argument("offers"))
        ) from None
    within_range = (units >= 0) & (units <= limits.MAGNITUDE - instance.convertible_units)
    if not (is_priced and within_range.all() and units.any()):
        shown = argument("offers", f"{units.sum():g}:{price:g}")
        raise InputError(f"{shown}: give from above 0 to {limits.MAGNITUDE:g} units, then a total price.")
    return units


def rank_offers(supply: Supply, lots: Iterable[Lot]) -> tuple[Offer, ...]:
    """Best first, declining included. Of two that are equally good, the smaller comes first."""
    declined = supply.cost(supply.instance)
    offers = [Offer(0.0, 0.0, declined, None if declined is None else 0.0)]
    for lot in lots:
        amounts, price = lot
        by_class = (
            {name: float(units) for name, units in amounts.items()} if isinstance(amounts, Mapping) else {}
        )
        offers.append(_offer(supply, units_of_lot(supply, lot), price, declined, by_class))

    def rank(offer: Offer) -> tuple[float, float]:
        return math.inf if offer.total_cost is None else round(offer.total_cost, _DECIMALS), offer.units

    return tuple(sorted(offers, key=rank))


def best_acquisition(supply: Supply, unit_price: float) -> Offer:
    """The best number of further units at this price. It is infinite if every one more would pay."""
    if not abs(unit_price) <= limits.MAGNITUDE:
        raise InputError(Problem(f"give a price of at most {limits.MAGNITUDE:g}.", argument("unit_price")))
    instance = supply.instance
    needs = instance.mean + _SDS_OF_PLENTY * instance.sd + np.abs(instance.stock) + instance.min_convert
    plenty = supply.held + float(needs.sum()) + 1
    while unit_price >= supply.salvage:
        plenty = min(math.ceil(_GROWTH_OF_PLENTY * plenty), limits.MAGNITUDE)
        used = _used_at_price(supply, plenty, unit_price)
        if used < 0.5 * plenty:
            return _best_number_near(supply, max(used - supply.held, 0.0), unit_price)
        if plenty == limits.MAGNITUDE or _resells(supply, unit_price):
            break
    return Offer(math.inf, math.nan, None, None)


def _used_at_price(supply: Supply, plenty: float, unit_price: float) -> float:
    """With units to spare that can be sold back at the price, a plan uses just those worth that price."""
    if not lumpy_rules(supply.instance):
        plan = optimise(supply.with_units(plenty, unit_price), supply.whole, gap=supply.gap).plan
        return float(plan.used[supply.column])
    # Under order rules, that the units held come cheaper can decide whether a batch is made at all.
    plan = optimise(_with_twin_class(supply, plenty, unit_price), supply.whole, gap=supply.gap).plan
    return float(plan.used[supply.column] + plan.used[-1])


def _with_twin_class(supply: Supply, units: float, salvage: float) -> Instance:
    instance = supply.instance
    columns = [*range(len(instance.class_names)), supply.column]
    return instance.replace(
        class_names=None,
        convertible_units=np.append(instance.convertible_units, units),
        convertible_salvage=np.append(instance.convertible_salvage, salvage),
        conversion_cost=instance.conversion_cost[:, columns],
        yield_=instance.yield_[:, columns],
        convertible_holding_cost=None,
        returns=None,
        returns_sd=None,
    )


def _best_number_near(supply: Supply, more: float, unit_price: float) -> Offer:
    declined = supply.cost(supply.instance)
    numbers = sorted({math.floor(more), math.ceil(more)}) if supply.whole else [more]
    own_class = np.arange(len(supply.instance.class_names)) == supply.column
    offers = [_offer(supply, own_class * float(units), units * unit_price, declined, {}) for units in numbers]
    return min(offers, key=lambda offer: math.inf if offer.total_cost is None else offer.total_cost)


def _resells(supply: Supply, unit_price: float) -> bool:
    """Whether some item's salvage pays for a unit and its conversion, with nothing to limit how many."""
    instance = supply.instance
    cost = instance.conversion_cost[:, supply.column]
    endless = np.isinf(instance.max_convert) & ((cost == 0) | (instance.budget is None))
    endless &= ~instance.conversion_uses.any(axis=1)
    fetches = instance.salvage * instance.yield_[:, supply.column]
    return bool((endless & (fetches >= cost + unit_price)).any())


def _offer(
    supply: Supply, units: Floats, price: float, declined: float | None, by_class: Mapping[str, float]
) -> Offer:
    instance = supply.instance
    cost = supply.cost(instance.replace(convertible_units=instance.convertible_units + units))
    saving = None if cost is None or declined is None else declined - cost
    return Offer(float(units.sum()), float(price), cost, saving, by_class)
