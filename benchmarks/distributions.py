"""Solving with a count distribution, against one pass of scipy's own quantile."""

from collections.abc import Iterator

import numpy as np
from scipy.stats import nbinom

from benchmarks.measure import Check, ratio, side_by_side
from convertible_cli import Instance, solve
from convertible_cli.analysis.experiment import random_instance

ITEMS = 100_000


def run() -> Iterator[Check]:
    rng = np.random.default_rng(0)
    paper = random_instance(rng, items=ITEMS).with_model("negative-binomial")
    yield _against_quantile("100,000 negative-binomial items / one pass of nbinom.ppf", paper)
    mean = rng.uniform(0.2, 5, ITEMS)
    sd = np.sqrt(mean * rng.uniform(1.5, 8, ITEMS))
    lumpy = paper.replace(mean=mean, sd=sd, stock=0, convertible_units=ITEMS // 2)
    yield _against_quantile("the same with lumpy means of 0.2 to 5", lumpy)


def _against_quantile(name: str, instance: Instance) -> Check:
    ratios = (instance.shortage_cost - instance.purchase_cost) / (instance.shortage_cost - instance.salvage)
    # scipy has no member as steady as a Poisson, so such items get the nearest it has.
    success = np.minimum(instance.mean / instance.sd**2, 0.999)
    size = instance.mean * success / (1 - success)
    times = side_by_side(lambda: solve(instance), lambda: nbinom.ppf(ratios, size, success), rounds=3)
    return ratio(name, *times, at_most=20)
