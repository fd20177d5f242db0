"""What would each demand model have cost me in the past?"""

from dataclasses import dataclass

import numpy as np

from convertible_cli import limits
from convertible_cli.analysis.fit import history_alone, history_of, typed_demand
from convertible_cli.arrays import Floats, Indices
from convertible_cli.demand.base import Demand
from convertible_cli.demand.certain import Certain
from convertible_cli.errors import InfeasibleError, InputError, Problem, list_names
from convertible_cli.forecast.history import History
from convertible_cli.model.coercion import DEFAULTS, whole_number
from convertible_cli.model.demand_warnings import history_warnings
from convertible_cli.model.instance import Instance
from convertible_cli.model.item_demand import describe_demand
from convertible_cli.model.plan import Plan, fill_rate, price_plan
from convertible_cli.progress import Progress, silent
from convertible_cli.solvers.optimum import optimise

_MODELS = ("mean", "normal", "distribution-free", "empirical", "auto")
# A sample sd takes two observations.
_LEAST_PAST = 2
_USUAL_PERIODS = 12


@dataclass(frozen=True)
class BacktestRow:
    """One model's totals over the periods tested. "mean" plans as if demand were certain to be its mean."""

    model: str
    cost: float
    regret: float
    fill_rate: float


@dataclass(frozen=True, eq=False)
class Backtest:
    """Regret is a plan's cost at the demand that came, less the cost of the best plan in hindsight.

    labels: the first period that each plan covers. regret_by_period: a row a model, a column a label.
    item_periods: how many pairs of an item and a period were tested, the same for every model.
    """

    rows: tuple[BacktestRow, ...]
    labels: tuple[str, ...]
    regret_by_period: Floats
    hindsight_cost: float
    item_periods: int
    period: str
    horizon: int
    whole_units: bool
    warnings: tuple[str, ...]


def backtest(
    instance: Instance, periods: int | None = None, *, whole_units: bool = True, progress: Progress = silent
) -> Backtest:
    """Plan each of the last `periods` periods from earlier sales only, and price it at the demand that came.

    Each plan starts from the instance's stock and convertible units. With a horizon above 1 the plans
    overlap, and the last one ends with the history. `periods` defaults to 12, or as many as a shorter
    history allows.
    """
    given = history_of(instance, "backtest")
    history, horizon = given.of(instance.names), int(instance.demand_inputs.horizon)
    seen = np.cumsum(~np.isnan(history.quantities), axis=0, dtype=np.int32)
    starts = _starts(history, seen, periods, horizon)
    cost, shortage = np.zeros((2, len(_MODELS), len(starts)))
    hindsight, demanded = np.zeros((2, len(starts)))
    tested, proved = np.zeros(len(instance), dtype=int), True
    for step, start in enumerate(starts):
        progress(step, len(starts))
        came = history.quantities[start : start + horizon].sum(axis=0)
        rows = np.flatnonzero((seen[start - 1] >= _LEAST_PAST) & ~np.isnan(came))
        if not rows.size:
            continue
        tested[rows] += 1
        actual = _part(instance, rows, _certain(came[rows]))
        # Whether an item is observed later must not sway the forecast of the others.
        known = np.flatnonzero(seen[start - 1])
        past = history.before(start).of([history.names[row] for row in known.tolist()])
        for number, model in enumerate(_MODELS):
            expected = _forecast(past, model, horizon).take(np.searchsorted(known, rows))
            plan = _plan(actual.with_demand(expected), whole_units, f"{model} for {history.label(start)}")
            outcome = price_plan(actual, plan)
            cost[number, step], shortage[number, step] = outcome.cost, outcome.expected_shortage.sum()
        best = optimise(actual.replace(service_level=None), whole_units)
        hindsight[step] = min(price_plan(actual, best.plan).cost, cost[:, step].min())
        demanded[step], proved = came[rows].sum(), proved and best.gap == 0
    progress(len(starts), len(starts))
    if not tested.any():
        text = (
            f"no item was observed in the last {len(starts):,} {history.period}s. Give more with --periods."
        )
        raise InputError(Problem(text, "--periods"))
    notes = _warnings(instance, given, len(starts) - tested, proved)
    if periods is None and len(starts) < _USUAL_PERIODS:
        notes += (
            f"The history is long enough to test only {len(starts)} of the usual {_USUAL_PERIODS} periods.",
        )

    regret = cost - hindsight
    totals = cost.sum(axis=1), regret.sum(axis=1), fill_rate(shortage.sum(axis=1), demanded.sum())
    return Backtest(
        rows=tuple(map(BacktestRow, _MODELS, *(total.tolist() for total in totals))),
        labels=tuple(history.label(start) for start in starts),
        regret_by_period=regret,
        hindsight_cost=float(hindsight.sum()),
        item_periods=int(tested.sum()),
        period=history.period,
        horizon=horizon,
        whole_units=whole_units,
        warnings=notes,
    )


