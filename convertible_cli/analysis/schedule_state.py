"""A caller's account of where things stand in some period, checked and put as the policy takes it."""

from typing import Any

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats
from convertible_cli.errors import InputError, Problem
from convertible_cli.model.coercion import whole_number
from convertible_cli.solvers.schedule.playbook import State
from convertible_cli.solvers.schedule.problem import Stages


def opening_state(stages: Stages) -> State:
    """Where the instance itself stands."""
    return _one_run(0, stages.pool.units, stages.stock, stages.arrivals)


def state_of(stages: Stages, period: Any, units: Any, stock: Any, on_order: Any) -> State:
    """The arguments of `Schedule.decide`."""
    index = whole_number(period, "period", 1, stages.periods) - 1
    units = _one_each(_numbers(units, "units"), "units", len(stages.pool), "class")
    stock = _one_each(_numbers(stock, "stock", signed=True), "stock", len(stages), "item")
    arrivals = np.zeros((len(stages), stages.periods - index))
    if on_order is not None:
        rows = list(on_order) if np.iterable(on_order) else []
        if len(rows) != len(stages):
            raise InputError(Problem(f"give a row for each item, {len(stages):,} in all.", "on_order"))
        for item, row in enumerate(rows):
            due = _numbers([] if row is None else row, "on_order")[: arrivals.shape[1]]
            arrivals[item, : len(due)] = due
    return _one_run(index, units, stock, arrivals)


def _one_run(period: int, units: Floats, stock: Floats, arrivals: Floats) -> State:
    return State(period, units[None, :], (stock + arrivals[:, 0])[None, :], arrivals.T[1:, None, :])


def _numbers(given: Any, name: str, signed: bool = False) -> Floats:
    try:
        numbers = np.array(given, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(Problem("give numbers.", name)) from None
    least = -limits.MAGNITUDE if signed else 0.0
    if numbers.ndim > 1 or not ((numbers >= least) & (numbers <= limits.MAGNITUDE)).all():
        raise InputError(
            Problem(f"give a flat list of numbers from {least:g} to {limits.MAGNITUDE:g}.", name)
        )
    return numbers


def _one_each(numbers: Floats, name: str, count: int, subject: str) -> Floats:
    if len(numbers) != count:
        raise InputError(Problem(f"give one for each {subject}: {count:,}, not {len(numbers):,}.", name))
    return numbers
