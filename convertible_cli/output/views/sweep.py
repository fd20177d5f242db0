"""`sweep`: the value of units, of offered lots, and of budget."""

import math
from collections.abc import Sequence

from convertible_cli.analysis.offers import Offer
from convertible_cli.analysis.sweep import Sweep
from convertible_cli.output.text import counted, money, quantity
from convertible_cli.output.view import Column, Figure, Kind, Table, View
from convertible_cli.output.views import common
from convertible_cli.solvers.task import needs_search

_OFFER_FIELDS = {"units": Kind.QUANTITY} | dict.fromkeys(
    ("price", "cost", "total_cost", "saving", "net_saving", "highest_price"), Kind.MONEY
)


def sweep_view(result: Sweep) -> View:
    instance = result.instance
    columns = [
        Column("n", "Units\n(N)", result.n, Kind.QUANTITY),
        Column("cost", common.cost_heading(result.instance), result.cost, Kind.MONEY),
        Column("saving", "Saving\nagainst\nN = 0", result.saving, Kind.MONEY),
        Column("marginal_saving", "Marginal\nsaving", result.marginal_saving, Kind.MONEY),
        Column(
            "marginal_saving_per_unit", "Marginal,\nper unit", result.marginal_saving_per_unit, Kind.MONEY
        ),
        Column("lambda", "One\nmore\n(λ*)", result.lambda_, Kind.MONEY),
    ]
    if needs_search(instance):
        columns.append(Column("lower_bound", "", result.lower_bound, Kind.MONEY))
    tables = [Table("rows", "Sweep", columns, bar="saving")]
    figures = [
        *common.settings(instance.model, result.whole_units),
        Figure("class", "", result.class_name),
        Figure("units_held", "", result.held, Kind.QUANTITY),
    ]
    remarks = [
        "Marginal saving is against the next smaller N. λ* is what one more unit is worth beyond its "
        "salvage value.",
        *common.average_rates(instance),
        *common.unproved(result.cost, result.lower_bound),
    ]
    if result.offers:
        tables.append(_offers_table(result))
        figures += _offer_figures("best_offer", result.best_offer)
        remarks.append(_verdict(result.best_offer))
    if (more := result.acquisition) is not None:
        figures += [Figure("acquire.unit_price", "", result.unit_price), *_offer_figures("acquire", more)]
        remarks += _acquiring(result, more)
    what = (
        f"The value of class {result.class_name}"
        if instance.has_classes
        else "The value of convertible units"
    )
    title = common.titled(what, instance, result.whole_units, with_units=False)
    return View(title, tables, figures, result.warnings, remarks)


def _offers_table(result: Sweep) -> Table:
    offers = result.offers
    labels = [
        f"{_contents(offer)} for {money(offer.price)}" if offer.units else "Decline" for offer in offers
    ]
    columns = [Column("name", "Offer", labels, Kind.TEXT)]
    headings = {
        "cost": common.cost_heading(result.instance),
        "total_cost": "Cost with\nthe price",
        "net_saving": "Gain over\ndeclining",
        "highest_price": "Worth\nup to",
    }
    for key, kind in _OFFER_FIELDS.items():
        columns.append(Column(key, headings.get(key, ""), [getattr(offer, key) for offer in offers], kind))
    for name in dict.fromkeys(name for offer in offers for name in offer.by_class):
        plain = [offer.units * (name == result.class_name) for offer in offers]
        units = [
            offer.by_class.get(name, 0.0) if offer.by_class else own
            for offer, own in zip(offers, plain, strict=True)
        ]
        columns.append(Column(f"by_class:{name}", "", units, Kind.QUANTITY))
    is_mixed = any(offer.by_class for offer in offers)
    held = float(result.instance.convertible_units.sum()) if is_mixed else result.held
    return Table("offers", "Offers", columns, f"Offers on top of the {quantity(held)} held, best first")


def _contents(offer: Offer) -> str:
    by_class = [f"{quantity(units)} {name}" for name, units in offer.by_class.items()]
    return " + ".join(by_class) or quantity(offer.units)


def _offer_figures(group: str, offer: Offer | None) -> Sequence[Figure]:
    if offer is None:
        return [Figure(group, "", None)]
    return [Figure(f"{group}.{key}", "", getattr(offer, key), kind) for key, kind in _OFFER_FIELDS.items()]


def _verdict(best: Offer | None) -> str:
    if best is None:
        return "No offer is enough to meet the limits."
    if not best.units:
        return "Decline: no offer saves more than its price."
    contents = _contents(best) if best.by_class else counted(best.units, "unit")
    return f"Take the offer of {contents} for {money(best.price)}{_gain(best)}."


def _acquiring(result: Sweep, more: Offer) -> list[str]:
    if math.isinf(more.units):
        return []
    lead = f"At {money(result.unit_price)} a unit, acquire"
    if not more.units:
        return [f"{lead} none beyond the {quantity(result.held)} held."]
    return [f"{lead} {quantity(more.units)} beyond the {quantity(result.held)} held{_gain(more)}."]


def _gain(offer: Offer) -> str:
    if offer.net_saving is None:
        return ": the limits cannot be met without more units"
    return f": that gains {money(offer.net_saving)} after the price"
