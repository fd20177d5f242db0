"""A field's columns as the argument that `Instance` takes, whatever the field's shape."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats
from convertible_cli.errors import InputError, quoted, suggestion
from convertible_cli.model.fields import Field, Shape
from convertible_cli.readers.lists.entries import Entries
from convertible_cli.readers.lists.schema import name_among


def is_given(entries: Entries, field: Field) -> bool:
    """Whether the entries say anything of this field."""
    return entries.has(field.name) or bool(entries.keyed(field.name))


def argument_for(entries: Entries, field: Field, class_names: Sequence[str], resources: Sequence[str]) -> Any:
    """The field's numbers, with its default for each blank."""
    if field.shape is Shape.BY_RESOURCE:
        return _by_resource(entries, field, resources)
    # A blank that is required is already reported, and must not pass for "none".
    default = np.nan if field.required else field.default
    values = with_default(entries.column(field.name), default)
    if field.shape is Shape.BY_CLASS and entries.keyed(field.name):
        return with_default(by_class(entries, field.name, class_names), values[:, None])
    if field.name in entries.lists:
        return _by_period(values, entries.lists[field.name])
    return values


def with_default(values: Floats, default: Floats | float) -> Floats:
    blank = np.isnan(values)
    return np.where(blank, default, values) if blank.any() else values


def by_class(entries: Entries, name: str, class_names: Sequence[str]) -> Floats:
    """The `name:class` columns, a column a class and NaN where blank. An unknown class is reported."""
    if entries.count * len(class_names) > limits.ITEM_CLASS_PAIRS:
        raise InputError(f"Items × classes is over {limits.ITEM_CLASS_PAIRS:,}. Plan families apart.")
    table = np.full((entries.count, len(class_names)), np.nan)
    columns = {class_name: column for column, class_name in enumerate(class_names)}
    for key, values in entries.keyed(name).items():
        if key in columns:
            table[:, columns[key]] = values
            continue
        fix = suggestion(key, class_names)
        if list(class_names) == ["convertible"]:
            fix = "Name the classes under convertible in a YAML instance."
        entries.fault(None, f"{name}:{key}", f"{quoted(key)} is not a class of the instance. {fix}")
    return table


def _by_resource(entries: Entries, field: Field, resources: Sequence[str]) -> dict[str, Floats]:
    """A number that names no resource is for the only one."""
    uses: dict[str, Floats] = {}
    keyed = list(entries.keyed(field.name).items())
    plain = entries.column(field.name)
    if len(resources) == 1 and not np.isnan(plain).all():
        keyed.append((resources[0], plain))
    elif not np.isnan(plain).all():
        example = f"{field.name}:hours" if entries.is_table else "{hours: 2.5}"
        entries.fault(None, field.name, f"does not say of which resource. Name it, as in {example}.")
    for key, values in keyed:
        resource = name_among(key, resources)
        earlier = uses.get(resource, np.full(entries.count, np.nan))
        twice = ~np.isnan(earlier) & ~np.isnan(values)
        entries.fault_where(twice, field.name, f"is given twice for {quoted(resource)}. Keep one.")
        uses[resource] = with_default(values, earlier)
    return {resource: with_default(values, field.default) for resource, values in uses.items()}


def _by_period(numbers: Floats, lists: Sequence[list[float] | None]) -> Any:
    """Each row's list, or else its number."""
    lengths = {len(own or ()) for own in lists}
    if len(lengths) == 1 and min(lengths) > 1:
        return np.array(lists)  # `Instance` takes a whole table much faster than a list of lists.
    return [number if own is None else own for number, own in zip(numbers.tolist(), lists, strict=True)]
