"""Check that an instance can be planned over several periods, and say what is doubtful about it."""

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.demand.models import WORST_CASES, too_steady_for_negative_binomial
from convertible_cli.errors import InputError, Problem, list_names
from convertible_cli.messages import Notice, argument, as_notice
from convertible_cli.model.doubts import doubts
from convertible_cli.model.faults import Faults
from convertible_cli.model.fields import Role
from convertible_cli.model.instance import Instance
from convertible_cli.model.item_demand import demand_by_period
from convertible_cli.solvers.schedule.problem import Stages

MOST_PERIODS = 260
MOST_CLASSES = 20
MOST_CELLS = 600_000
"""Items × periods × classes."""
CELLS_FOR_LOTS = 5
"""An item with a pack, a minimum or a fixed cost counts as this many."""

_HONOURED = (
    "max_purchase",
    "max_convert",
    "pack_size",
    "min_purchase",
    "min_convert",
    "order_cost",
    "setup_cost",
)
"""The limits and rules that apply to each period. Any other is refused."""


def stages_of(instance: Instance) -> tuple[Stages, tuple[Notice, ...]]:
    """The instance's problem over its `periods`, and the warnings about it."""
    periods = instance.periods
    if periods is None:
        raise InputError(
            f"Say how many periods to plan: give {argument('periods', 12)}, or periods in the file."
        )
    holding_cost = _holding_cost(instance)
    problems = [*_not_covered(instance, periods), *_too_large(instance, periods)]
    if periods > 1:
        problems += _no_holding_cost(instance, holding_cost)
    if problems:
        raise InputError(problems)
    demand, demand_warnings = demand_by_period(
        instance.demand_inputs, instance.names, instance.mean_by_period, instance.sd_by_period, periods
    )
    warnings = [*instance.input_warnings, *demand_warnings, *doubts(instance), *_too_late(instance, periods)]
    if periods > 1:
        warnings += [*_free_to_keep(instance), *_steady_returns(instance)]
    return Stages.of(instance, demand, np.nan_to_num(holding_cost)), tuple(map(as_notice, warnings))


def _holding_cost(instance: Instance) -> Floats:
    """Each item's own, or else the rate's share of its purchase cost; NaN where there is neither."""
    if instance.holding_rate is None:
        return instance.holding_cost
    purchase_cost = np.where(np.isfinite(instance.purchase_cost), instance.purchase_cost, np.nan)
    return np.where(
        np.isnan(instance.holding_cost), instance.holding_rate * purchase_cost, instance.holding_cost
    )


def _no_holding_cost(instance: Instance, holding_cost: Floats) -> list[Problem]:
    missing = np.isnan(holding_cost)
    if instance.holding_rate is None and missing.all() and len(instance) > 1:
        text = (
            "is missing for every item. Give what one unit costs to keep for a period, or a share of the "
            f"purchase cost for all: holding_rate in the file, or {argument('holding_rate', 0.02)}."
        )
        return [Problem(text, "holding_cost", code="missing")]
    faults = Faults(instance.names)
    fix = "Give what one unit costs to keep for a period"
    unsold = np.isinf(instance.purchase_cost)
    faults.missing(missing & unsold, "holding_cost", f"{fix}: holding_rate needs a purchase cost.")
    faults.missing(missing, "holding_cost", f"{fix}, or a holding_rate such as 2% for all items.")
    return faults.problems


def _not_covered(instance: Instance, periods: int) -> list[Problem]:
    problems = []
    if (worst := instance.item_demand.follows(*WORST_CASES)).any():
        text = (
            f"a schedule draws demand, so it cannot plan distribution-free demand, as of "
            f"{list_names(instance.names, np.flatnonzero(worst))}. Name a distribution, such as "
            f"{argument('model', 'gamma')}."
        )
        problems.append(Problem(text, "model"))
    if instance.horizon != 1:
        text = (
            "a schedule plans each period by itself, and cannot join them into one. "
            f"Leave horizon out, and give {argument('periods')}."
        )
        problems.append(Problem(text, "horizon"))
    if periods > 1:
        in_use = instance.fields_in_use(Role.LIMIT) + instance.fields_in_use(Role.RULE)
        text = (
            "a schedule over several periods cannot honour it. Leave it out, or plan one period with solve."
        )
        problems += [Problem(text, name) for name in in_use if name not in _HONOURED]
    return problems


def _too_large(instance: Instance, periods: int) -> list[Problem]:
    classes = len(instance.class_names)
    if periods == 1:
        return []
    if periods > MOST_PERIODS:
        return [Problem(f"{periods:,} is past the limit of {MOST_PERIODS}. Use longer periods.", "periods")]
    if classes > MOST_CLASSES:
        return [
            Problem(f"A schedule's limit is {MOST_CLASSES} classes, not {classes:,}. Merge like classes.")
        ]
    smallest_lot = np.maximum.reduce([instance.pack_size, instance.min_purchase, instance.min_convert])
    in_lots = (smallest_lot > 1) | (instance.order_cost > 0) | (instance.setup_cost > 0)
    cells = int(np.where(in_lots, CELLS_FOR_LOTS, 1).sum()) * periods * classes
    if cells <= MOST_CELLS:
        return []
    lots = f", with {CELLS_FOR_LOTS} for an item that comes in lots" if in_lots.any() else ""
    text = (
        f"Items × periods × classes is {cells:,}{lots}, past a schedule's limit of {MOST_CELLS:,}. "
        "Plan fewer periods, or families of items apart."
    )
    return [Problem(text)]


def _too_late(instance: Instance, periods: int) -> list[Notice]:
    cases = {
        "No purchase can arrive by the last period, so none is planned, for": (
            np.isfinite(instance.purchase_cost) & (instance.lead_time >= periods)
        ),
        "Open orders that arrive after the last period count for nothing, for": (
            instance.on_order[:, periods:].any(axis=1)
        ),
    }
    fix = f"lead_time and on_order count in periods. Check them, or raise {argument('periods')}."
    return [
        Notice("arrives-too-late", f"{cause} {list_names(instance.names, np.flatnonzero(items))}. {fix}")
        for cause, items in cases.items()
        if items.any()
    ]


def _free_to_keep(instance: Instance) -> list[Notice]:
    has_units = (instance.convertible_units > 0) | instance.returns.any(axis=1)
    classes = np.flatnonzero(np.isnan(instance.convertible_holding_cost) & has_units)
    if not classes.size:
        return []
    text = (
        f"There is no holding_cost for {_classes(instance, classes)}, so keeping them is taken to be free. "
        f"Give holding_cost under convertible, or {argument('convertible_holding_cost')}; 0 is allowed."
    )
    return [Notice("free-to-keep-units", text)]


def _steady_returns(instance: Instance) -> list[Notice]:
    mean, sd = np.broadcast_arrays(instance.returns, instance.returns_sd)
    steady = too_steady_for_negative_binomial(mean, sd) & (sd > 0) & ~np.isclose(sd**2, mean, rtol=0.05)
    classes = np.flatnonzero(steady.any(axis=1))
    if not classes.size:
        return []
    text = (
        f"returns_sd is below the square root of returns for {_classes(instance, classes)}. They are planned "
        "as Poisson, which varies more. Give 0 for certain returns, or leave returns_sd out."
    )
    return [Notice("steady-returns", text)]


def _classes(instance: Instance, columns: np.ndarray) -> str:
    if not instance.has_classes:
        return "the convertible units"
    return f"the units of {list_names(instance.class_names, columns, 'class')}"
