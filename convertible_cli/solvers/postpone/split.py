"""Each item's demand as the sum of two independent parts, and the instances that allow it."""

import numpy as np

from convertible_cli.demand.base import Demand
from convertible_cli.demand.mixed import combine
from convertible_cli.demand.models import MODELS, from_moments
from convertible_cli.errors import InputError, Problem, list_names
from convertible_cli.model.instance import Instance

DIVISIBLE = ("normal", "gamma", "poisson", "negative-binomial")
"""The models whose parts follow the same model, and add up to the whole exactly."""


def check_supported(instance: Instance) -> None:
    """Refuse by name whatever postponement does not model."""
    problems = []
    demand = instance.item_demand
    for family in np.unique(demand.families[~demand.follows(*DIVISIBLE)]):
        items = list_names(instance.names, np.flatnonzero(demand.families == family))
        text = (
            f"postpone cannot split {(*MODELS, 'custom')[family]} demand ({items}) into an early and a late "
            f"part. Use --model with one of: {', '.join(DIVISIBLE)}, or auto with a history."
        )
        problems.append(Problem(text, "model"))
    if instance.has_classes:
        classes = list_names(instance.class_names, noun="class")
        text = f"postpone does not support several classes, and there are {classes}. Keep one, or use solve."
        problems.append(Problem(text, "convertible"))
    if instance.budget is not None:
        problems.append(Problem("postpone does not support a budget. Leave it out, or use solve.", "budget"))
    if instance.service_level.any():
        items = list_names(instance.names, np.flatnonzero(instance.service_level))
        text = f"postpone does not support a service level ({items}). Leave it out, or use solve."
        problems.append(Problem(text, "service_level"))
    if problems:
        raise InputError(problems)


def part_of_demand(instance: Instance, share: float) -> Demand:
    """The part that has `share` of each item's mean and variance."""
    families = instance.item_demand.families
    mean, sd = share * instance.mean, np.sqrt(share) * instance.sd
    groups = {MODELS[family]: np.flatnonzero(families == family) for family in np.unique(families)}
    return combine([(rows, from_moments(model, mean[rows], sd[rows])) for model, rows in groups.items()])
