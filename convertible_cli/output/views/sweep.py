"""`sweep`: the value of units, of offered lots, and of budget."""

import math
from collections.abc import Sequence

from convertible_cli.analysis.offers import Offer
from convertible_cli.analysis.sweep import BudgetSweep, Sweep
from convertible_cli.output.text import at_most, counted, money, quantity
from convertible_cli.output.view import Column, Figure, Kind, Table, View
from convertible_cli.output.views import common

_OFFER_FIELDS = {"units": Kind.QUANTITY} | dict.fromkeys(
    ("price", "cost", "total_cost", "saving", "net_saving"), Kind.MONEY
)


def sweep_view(result: Sweep) -> View:
    instance = result.instance
    columns = [
        Column("n", "Units\n(N)", result.n, Kind.QUANTITY),
        Column("cost", _cost_heading(result), result.cost, Kind.MONEY),
        Column("saving", "Saving\nagainst\nN = 0", result.saving, Kind.MONEY),
        Column("marginal_saving", "Marginal\nsaving", result.marginal_saving, Kind.MONEY),
        Column(
            "marginal_saving_per_unit", "Marginal,\nper unit", result.marginal_saving_per_unit, Kind.MONEY
        ),
        Column("lambda", "One\nmore\n(λ*)", result.lambda_, Kind.MONEY),
    ]
    if instance.budget is not None:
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
        *_unproved(result),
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


def _cost_heading(result: Sweep | BudgetSweep) -> str:
    return common.cost_label(result.instance).replace(" ", "\n")


def _offers_table(result: Sweep) -> Table:
    offers = result.offers
    labels = [
        f"{quantity(offer.units)} for {money(offer.price)}" if offer.units else "Decline" for offer in offers
    ]
    columns = [Column("name", "Offer", labels, Kind.TEXT)]
    headings = {
        "cost": _cost_heading(result),
        "total_cost": "Cost with\nthe price",
        "net_saving": "Gain over\ndeclining",
    }
    for key, kind in _OFFER_FIELDS.items():
        columns.append(Column(key, headings.get(key, ""), [getattr(offer, key) for offer in offers], kind))
    return Table(
        "offers", "Offers", columns, f"Offers on top of the {quantity(result.held)} held, best first"
    )


def _offer_figures(group: str, offer: Offer | None) -> Sequence[Figure]:
    if offer is None:
        return [Figure(group, "", None)]
    return [Figure(f"{group}.{key}", "", getattr(offer, key), kind) for key, kind in _OFFER_FIELDS.items()]


def _verdict(best: Offer | None) -> str:
    if best is None:
        return "No offer is enough to meet the limits."
    if not best.units:
        return "Decline: no offer saves more than its price."
    return f"Take the offer of {counted(best.units, 'unit')} for {money(best.price)}{_gain(best)}."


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


def budget_view(result: BudgetSweep) -> View:
    columns = [
        Column("budget", "Budget", result.budget, Kind.MONEY),
        Column("spend", "Spent", result.spend, Kind.MONEY),
        Column("cost", _cost_heading(result), result.cost, Kind.MONEY),
        Column("lower_bound", "", result.lower_bound, Kind.MONEY),
        Column("budget_price", "Shadow\nprice", result.budget_price, Kind.FACTOR),
        Column("service_level", "Service\nlevel", result.service_level, Kind.SHARE),
        Column("fill_rate", "Fill\nrate", result.fill_rate, Kind.SHARE),
    ]
    remark = (
        "The shadow price is the saving from 1 more of budget. The service level is the items' mean "
        "chance of no shortage, and the fill rate is the share of all demand that is met."
    )
    return View(
        common.titled("The value of budget", result.instance, result.whole_units),
        [Table("rows", "Sweep", columns, bar="fill_rate")],
        common.settings(result.instance.model, result.whole_units),
        result.warnings,
        [remark, *_unproved(result)],
    )


def _unproved(result: Sweep | BudgetSweep) -> list[str]:
    gaps = result.cost - result.lower_bound
    if not (gaps > 0).any():
        return []
    gap = at_most(gaps[gaps > 0].max())
    return [f"Each plan costs at most {gap} more than the best within the budget."]
