"""Which limits, order rules and demand models postponement honours. It refuses all others by name."""

import numpy as np

from convertible_cli.demand.models import MODELS
from convertible_cli.errors import InputError, Problem, list_names
from convertible_cli.messages import argument
from convertible_cli.model.fields import ITEM_FIELDS, Role
from convertible_cli.model.instance import Instance
from convertible_cli.solvers.postpone.split import DIVISIBLE

PURCHASE_RULES = ("pack_size", "min_purchase", "order_cost")
"""These bind only what is bought now, so the second stage does not see them."""
_HONOURED = ("max_purchase", "max_convert", "on_order", *PURCHASE_RULES)


def purchase_rules(instance: Instance) -> list[str]:
    """Those of `PURCHASE_RULES` that the instance has."""
    return [rule for rule in instance.rules_in_use() if rule in PURCHASE_RULES]


def check_supported(instance: Instance, fractional_purchases: bool = False) -> None:
    """Raise InputError for whatever postponement does not model. A field that is new is refused too."""
    problems = _indivisible_demand(instance)
    for name in (*instance.fields_in_use(Role.LIMIT), *instance.rules_in_use()):
        if name not in _HONOURED:
            text = f"postpone does not support {name}{_who_has(instance, name)}. Leave it out, or use solve."
            problems.append(Problem(text, name, code="unsupported"))
        elif fractional_purchases and name in PURCHASE_RULES:
            text = (
                f"postpone honours {name}{_who_has(instance, name)} only in whole units. "
                f"Leave out {name} or {argument('whole_units', False)}."
            )
            problems.append(Problem(text, name, code="unsupported"))
    if problems:
        raise InputError(problems)


def _indivisible_demand(instance: Instance) -> list[Problem]:
    problems = []
    demand = instance.item_demand
    for family in np.unique(demand.families[~demand.follows(*DIVISIBLE)]):
        items = list_names(instance.names, np.flatnonzero(demand.families == family))
        text = (
            f"postpone cannot split {(*MODELS, 'custom')[family]} demand ({items}) into an early and a late "
            f"part. Use {argument('model')} with one of: {', '.join(DIVISIBLE)}, or auto with a history."
        )
        problems.append(Problem(text, "model", code="unsupported"))
    return problems


def _who_has(instance: Instance, name: str) -> str:
    """The items that set this field, in brackets; nothing for a field of the whole instance."""
    for field in ITEM_FIELDS:
        if field.name == name:
            values = getattr(instance, field.argument).reshape(len(instance), -1)
            rows = np.flatnonzero((values != field.default).any(axis=1))
            return f" ({list_names(instance.names, rows)})"
    return ""
