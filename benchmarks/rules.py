"""Order rules under units, money and hours; and whole processes on a catalogue under a budget."""

import sys
import tempfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np

from benchmarks.measure import CONVERT, Check, peak_gib, process, ratio, side_by_side
from convertible_cli import Instance, load, solve
from convertible_cli.model.costs import StockCost
from convertible_cli.solvers.highs import Program

_GAP = 1e-4


def run() -> Iterator[Check]:
    small = spares(1_000)
    costs = {}
    ours, textbook = side_by_side(
        lambda: costs.update(ours=solve(small)), lambda: costs.update(textbook=_textbook(small)), rounds=3
    )
    yield ratio("textbook integer program / ours, 1,000 spares, both to 0.01%", textbook, ours, at_least=10)
    yield Check("  our gap, percent", _gap(costs["ours"]), at_most=0.01)
    yield Check(
        "  difference in cost, percent", 100 * abs(costs["ours"].cost / costs["textbook"] - 1), at_most=0.01
    )

    for label, yields in (("", False), (", with yields", True)):
        few, many = spares(1_000, yields=yields), spares(10_000, yields=yields)
        times = side_by_side(lambda many=many: solve(many), lambda few=few: solve(few), rounds=3)
        yield ratio(f"10,000 spares / 1,000{label}", *times, at_most=15)
        slow, fast = spares(1_000, 10, yields), spares(1_000, 10_000, yields)
        times = side_by_side(lambda fast=fast: solve(fast), lambda slow=slow: solve(slow), rounds=3)
        yield ratio(f"means of 10,000 / means of 10, 1,000 items{label}", *times, at_most=5)
        yield Check(
            "  the widest gap of these, percent",
            max(_gap(solve(x)) for x in (few, many, slow, fast)),
            at_most=0.01,
        )
    alone = "from benchmarks.rules import spares, solve; solve(spares(10_000, yields=True))"
    yield Check(
        "peak memory, 10,000 spares with yields, GiB", peak_gib([sys.executable, "-c", alone]), at_most=1
    )

    with tempfile.TemporaryDirectory() as folder:
        yield from _under_a_budget(Path(folder))


def _gap(solution) -> float:
    return 100 * (solution.cost - solution.lower_bound) / solution.cost


def spares(count: int, typical_mean: float = 3, yields: bool = False, seed: int = 13) -> Instance:
    """Invented lumpy spares with every order rule, of which units, money and hours each allow only a part."""
    rng = np.random.default_rng(seed)
    price = np.exp(rng.normal(5.5, 1.1, count)).round(2)
    mean = typical_mean * rng.uniform(0.2, 2, count)
    hours = rng.uniform(0.3, 4, count).round(1)
    return Instance(
        purchase_cost=price,
        conversion_cost=(price * rng.uniform(0.25, 0.9, count)).round(2),
        salvage=(price * rng.uniform(0.02, 0.2, count)).round(2),
        shortage_cost=(price * rng.uniform(1.5, 5, count)).round(2),
        mean=mean,
        sd=np.sqrt(mean * rng.uniform(1.2, 3, count) + (0.25 * mean) ** 2),
        model="negative-binomial",
        stock=rng.integers(0, 3, count),
        pack_size=rng.choice([1, 1, 2, 5], count),
        min_purchase=rng.choice([0, 0, 3, 8], count),
        min_convert=rng.choice([0, 0, 3], count),
        order_cost=rng.choice([0, 25, 80], count),
        setup_cost=rng.choice([0, 40, 150], count),
        yield_=rng.choice([1, 0.9, 0.7], count) if yields else None,
        conversion_uses={"hours": hours},
        convertible_units=round(0.4 * mean.sum()),
        convertible_salvage=2,
        resources={"hours": round(0.3 * hours @ mean, 1)},
        budget=round(0.55 * price @ mean),
    )


