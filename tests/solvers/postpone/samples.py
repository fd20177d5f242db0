"""Instances that postponement takes, and samples of them."""

import numpy as np

from convertible_cli import Instance, solve
from convertible_cli.analysis.experiment import random_instance
from convertible_cli.solvers.postpone.conversions import Conversions
from convertible_cli.solvers.postpone.sample import Sample
from convertible_cli.solvers.postpone.scenarios import draw
from convertible_cli.solvers.postpone.search import best_purchases
from convertible_cli.solvers.postpone.split import DIVISIBLE, part_of_demand
from tests.instances import awkward


def divisible(seed, count=None, classes=1):
    """An awkward instance of the kind that postponement takes."""
    return awkward(seed, classes, limits=seed % 2, count=count, models=DIVISIBLE).replace(service_level=None)


def graded(seed, items, classes):
    """One of the paper's random instances, with its units in classes that cannot all become every item."""
    rng = np.random.default_rng(seed)
    instance = random_instance(rng, items=items)
    cost = instance.conversion_cost * rng.uniform(0.8, 1.2, (items, classes))
    return instance.replace(
        conversion_cost=np.where(rng.random(cost.shape) < 0.25, np.inf, cost),
        convertible_units=np.rint(instance.convertible_units * rng.dirichlet(np.full(classes, 5))),
        convertible_salvage=rng.uniform(0, 20, classes),
        class_names=None,
    )


def sample_of(instance, seen, whole, count):
    early = draw(part_of_demand(instance, seen), count, correlation=0, seed=0)
    return Sample(Conversions(instance, seen, whole), early)


def chosen(sample):
    conversions = sample.conversions
    return best_purchases(sample, solve(conversions.instance, whole_units=conversions.whole).purchase)


def with_purchase_rules(instance, seed):
    """The instance with a pack, a minimum and an order cost on about half of its items each."""
    rng = np.random.default_rng(seed)

    def sometimes(values, otherwise):
        return np.where(rng.random(len(instance)) < 0.5, rng.choice(values, len(instance)), otherwise)

    return instance.replace(
        pack_size=sometimes([2, 3, 5], 1),
        min_purchase=sometimes([2, 4, 7], 0),
        order_cost=sometimes([15, 60, 150], 0),
    )


def spares(seed, count):
    """Slow items with Poisson demand and one class."""
    rng = np.random.default_rng(seed)
    price = rng.uniform(30, 60, count)
    mean = rng.uniform(3, 20, count)
    return Instance(
        purchase_cost=price,
        conversion_cost=price * rng.uniform(0.5, 0.9, count),
        salvage=0.3 * price,
        shortage_cost=price * rng.uniform(1.5, 4, count),
        mean=mean,
        model="poisson",
        convertible_units=int(mean.sum() * rng.uniform(0.15, 0.5)),
    )
