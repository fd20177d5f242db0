"""Turn the arguments of `Instance` into read-only arrays of the right shape."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats
from convertible_cli.demand.base import Demand
from convertible_cli.errors import InputError, Problem
from convertible_cli.model.item_demand import DemandInputs
from convertible_cli.model.names import DistinctNames

DEFAULTS = {
    "purchase_cost": np.inf,
    "shortage_cost": np.nan,
    "salvage": 0.0,
    "stock": 0.0,
    "price": np.nan,
    "service_level": 0.0,
    "max_purchase": np.inf,
    "max_convert": np.inf,
}
"""What None stands for in each item argument."""

_LISTS = ("names", "model", "values", "probabilities", "demand")


def item_count(given: dict[str, Any]) -> int:
    lengths = {}
    for field in (*_LISTS, *DEFAULTS, "conversion_cost", "mean", "sd"):
        value = given[field].mean if isinstance(given[field], Demand) else given[field]
        if hasattr(value, "__len__") and not isinstance(value, str) and getattr(value, "ndim", True):
            lengths[field] = len(value)
    if len(set(lengths.values())) > 1:
        sizes = ", ".join(f"{field} has {length}" for field, length in lengths.items())
        raise InputError(f"Every item argument needs one value an item, but {sizes}.")
    count = max(lengths.values(), default=1)
    if count == 0:
        raise InputError("There are no items. Give at least one.")
    return count


def number(value: Any, field: str) -> float:
    array = _floats(value, field, np.nan)
    if array.ndim:
        raise InputError(Problem("give one number.", field))
    return float(array)


def whole_number(value: Any, flag: str, least: int, most: int) -> int:
    if not (isinstance(value, Real) and least <= float(value) <= most and value % 1 == 0):
        raise InputError(Problem(f"give a whole number from {least:,} to {most:,}, not {value}.", flag))
    return int(float(value))


def names(given: Sequence[str]) -> Sequence[str]:
    if isinstance(given, DistinctNames):
        return given
    return (given,) if isinstance(given, str) else tuple(map(str, given))


def class_fields(given: dict[str, Any]) -> dict[str, Any]:
    count = np.size(given["convertible_units"])
    if not 1 <= count <= limits.CLASSES:
        raise InputError(Problem(f"give between 1 and {limits.CLASSES:,} classes.", "convertible"))
    labels = given["class_names"]
    if labels is None:
        labels = ["convertible"] if count == 1 else [str(number + 1) for number in range(count)]
    if len(labels) != count:
        raise InputError(
            f"class_names has {len(labels)} and convertible_units {count}. Give one of each a class."
        )
    return {
        "class_names": tuple(map(str, labels)),
        "convertible_units": _column(given, "convertible_units", np.nan, (count,)),
        "convertible_salvage": _column(given, "convertible_salvage", 0.0, (count,)),
    }


def item_fields(given: dict[str, Any], count: int, classes: int) -> dict[str, Floats]:
    fields = {field: _column(given, field, default, (count,)) for field, default in DEFAULTS.items()}
    fields["conversion_cost"] = _column(given, "conversion_cost", np.inf, (count, classes))
    missing = np.isnan(fields["shortage_cost"])
    if missing.any():
        fields["shortage_cost"] = np.where(missing, fields["price"], fields["shortage_cost"])
    return fields


def demand_inputs(given: dict[str, Any], count: int) -> DemandInputs:
    moments: dict[str, Any] = {field: _column(given, field, np.nan, (count,)) for field in ("mean", "sd")}
    rest = ("model", "values", "probabilities", "history", "horizon", "demand")
    return DemandInputs(**moments, **{field: given[field] for field in rest})


def _floats(value: Any, field: str, default: float) -> Floats:
    try:
        array = np.asarray(value)
        if array.dtype == object:
            array = np.where(array == None, default, array)  # noqa: E711 (compares each entry)
        # A read-only array is another instance's, and cannot change under this one.
        return array.astype(float, copy=array.flags.writeable)
    except (TypeError, ValueError):
        raise InputError(Problem("give a number, or a list of numbers.", field)) from None


def _column(given: dict[str, Any], field: str, default: float, shape: tuple[int, ...]) -> Floats:
    array = _floats(given[field], field, default)
    if len(shape) == 2 and array.ndim == 1:
        array = array[:, None]
    try:
        return np.broadcast_to(array, shape)
    except ValueError:
        raise InputError(
            Problem(f"has shape {array.shape}; give one number or shape {shape}.", field)
        ) from None
