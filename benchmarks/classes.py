"""Twenty classes, five of them open to each item; and a budget in whole units."""

import sys
import time
from collections.abc import Iterator

import numpy as np

from benchmarks.measure import Check, peak_gib, ratio, side_by_side
from convertible_cli import Instance, Plan, solve
from convertible_cli.analysis.experiment import random_instance
from convertible_cli.model.plan import price_plan
from convertible_cli.solvers.highs import Program

_CLASSES, _OPEN = 20, 5


def run() -> Iterator[Check]:
    small, large = graded(10_000), graded(100_000)
    ours, tenfold = side_by_side(lambda: solve(small), lambda: solve(large), rounds=3)
    start = time.perf_counter()
    cost = _unit_program(small)
    yield ratio(
        "LP with a column a unit / ours, 10,000 items", time.perf_counter() - start, ours, at_least=50
    )
    yield Check("  relative difference in cost", abs(cost / solve(small).cost - 1), at_most=1e-9)
    yield ratio("100,000 items / 10,000 items, 20 classes", tenfold, ours, at_most=20)
    alone = "from benchmarks.classes import graded, solve; solve(graded(100_000))"
    yield Check("  its peak memory, GiB", peak_gib([sys.executable, "-c", alone]), at_most=2)

    free = random_instance(np.random.default_rng(4), 1_000)
    capped = solve(free.replace(budget=0.7 * solve(free).spend))
    yield Check(
        "gap under a budget, 1,000 items, percent", 100 * (1 - capped.lower_bound / capped.cost), at_most=0.01
    )


def graded(items: int) -> Instance:
    rng = np.random.default_rng(3)
    base = random_instance(rng, items)
    cost = rng.uniform(0.5, 0.9, (items, _CLASSES)) * base.purchase_cost[:, None]
    cost[rng.random(cost.shape).argsort(axis=1) >= _OPEN] = np.inf
    shares = rng.uniform(0.5, 1.5, _CLASSES)
    return base.replace(
        conversion_cost=cost,
        salvage=rng.uniform(0.5, 0.7, items) * cost.min(axis=1),
        convertible_units=np.rint(0.3 * base.mean.sum() * shares / shares.sum()),
        convertible_salvage=rng.uniform(0, 10, _CLASSES),
        class_names=None,
    )


def _unit_program(instance: Instance) -> float:
    """The plain LP in HiGHS. Units below T are always wanted, and those above S never."""
    spread, count = instance.shortage_cost - instance.salvage, len(instance)
    price = instance.conversion_cost + instance.convertible_salvage

    def wanted(at: np.ndarray) -> np.ndarray:
        return np.maximum(instance.demand.tail_quantile((at - instance.salvage) / spread) - instance.stock, 0)

    sure = np.floor(wanted(instance.purchase_cost))
    room = (np.ceil(wanted(price.min(axis=1))) - sure).astype(int)
    owner = np.repeat(np.arange(count), room)
    level = (instance.stock + sure)[owner] + np.arange(len(owner)) - (np.cumsum(room) - room)[owner]
    shortage = instance.demand.take(owner).expected_shortage
    worth = instance.salvage[owner] + spread[owner] * (shortage(level) - shortage(level + 1))

    items, classes = np.nonzero(np.isfinite(price))
    program = Program(np.append(sure, np.zeros(_CLASSES)), np.append(sure, instance.convertible_units))
    flows = program.add(price[items, classes], np.inf, (items, 1.0), (count + classes, 1.0))
    bought = program.add(instance.purchase_cost, np.inf, (np.arange(count), 1.0))
    program.add(-worth, 1.0, (owner, -1.0))
    # HiGHS's own defaults.
    values = program.solve(presolve="choose", primal_feasibility_tolerance=1e-7).values
    convert_from = np.zeros(price.shape)
    convert_from[items, classes] = values[flows]
    return price_plan(instance, Plan(convert_from, values[bought])).cost
