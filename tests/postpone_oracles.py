"""Slow, plain ways to postponement's answers. They share no code with its solver."""

import itertools
from pathlib import Path

import numpy as np
from scipy import optimize, sparse, stats

from tests.instances import awkward

ROOT = Path(__file__).parent.parent


def divisible(seed, count=None):
    """An awkward instance of the kind that postponement takes."""
    models = ("normal", "gamma", "poisson", "negative-binomial")
    return awkward(seed, limits=seed % 2, count=count, models=models).replace(service_level=None)


def extensive_form(instance, demand):
    """Least mean cost with all demand seen: one LP in purchases, conversions and shortages."""
    scenarios, count = demand.shape
    can_buy, can_convert = np.isfinite(instance.purchase_cost), np.isfinite(instance.conversion_cost[:, 0])
    salvage, unit_salvage, units = (
        instance.salvage,
        instance.convertible_salvage[0],
        instance.convertible_units[0],
    )
    # Leftovers are stock + bought + converted + short - demand, so their salvage folds into the other costs.
    buying = np.where(can_buy, instance.purchase_cost, 0) - salvage
    converting = np.where(can_convert, instance.conversion_cost[:, 0], 0) + unit_salvage - salvage
    short = instance.shortage_cost - salvage
    cost = np.concatenate([buying * scenarios, np.tile(converting, scenarios), np.tile(short, scenarios)])
    upper = [
        np.where(can_buy, instance.max_purchase, 0),
        np.tile(np.where(can_convert, instance.max_convert, 0), scenarios),
        np.full(demand.size, np.inf),
    ]
    cells, bought = sparse.eye(demand.size), sparse.kron(np.ones((scenarios, 1)), sparse.eye(count))
    used = sparse.kron(sparse.eye(scenarios), np.ones((1, count)))
    result = optimize.linprog(
        cost,
        A_ub=sparse.bmat([[-bought, -cells, -cells], [None, used, None]]),
        b_ub=np.concatenate([(instance.stock - demand).ravel(), np.full(scenarios, units)]),
        bounds=np.column_stack([np.zeros(len(cost)), np.concatenate(upper)]),
        method="highs",
    )
    return result.fun / scenarios + salvage @ (demand.mean(axis=0) - instance.stock) - unit_salvage * units


def enumerate_poisson(instance, seen, most_bought=5, most_demand=16):
    """The expected cost of every whole purchase: all early demands, conversions and late demands in turn."""
    count, units = len(instance), int(instance.convertible_units[0])
    counts = np.arange(most_demand + 1)
    early = np.array(list(itertools.product(counts, repeat=count)))
    chance = stats.poisson.pmf(early, seen * instance.mean).prod(axis=1)
    late = stats.poisson.pmf(counts[:, None], (1 - seen) * instance.mean)
    conversions = [np.array(r) for r in itertools.product(range(units + 1), repeat=count) if sum(r) <= units]

    def given_early(purchase, convert):
        left = (instance.stock + purchase + convert - early)[:, None, :] - counts[:, None]
        ending = (late * -left * np.where(left < 0, instance.shortage_cost, instance.salvage)).sum(
            axis=(1, 2)
        )
        spent = instance.purchase_cost @ purchase + instance.conversion_cost[:, 0] @ convert
        return ending + spent - instance.convertible_salvage[0] * (units - convert.sum())

    return {
        purchase: chance
        @ np.min([given_early(np.array(purchase), convert) for convert in conversions], axis=0)
        for purchase in itertools.product(range(most_bought + 1), repeat=count)
    }
