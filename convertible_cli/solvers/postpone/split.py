"""Each item's demand as the sum of two independent parts."""

import numpy as np

from convertible_cli.demand.base import Demand
from convertible_cli.demand.mixed import combine
from convertible_cli.demand.models import MODELS, from_moments
from convertible_cli.model.instance import Instance

DIVISIBLE = ("normal", "gamma", "poisson", "negative-binomial")
"""The models whose parts follow the same model, and add up to the whole exactly."""


def part_of_demand(instance: Instance, share: float) -> Demand:
    """The part that has `share` of each item's mean and variance."""
    families = instance.item_demand.families
    mean = share * instance.mean
    sd = np.sqrt(share) * instance.sd
    groups = {MODELS[family]: np.flatnonzero(families == family) for family in np.unique(families)}
    return combine([(rows, from_moments(model, mean[rows], sd[rows])) for model, rows in groups.items()])
