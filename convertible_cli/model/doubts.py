"""Warn of costs and rules that are allowed, but are probably not what the planner meant."""

import numpy as np

from convertible_cli.errors import list_names
from convertible_cli.messages import Notice, as_notice
from convertible_cli.model.allowed import Allowed
from convertible_cli.model.columns import distinct_values
from convertible_cli.model.fields import Role
from convertible_cli.model.instance import Instance


def one_period_warnings(instance: Instance) -> tuple[Notice, ...]:
    """All that a plan for one period should say of its instance."""
    return (*map(as_notice, instance.warnings), *doubts(instance), *_left_aside(instance))


def doubts(instance: Instance) -> list[Notice]:
    """What holds for a plan over any number of periods."""
    return [*_shortage_below_price(instance), *_closed_by_rules(instance), *_unused_resources(instance)]


def _shortage_below_price(instance: Instance) -> list[Notice]:
    if np.isnan(distinct_values(instance.price)).all():
        return []
    rows = np.flatnonzero(instance.shortage_cost < instance.price)
    if not rows.size:
        return []
    text = (
        f"shortage_cost is below price for {list_names(instance.names, rows)}, so a lost sale counts as "
        "less than it would bring, and the plan may stock too little. shortage_cost is the whole loss: add "
        "the price to it, or leave it blank to use the price."
    )
    return [Notice("shortage-below-price", text)]


def _closed_by_rules(instance: Instance) -> list[Notice]:
    if not {"pack_size", "min_purchase", "min_convert"} & set(instance.rules_in_use()):
        return []
    allowed = Allowed.of(instance)
    for_sale = np.isfinite(instance.purchase_cost) & (instance.max_purchase >= 1)
    convertible = np.isfinite(instance.conversion_cost).any(axis=1) & (instance.max_convert >= 1)
    cases = {
        "No purchase fits pack_size, min_purchase and max_purchase": for_sale & (allowed.most_packs == 0),
        "No conversion fits min_convert and max_convert": convertible & (allowed.most_converted == 0),
    }
    return [
        Notice(
            "rules-close-source",
            f"{cause} together for {list_names(instance.names, np.flatnonzero(items))}. "
            "So the plan has none. Raise the cap, or lower the rule.",
        )
        for cause, items in cases.items()
        if items.any()
    ]


def _unused_resources(instance: Instance) -> list[Notice]:
    unused = np.flatnonzero(~(instance.conversion_uses.any(axis=0) | instance.purchase_uses.any(axis=0)))
    if not unused.size:
        return []
    text = (
        f"No item uses {list_names(list(instance.resources), unused, 'resource')}, so it limits nothing. "
        "Give the items conversion_uses or purchase_uses."
    )
    return [Notice("unused-resource", text)]


def _left_aside(instance: Instance) -> list[Notice]:
    keys = list(instance.fields_in_use(Role.SCHEDULE))
    for name, table in (("mean", instance.mean_by_period), ("sd", instance.sd_by_period)):
        if table.shape[1] > 1 and (table[:, 1:] != table[:, :1])[~np.isnan(table[:, 0])].any():
            keys.append(f"{name} after the first period")
    if not keys:
        return []
    text = f"This plan covers one period, and leaves aside {', '.join(keys)}. The schedule command uses them."
    return [Notice("left-aside", text, keys=keys)]
