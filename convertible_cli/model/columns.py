"""Lay out an instance's numbers as the table of fields says: a row an item, or a row a class."""

from collections.abc import Mapping
from dataclasses import dataclass, field as default_of
from typing import Any

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats
from convertible_cli.demand.base import Demand
from convertible_cli.errors import InputError, Problem
from convertible_cli.model import coercion
from convertible_cli.model.fields import CLASS_FIELDS, INSTANCE_FIELDS, ITEM_FIELDS, Field, Shape
from convertible_cli.model.names import RowNumbers

ITEM_NUMBERS = tuple(field for field in ITEM_FIELDS if field.is_number)
CLASS_NUMBERS = tuple(field for field in CLASS_FIELDS if field.is_number)
_NUMBERS = {field.argument: field for field in (*ITEM_NUMBERS, *CLASS_NUMBERS)}
_SETTINGS = {field.argument: field for field in INSTANCE_FIELDS}
_LISTED_DEMAND = ("model", "values", "probabilities", "demand")


@dataclass(eq=False)
class Columns:
    """`arrays` and `list_lengths` go by argument. A list's length is NaN where one number was given."""

    arrays: dict[str, Floats] = default_of(default_factory=dict)
    list_lengths: dict[str, Floats] = default_of(default_factory=dict)


def own_arguments(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """These arguments of `Instance`, in a form that nothing outside it can change."""
    return {name: _own_argument(name, value) for name, value in arguments.items()}


def _own_argument(name: str, value: Any) -> Any:
    if name in _NUMBERS:
        return coercion.own_copy(value, _NUMBERS[name])
    if name == "resources":
        capacities = coercion.by_resource(value, _SETTINGS[name])
        return {key: coercion.number(amount, _SETTINGS[name]) for key, amount in capacities.items()}
    if value is None:
        return None
    if name in _SETTINGS:
        return coercion.number(value, _SETTINGS[name])
    if name in ("names", "class_names"):
        return coercion.names(value, name)
    return coercion.own_lists(value)


def with_names(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments, with numbers for names where the items or classes have none."""
    items = _item_count(arguments)
    classes = arguments["convertible_units"].size
    if not 1 <= classes <= limits.CLASSES:
        raise InputError(Problem(f"give between 1 and {limits.CLASSES:,} classes.", "convertible"))
    if items * classes > limits.ITEM_CLASS_PAIRS:
        raise InputError(f"Items × classes is over {limits.ITEM_CLASS_PAIRS:,}. Plan families apart.")

    named = dict(arguments)
    if named["names"] is None:
        named["names"] = RowNumbers(items)
    if named["class_names"] is None:
        named["class_names"] = ("convertible",) if classes == 1 else tuple(RowNumbers(classes))
    if len(named["class_names"]) != classes:
        raise InputError(
            f"class_names has {len(named['class_names'])} and convertible_units {classes}. "
            "Give one of each a class."
        )
    return named


def _item_count(arguments: Mapping[str, Any]) -> int:
    per_item: dict[str, Any] = {}
    for name in ("names", *_LISTED_DEMAND, *(field.argument for field in ITEM_NUMBERS)):
        value = arguments[name]
        if isinstance(value, dict):
            per_item |= {f"{name}:{resource}": amounts for resource, amounts in value.items()}
        else:
            per_item[name] = value.mean if isinstance(value, Demand) else value
    lengths = {name: len(value) for name, value in per_item.items() if _has_length(value)}
    if len(set(lengths.values())) > 1:
        sizes = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(f"Every item argument needs one value an item, but {sizes}.")
    count = max(lengths.values(), default=1)
    if count == 0:
        raise InputError("There are no items. Give at least one.")
    return count


def _has_length(value: Any) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def lay_out(arguments: Mapping[str, Any]) -> Columns:
    """Every number in full shape. One that is the same for all items still takes the memory of one."""
    columns = Columns()
    for field in ITEM_NUMBERS:
        _add(columns, field, arguments[field.argument], len(arguments["names"]), arguments)
    classes = len(arguments["class_names"])
    for field in CLASS_NUMBERS:
        value = arguments[field.argument]
        is_flat_list = isinstance(value, np.ndarray) and value.ndim == 1
        if field.shape is Shape.BY_PERIOD and classes == 1 and is_flat_list:
            # With one class, a flat list can only run over the periods.
            value = value[None, :]
        _add(columns, field, value, classes, arguments)

    shortage_cost = columns.arrays["shortage_cost"]
    if (missing := np.isnan(shortage_cost)).any():
        shortage_cost = np.where(missing, columns.arrays["price"], shortage_cost)
        shortage_cost.flags.writeable = False
        columns.arrays["shortage_cost"] = shortage_cost
    return columns


def _add(columns: Columns, field: Field, value: Any, rows: int, arguments: Mapping[str, Any]) -> None:
    if field.shape is Shape.ONE:
        array = coercion.spread(value, field, (rows,))
    elif field.shape is Shape.BY_CLASS:
        array = coercion.spread(value, field, (rows, len(arguments["class_names"])))
    elif field.shape is Shape.BY_RESOURCE and not isinstance(value, dict):
        array = coercion.spread(value, field, (rows, len(arguments["resources"])))
    elif field.shape is Shape.BY_RESOURCE:
        array = np.zeros((rows, len(arguments["resources"])))
        for column, resource in enumerate(arguments["resources"]):
            if resource in value:
                array[:, column] = coercion.spread(value[resource], field, (rows,))
        array.flags.writeable = False
    else:
        array, columns.list_lengths[field.argument] = coercion.by_period(value, field, rows)
    columns.arrays[field.argument] = array


def distinct_values(array: Floats) -> Floats:
    """The array without the rows or columns that only repeat one value, which saves reading them."""
    return array[tuple(slice(None) if stride else slice(1) for stride in array.strides)]


def differs_from_default(array: Floats, field: Field) -> bool:
    values = distinct_values(array)
    if np.isnan(field.default):
        return not np.isnan(values).all()
    return bool((values != field.default).any())
