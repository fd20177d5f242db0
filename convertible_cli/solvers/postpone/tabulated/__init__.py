"""Demand by look-up, for when each item is asked about thousands of times."""

import numpy as np

from convertible_cli.demand.base import Demand
from convertible_cli.demand.counts import Counts
from convertible_cli.demand.gamma import Gamma
from convertible_cli.demand.mixed import Part, combine, separate
from convertible_cli.solvers.postpone.tabulated.counts import count_table
from convertible_cli.solvers.postpone.tabulated.gamma import gamma_table


def tabulated(demand: Demand) -> Demand:
    """The same demand, with a table for each count or gamma item that suits one."""
    parts: list[Part] = []
    for items, family in separate(demand):
        if isinstance(family, Counts):
            suits, table = count_table(family)
        elif isinstance(family, Gamma):
            suits, table = gamma_table(family)
        else:
            parts.append((items, family))
            continue
        parts.append((items[suits], table))
        parts.append((items[~suits], family.take(np.flatnonzero(~suits))))
    return combine(parts)
