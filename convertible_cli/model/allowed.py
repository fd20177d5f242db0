"""The choices that an item's own rules allow: its floors on service, caps, packs and minimums."""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Mask
from convertible_cli.demand.base import Demand
from convertible_cli.model.costs import WHOLE_TOLERANCE, ItemCosts, starting_stock
from convertible_cli.model.fields import Role
from convertible_cli.model.instance import Instance

FLOOR_TOLERANCE = 1e-12
"""A chance or a share this far under its floor meets it, but for rounding."""

# A step of the distribution that meets a floor exactly must not be missed by rounding.
_EASED_CHANCE = 1 - 1e-14
_STEP = 1e-9
# A very skewed demand has much of its weight within rounding error of 0, yet no stock meets none of it.
_LEAST_STOCK = 1e-6
_MOST_HALVINGS = 300


def round_down(units: Floats) -> Floats:
    return np.floor(units + WHOLE_TOLERANCE)


def round_up(units: Floats) -> Floats:
    return np.ceil(units - WHOLE_TOLERANCE) + 0.0


def usable_units(units: Floats, whole: bool) -> Floats:
    return round_down(units) if whole else units


def caps(instance: Instance) -> tuple[Floats, Floats]:
    """The most that each item may buy, and convert. Every solver takes them from here."""
    return instance.max_purchase, instance.max_convert


def required_units(instance: Instance, whole: bool) -> Floats | None:
    """The good units that each item must add to meet its floors on service; None if no item has one."""
    if not {"service_level", "fill_rate_target"} & set(instance.fields_in_use(Role.LIMIT)):
        return None
    level = np.full(len(instance), -np.inf)
    if (rows := np.flatnonzero(instance.service_level)).size:
        level[rows] = _level_for_chance(instance.demand.take(rows), instance.service_level[rows])
    if (rows := np.flatnonzero(np.isfinite(most_shortage(instance)))).size:
        for_fill_rate = _level_for_shortage(instance.demand.take(rows), most_shortage(instance)[rows])
        level[rows] = np.maximum(level[rows], for_fill_rate)
    required = np.maximum(level - starting_stock(instance), 0.0)
    return round_up(required) if whole else required


def most_shortage(instance: Instance) -> Floats:
    """The expected shortage that `fill_rate_target` allows. An item with no demand meets any target."""
    has_target = (instance.fill_rate_target > 0) & (instance.mean > 0)
    return np.where(has_target, (1 - instance.fill_rate_target) * instance.mean, np.inf)


def _level_for_chance(demand: Demand, chance: Floats) -> Floats:
    eased = demand.quantile(chance * _EASED_CHANCE)
    exact = demand.quantile(chance)
    level = np.where(exact - eased > _STEP * (1 + np.abs(exact)), eased, exact)
    needs_some = (np.abs(level) < _LEAST_STOCK) & (demand.cdf(np.zeros(len(level))) < chance * _EASED_CHANCE)
    return np.where(needs_some, _LEAST_STOCK, level)


def _level_for_shortage(demand: Demand, shortage: Floats) -> Floats:
    """The lowest level with no more than this expected shortage, by bisection."""
    # Expected shortage is at least mean - level, and Scarf's bound caps it for every distribution.
    too_low = demand.mean - shortage
    enough = too_low + demand.sd**2 / (4 * shortage)
    for _ in range(_MOST_HALVINGS):
        middle = 0.5 * (too_low + enough)
        if ((middle <= too_low) | (middle >= enough)).all():
            break
        meets = demand.expected_shortage(middle) <= shortage
        enough = np.where(meets, middle, enough)
        too_low = np.where(meets, too_low, middle)
    return enough


@dataclass(frozen=True, eq=False)
class Allowed:
    """In whole units, an item buys nothing or from `fewest_packs` to `most_packs` packs of `pack` units.

    It converts nothing, or from `fewest_converted` to `most_converted` over all classes. A most of 0 closes
    the source. With every conversion succeeding, the two together must come to `required`.
    """

    pack: Floats
    fewest_packs: Floats
    most_packs: Floats
    fewest_converted: Floats
    most_converted: Floats
    required: Floats
    service_level: Floats
    most_shortage: Floats

    @classmethod
    def of(cls, instance: Instance, required: Floats | None = None) -> "Allowed":
        """Passing `required`, from `required_units`, saves finding it again."""
        max_purchase, max_convert = caps(instance)
        pack = instance.pack_size
        fewest_packs = np.maximum(np.ceil(round_up(instance.min_purchase) / pack), 1.0)
        most_packs = np.floor(round_down(max_purchase) / pack)
        can_buy = np.isfinite(instance.purchase_cost) & (most_packs >= fewest_packs)

        fewest_converted = np.maximum(round_up(instance.min_convert), 1.0)
        most_converted = round_down(max_convert)
        can_convert = np.isfinite(instance.conversion_cost).any(axis=1) & (most_converted >= fewest_converted)

        if required is None:
            required = required_units(instance, whole=True)
        return cls(
            pack=pack,
            fewest_packs=fewest_packs,
            most_packs=np.where(can_buy, most_packs, 0.0),
            fewest_converted=fewest_converted,
            most_converted=np.where(can_convert, most_converted, 0.0),
            required=np.zeros(len(instance)) if required is None else required,
            service_level=instance.service_level,
            most_shortage=most_shortage(instance),
        )


def broken_rules(instance: Instance, convert_from: Floats, purchase: Floats) -> dict[str, Mask]:
    """By field, the items whose own rule a plan breaks. The plan may have fractions."""

    def over(amount: Floats, most: Floats) -> Mask:
        return amount > most + WHOLE_TOLERANCE + FLOOR_TOLERANCE * most

    costs = ItemCosts.of(instance)
    convert = convert_from.sum(axis=1)
    loose_units = np.abs(purchase - instance.pack_size * np.rint(purchase / instance.pack_size))
    broken = {
        "max_purchase": over(purchase, instance.max_purchase),
        "max_convert": over(convert, instance.max_convert),
        "pack_size": (instance.pack_size > 1) & (loose_units > WHOLE_TOLERANCE),
        "min_purchase": (purchase > 0) & over(instance.min_purchase, purchase),
        "min_convert": (convert > 0) & over(instance.min_convert, convert),
    }
    if required_units(instance, whole=False) is not None:
        # A plan that has been through a spreadsheet has lost its last digits.
        added = convert + purchase
        padded = purchase + WHOLE_TOLERANCE * (added > 0) + FLOOR_TOLERANCE * added
        service_level = costs.service_level(convert_from, padded)
        broken["service_level"] = service_level < instance.service_level - FLOOR_TOLERANCE
        broken["fill_rate_target"] = over(costs.shortage(convert_from, padded), most_shortage(instance))
    return {field: items for field, items in broken.items() if items.any()}
