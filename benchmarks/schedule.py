"""Several periods: how near the policy comes to known optima and to its bound, and how its work grows."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import convertible_cli as cc
from benchmarks.measure import CONVERT, Check, peak_gib, process, ratio, side_by_side

# The least long-run cost a period of Zipkin's (2008) test bed, by penalty, for lead times of 1 to 4.
LOST_SALES = {
    4: (4.041, 4.395, 4.599, 4.729),
    9: (5.438, 6.094, 6.531, 6.836),
    19: (6.676, 7.664, 8.363, 8.887),
    39: (7.836, 9.106, 10.038, 10.794),
}
# The periods between these are far enough from both ends to stand for the long run.
LONG_RUN = slice(15, 45)


def catalogue(items: int, periods: int = 12, seed: int = 0, **changes: object) -> cc.Instance:
    """Invented spares with a season, and a pool that covers about half of their demand."""
    rng = np.random.default_rng(seed)
    price = rng.uniform(50, 400, items)
    level = rng.lognormal(1.2, 0.9, (items, 1))
    season = 1 + 0.4 * np.sin(2 * np.pi * (np.arange(periods) / 12 + rng.random((items, 1))))
    arguments = {
        "periods": periods,
        "model": "poisson",
        "mean": level * season,
        "purchase_cost": price,
        "conversion_cost": price * rng.uniform(0.3, 0.9, items),
        "shortage_cost": price * rng.uniform(1.5, 4.0, items),
        "salvage": price * rng.uniform(0.0, 0.25, items),
        "holding_rate": 0.03,
        "stock": np.rint(level[:, 0] * rng.random(items)),
        "convertible_units": round(3 * level.sum()),
        "convertible_salvage": 10,
        "convertible_holding_cost": 1,
        "returns": 0.25 * level.sum(),
    }
    return cc.Instance(**arguments | changes)


def long_run_cost(penalty: float, lead_time: int) -> float:
    """The policy's holding and lost-sale cost a period, for Poisson demand with mean 5."""
    instance = cc.Instance(
        periods=60,
        model="poisson",
        mean=5,
        purchase_cost=10,
        conversion_cost=None,
        shortage_cost=10 + penalty,
        holding_cost=1,
        lead_time=lead_time,
        convertible_units=0,
    )
    path = cc.schedule(instance, runs=10_000).path
    return float((path.leftover.mean + penalty * path.shortage.mean)[LONG_RUN].mean())


def run(data: Path | None) -> Iterator[Check]:
    excess = [
        100 * (long_run_cost(penalty, lead_time) / best - 1)
        for penalty, row in LOST_SALES.items()
        for lead_time, best in enumerate(row, start=1)
    ]
    yield Check(
        "schedule above the optimum on 16 lost-sales cases, mean %", float(np.mean(excess)), at_most=2
    )
    yield Check("schedule above the optimum on 16 lost-sales cases, worst %", max(excess))

    plan = cc.schedule(catalogue(200))
    gap = 100 * (plan.cost / plan.lower_bound - 1)
    yield Check("schedule above its lower bound, 200 items over 12 periods, %", gap, at_most=0.5)
    saving = 100 * (plan.cost_if_repeated / plan.cost - 1)
    yield Check("solve repeated above schedule, 200 items over 12 periods, %", saving)

    small, large = catalogue(1_000), catalogue(10_000)
    times = side_by_side(lambda: cc.schedule(large), lambda: cc.schedule(small), rounds=3)
    yield ratio("schedule over 12 periods, 10,000 items / 1,000", *times, at_most=15)
    code = "import benchmarks.schedule as b; b.cc.schedule(b.catalogue(10_000))"
    yield Check(
        "schedule of 10,000 items over 12 periods, GiB", peak_gib([sys.executable, "-c", code]), at_most=2
    )

    if data is not None and (instance := data / "carparts" / "instance.yaml").exists():
        ahead = process(*CONVERT, "schedule", instance, "--periods", 12, "--holding-rate", "2%")
        times = side_by_side(ahead, process(*CONVERT, "solve", instance), rounds=3)
        yield ratio("12 months of car parts as a whole process, schedule / solve", *times, at_most=30)
