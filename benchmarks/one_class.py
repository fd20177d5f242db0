"""The paper's problem: one class, on Section 4's generator."""

import sys
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy.special import ndtr, ndtri

from benchmarks.measure import Check, process, ratio, side_by_side
from convertible_cli import Instance, solve, sweep
from convertible_cli.analysis.experiment import random_instance


def run() -> Iterator[Check]:
    rng = np.random.default_rng(1)
    million = random_instance(rng, 1_000_000)
    times = side_by_side(lambda: solve(million), lambda: _one_pass(million))
    yield ratio("1,000,000 items, whole units / one pass of quantile and shortage", *times, at_most=20)

    instance = random_instance(rng, 10_000)
    yield from _against_cvxpy(instance.with_model("distribution-free"))

    points = np.linspace(0, instance.mean.sum(), 1000).round()
    for whole, name in ((True, "1,000-point sweep / one solve, 10,000 items"), (False, "  continuous")):
        times = side_by_side(
            partial(sweep, instance, points, whole_units=whole), partial(solve, instance, whole_units=whole)
        )
        yield ratio(name, *times, at_most=250)

    small = random_instance(rng, 100_000)
    large = small.replace(
        **{name: 1e4 * getattr(small, name) for name in ("mean", "sd", "stock", "convertible_units")}
    )
    times = side_by_side(lambda: solve(large), lambda: solve(small))
    yield ratio("time with N and demand 10,000 times as large", *times, at_most=1.5)
    yield Check("memory with N and demand 10,000 times as large", _peak(large) / _peak(small), at_most=1.5)

    command = process(Path(sys.executable).with_name("convert"), "solve", "instance.yaml")
    imports = process(sys.executable, "-c", "import numpy, scipy.special, typer, rich.table, yaml")
    yield ratio(
        "convert solve instance.yaml / bare imports", *side_by_side(command, imports, rounds=15), at_most=1.5
    )


def _one_pass(instance: Instance) -> object:
    z = ndtri((instance.shortage_cost - instance.purchase_cost) / (instance.shortage_cost - instance.salvage))
    return instance.mean + instance.sd * z, instance.sd * (
        np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi) - z * ndtr(-z)
    )


def _peak(instance: Instance) -> int:
    tracemalloc.start()
    solve(instance)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _against_cvxpy(instance: Instance) -> Iterator[Check]:
    import cvxpy as cp

    def conic() -> float:
        convert, purchase, above = (cp.Variable(len(instance), nonneg=True) for _ in range(3))
        level, mean, sd = instance.stock + convert + purchase, instance.mean, instance.sd
        # The sharp bound is Scarf's, continued by its tangent below the bend.
        curved = level + above
        scarf = (cp.norm(cp.vstack([sd, curved - mean]), axis=0) - (curved - mean)) / 2
        shortage = scarf + cp.multiply(mean**2 / (mean**2 + sd**2), above)
        left = instance.convertible_units[0] - cp.sum(convert)
        cost = (
            instance.conversion_cost[:, 0] @ convert
            + instance.purchase_cost @ purchase
            - instance.salvage @ (level - mean)
            + (instance.shortage_cost - instance.salvage) @ shortage
            - instance.convertible_salvage[0] * left
        )
        return float(cp.Problem(cp.Minimize(cost), [left >= 0]).solve(solver=cp.CLARABEL))

    times = side_by_side(conic, lambda: solve(instance, whole_units=False), rounds=3)
    yield ratio("cvxpy with Clarabel / ours, 10,000 items, distribution-free", *times, at_least=100)
    yield Check(
        "  relative difference in cost",
        abs(conic() / solve(instance, whole_units=False).cost - 1),
        at_most=1e-6,
    )
