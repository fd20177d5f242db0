"""Twenty classes, five of them open to each item; and a budget in whole units."""

import sys
import time
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.measure import Check, peak_gib, ratio, side_by_side
from convertible_cli import Instance, Plan, solve
from convertible_cli.analysis.experiment import random_instance
from convertible_cli.arrays import places_in_runs
from convertible_cli.model.plan import price_plan
from convertible_cli.solvers.highs import Program

_CLASSES = 20
_OPEN = 5
_HIGHS_DEFAULTS = {"presolve": "choose", "primal_feasibility_tolerance": 1e-7}


def run() -> Iterator[Check]:
    small = graded(10_000)
    ours, tenfold = side_by_side(partial(solve, small), partial(solve, graded(100_000)), rounds=3)
    # It takes over a minute, so it runs once.
    start = time.perf_counter()
    cost = _unit_program(small)
    theirs = time.perf_counter() - start
    name = "HiGHS on an LP with a column a unit / ours: 10,000 items, 20 classes, 5 open to each"
    yield ratio(name, theirs, ours, at_least=50)
    yield Check("  the relative difference in their costs", abs(cost / solve(small).cost - 1), at_most=1e-9)

    yield ratio("100,000 such items / 10,000", tenfold, ours, at_most=20)
    alone = "from benchmarks.classes import graded, solve; solve(graded(100_000))"
    yield Check("  their peak memory, GiB", peak_gib([sys.executable, "-c", alone]), at_most=2)

    free = random_instance(np.random.default_rng(4), 1_000)
    capped = solve(free.replace(budget=0.7 * solve(free).spend))
    gap = 100 * (1 - capped.lower_bound / capped.cost)
    yield Check("the gap to the lower bound, 1,000 items under a budget, %", gap, at_most=0.01)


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
    """The cost by the plain LP. Units below T are always wanted, and those above S never."""
    count = len(instance)
    spread = instance.shortage_cost - instance.salvage
    price = instance.conversion_cost + instance.convertible_salvage

    def wanted(at: np.ndarray) -> np.ndarray:
        level = instance.demand.tail_quantile((at - instance.salvage) / spread)
        return np.maximum(level - instance.stock, 0)

    sure = np.floor(wanted(instance.purchase_cost))
    owner, place = places_in_runs(np.ceil(wanted(price.min(axis=1))) - sure)
    level = (instance.stock + sure)[owner] + place
    shortage = instance.demand.take(owner).expected_shortage
    worth = instance.salvage[owner] + spread[owner] * (shortage(level) - shortage(level + 1))

    # A row for each item, whose sources supply its units, and then one for each class.
    program = Program(np.append(sure, np.zeros(_CLASSES)), np.append(sure, instance.convertible_units))
    items, classes = np.nonzero(np.isfinite(price))
    flows = program.add(price[items, classes], np.inf, (items, 1.0), (count + classes, 1.0))
    bought = program.add(instance.purchase_cost, np.inf, (np.arange(count), 1.0))
    program.add(-worth, 1.0, (owner, -1.0))
    values = program.solve(**_HIGHS_DEFAULTS).values

    convert_from = np.zeros(price.shape)
    convert_from[items, classes] = values[flows]
    return price_plan(instance, Plan(convert_from, values[bought])).cost
