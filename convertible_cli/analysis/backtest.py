"""What would each demand model have cost me in the past?"""

from dataclasses import dataclass, field

import numpy as np

from convertible_cli import limits
from convertible_cli.analysis.fit import history_alone, history_of, typed_demand
from convertible_cli.arrays import Floats, Indices
from convertible_cli.demand.base import Demand
from convertible_cli.demand.certain import Certain
from convertible_cli.errors import InfeasibleError, InputError, Problem, list_names
from convertible_cli.forecast.history import History
from convertible_cli.forecast.reading_summary import ReadingSummary
from convertible_cli.messages import Notice, argument, as_notice
from convertible_cli.model.coercion import whole_number
from convertible_cli.model.demand_warnings import history_warnings
from convertible_cli.model.doubts import doubts
from convertible_cli.model.instance import Instance
from convertible_cli.model.item_demand import describe_demand
from convertible_cli.model.plan import Plan, fill_rate, price_plan
from convertible_cli.progress import Progress, silent
from convertible_cli.solvers.aim import USUAL_GAP
from convertible_cli.solvers.allocation import Allocation
from convertible_cli.solvers.optimum import optimise

_MODELS = ("mean", "normal", "distribution-free", "empirical", "auto")
# A sample sd takes two observations.
_LEAST_PAST = 2
_USUAL_PERIODS = 12
# With more items than this, a try at a proof of each of the many plans takes too long.
_MOST_ITEMS_PROVED = 24
_GAP_ROUNDING = 1.01


@dataclass(frozen=True)
class BacktestRow:
    """One model's totals over the periods tested. "mean" plans as if demand were certain to be its mean.

    A model that had no plan within the limits in some period is not `feasible`, and its totals are NaN.
    """

    model: str
    cost: float
    regret: float
    fill_rate: float
    feasible: bool = True


@dataclass(frozen=True, eq=False)
class Backtest:
    """Regret is a plan's cost at the demand that came, less the cost of the best plan in hindsight.

    labels: the first period that each plan covers. regret_by_period: a row a model, a column a label.
    item_periods: how many pairs of an item and a period were tested, the same for every model.
    hindsight_gap: how much less than `hindsight_cost` the best plans could cost; 0 where they are proved.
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
    reading: ReadingSummary | None = None
    hindsight_gap: float = 0.0


@dataclass
class _Planner:
    """Solves period after period, starting each model's search from its last answer.

    failures: for each model that met no plan within the limits, the first such error.
    """

    whole: bool
    gap: float
    failures: dict[str, InfeasibleError] = field(default_factory=dict)
    _last: dict[str, Allocation] = field(default_factory=dict)
    _names: tuple[str, ...] = ()

    def plan(self, instance: Instance, model: str, label: str) -> Plan | None:
        """The model's best plan for the period `label`. None once the model has failed."""
        if model in self.failures:
            return None
        if tuple(instance.names) != self._names:
            self._names = tuple(instance.names)
            self._last.clear()
        prove = len(instance) <= _MOST_ITEMS_PROVED
        try:
            answer = optimise(instance, self.whole, self._last.get(model), gap=self.gap, prove=prove)
        except InfeasibleError as error:
            self.failures[model] = error.after(f"Planning with {model} for {label}: ")
            return None
        self._last[model] = answer
        return answer.plan

    def in_hindsight(self, actual: Instance) -> Allocation:
        """The best plan for the demand that came, which needs no floors on service."""
        free = actual.replace(service_level=None, fill_rate_target=None)
        return optimise(free, self.whole, gap=self.gap, prove=len(actual) <= _MOST_ITEMS_PROVED)


