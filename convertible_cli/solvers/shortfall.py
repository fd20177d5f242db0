"""Say why no plan meets the floors on service, and what would do."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Indices
from convertible_cli.errors import InfeasibleError, list_names, quoted
from convertible_cli.model.columns import ITEM_NUMBERS, differs_from_default
from convertible_cli.model.resources import Kind
from convertible_cli.solvers.bottleneck import Bottleneck
from convertible_cli.solvers.task import LUMPY_RULES, Task

# An amount is rounded up to hundredths, unless it is only this far over one.
_UNIT_ROUNDING = 1e-9
_MONEY_ROUNDING = 1e-14


@dataclass(frozen=True)
class Need:
    """`amount` of the limit in `row` would do, and `items` take it. No plan does with less than `bound`."""

    row: int
    amount: float
    bound: float
    items: Indices


def out_of_reach(task: Task, items: Indices, can_buy: float, can_convert: float) -> InfeasibleError:
    """These items' own caps and rules leave too little. The amounts are the first item's."""
    assert task.required is not None
    first = items[0]
    return InfeasibleError(
        f"{_no_plan(task, items)}. Item {quoted(task.instance.names[first])} needs "
        f"{_units(task.required[first])} more units, but only {can_buy:,.12g} can be bought and "
        f"{can_convert:,.12g} converted{_given_rules(task, items[:1])}. "
        f"Raise max_purchase or max_convert, open another source, or {_lowering(task, items)}."
    )


def too_few_units(task: Task, cut: Bottleneck, needed: float, others: Sequence[Need]) -> InfeasibleError:
    """`others` is what the further limits would have to be, once the units are there."""
    instance = task.instance
    units = task.resources.capacity[: task.resources.classes]
    held = float(units[cut.classes].sum())
    source = ""
    more = _units(needed - held)
    if instance.has_classes:
        source = f" of {list_names(instance.class_names, cut.classes, 'class')}"
        more = " and ".join(
            f"{_units(cut.lacking[column])} to {quoted(instance.class_names[column])}"
            for column in np.flatnonzero(cut.lacking).tolist()
        )
    text = (
        f"{_no_plan(task, cut.items)}: what cannot be bought takes at least {_units(needed)} convertible "
        f"units{source}, and there are {held:,.12g}. Add {more}, allow more to be bought, or "
        f"{_lowering(task, cut.items)}."
    )
    if others:
        text += f" With those units added, {_would_have_to_be(task, others)}."
    return _error(task, text, others, float(units.sum()) + needed - held)


def over_limits(task: Task, needs: Sequence[Need]) -> InfeasibleError:
    """Each need takes those before it as met."""
    resources = task.resources
    first, *others = needs
    limit = _limit(task, first.row)
    capacity = resources.capacity[first.row]
    is_money = resources.kinds[first.row] is Kind.BUDGET
    held = f"{capacity:,.2f}" if is_money else f"{capacity:,.12g}"
    items = first.items
    text = _no_plan(task, items, is_proved=first.bound > capacity)
    text += f" within the {limit} of {held}{_given_rules(task, items, is_money)}. "
    if first.bound >= first.amount:
        text += f"The least {limit} that would do is {_amount(task, first)}. "
    else:
        text += f"{_amount(task, first)} would do. "
    if others:
        text += f"With that, {_would_have_to_be(task, others)}. "
    text += f"Raise the {limit}, or {_lowering(task, items)}."

    more_units = sum(
        need.amount - resources.capacity[need.row] for need in needs if need.row < resources.classes
    )
    least_units = float(resources.capacity[: resources.classes].sum() + more_units) if more_units else None
    return _error(task, text, needs, least_units)


def _error(task: Task, text: str, needs: Sequence[Need], least_units: float | None) -> InfeasibleError:
    kinds = task.resources.kinds
    budgets = [need.amount for need in needs if kinds[need.row] is Kind.BUDGET]
    named = {task.resources.names[need.row]: need.amount for need in needs if kinds[need.row] is Kind.NAMED}
    least_budget = budgets[0] if budgets else None
    return InfeasibleError(text, least_units=least_units, least_budget=least_budget, least_resources=named)


def _no_plan(task: Task, items: Indices, is_proved: bool = True) -> str:
    lead = "No plan meets" if is_proved else "No plan was found that meets"
    return f"{lead} the {' and '.join(_floors(task, items))} of {list_names(task.instance.names, items)}"


def _lowering(task: Task, items: Indices) -> str:
    words = {"service_level": "service level", "fill_rate_target": "fill rate target"}
    return "lower the " + " or ".join(words[floor] for floor in _floors(task, items))


def _floors(task: Task, items: Indices) -> list[str]:
    return [
        floor for floor in ("service_level", "fill_rate_target") if getattr(task.instance, floor)[items].any()
    ]


def _given_rules(task: Task, items: Indices, is_money: bool = False) -> str:
    """Names the order rules of these items that can have made the need larger."""
    rules = [
        field.name
        for field in ITEM_NUMBERS
        if field.name in LUMPY_RULES
        and (is_money or field.kind != "money")
        and differs_from_default(getattr(task.instance, field.argument)[items], field)
    ]
    return f", given the {', '.join(rules)}" if rules else ""


def _limit(task: Task, row: int) -> str:
    name = quoted(task.resources.names[row])
    kind = task.resources.kinds[row]
    if kind is Kind.BUDGET:
        return "budget"
    if kind is Kind.NAMED:
        return f"{name} capacity"
    return f"number of {name} units" if task.instance.has_classes else "number of convertible units"


def _would_have_to_be(task: Task, needs: Sequence[Need]) -> str:
    return " and ".join(
        f"the {_limit(task, need.row)} would have to be {_amount(task, need)}" for need in needs
    )


def _amount(task: Task, need: Need) -> str:
    if task.resources.kinds[need.row] is Kind.BUDGET:
        return f"{math.ceil(need.amount * 100 * (1 - _MONEY_ROUNDING)) / 100:,.2f}"
    return _units(need.amount)


def _units(amount: float) -> str:
    return f"{math.ceil((amount - _UNIT_ROUNDING) * 100) / 100:,.12g}"
