"""An instance's own figures as tables, so that a report stands on its own."""

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.model.columns import CLASS_NUMBERS, ITEM_NUMBERS, differs_from_default
from convertible_cli.model.fields import Field, Role, Shape
from convertible_cli.model.instance import Instance
from convertible_cli.output.view import Column, Kind, Table
from convertible_cli.output.views import common
from convertible_cli.output.views.solution import MOST_SPENT

_MOST_CLASS_COLUMNS = 4
_KINDS = {"money": Kind.MONEY, "chance": Kind.SHARE}


def input_tables(instance: Instance, spend: Floats) -> list[Table]:
    """The paper's fields, and every other one that the instance sets."""
    classes = [Column("", "Class", instance.class_names, Kind.TEXT)]
    for field in CLASS_NUMBERS:
        classes += _columns(instance, field)

    costs = [common.names(instance)]
    rules = [common.names(instance)]
    for field in ITEM_NUMBERS:
        table = costs if field.role in (Role.COST, Role.DEMAND) else rules
        table += _columns(instance, field)
    costs.append(Column("", "Demand\nmodel", instance.item_demand.family_names(), Kind.TEXT))

    tables = [Table("", "", classes, "Convertible units"), Table("", "", costs, "Items", spend, MOST_SPENT)]
    if len(rules) > 1:
        tables.append(Table("", "", rules, "The items' limits and rules", spend, MOST_SPENT))
    return tables


def _columns(instance: Instance, field: Field) -> list[Column]:
    values = getattr(instance, field.argument)
    always_shown = bool(field.symbol) and np.isfinite(values).any()
    if not (always_shown or differs_from_default(values, field)):
        return []
    kind = Kind.AMOUNT if field.role is Role.DEMAND else _KINDS.get(field.kind, Kind.QUANTITY)
    words = field.name.capitalize().replace("_", "\n", 1).replace("_", " ")
    # A floor of 0 is no floor.
    blank = field.default if field.role is Role.LIMIT else np.inf

    columns = []
    for label, numbers in _parts(instance, field, values).items():
        shown = np.where(np.isfinite(numbers) & (numbers != blank), numbers, np.nan)
        heading = f"{words}\n{label}" if label else words + f" ({field.symbol})" * bool(field.symbol)
        columns.append(Column("", heading, shown, kind))
    return columns


def _parts(instance: Instance, field: Field, values: Floats) -> dict[str, Floats]:
    """One column of numbers for each label."""
    if values.ndim == 1:
        return {"": values}
    if field.shape is Shape.BY_RESOURCE:
        return {name: own for name, own in zip(instance.resources, values.T, strict=True) if own.any()}
    if field.shape is Shape.ARRIVALS:
        return {"": values.sum(axis=1)}
    if (values == values[:, :1]).all() or values.shape[1] == 1:
        return {"": values[:, 0]}
    if field.shape is Shape.BY_PERIOD:
        return {"on average": values.mean(axis=1)}
    if values.shape[1] > _MOST_CLASS_COLUMNS:
        return {"least": values.min(axis=1)}
    return {f"from {name}": own for name, own in zip(instance.class_names, values.T, strict=True)}
