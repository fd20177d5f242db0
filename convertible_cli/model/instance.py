"""The planner's problem, as columns of numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from convertible_cli.arrays import Floats, Indices
from convertible_cli.demand.base import Demand
from convertible_cli.demand.models import WORST_CASES
from convertible_cli.errors import InputError
from convertible_cli.forecast.history import History
from convertible_cli.messages import Notice, as_notice
from convertible_cli.model import columns, validation
from convertible_cli.model.demand_inputs import DemandInputs, with_poisson_sd
from convertible_cli.model.fields import INSTANCE_FIELDS, Role
from convertible_cli.model.item_demand import ItemDemand, describe_demand

ByPeriod = ArrayLike | Sequence[float | Sequence[float] | None]
ByResource = Mapping[str, ArrayLike] | Sequence[Mapping[str, float] | None]

_NO_DEMAND: dict[str, Any] = {
    **dict.fromkeys(("mean", "sd", "model", "values", "probabilities", "history", "demand")),
    "horizon": 1,
}
"""The arguments that describe demand, when they say nothing."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class _Arguments:
    """What `Instance` takes. `model/fields.py` has each one's meaning, default and range."""

    purchase_cost: ArrayLike | None
    conversion_cost: ArrayLike | None
    convertible_units: ArrayLike
    convertible_salvage: ArrayLike = 0.0
    shortage_cost: ArrayLike | None = None
    mean: ByPeriod | None = None
    sd: ByPeriod | None = None
    salvage: ArrayLike = 0.0
    stock: ArrayLike = 0.0
    names: Sequence[str] | None = None
    class_names: Sequence[str] | None = None
    model: str | Sequence[str | None] | None = None
    values: Sequence[Sequence[float] | None] | None = None
    probabilities: Sequence[Sequence[float] | None] | None = None
    history: History | None = None
    horizon: int = 1
    demand: Demand | Sequence[Any] | None = None
    price: ArrayLike | None = None
    service_level: ArrayLike | None = None
    max_purchase: ArrayLike | None = None
    max_convert: ArrayLike | None = None
    budget: float | None = None
    name: str = ""
    input_warnings: Sequence[str] = ()
    on_order: ByPeriod | None = None
    fill_rate_target: ArrayLike | None = None
    pack_size: ArrayLike | None = None
    min_purchase: ArrayLike | None = None
    min_convert: ArrayLike | None = None
    order_cost: ArrayLike | None = None
    setup_cost: ArrayLike | None = None
    yield_: ArrayLike | None = None
    conversion_uses: ByResource | Floats | None = None
    purchase_uses: ByResource | Floats | None = None
    resources: Mapping[str, float] | None = None
    periods: int | None = None
    holding_rate: float | None = None
    holding_cost: ArrayLike | None = None
    backorder_cost: ArrayLike | None = None
    lead_time: ArrayLike | None = None
    convertible_holding_cost: ArrayLike | None = None
    returns: ByPeriod | None = None
    returns_sd: ByPeriod | None = None

    def __post_init__(self) -> None:
        """`Instance` checks the arguments here."""


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Instance(_Arguments):
    """Items, convertible units and limits. Each item argument is one number for all, or one an item.

    purchase_cost (v_j) and conversion_cost (c_j): `math.inf` or None closes that source. With several
    classes, conversion_cost and yield_ may have a row an item and a column a class.
    shortage_cost (B_j), salvage (g_j), stock (I_j), mean (μ_j) and sd (σ_j) are as in the paper.
    convertible_units (N) and convertible_salvage (g_0): one number, or one a class.
    model: one name, or one an item. `demand` gives distributions of your own instead.
    resources: capacities by name. conversion_uses, purchase_uses: by resource, what one unit takes.
    An item's mean, sd and on_order, and a class's returns and returns_sd, may be a list over the periods.
    Any other argument is the instance file's field of that name, and None where an item has none.

    As attributes the numbers are read-only arrays, with a row an item or a class. `mean`, `sd` and `demand`
    are those planned for in the first period, whether typed or fitted. `model` is "mixed" when items differ.
    """

    names: Sequence[str]
    purchase_cost: Floats
    conversion_cost: Floats
    shortage_cost: Floats
    salvage: Floats
    stock: Floats
    mean: Floats
    sd: Floats
    demand: Demand
    model: str
    price: Floats
    on_order: Floats
    service_level: Floats
    fill_rate_target: Floats
    max_purchase: Floats
    max_convert: Floats
    pack_size: Floats
    min_purchase: Floats
    min_convert: Floats
    order_cost: Floats
    setup_cost: Floats
    yield_: Floats
    conversion_uses: Floats
    purchase_uses: Floats
    holding_cost: Floats
    backorder_cost: Floats
    lead_time: Floats
    class_names: Sequence[str]
    convertible_units: Floats
    convertible_salvage: Floats
    convertible_holding_cost: Floats
    returns: Floats
    returns_sd: Floats
    resources: Mapping[str, float]
    input_warnings: tuple[Notice, ...]

    def __post_init__(self) -> None:
        self._build(columns.own_arguments(vars(self)), same_demand=None)

    def replace(self, **changes: Any) -> "Instance":
        """A checked copy with some of the constructor's arguments changed."""
        arguments = dict(self._arguments)
        if unknown := changes.keys() - arguments.keys():
            raise TypeError(f"Instance has no argument {min(unknown)!r}")
        if changes.get("model") is not None and "demand" not in changes and arguments["demand"] is not None:
            # A named model takes over the moments of the caller's own distributions.
            changes = {"mean": self.mean, "sd": self.sd, "demand": None} | changes
        elif changes.get("model") is not None and not changes.keys() & {"mean", "sd", "names"}:
            changes["sd"] = with_poisson_sd(arguments["model"], self.mean_by_period, self.sd_by_period)
        demand_changes = changes.keys() & {*_NO_DEMAND, "names"}
        changed = object.__new__(Instance)
        changed._build(arguments | columns.own_arguments(changes), None if demand_changes else self)
        return changed

    def with_model(self, model: str | None) -> "Instance":
        """The same instance with every item under `model`; None changes nothing."""
        return self if model is None else self.replace(model=model)

    def with_demand(self, demand: Demand) -> "Instance":
        """The same costs and limits, facing `demand`."""
        return self.replace(**_NO_DEMAND | {"demand": demand})

    def with_moments(self, mean: Floats, sd: Floats, model: str | Sequence[str]) -> "Instance":
        """The same costs and limits, knowing of demand only this."""
        return self.replace(**_NO_DEMAND | {"mean": mean, "sd": sd, "model": model})

    def with_worst_cases_normal(self) -> "Instance":
        """Normal demand for the distribution-free items; the instance itself if it has none."""
        worst = self.item_demand.follows(*WORST_CASES)
        if not worst.any():
            return self
        if worst.all():
            return self.with_model("normal")
        own_models = np.array(self.demand_inputs.model, object)
        return self.replace(model=np.where(worst, "normal", own_models).tolist())

    def take(self, rows: Indices, demand: Demand) -> "Instance":
        """These items alone, facing `demand`, with all of the convertible units and other resources."""
        changes: dict[str, Any] = {"names": [self.names[row] for row in rows.tolist()]}
        for field in columns.ITEM_NUMBERS:
            if field.role is Role.DEMAND:
                continue
            changes[field.argument] = getattr(self, field.argument)[rows]
        return self.replace(**changes | _NO_DEMAND | {"demand": demand})

    def _build(self, arguments: dict[str, Any], same_demand: "Instance | None") -> None:
        arguments = columns.with_names(arguments)
        laid_out = columns.lay_out(arguments)
        problems = validation.check(arguments, laid_out)
        if same_demand is None:
            inputs = _demand_inputs(arguments, laid_out.arrays)
            try:
                described = describe_demand(inputs, arguments["names"])
            except InputError as error:
                reported = {(problem.row, problem.field) for problem in problems}
                problems += [other for other in error.problems if (other.row, other.field) not in reported]
        else:
            inputs = same_demand.demand_inputs
            described = same_demand.item_demand
        if problems:
            raise InputError(sorted(problems, key=lambda problem: -1 if problem.row is None else problem.row))

        # The instance is frozen, so its attributes go in by this door.
        vars(self).update(
            arguments | laid_out.arrays,
            mean=described.demand.mean,
            sd=described.demand.sd,
            demand=described.demand,
            model=described.model,
            resources=dict(arguments["resources"]),
            periods=arguments["periods"] and int(arguments["periods"]),
            input_warnings=tuple(map(as_notice, arguments["input_warnings"] or ())),
            _state=_State(arguments, laid_out.arrays, inputs, described),
        )

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"<Instance: {len(self)} items, {self.convertible_units.sum():g} units, {self.model} demand>"

    @property
    def _built(self) -> "_State":
        return vars(self)["_state"]

    @property
    def _arguments(self) -> Mapping[str, Any]:
        return self._built.arguments

    @property
    def demand_inputs(self) -> DemandInputs:
        return self._built.demand_inputs

    @property
    def item_demand(self) -> ItemDemand:
        return self._built.item_demand

    @property
    def mean_by_period(self) -> Floats:
        """The means as typed, NaN where not. It has one column unless an item lists one for each period."""
        return self._built.arrays["mean"]

    @property
    def sd_by_period(self) -> Floats:
        return self._built.arrays["sd"]

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.input_warnings + self.item_demand.warnings

    @property
    def has_classes(self) -> bool:
        """Whether there is more than one class of convertible unit."""
        return len(self.class_names) > 1

    @property
    def has_limits(self) -> bool:
        """Whether there is a budget, a floor on service or a cap."""
        return bool(self.fields_in_use(Role.LIMIT))

    @property
    def is_constrained(self) -> bool:
        """Whether there is a limit or an order rule."""
        return self.has_limits or bool(self.rules_in_use())

    def rules_in_use(self) -> tuple[str, ...]:
        """The order rules that could change a plan, by their names in a file."""
        return self.fields_in_use(Role.RULE)

    def fields_in_use(self, role: Role) -> tuple[str, ...]:
        """The fields in this role that some item, class or the instance sets to other than their default."""
        return tuple(dict.fromkeys(name for name, own_role in self._set_fields if own_role is role))

    @cached_property
    def _set_fields(self) -> list[tuple[str, Role]]:
        fields = [
            field
            for field in (*columns.ITEM_NUMBERS, *columns.CLASS_NUMBERS)
            if field.role in (Role.LIMIT, Role.RULE, Role.SCHEDULE)
            and columns.differs_from_default(self._built.arrays[field.argument], field)
        ]
        fields += [field for field in INSTANCE_FIELDS if self._arguments[field.argument] not in (None, {})]
        return [(field.name, field.role) for field in fields]


@dataclass(frozen=True, eq=False)
class _State:
    """What an instance was built from. `replace` starts from the arguments, so defaults are found anew."""

    arguments: Mapping[str, Any]
    arrays: Mapping[str, Floats]
    demand_inputs: DemandInputs
    item_demand: ItemDemand


def _demand_inputs(arguments: Mapping[str, Any], arrays: Mapping[str, Floats]) -> DemandInputs:
    first_period: dict[str, Any] = {name: arrays[name][:, 0] for name in ("mean", "sd")}
    return DemandInputs(**{name: arguments[name] for name in _NO_DEMAND} | first_period)
