"""Turn the arguments of `Instance` into read-only arrays of its own, one field at a time."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats
from convertible_cli.errors import InputError, Problem
from convertible_cli.model.fields import Field, Shape
from convertible_cli.model.names import DistinctNames


class PeriodLists(list[Floats]):
    """Each item's, or class's, one number or list of numbers, where the lists may differ in length."""


def own_copy(value: Any, field: Field) -> Any:
    """`value` in numbers that the caller cannot change. It is not yet spread over the items."""
    # An instance's own table, with a column a resource, can be given back to it.
    is_table = isinstance(value, np.ndarray) and value.ndim == 2
    if field.shape is Shape.BY_RESOURCE and not is_table:
        return {name: floats(amounts, field) for name, amounts in by_resource(value, field).items()}
    if field.shape in (Shape.BY_PERIOD, Shape.ARRIVALS) and _holds_lists(value):
        return PeriodLists(floats(entry, field) for entry in value)
    return floats(value, field)


def floats(value: Any, field: Field) -> Floats:
    try:
        array = np.asarray(value)
        if array.dtype == object:
            array = np.where(array == None, field.default, array)  # noqa: E711 (compares each entry)
        # Even a read-only array may be a view of one that the caller goes on to change.
        array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(Problem("give a number, or a list of numbers.", field.argument)) from None
    array.flags.writeable = False
    return array


def _holds_lists(value: Any) -> bool:
    if not isinstance(value, list | tuple):
        return False
    return any(issubclass(kind, list | tuple | np.ndarray) for kind in set(map(type, value)))


def by_resource(value: Any, field: Field) -> dict[str, Any]:
    """From a mapping of resources, or from one such mapping an item."""
    if value is None:
        return {}
    if isinstance(value, Mapping):
        return {str(name): amounts for name, amounts in value.items()}
    if isinstance(value, list | tuple) and all(isinstance(own, Mapping | None) for own in value):
        uses = [own or {} for own in value]
        resources = dict.fromkeys(name for own in uses for name in own)
        return {str(name): [own.get(name) for own in uses] for name in resources}
    raise InputError(Problem('give a number for each resource, as in {"hours": 2.5}.', field.argument))


def spread(value: Floats, field: Field, shape: tuple[int, ...]) -> Floats:
    """One value for all, or one a row, as a read-only array of this shape."""
    if len(shape) == 2 and value.ndim == 1:
        value = value[:, None]
    try:
        return np.broadcast_to(value, shape)
    except ValueError:
        text = f"has shape {value.shape}; give one number or shape {shape}."
        raise InputError(Problem(text, field.argument)) from None


def by_period(value: Floats | PeriodLists, field: Field, rows: int) -> tuple[Floats, Floats]:
    """A table with a column a period, and the length of each row's list, which is NaN for one number."""
    if not isinstance(value, PeriodLists):
        periods = value.shape[1] if value.ndim == 2 else 1
        length = periods if periods > 1 else np.nan
        return spread(value, field, (rows, periods)), np.broadcast_to(length, rows)
    if len(value) != rows or any(entry.ndim > 1 for entry in value):
        text = f"give {rows} entries, each one number or a list of numbers."
        raise InputError(Problem(text, field.argument))
    lengths = np.array([len(entry) if entry.ndim else np.nan for entry in value])
    periods = int(np.nanmax(lengths, initial=1))
    if rows * periods > limits.HISTORY_CELLS:
        raise InputError(Problem(f"items × the longest list is over {limits.HISTORY_CELLS:,}.", field.name))
    table = np.full((rows, periods), field.default)
    for row, entry in zip(table, value, strict=True):
        every_period = entry.ndim == 0 and field.shape is Shape.BY_PERIOD
        row[: periods if every_period else entry.size] = entry
    table.flags.writeable = False
    return table, lengths


def number(value: Any, field: Field) -> float:
    array = floats(value, field)
    if array.ndim:
        raise InputError(Problem("give one number.", field.argument))
    return float(array)


def whole_number(value: Any, argument: str, least: int, most: int) -> int:
    if not (isinstance(value, Real) and least <= float(value) <= most and value % 1 == 0):
        raise InputError(Problem(f"give a whole number from {least:,} to {most:,}, not {value}.", argument))
    return int(float(value))


def names(given: Any, argument: str) -> Sequence[str]:
    if isinstance(given, DistinctNames):
        return given
    if isinstance(given, str):
        return (given,)
    try:
        return tuple(map(str, given))
    except TypeError:
        raise InputError(Problem("give a list of names.", argument)) from None


def own_lists(given: Any) -> Any:
    """A copy of a list, and of the lists in it. What is wrong with it is reported where it is used."""
    if not isinstance(given, list | np.ndarray) or not np.iterable(given):
        return given
    return [entry.copy() if isinstance(entry, list | np.ndarray) else entry for entry in given]