def backtest(
    instance: Instance,
    periods: int | None = None,
    *,
    whole_units: bool = True,
    gap: float = USUAL_GAP,
    progress: Progress = silent,
) -> Backtest:
    """Plan each of the last `periods` periods from earlier sales only, and price it at the demand that came.

    Each plan starts from the instance's stock and convertible units, and keeps to its limits and rules.
    With a horizon above 1 the plans overlap, and the last one ends with the history. `periods` defaults
    to 12, or as many as a shorter history allows. Raises InfeasibleError only if no model has plans.
    `gap` is how far above its lower bound each plan may be, as in `solve`.
    """
    whole_history = history_of(instance, "backtest")
    history = whole_history.of(instance.names)
    horizon = int(instance.demand_inputs.horizon)
    demand, seen = _demand_and_periods_seen(history)
    starts = _starts(history, seen, periods, horizon)

    planner = _Planner(whole_units, gap)
    cost = np.zeros((len(_MODELS), len(starts)))
    shortage = np.zeros_like(cost)
    hindsight = np.zeros(len(starts))
    demanded = 0.0
    tested = np.zeros(len(instance), dtype=int)
    hindsight_gap = 0.0
    within_gap = True
    for step, start in enumerate(starts):
        progress(step, len(starts))
        came = demand[start : start + horizon].sum(axis=0)
        rows = np.flatnonzero((seen[start - 1] >= _LEAST_PAST) & ~np.isnan(came))
        if not rows.size:
            continue
        tested[rows] += 1
        demanded += came[rows].sum()
        actual = instance.take(rows, _certain(came[rows]))

        # Whether an item is observed later must not sway the forecast of the others.
        known = np.flatnonzero(seen[start - 1])
        past = history.before(start).of([history.names[row] for row in known.tolist()])
        for number, (model, expected) in enumerate(_forecasts(past, horizon).items()):
            planned = actual.with_demand(expected.take(np.searchsorted(known, rows)))
            plan = planner.plan(planned, model, history.label(start))
            if plan is None:
                cost[number, step] = np.nan
                shortage[number, step] = np.nan
                continue
            outcome = price_plan(actual, plan)
            cost[number, step] = outcome.cost
            shortage[number, step] = outcome.expected_shortage.sum()
        if len(planner.failures) == len(_MODELS):
            raise planner.failures["auto"]

        best = planner.in_hindsight(actual)
        hindsight[step] = min(price_plan(actual, best.plan).cost, np.nanmin(cost[:, step]))
        hindsight_gap += best.gap
        within_gap &= best.gap <= max(gap, USUAL_GAP) * abs(hindsight[step]) * _GAP_ROUNDING
    progress(len(starts), len(starts))
    if not tested.any():
        text = f"no item was observed in the last {len(starts):,} {history.period}s. Give more."
        raise InputError(Problem(text, argument("periods")))

    regret = cost - hindsight
    rates = fill_rate(shortage.sum(axis=1), demanded)
    totals = zip(_MODELS, cost.sum(axis=1).tolist(), regret.sum(axis=1).tolist(), rates.tolist(), strict=True)
    warnings = [
        *_input_warnings(instance, whole_history),
        *_coverage_warnings(instance, len(starts), tested, chosen=periods is not None),
        *_result_warnings(instance, planner.failures, 0.0 if within_gap else hindsight_gap),
    ]
    return Backtest(
        rows=tuple(BacktestRow(*row, feasible=row[0] not in planner.failures) for row in totals),
        labels=tuple(history.label(start) for start in starts),
        regret_by_period=regret,
        hindsight_cost=float(hindsight.sum()),
        item_periods=int(tested.sum()),
        period=history.period,
        horizon=horizon,
        whole_units=whole_units,
        warnings=tuple(warnings),
        reading=history.reading,
        hindsight_gap=hindsight_gap,
    )


def _demand_and_periods_seen(history: History) -> tuple[Floats, Indices]:
    """Demand, NaN where a stock-out hid it, and how many periods of each item had been observed by then."""
    demand = history.quantities
    observed = ~np.isnan(demand)
    in_stock = history.time_in_stock()
    if in_stock is not None:
        demand = np.where(in_stock < 1, np.nan, demand)
        observed &= in_stock > 0
    return demand, np.cumsum(observed, axis=0, dtype=np.int32)


