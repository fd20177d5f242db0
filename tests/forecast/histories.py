"""Invented histories with nothing wrong in them, and the plan that each gives."""

import numpy as np

from convertible_cli import History, Instance, solve

KINDS = ("steady", "seasonal", "lumpy")
FIRST = {"day": 19_000, "week": 2_800, "month": 12 * 2022}
CYCLE = {"day": 7, "week": 52, "month": 12}
LENGTHS = {"day": (56, 140), "week": (60, 130), "month": (24, 49)}


def clean_sales(kind, seed, period="month", items=None):
    """A row a period and a column an item. Steady and seasonal items sell 30 to 300 a period."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    shape = int(rng.integers(*LENGTHS[period])), items or int(rng.choice([1, 2, 3, 8]))
    if kind == "lumpy":
        sizes = rng.geometric(1 / rng.uniform(1, 15, shape[1]), shape)
        return (rng.random(shape) < rng.uniform(0.1, 0.7, shape[1])) * sizes.astype(float)
    rates = rng.uniform(30, 300, shape[1]) * rng.gamma(100, 0.01, shape)
    if kind == "seasonal":
        angle = 2 * np.pi * np.arange(shape[0])[:, None] / CYCLE[period] + rng.uniform(0, 2 * np.pi)
        rates *= 1 + rng.uniform(0.2, 0.6, shape[1]) * np.sin(angle)
    return rng.poisson(rates).astype(float)


def history(sales, period="month", **more):
    sales = np.asarray(sales, dtype=float).reshape(len(sales), -1)
    return History([f"P{item}" for item in range(sales.shape[1])], sales, period, FIRST[period], **more)


def planned(past, **changes):
    costs = {"purchase_cost": 10, "conversion_cost": 4, "salvage": 2, "shortage_cost": 30}
    return Instance(**costs | {"convertible_units": 0, "names": past.names, "history": past} | changes)


def plan(past, **changes):
    """What to buy of each item, and the warnings by their code."""
    solution = solve(planned(past, **changes))
    return solution.purchase, {warning.code: warning for warning in solution.warnings}
