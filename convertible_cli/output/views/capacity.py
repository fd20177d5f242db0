"""`sweep` over a budget or a resource."""

from convertible_cli.analysis.capacity import BudgetSweep, ResourceSweep
from convertible_cli.output.view import Column, Figure, Kind, Table, View
from convertible_cli.output.views import common


def budget_view(result: BudgetSweep) -> View:
    amounts = [
        Column("budget", "Budget", result.budget, Kind.MONEY),
        Column("spend", "Spent", result.spend, Kind.MONEY),
    ]
    price = Column("budget_price", "Shadow\nprice", result.budget_price, Kind.FACTOR)
    return _view(result, "budget", amounts, price, [])


def resource_view(result: ResourceSweep) -> View:
    amounts = [
        Column("capacity", "Capacity", result.capacity, Kind.QUANTITY),
        Column("used", "Used", result.used, Kind.QUANTITY),
    ]
    price = Column("price", "Shadow\nprice", result.price, Kind.MONEY)
    return _view(result, result.name, amounts, price, [Figure("resource", "", result.name)])


def _view(
    result: BudgetSweep | ResourceSweep,
    what: str,
    amounts: list[Column],
    price: Column,
    figures: list[Figure],
) -> View:
    columns = [
        *amounts,
        Column("cost", common.cost_heading(result.instance), result.cost, Kind.MONEY),
        Column("lower_bound", "", result.lower_bound, Kind.MONEY),
        price,
        Column("service_level", "Service\nlevel", result.service_level, Kind.SHARE),
        Column("fill_rate", "Fill\nrate", result.fill_rate, Kind.SHARE),
    ]
    remark = (
        f"The shadow price is the saving from 1 more of {what}. The service level is the items' mean "
        "chance of no shortage, and the fill rate is the share of all demand that is met."
    )
    return View(
        common.titled(f"The value of {what}", result.instance, result.whole_units),
        [Table("rows", "Sweep", columns, bar="fill_rate")],
        [*common.settings(result.instance.model, result.whole_units), *figures],
        result.warnings,
        [remark, *common.average_rates(result.instance), *common.unproved(result.cost, result.lower_bound)],
    )
