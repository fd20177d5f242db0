"""What every sweep shares: checking its points, and solving at one after another."""

from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats, Mask
from convertible_cli.errors import InfeasibleError, InputError, Problem
from convertible_cli.messages import Notice, argument
from convertible_cli.model.instance import Instance
from convertible_cli.solvers.allocation import Allocation
from convertible_cli.solvers.optimum import optimise_both


def checked_points(given: Iterable[float], name: str, largest: float) -> Floats:
    """`name` is the argument that gave them."""
    try:
        points = np.fromiter(islice(given, limits.SWEEP_POINTS + 1), dtype=float)
    except (TypeError, ValueError):
        raise InputError(Problem("give a list or a range of numbers.", argument(name))) from None
    if not 1 <= len(points) <= limits.SWEEP_POINTS:
        raise InputError(Problem(f"give from 1 to {limits.SWEEP_POINTS:,} values.", argument(name)))
    if not ((points >= 0) & (points <= largest)).all():
        raise InputError(Problem(f"every value must be from 0 to {largest:g}.", argument(name)))
    return points


def solve_in_turn(
    instances: Iterable[Instance], whole: bool, gap: float, prove: bool = True
) -> Iterator[tuple[int, Instance, Allocation, Allocation]]:
    """For each instance with a plan: its place, itself, that plan, and the one whose prices are reported.

    Each solve starts from the prices of the one before.
    """
    priced = None
    for place, instance in enumerate(instances):
        try:
            best, priced = optimise_both(instance, whole, priced, gap=gap, prove=prove)
        except InfeasibleError:
            continue
        yield place, instance, best, priced


def no_plan_warnings(infeasible: Mask, points: Floats, what: str) -> list[Notice]:
    if not infeasible.any():
        return []
    return [
        Notice(
            "no-plan", f"No plan meets the limits with {what} of {points[infeasible].max():,.12g} or less."
        )
    ]
