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

_IMPORTS = "numpy, scipy.special, typer, rich.table, yaml"
# Typer loads more of itself, and pydantic, only when it parses a command line.
_EMPTY_COMMAND = f"""
import {_IMPORTS}
def command(name: str = ""): ...
typer.run(command)
"""


def run() -> Iterator[Check]:
    rng = np.random.default_rng(1)
    yield _against_one_pass(random_instance(rng, 1_000_000))
    instance = random_instance(rng, 10_000)
    yield from _against_cvxpy(instance.with_model("distribution-free-signed"))
    yield from _sweeps(instance)
    yield from _large_quantities(random_instance(rng, 100_000))
    yield from _start_up()


def _against_one_pass(instance: Instance) -> Check:
    def one_pass() -> object:
        underage = instance.shortage_cost - instance.purchase_cost
        z = ndtri(underage / (instance.shortage_cost - instance.salvage))
        level = instance.mean + instance.sd * z
        return level, instance.sd * (np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi) - z * ndtr(-z))

    times = side_by_side(partial(solve, instance), one_pass, rounds=9)
    return ratio("1,000,000 items / one pass of quantile and expected shortage", *times, at_most=8)


def _against_cvxpy(instance: Instance) -> Iterator[Check]:
    ours = partial(solve, instance, whole_units=False)
    times = side_by_side(partial(_conic_cost, instance), ours, rounds=9)
    name = "cvxpy with Clarabel / ours: 10,000 items, the paper's distribution-free bound, continuous"
    yield ratio(name, *times, at_least=140)
    difference = abs(_conic_cost(instance) / ours().cost - 1)
    yield Check("  the relative difference in their costs", difference, at_most=1e-6)


def _conic_cost(instance: Instance) -> float:
    """Equation (1) with Proposition 3's bound as printed, as a second-order cone program."""
    import cvxpy as cp

    convert = cp.Variable(len(instance), nonneg=True)
    purchase = cp.Variable(len(instance), nonneg=True)
    surplus = instance.stock + convert + purchase - instance.mean
    shortage = (cp.norm(cp.vstack([instance.sd, surplus]), axis=0) - surplus) / 2
    left = instance.convertible_units[0] - cp.sum(convert)
    cost = (
        instance.conversion_cost[:, 0] @ convert
        + instance.purchase_cost @ purchase
        - instance.salvage @ surplus
        + (instance.shortage_cost - instance.salvage) @ shortage
        - instance.convertible_salvage[0] * left
    )
    return float(cp.Problem(cp.Minimize(cost), [left >= 0]).solve(solver=cp.CLARABEL))


def _sweeps(instance: Instance) -> Iterator[Check]:
    points = np.linspace(0, instance.mean.sum(), 1000).round()
    names = {True: "a sweep of 1,000 points / one solve, 10,000 items", False: "  the same, continuous"}
    for whole, name in names.items():
        many = partial(sweep, instance, points, whole_units=whole)
        one = partial(solve, instance, whole_units=whole)
        yield ratio(name, *side_by_side(many, one), at_most=250)


def _large_quantities(usual: Instance) -> Iterator[Check]:
    quantities = ("mean", "sd", "stock", "convertible_units")
    large = usual.replace(**{name: 1e4 * getattr(usual, name) for name in quantities})
    times = side_by_side(partial(solve, large), partial(solve, usual), rounds=9)
    yield ratio("N and demand 10,000 times as large / the usual, 100,000 items", *times, at_most=1.5)
    yield Check("  the same, in peak memory", _peak_bytes(large) / _peak_bytes(usual), at_most=1.5)


def _peak_bytes(instance: Instance) -> int:
    tracemalloc.start()
    solve(instance)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def _start_up() -> Iterator[Check]:
    ours, empty, imports = side_by_side(
        process(Path(sys.executable).with_name("convert"), "solve", "instance.yaml"),
        process(sys.executable, "-c", _EMPTY_COMMAND),
        process(sys.executable, "-c", f"import {_IMPORTS}"),
        rounds=15,
    )
    name = "`convert solve instance.yaml` / an empty Typer command that imports the same libraries"
    yield ratio(name, ours, empty, at_most=1.2)
    yield ratio(f"  the same / only importing {_IMPORTS}", ours, imports, at_most=1.5)
