"""The planner's problem, as columns of numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from convertible_cli import limits
from convertible_cli.arrays import Floats
from convertible_cli.demand.base import Demand
from convertible_cli.demand.models import WORST_CASES
from convertible_cli.errors import InputError, Problem
from convertible_cli.forecast.history import History
from convertible_cli.model import coercion, validation
from convertible_cli.model.item_demand import DemandInputs, ItemDemand, describe_demand
from convertible_cli.model.names import RowNumbers

_DEMAND_ARGUMENTS = {
    "mean",
    "sd",
    "model",
    "values",
    "probabilities",
    "history",
    "horizon",
    "demand",
    "names",
}


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Instance:
    """Items, convertible units and limits. Each item argument is one number for all, or one an item.

    purchase_cost (v_j) and conversion_cost (c_j): `math.inf` or None closes that source. With several
    classes, conversion_cost may have a row an item and a column a class.
    shortage_cost (B_j), salvage (g_j), stock (I_j), mean (μ_j) and sd (σ_j) are as in the paper.
    convertible_units (N) and convertible_salvage (g_0): one number, or one a class.
    model: one name, or one an item. `demand` gives distributions of your own instead.
    price, service_level, max_purchase, max_convert: None where an item has none.
    """

    names: Sequence[str]
    purchase_cost: Floats
    conversion_cost: Floats
    shortage_cost: Floats
    salvage: Floats
    stock: Floats
    price: Floats
    service_level: Floats
    max_purchase: Floats
    max_convert: Floats
    class_names: Sequence[str]
    convertible_units: Floats
    convertible_salvage: Floats
    budget: float | None
    name: str
    input_warnings: tuple[str, ...]
    demand_inputs: DemandInputs
    item_demand: ItemDemand

    def __init__(
        self,
        *,
        purchase_cost: ArrayLike | None,
        conversion_cost: ArrayLike | None,
        convertible_units: ArrayLike,
        convertible_salvage: ArrayLike = 0.0,
        shortage_cost: ArrayLike | None = None,
        mean: ArrayLike | None = None,
        sd: ArrayLike | None = None,
        salvage: ArrayLike = 0.0,
        stock: ArrayLike = 0.0,
        names: Sequence[str] | None = None,
        class_names: Sequence[str] | None = None,
        model: str | Sequence[str | None] | None = None,
        values: Sequence[Sequence[float] | None] | None = None,
        probabilities: Sequence[Sequence[float] | None] | None = None,
        history: History | None = None,
        horizon: int = 1,
        demand: Demand | Sequence[Any] | None = None,
        price: ArrayLike | None = None,
        service_level: ArrayLike | None = None,
        max_purchase: ArrayLike | None = None,
        max_convert: ArrayLike | None = None,
        budget: float | None = None,
        name: str = "",
        input_warnings: Sequence[str] = (),
    ) -> None:
        given = dict(locals())
        del given["self"]
        self._build(given, None)

    def replace(self, **changes: Any) -> "Instance":
        """A checked copy with some of the constructor's arguments changed."""
        given = {**vars(self), **vars(self.demand_inputs)}
        del given["demand_inputs"], given["item_demand"]
        if unknown := changes.keys() - given.keys():
            raise TypeError(f"Instance has no argument {min(unknown)!r}")
        if changes.get("model") is not None and "demand" not in changes and given["demand"] is not None:
            given |= {"mean": self.mean, "sd": self.sd, "demand": None}
        changed = object.__new__(Instance)
        changed._build(given | changes, None if changes.keys() & _DEMAND_ARGUMENTS else self)
        return changed

    def with_model(self, model: str | None) -> "Instance":
        """The same instance with every item under `model`; None changes nothing."""
        return self if model is None else self.replace(model=model)

    def with_demand(self, demand: Demand) -> "Instance":
        """The same costs and limits, facing `demand`."""
        unsaid = dict.fromkeys(("mean", "sd", "model", "values", "probabilities", "history"))
        return self.replace(demand=demand, horizon=1, **unsaid)

    def with_moments(self, mean: Floats, sd: Floats, model: str | Sequence[str]) -> "Instance":
        """The same costs and limits, knowing of demand only this."""
        unsaid = dict.fromkeys(("demand", "values", "probabilities", "history"))
        return self.replace(mean=mean, sd=sd, model=model, horizon=1, **unsaid)

    def with_worst_cases_normal(self) -> "Instance":
        """Normal demand for the distribution-free items; the instance itself if it has none."""
        worst = self.item_demand.follows(*WORST_CASES)
        if worst.all() or not worst.any():
            return self.with_model("normal" if worst.any() else None)
        return self.replace(
            model=np.where(worst, "normal", np.array(self.demand_inputs.model, object)).tolist()
        )

    def _build(self, given: dict[str, Any], same_demand: "Instance | None") -> None:
        if given["names"] is not None:
            given["names"] = coercion.names(given["names"])
        count = coercion.item_count(given)
        fields = coercion.class_fields(given)
        if count * len(fields["class_names"]) > limits.ITEM_CLASS_PAIRS:
            raise InputError(f"Items × classes is over {limits.ITEM_CLASS_PAIRS:,}. Plan families apart.")
        fields |= coercion.item_fields(given, count, len(fields["class_names"]))
        names = RowNumbers(count) if given["names"] is None else given["names"]
        fields |= {"names": names, "name": given["name"], "input_warnings": tuple(given["input_warnings"])}
        fields["budget"] = None if given["budget"] is None else coercion.number(given["budget"], "budget")
        problems: list[Problem] = validation.check(fields)
        if same_demand is None:
            fields["demand_inputs"] = coercion.demand_inputs(given, count)
            try:
                fields["item_demand"] = describe_demand(fields["demand_inputs"], names)
            except InputError as error:
                problems += error.problems
        else:
            fields |= {"demand_inputs": same_demand.demand_inputs, "item_demand": same_demand.item_demand}
        if problems:
            raise InputError(sorted(problems, key=lambda problem: -1 if problem.row is None else problem.row))
        vars(self).update(fields)

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"<Instance: {len(self)} items, {self.convertible_units.sum():g} units, {self.model} demand>"

    @property
    def demand(self) -> Demand:
        return self.item_demand.demand

    @property
    def mean(self) -> Floats:
        """μ_j of the demand that is planned for, whether it was typed or fitted."""
        return self.demand.mean

    @property
    def sd(self) -> Floats:
        """σ_j of the demand that is planned for."""
        return self.demand.sd

    @property
    def model(self) -> str:
        """The demand model's name, or "mixed" when items differ."""
        return self.item_demand.model

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.input_warnings + self.item_demand.warnings

    @property
    def has_classes(self) -> bool:
        """Whether there is more than one class of convertible unit."""
        return len(self.class_names) > 1

    @property
    def has_limits(self) -> bool:
        """Whether there is a budget, a service level or a cap."""
        capped = np.isfinite(self.max_purchase).any() or np.isfinite(self.max_convert).any()
        return bool(self.budget is not None or capped or self.service_level.any())
