"""Refuse the costs and limits that have no sensible plan."""

from typing import Any

import numpy as np

from convertible_cli import limits
from convertible_cli.errors import Problem
from convertible_cli.model.faults import Faults, out_of_range
from convertible_cli.model.names import DistinctNames


def check(fields: dict[str, Any]) -> list[Problem]:
    """Every problem with an instance's fields, demand aside."""
    classes = Faults(fields["class_names"], "class")
    classes.in_range(fields["convertible_units"], "units")
    classes.in_range(fields["convertible_salvage"], "salvage", signed=True)
    _check_names(classes)

    items = Faults(fields["names"])
    _check_names(items)
    _check_items(items, fields)

    budget = fields["budget"]
    wrong_budget = budget is not None and not 0 <= budget <= limits.MAGNITUDE**2
    return (
        classes.problems
        + ([Problem(out_of_range(budget), "budget")] if wrong_budget else [])
        + items.problems
    )


def _check_names(faults: Faults) -> None:
    if isinstance(faults.names, DistinctNames) or len(set(faults.names)) == len(faults.names):
        return
    first: dict[str, int] = {}
    rows = np.array([first.setdefault(name, row) for row, name in enumerate(faults.names)])
    faults.where(
        rows != np.arange(len(rows)),
        "name",
        lambda row: f"is repeated: {faults.subject} number {rows[row] + 1} has it too. Rename or merge them.",
    )


def _check_items(items: Faults, fields: dict[str, Any]) -> None:
    purchase, salvage, shortage = fields["purchase_cost"], fields["salvage"], fields["shortage_cost"]
    service = fields["service_level"]
    items.where(
        np.isnan(shortage), "shortage_cost", "is missing. Give what one unit short costs, or a price."
    )
    items.where(
        (service >= 1) | (service < 0),
        "service_level",
        lambda row: f"{service[row]:.12g} is not a chance from 0 to below 1. Write 95% as 0.95 or 95%.",
    )
    for field in ("purchase_cost", "max_purchase", "max_convert"):
        items.in_range(fields[field], field, absent=np.inf)
    for costs in fields["conversion_cost"].T:
        items.in_range(costs, "conversion_cost", absent=np.inf)
    items.in_range(fields["price"], "price", absent=np.nan)
    items.in_range(shortage, "shortage_cost")
    items.in_range(service, "service_level")
    items.in_range(salvage, "salvage", signed=True)
    items.in_range(fields["stock"], "stock", signed=True)

    held_back = np.isfinite(fields["max_purchase"]) | (purchase < 0)
    if fields["budget"] is not None:
        held_back |= purchase > 0
    items.where(
        (salvage >= purchase) & ~held_back,
        "salvage",
        lambda row: (
            f"{salvage[row]:.12g} is not below purchase_cost {purchase[row]:.12g}, so there is no end to "
            "what is worth buying. Lower the salvage value, or set max_purchase."
        ),
    )
    items.where(
        shortage < salvage,
        "shortage_cost",
        lambda row: (
            f"{shortage[row]:.12g} is below salvage {salvage[row]:.12g}, so scrapping a unit would beat "
            "selling it. Count the lost price in shortage_cost, or lower the salvage value."
        ),
    )