def _textbook(instance: Instance, most: int = 40) -> float:
    """Whole units and packs, a switch for each fixed cost, and a column for each unit of stock."""
    count = len(instance)
    each = np.arange(count)
    balance, convert_on, convert_least, buy_on, buy_least = (3 + block * count + each for block in range(5))
    capacity = [instance.convertible_units[0], instance.resources["hours"], instance.budget]
    lower = np.concatenate([np.full(3, -np.inf), np.zeros(count), np.full(4 * count, -np.inf)])
    program = Program(lower, np.concatenate([capacity, np.zeros(5 * count)]))

    converting = instance.conversion_cost[:, 0]
    pack = instance.pack_size
    pack_cost = pack * instance.purchase_cost
    uses = ((0, 1.0), (1, instance.conversion_uses[:, 0]), (2, converting))
    links = ((balance, 1.0), (convert_on, 1.0), (convert_least, -1.0))
    program.add(converting + instance.convertible_salvage[0], most, *uses, *links, whole=True)
    program.add(
        pack_cost, most, (2, pack_cost), (balance, pack), (buy_on, pack), (buy_least, -pack), whole=True
    )
    for cost, on, least, fewest in (
        (instance.setup_cost, convert_on, convert_least, instance.min_convert),
        (instance.order_cost, buy_on, buy_least, instance.min_purchase),
    ):
        program.add(cost, 1.0, (2, cost), (on, -most), (least, fewest), whole=True)
    stock_cost = StockCost.of(instance, whole=True).cost(np.arange(most + 1.0)[:, None] + np.zeros(count))
    program.add(np.diff(stock_cost, axis=0).ravel(), 1.0, (np.tile(balance, most), -1.0))

    # The constant is a column too, so that HiGHS's gap is a share of the true cost.
    constant = stock_cost[0].sum() - instance.convertible_salvage @ instance.convertible_units
    program.add(np.array([constant]), 1.0, lower=1.0)
    values = program.solve(mip_rel_gap=_GAP).values
    prices = [
        converting + instance.convertible_salvage[0],
        pack_cost,
        instance.setup_cost,
        instance.order_cost,
    ]
    return float(values @ np.concatenate([*prices, np.diff(stock_cost, axis=0).ravel(), [constant]]))


def _under_a_budget(folder: Path) -> Iterator[Check]:
    file = _catalogue(folder)
    budget = ("--budget", round(0.8 * solve(load(file)).spend))
    times = side_by_side(
        process(*CONVERT, "solve", file, *budget), process(*CONVERT, "solve", file, *budget, "--continuous")
    )
    yield ratio("`solve` under a budget / continuous, 60 items, whole process", *times, at_most=3)
    for command in (["backtest"], ["report", "-o", folder / "report.html"]):
        times = side_by_side(
            process(*CONVERT, *command, file, *budget), process(*CONVERT, *command, file), rounds=3
        )
        yield ratio(f"`{command[0]}` under a budget / with none, 60 items, whole process", *times, at_most=5)


def _catalogue(folder: Path, count: int = 60, months: int = 36) -> Path:
    """Invented phone models with like margins, and three years of their monthly sales."""
    rng = np.random.default_rng(60)
    price = rng.uniform(60, 900, count)
    mean = np.exp(rng.normal(3.3, 0.8, count))
    shares = rng.uniform([0.3, 1.3, 0.25], [0.5, 2.0, 0.6], (count, 3))
    rows = ["name,purchase_cost,salvage,shortage_cost,conversion_cost,stock"]
    for item in range(count):
        money = ",".join(f"{amount:.2f}" for amount in price[item] * np.append(1, shares[item]))
        rows.append(f"PH-{item},{money},{rng.integers(10)}")
    (folder / "items.csv").write_text("\n".join(rows))

    sales = rng.negative_binomial(8, 8 / (8 + mean), (months, count))
    rows = ["date,item,quantity"]
    for month, item in np.ndindex(sales.shape):
        rows.append(f"{date(2023 + month // 12, month % 12 + 1, 1)},PH-{item},{sales[month, item]}")
    (folder / "sales.csv").write_text("\n".join(rows))
    units = round(0.7 * mean.sum())
    (folder / "instance.yaml").write_text(
        f"convertible: {{units: {units}, salvage: 8}}\nitems: items.csv\nhistory: sales.csv\n"
    )
    return folder / "instance.yaml"
