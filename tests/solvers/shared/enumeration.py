"""Small instances that mix every rule, and their optimum by trying every choice of every item.

Only the demand's expected shortage and cdf are the product's own, and other tests check those.
"""

from itertools import product

import numpy as np
from scipy import stats

from convertible_cli import Instance
from convertible_cli.demand.models import FAMILIES

MOST_BOUGHT = 36


def mixed_rules(seed, count=None, classes=None, floors=None, lumpy=True):
    rng = np.random.default_rng(seed)
    count = count or int(rng.integers(1, 5))
    classes = classes or int(rng.choice([1, 1, 2, 3]))
    floors = seed % 3 == 0 if floors is None else floors

    def one_of(*values, size=count):
        return rng.choice(np.array(values, dtype=float), size)

    purchase = rng.integers(2, 12, count) * 10.0 + one_of(0, 0, 0.37)
    mean = rng.uniform(0.3, 5, count).round(1)
    models = rng.choice([*FAMILIES, "negative-binomial"], count).tolist()
    fields = {
        "purchase_cost": np.where(rng.random(count) < 0.15, np.inf, purchase),
        "conversion_cost": one_of(0, 10, 20, 35, 50, 80, np.inf, size=(count, classes)),
        "salvage": np.minimum(one_of(-5, 0, 8, 15), purchase - 10),
        "shortage_cost": purchase * one_of(0.9, 1.5, 3, 6),
        "mean": mean,
        "sd": mean * one_of(0, 0.3, 0.6, 0.9),
        "model": models,
        "stock": one_of(0, 0, 1, 2.5, -2),
        "on_order": one_of(0, 0, 0, 2),
        "convertible_units": rng.integers(0, 1 + {1: 12, 2: 6, 3: 3}[classes], classes),
        "convertible_salvage": one_of(-3, 0, 4, size=classes),
        "max_purchase": one_of(np.inf, np.inf, np.inf, 4, 9),
        "max_convert": one_of(np.inf, np.inf, np.inf, 2, 5),
    }
    if lumpy:
        fields |= {
            "pack_size": one_of(1, 1, 2, 5),
            "min_purchase": one_of(0, 0, 3, 7.5),
            "min_convert": one_of(0, 0, 2, 4),
            "order_cost": one_of(0, 0, 15, 90),
            "setup_cost": one_of(0, 0, 10, 70),
            "yield_": one_of(1, 1, 0.9, 0.5, size=(count, classes if seed % 2 else 1)),
        }
    if floors:
        fields |= {"service_level": one_of(0, 0, 0.5, 0.8), "fill_rate_target": one_of(0, 0, 0, 0.7)}
    if rng.random() < 0.6:
        fields["budget"] = round(float(rng.uniform(0.1, 1.5 + floors) * purchase @ mean), 2)
    if rng.random() < 0.6:
        fields["resources"] = {"hours": round(rng.uniform(0, 12), 1), "shelf": int(rng.integers(2, 30))}
        fields["conversion_uses"] = {"hours": one_of(0, 0.7, 1.3, 2), "shelf": one_of(0, 1)}
        fields["purchase_uses"] = {"shelf": one_of(0, 1, 2)}
    return Instance(**fields)


def capacities(instance):
    budget = [] if instance.budget is None else [instance.budget]
    return np.array([*instance.convertible_units, *instance.resources.values(), *budget])


def item_choices(instance, item, flows, bought):
    """Cost, use of each limit and whether it is allowed, for these conversions and each amount bought."""
    flows = np.array(flows)
    chances = np.ones(1)
    for attempts, chance in zip(flows, instance.yield_[item], strict=True):
        chances = np.convolve(chances, stats.binom.pmf(np.arange(attempts + 1), attempts, chance))
    level = instance.stock[item] + instance.on_order[item].sum() + bought[:, None] + np.arange(len(chances))
    demand = instance.demand.take(np.array([item]))
    mean = instance.mean[item]
    shortage = demand.expected_shortage(level[..., None])[..., 0] @ chances
    service = demand.cdf(level[..., None])[..., 0] @ chances
    converted = flows.sum()
    spend = (
        instance.conversion_cost[item, flows > 0] @ flows[flows > 0]
        + instance.setup_cost[item] * (converted > 0)
        + np.where(bought > 0, instance.purchase_cost[item], 0) * bought
        + instance.order_cost[item] * (bought > 0)
    )
    leftover = level @ chances - mean + shortage
    cost = spend + instance.shortage_cost[item] * shortage - instance.salvage[item] * leftover
    use = [
        np.tile(flows, (len(bought), 1)),
        converted * instance.conversion_uses[item] + bought[:, None] * instance.purchase_uses[item],
        spend[:, None][:, : instance.budget is not None],
    ]
    target = instance.fill_rate_target[item]
    allowed = (
        np.isfinite(spend)
        & (bought % instance.pack_size[item] == 0)
        & ((bought == 0) | (bought >= instance.min_purchase[item]))
        & (bought <= instance.max_purchase[item])
        & (converted == 0 or converted >= instance.min_convert[item])
        & (converted <= instance.max_convert[item])
        & (service >= instance.service_level[item] - 1e-11)
        & (target == 0 or shortage <= (1 - target) * mean + 1e-11)
    )
    return cost + instance.convertible_salvage @ flows, np.hstack(use), allowed


def enumerated_optimum(instance, most_bought=MOST_BOUGHT):
    """The least cost over all combinations, keeping the cheapest for each use of the limits. None if none."""
    capacity = capacities(instance) + 1e-9
    cost = np.array([-instance.convertible_salvage @ instance.convertible_units])
    use = np.zeros((1, len(capacity)))
    for item in range(len(instance)):
        ranges = (range(int(units) + 1) for units in instance.convertible_units)
        choices = [
            item_choices(instance, item, flows, np.arange(most_bought + 1.0)) for flows in product(*ranges)
        ]
        own_cost, own_use, allowed = (np.concatenate(part) for part in zip(*choices, strict=True))
        own_cost, own_use = _unbeaten(own_cost[allowed], own_use[allowed], capacity)
        cost = (cost[:, None] + own_cost).ravel()
        use = (use[:, None] + own_use).reshape(-1, len(capacity))
        cost, use = _cheapest_for_each_use(cost, use, capacity)
    return cost.min() if len(cost) else None


def _cheapest_for_each_use(cost, use, capacity):
    fits = np.flatnonzero((use <= capacity).all(axis=1))
    order = fits[np.argsort(cost[fits])]
    first = order[np.unique(use[order].round(9), axis=0, return_index=True)[1]]
    return cost[first], use[first]


def _unbeaten(cost, use, capacity):
    cost, use = _cheapest_for_each_use(cost, use, capacity)
    beaten = ((cost[:, None] > cost) & (use[:, None] >= use).all(axis=2)).any(axis=1)
    return cost[~beaten], use[~beaten]


def checked_cost(instance, plan):
    """The plan's cost, worked out apart from the product, after asserting that it breaks no rule."""
    assert not (plan.convert_from % 1).any() and (plan.convert_from >= 0).all() and (plan.purchase >= 0).all()
    total = -instance.convertible_salvage @ instance.convertible_units
    used = 0
    for item in range(len(instance)):
        cost, use, allowed = item_choices(instance, item, plan.convert_from[item], plan.purchase[item, None])
        assert allowed[0], f"item {item} breaks a rule"
        total += cost[0]
        used += use[0]
    assert (used <= capacities(instance) * (1 + 1e-13)).all()
    return total
