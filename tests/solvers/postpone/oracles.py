"""Slow, plain ways to postponement's answers. They share no code with its solver."""

import itertools

import numpy as np
from scipy import optimize, sparse, stats


def extensive_form(instance, demand, purchase=None):
    """Least mean cost with all demand seen: one LP in purchases, conversions and shortages.

    `demand` has a row a scenario. With `purchase`, only the conversions are chosen. Rules on purchases make
    it an integer program.
    """
    scenarios, count = demand.shape
    classes = len(instance.class_names)
    can_buy = np.isfinite(instance.purchase_cost)
    can_convert = np.isfinite(instance.conversion_cost)
    salvage = instance.salvage

    # Leftovers are stock + bought + converted + short - demand, so their salvage folds into the other costs.
    buying = np.where(can_buy, instance.purchase_cost, 0) - salvage
    converting = np.where(can_convert, instance.conversion_cost, 0) + instance.convertible_salvage
    converting -= salvage[:, None]
    short = instance.shortage_cost - salvage
    cost = [buying * scenarios, np.tile(converting.ravel(), scenarios), np.tile(short, scenarios)]
    upper = np.concatenate(
        [
            np.where(can_buy, instance.max_purchase, 0),
            np.tile(np.where(can_convert, instance.max_convert[:, None], 0).ravel(), scenarios),
            np.full(demand.size, np.inf),
        ]
    )
    lower = np.zeros(len(upper))
    if purchase is not None:
        lower[:count] = upper[:count] = purchase

    cells = sparse.eye(demand.size)
    bought = sparse.kron(np.ones((scenarios, 1)), sparse.eye(count))
    converted = sparse.kron(cells, np.ones((1, classes)), format="csr")
    used = sparse.kron(sparse.eye(scenarios), sparse.kron(np.ones((1, count)), sparse.eye(classes)))
    caps = np.tile(instance.max_convert, scenarios)
    capped = np.flatnonzero(np.isfinite(caps))
    limits = [(instance.stock - demand).ravel(), np.tile(instance.convertible_units, scenarios), caps[capped]]
    program = {
        "c": np.concatenate(cost),
        "A_ub": sparse.bmat(
            [[-bought, -converted, -cells], [None, used, None], [None, converted[capped], None]]
        ),
        "b_ub": np.concatenate(limits),
        "bounds": np.column_stack([lower, upper]),
    }
    if instance.rules_in_use():
        program = _with_purchase_rules(program, instance, demand)
    result = optimize.linprog(**program, method="highs")
    all_salvaged = instance.convertible_salvage @ instance.convertible_units
    return result.fun / scenarios + salvage @ (demand.mean(axis=0) - instance.stock) - all_salvaged


def _with_purchase_rules(program, instance, demand):
    """Add whole columns for each item's packs, and for whether it is ordered."""
    scenarios, count = demand.shape
    columns = len(program["c"])
    purchase = sparse.eye(count, columns)
    packs = sparse.diags(instance.pack_size)
    enough = demand.max(axis=0) - instance.stock + instance.pack_size + instance.min_purchase
    blocks = [
        [program["A_ub"], None, None],
        [purchase, -packs, None],
        [-purchase, packs, None],
        [purchase, None, -sparse.diags(enough)],
        [-purchase, None, sparse.diags(instance.min_purchase)],
    ]
    return {
        "c": np.concatenate([program["c"], np.zeros(count), scenarios * instance.order_cost]),
        "A_ub": sparse.bmat(blocks),
        "b_ub": np.pad(program["b_ub"], (0, 4 * count)),
        "bounds": np.vstack([program["bounds"], [(0, np.inf)] * count, [(0, 1)] * count]),
        "integrality": np.repeat([0, 1], [columns, 2 * count]),
        "options": {"mip_rel_gap": 0},
    }


def enumerate_poisson(instance, seen, most_bought=5, most_demand=16):
    """The expected cost of every allowed purchase: each early demand, conversion and late demand in turn."""
    count = len(instance)
    counts = np.arange(most_demand + 1)
    early = np.array(list(itertools.product(counts, repeat=count)))
    chance = stats.poisson.pmf(early, seen * instance.mean).prod(axis=1)
    late = stats.poisson.pmf(counts[:, None], (1 - seen) * instance.mean)
    by_class = [
        [shares for shares in itertools.product(range(units + 1), repeat=count) if sum(shares) <= units]
        for units in instance.convertible_units.astype(int)
    ]
    conversions = [np.array(choice).T for choice in itertools.product(*by_class)]

    def given_early(purchase, convert):
        left = (instance.stock + purchase + convert.sum(axis=1) - early)[:, None, :] - counts[:, None]
        ending = late * -left * np.where(left < 0, instance.shortage_cost, instance.salvage)
        buying = instance.purchase_cost @ purchase + instance.order_cost @ (purchase > 0)
        converting = (instance.conversion_cost * convert).sum()
        unused = instance.convertible_units - convert.sum(axis=0)
        return ending.sum(axis=(1, 2)) + buying + converting - instance.convertible_salvage @ unused

    def expected_cost(purchase):
        return chance @ np.min([given_early(np.array(purchase), convert) for convert in conversions], axis=0)

    return {purchase: expected_cost(purchase) for purchase in allowed_purchases(instance, most_bought)}


def allowed_purchases(instance, most_bought):
    """Every whole purchase of up to `most_bought` an item that keeps to packs, minimums and caps."""
    rules = zip(instance.pack_size, instance.min_purchase, instance.max_purchase, strict=True)
    choices = [
        [0] + [units for units in range(1, most_bought + 1) if units % pack == 0 and least <= units <= most]
        for pack, least, most in rules
    ]
    for item in np.flatnonzero(np.isinf(instance.purchase_cost)):
        choices[item] = [0]
    return list(itertools.product(*choices))
