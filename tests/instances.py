"""Instances for tests: the paper's, and seeded random ones that break its assumptions."""

import numpy as np

from convertible_cli import Instance
from convertible_cli.demand.models import FAMILIES

PAPER = {
    "purchase_cost": [300, 400, 300, 50],
    "conversion_cost": [150, 351, 280, 40],
    "salvage": [125, 250, 151, 20],
    "shortage_cost": [400, 503, 320, 70],
    "mean": [80, 90, 120, 230],
    "sd": [20, 25, 17, 60],
    "stock": [30, 20, 20, 50],
    "convertible_units": 150,
    "convertible_salvage": 5,
}
GRADES = PAPER | {
    "conversion_cost": [[110, 150], [300, None], [250, 280], [None, 40]],
    "convertible_units": [90, 120],
    "convertible_salvage": [20, 5],
    "class_names": ["grade-A", "grade-B"],
}


def paper(**changes):
    return Instance(**PAPER | changes)


def grades(**changes):
    return Instance(**GRADES | changes)


def awkward(seed, classes=1, limits=False, count=None, models=(*FAMILIES, "empirical")):
    """Coarse prices make ties common; sources close, stock goes negative and demand is sometimes certain."""
    rng = np.random.default_rng(seed)
    count = count or int(rng.integers(1, 8))

    def sometimes(chance, value, otherwise):
        return np.where(rng.random(np.shape(otherwise)) < chance, value, otherwise)

    purchase = rng.integers(2, 12, count) * 10.0
    salvage = purchase - rng.integers(1, 9, count) * 10.0
    mean = sometimes(0.1, 0.0, rng.uniform(0.2, 14, count).round(1))
    chosen = rng.choice(models, count).tolist()
    listed = np.array(chosen) == "empirical"
    fields = {
        "purchase_cost": sometimes(0.15, np.inf, purchase),
        "conversion_cost": sometimes(0.2, np.inf, rng.integers(0, 10, (count, classes)) * 10.0),
        "salvage": salvage,
        "shortage_cost": np.maximum(salvage + sometimes(0.05, 0, rng.integers(1, 25, count)) * 10.0, 0),
        "mean": np.where(listed, np.nan, mean),
        "sd": np.where(listed, np.nan, sometimes(0.15, 0.0, rng.uniform(0.1, 0.9, count) * mean)),
        "model": chosen,
        "values": [(rng.integers(0, 40, rng.integers(1, 6)) / 2).tolist() if has else None for has in listed],
        "stock": sometimes(0.5, 0.0, rng.integers(-10, 25, count) / 2),
        "convertible_units": sometimes(0.1, 0, rng.integers(0, 40 // classes + 1, classes)),
        "convertible_salvage": rng.integers(-1, 3, classes) * 10.0,
    }
    if limits:
        fields["service_level"] = sometimes(0.6, 0.0, rng.choice([0.5, 0.8, 0.9], count))
        fields["max_purchase"] = sometimes(0.7, np.inf, rng.integers(0, 15, count))
        fields["max_convert"] = sometimes(0.7, np.inf, rng.integers(0, 15, count))
    return Instance(**fields)
