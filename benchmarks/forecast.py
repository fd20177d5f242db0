"""How well `auto` forecasts real histories: each subfolder of the data folder that has a history.csv.

Each item gets a critical ratio from 0.5 to 0.95, and is ordered one period ahead, in whole units, over the
history's last periods. The score is what its leftovers and shortages cost, over the same for a normal fitted
to all earlier sales.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.measure import Check
from convertible_cli import History, Instance, backtest, load, load_history, solve

PERIODS_SCORED = {"day": 90, "week": 26, "month": 12, "quarter": 8}
COVERED_HORIZON = 6
LEAST_COVERAGE = {0.95: 0.94, 0.99: 0.98}
MOST_SCORES = {"carparts": 0.757, "hospital": 0.524, "jewelry": 0.642, "pbs": 0.209, "yaz": 0.825}
"""The histories with a target. The targets for all together hold for these five."""
MOST_MEAN_SCORE = 0.505
BACKTESTS = {"carparts": (12, 0.82), "yaz": (180, 0.90)}
"""For the histories that come with an instance: the periods replayed, and the target."""


def replay(history: History, model: str, horizon: int) -> Iterator[tuple[Instance, np.ndarray]]:
    """For each period scored, the instance that knew only earlier sales, and the demand that came."""
    sales = history.quantities
    ratios = np.random.default_rng(0).uniform(0.5, 0.95, len(history.names))
    first = max(len(sales) - PERIODS_SCORED[history.period], 2)
    for start in range(first, len(sales) - horizon + 1):
        known = np.flatnonzero(np.count_nonzero(~np.isnan(sales[:start]), axis=0) >= 2)
        names = [history.names[item] for item in known]
        instance = Instance(
            names=names,
            purchase_cost=1 - ratios[known],
            conversion_cost=None,
            shortage_cost=1,
            convertible_units=0,
            history=replace(history, names=names, quantities=sales[:start, known]),
            model=model,
            horizon=horizon,
        )
        yield instance, sales[start : start + horizon, known].sum(axis=0)


def mismatch_cost(history: History, model: str) -> float:
    """A leftover costs what it was bought for, and a shortage costs the margin."""
    total = 0.0
    for instance, came in replay(history, model, 1):
        left = solve(instance).purchase - came
        total += np.nansum(np.maximum(instance.purchase_cost * left, (instance.purchase_cost - 1) * left))
    return total


def coverage(history: History) -> np.ndarray:
    """For each chance, the share of the totals of several periods that its level covered."""
    chances = np.array(list(LEAST_COVERAGE))[:, None]
    covered = []
    for instance, came in replay(history, "auto", COVERED_HORIZON):
        levels = instance.demand.quantile(chances * np.ones(len(came)))
        covered.append((came <= levels)[:, ~np.isnan(came)])
    return np.hstack(covered).mean(axis=1)


def run(data: Path | None) -> Iterator[Check]:
    if data is None:
        return
    scores = {}
    covered = {}
    for path in sorted(data.glob("*/history.csv")):
        name = path.parent.name
        history = load_history(path)
        scores[name] = mismatch_cost(history, "auto") / mismatch_cost(history, "normal")
        covered[name] = coverage(history)
        yield Check(f"cost of mismatch on {name}, `auto` / `normal`", scores[name], MOST_SCORES.get(name))
    if not scores:
        return

    has_targets = MOST_SCORES.keys() <= scores.keys()
    names = list(MOST_SCORES if has_targets else scores)
    mean_score = float(np.exp(np.mean([np.log(scores[name]) for name in names])))
    title = f"cost of mismatch, `auto` / `normal`, geometric mean of {', '.join(names)}"
    yield Check(title, mean_score, at_most=MOST_MEAN_SCORE if has_targets else None)
    shares = np.mean([covered[name] for name in names], axis=0)
    for (chance, least), share in zip(LEAST_COVERAGE.items(), shares, strict=True):
        title = f"share of {COVERED_HORIZON}-period totals within `auto`'s {chance:.0%} level, on the same"
        yield Check(title, float(share), at_least=least if has_targets else None)

    for name, (periods, most) in BACKTESTS.items():
        if (data / name / "instance.yaml").exists():
            instance = load(data / name / "instance.yaml", history=data / name / "history.csv")
            regret = {row.model: row.regret for row in backtest(instance, periods).rows}
            title = f"`backtest` regret on {name} over {periods} periods, `auto` / `normal`"
            yield Check(title, regret["auto"] / regret["normal"], at_most=most)
