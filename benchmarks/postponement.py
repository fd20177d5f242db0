"""Postponement: against the extensive-form LP, by demand model and classes, and as the catalogue grows."""

import sys
from collections.abc import Iterator

import numpy as np

from benchmarks.measure import Check, peak_gib, ratio, side_by_side
from convertible_cli import Instance, postpone, solve
from convertible_cli.analysis.experiment import random_instance
from convertible_cli.solvers.postpone.conversions import Conversions
from convertible_cli.solvers.postpone.sample import Sample
from convertible_cli.solvers.postpone.scenarios import draw
from convertible_cli.solvers.postpone.search import best_purchases
from tests.solvers.postpone.oracles import extensive_form
from tests.solvers.postpone.samples import graded

_LARGE_RUN = """
import numpy as np
from convertible_cli import postpone
from convertible_cli.analysis.experiment import random_instance
postpone(random_instance(np.random.default_rng(0), items=1_000), 0.5)
"""


def run() -> Iterator[Check]:
    small = random_instance(np.random.default_rng(0), items=100)
    large = random_instance(np.random.default_rng(0), items=1_000)
    yield from _all_seen(small, "100 items × 512 scenarios", faster=60, gap=1e-9)
    yield from _all_seen(graded(0, 100, 3), "100 items × 3 classes × 512 scenarios", faster=1.5, gap=2e-5)

    # The default takes fewer scenarios for more items, which would flatter the ratio.
    normal, gamma, fewer_items = side_by_side(
        lambda: postpone(large, 0.5, scenarios=512),
        lambda: postpone(large, 0.5, scenarios=512, model="gamma"),
        lambda: postpone(small, 0.5, scenarios=512),
        rounds=3,
    )
    name = "postpone, half seen, 512 scenarios"
    yield ratio(f"{name}: 1,000 items / 100 items", normal, fewer_items, at_most=20)
    yield ratio(f"{name}, 1,000 items: gamma / normal demand", gamma, normal, at_most=2)

    with_classes = graded(0, 1_000, 3)
    times = side_by_side(lambda: postpone(with_classes, 0.5), lambda: postpone(large, 0.5), rounds=3)
    yield ratio("postpone, half seen, 1,000 items, default scenarios: 3 classes / 1", *times, at_most=10)
    peak = peak_gib([sys.executable, "-c", _LARGE_RUN])
    yield Check("postpone, half seen, 1,000 items: peak GiB", peak, at_most=1)


def _all_seen(instance: Instance, size: str, faster: float, gap: float) -> Iterator[Check]:
    """Both find the best purchases for the same scenarios. The search's time covers its starting point."""
    scenarios = draw(instance.demand, 512, correlation=0.0, seed=0)
    costs = {}

    def by_program() -> None:
        costs["program"] = extensive_form(instance, scenarios)

    def by_search() -> None:
        sample = Sample(Conversions(instance, 1.0, whole=False), scenarios)
        costs["search"] = sample.cost(best_purchases(sample, solve(instance, whole_units=False).purchase))

    name = f"postpone, all seen, {size}"
    times = side_by_side(by_program, by_search, rounds=3)
    yield ratio(f"{name}: LP in HiGHS / search", *times, at_least=faster)
    yield Check(
        f"{name}: relative gap to the LP's cost", abs(costs["search"] / costs["program"] - 1), at_most=gap
    )