def _starts(history: History, seen: Indices, periods: int | None, horizon: int) -> range:
    if periods is not None:
        periods = whole_number(periods, "--periods", 1, limits.HISTORY_PERIODS)
    stop = len(history) - horizon + 1
    most = int((seen[: max(stop - 1, 0)].max(axis=1) >= _LEAST_PAST).sum())
    count = min(_USUAL_PERIODS, most) if periods is None else periods
    if not 0 < count <= most:
        needs = f"each test needs {_LEAST_PAST} earlier {history.period}s to fit on"
        needs += f" and {horizon:,} to cover" if horizon > 1 else ""
        fix = f"Give --periods {most} or fewer." if most else "Give a longer history."
        text = f"the history has {len(history):,}, and {needs}. {fix}"
        if periods is None:
            raise InputError(Problem(f"there are too few periods: {text}", "--history"))
        raise InputError(Problem(f"{count:,} is too many: {text}", "--periods"))
    return range(stop - count, stop)


def _certain(amounts: Floats) -> Demand:
    return Certain(amounts, np.zeros(len(amounts)))


def _part(instance: Instance, rows: Indices, demand: Demand) -> Instance:
    """These items alone, with all the convertible units and the whole budget."""
    return Instance(
        **{field: getattr(instance, field)[rows] for field in (*DEFAULTS, "conversion_cost")},
        names=[instance.names[row] for row in rows.tolist()],
        class_names=instance.class_names,
        convertible_units=instance.convertible_units,
        convertible_salvage=instance.convertible_salvage,
        budget=instance.budget,
        demand=demand,
    )


def _forecast(past: History, model: str, horizon: int) -> Demand:
    if model == "mean":
        return _certain(_forecast(past, "normal", horizon).mean)
    return describe_demand(history_alone(past, model, horizon), past.names).demand


def _plan(instance: Instance, whole: bool, occasion: str) -> Plan:
    try:
        return optimise(instance, whole).plan
    except InfeasibleError as error:
        raise InfeasibleError(
            f"Planning with {occasion}: {error}",
            least_budget=error.least_budget,
            least_units=error.least_units,
        ) from None


def _warnings(instance: Instance, history: History, missed: Indices, proved: bool) -> tuple[str, ...]:
    names = instance.names
    warnings = [*instance.input_warnings, *history_warnings(history, names, np.zeros(len(names), dtype=bool))]
    if (typed := typed_demand(instance.demand_inputs)).any():
        warnings.append(
            "The backtest plans from the history alone, not from the mean, sd or values typed for "
            f"{list_names(names, np.flatnonzero(typed))}."
        )
    if missed.any():
        warnings.append(
            f"Left out for every model: {missed.sum():,} of the item-periods, for "
            f"{list_names(names, np.flatnonzero(missed))}. Demand was not observed then, or in fewer than "
            f"{_LEAST_PAST} periods before."
        )
    if instance.service_level.any():
        warnings.append(
            'The "mean" plan holds no safety stock, so unlike the others it ignores the service levels.'
        )
    if not proved:
        warnings.append(
            "Under the budget, the best whole-unit plan in hindsight is not proved optimal, so every regret "
            "may be low by the same small amount. Use --continuous for exact figures."
        )
    return tuple(warnings)