def _starts(history: History, seen: Indices, periods: int | None, horizon: int) -> range:
    """The first period of each plan to test."""
    if periods is not None:
        periods = whole_number(periods, argument("periods"), 1, limits.HISTORY_PERIODS)
    stop = len(history) - horizon + 1
    most = int((seen[: max(stop - 1, 0)].max(axis=1) >= _LEAST_PAST).sum())
    count = min(_USUAL_PERIODS, most) if periods is None else periods
    if 0 < count <= most:
        return range(stop - count, stop)

    needs = f"each test needs {_LEAST_PAST} earlier {history.period}s to fit on"
    if horizon > 1:
        needs += f" and {horizon:,} to cover"
    fix = f"Give {argument('periods', most)} or fewer." if most else "Give a longer history."
    text = f"the history has {len(history):,}, and {needs}. {fix}"
    if periods is None:
        raise InputError(Problem(f"there are too few periods: {text}", argument("history")))
    raise InputError(Problem(f"{count:,} is too many: {text}", argument("periods")))


def _certain(amounts: Floats) -> Demand:
    return Certain(amounts, np.zeros(len(amounts)))


def _forecasts(past: History, horizon: int) -> dict[str, Demand]:
    """Each model's demand, in the order of _MODELS."""
    fitted = {
        model: describe_demand(history_alone(past, model, horizon), past.names).demand
        for model in _MODELS[1:]
    }
    return {"mean": _certain(fitted["normal"].mean), **fitted}


def _input_warnings(instance: Instance, history: History) -> list[Notice]:
    names = instance.names
    warnings = [
        *map(as_notice, instance.input_warnings),
        *history_warnings(history, names, overruled=np.zeros(len(names), dtype=bool)),
        *doubts(instance),
    ]
    typed = np.flatnonzero(typed_demand(instance.demand_inputs))
    if typed.size:
        text = "The backtest plans from the history alone, not from the mean, sd or values typed for"
        warnings.append(Notice("typed-demand-set-aside", f"{text} {list_names(names, typed)}."))
    return warnings


def _coverage_warnings(instance: Instance, periods: int, tested: Indices, chosen: bool) -> list[Notice]:
    """Where less was tested than the planner would expect. `chosen` says that they gave the periods."""
    warnings = []
    missed = periods - tested
    if missed.any():
        text = (
            f"Left out for every model: {missed.sum():,} of the item-periods, for "
            f"{list_names(instance.names, np.flatnonzero(missed))}. Demand was not observed in full then, "
            f"or in fewer than {_LEAST_PAST} periods before."
        )
        warnings.append(Notice("backtest-gaps", text))
    if not chosen and periods < _USUAL_PERIODS:
        text = f"The history is long enough to test only {periods} of the usual {_USUAL_PERIODS} periods."
        warnings.append(Notice("backtest-short", text))
    return warnings


def _result_warnings(
    instance: Instance, failures: dict[str, InfeasibleError], wide_gap: float
) -> list[Notice]:
    """`wide_gap` is the hindsight's gap where it is more than was asked for, and otherwise 0."""
    warnings = [
        Notice("backtest-infeasible", f"{model} is infeasible, and has no totals. {error.message.marked}")
        for model, error in failures.items()
    ]
    if instance.service_level.any() or instance.fill_rate_target.any():
        text = 'The "mean" plan holds no safety stock, so unlike the others it ignores the service levels.'
        warnings.append(Notice("backtest-mean-ignores-service", text))
    if wide_gap:
        text = (
            "The best whole-unit plan in hindsight is not proved optimal, so every regret may be low by the "
            f"same amount, up to {wide_gap:,.2f}."
        )
        if not instance.rules_in_use():
            text += f" Use {argument('whole_units', False)} for exact figures."
        warnings.append(Notice("backtest-unproved", text))
    return warnings
