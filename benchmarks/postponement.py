"""Postponement: against the extensive-form LP, and as the catalogue grows."""

import sys
from collections.abc import Iterator

import numpy as np

from benchmarks.measure import Check, peak_gib, ratio, side_by_side
from convertible_cli import Instance, postpone, solve
from convertible_cli.analysis.experiment import random_instance
from convertible_cli.solvers.postpone.conversions import Conversions
from convertible_cli.solvers.postpone.sample import Sample
from convertible_cli.solvers.postpone.scenarios import draw
from convertible_cli.solvers.postpone.search import choose
from tests.postpone_oracles import extensive_form

_LARGE_RUN = """
import numpy as np
from convertible_cli import postpone
from convertible_cli.analysis.experiment import random_instance
postpone(random_instance(np.random.default_rng(0), items=1_000), 0.5)
"""


def run() -> Iterator[Check]:
    small, large = (random_instance(np.random.default_rng(0), items=items) for items in (100, 1_000))
    yield from _all_seen(small)
    # The default takes fewer scenarios for more items, which would flatter the ratio.
    times = side_by_side(
        lambda: postpone(large, 0.5, scenarios=512), lambda: postpone(small, 0.5, scenarios=512), rounds=2
    )
    yield ratio("postpone, half seen, 512 scenarios: 1,000 items / 100 items", *times, at_most=20)
    peak = peak_gib([sys.executable, "-c", _LARGE_RUN])
    yield Check("postpone, half seen, 1,000 items: peak GiB", peak, at_most=1)


def _all_seen(instance: Instance) -> Iterator[Check]:
    scenarios = draw(instance.demand, 512, correlation=0.0, seed=0)
    costs = {}

    def by_program() -> None:
        costs["program"] = extensive_form(instance, scenarios)

    def by_search() -> None:
        sample = Sample(Conversions(instance, 1.0, whole=False), scenarios)
        costs["search"] = sample.cost(choose(sample, solve(instance, whole_units=False).purchase))

    name = "postpone, all seen, 100 items × 512 scenarios"
    yield ratio(f"{name}: LP in HiGHS / search", *side_by_side(by_program, by_search, rounds=3), at_least=20)
    yield Check(
        f"{name}: relative gap to the LP's cost", abs(costs["search"] / costs["program"] - 1), at_most=1e-9
    )
