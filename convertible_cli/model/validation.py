"""Refuse the numbers that have no sensible plan."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats, Mask
from convertible_cli.errors import Problem, quoted, suggestion
from convertible_cli.messages import argument
from convertible_cli.model.columns import CLASS_NUMBERS, ITEM_NUMBERS, Columns, distinct_values
from convertible_cli.model.faults import Faults, out_of_range
from convertible_cli.model.fields import INSTANCE_FIELDS, Field, Shape
from convertible_cli.model.names import DistinctNames


def check(arguments: Mapping[str, Any], columns: Columns) -> list[Problem]:
    """Every problem with an instance's numbers. Whether they say enough of demand is checked apart."""
    classes = Faults(arguments["class_names"], "class")
    items = Faults(arguments["names"])
    settings = _check_settings(arguments)
    periods = None if settings else arguments["periods"]
    _check_names(classes)
    _check_names(items)
    items.missing(
        np.isnan(columns.arrays["shortage_cost"]),
        "shortage_cost",
        "Give what one unit short costs, or a price.",
    )
    for faults, fields in ((classes, CLASS_NUMBERS), (items, ITEM_NUMBERS)):
        for field in fields:
            if field.shape is Shape.BY_PERIOD:
                _check_list_lengths(faults, field, columns.list_lengths[field.argument], periods)
            if isinstance(arguments[field.argument], dict):
                _check_resources_named(faults, field, arguments)
            _check_range(faults, field, columns.arrays[field.argument])
    _check_costs(items, columns.arrays, has_budget=arguments["budget"] is not None)
    return classes.problems + settings + items.problems


def _outside(values: Floats, field: Field) -> Mask:
    allowed = field.allowed
    inside = (values >= allowed.least) & (values <= allowed.most)
    if allowed.whole:
        inside &= values == np.rint(values)
    return ~inside


def _complaint(value: float, field: Field) -> str:
    if field.allowed.advice and abs(value) <= limits.MAGNITUDE:
        return f"{value:.12g} {field.allowed.advice}"
    return out_of_range(value)


def _check_settings(arguments: Mapping[str, Any]) -> list[Problem]:
    problems = []
    for field in INSTANCE_FIELDS:
        given = arguments[field.argument]
        values = given if field.shape is Shape.BY_RESOURCE else {None: given}
        for resource, value in values.items():
            if value is not None and _outside(np.array(value), field):
                lead = "" if resource is None else f"for {quoted(resource)}, "
                problems.append(Problem(lead + _complaint(value, field), field.name))
    return problems


def _check_range(faults: Faults, field: Field, array: Floats) -> None:
    values = distinct_values(array)
    bad = _outside(values, field)
    if not np.isnan(field.default):
        bad &= values != field.default
    elif not field.required:
        bad &= ~np.isnan(values)
    if not bad.any():
        return
    bad = np.broadcast_to(bad, array.shape).reshape(len(array), -1)
    table = array.reshape(bad.shape)
    bad_rows = np.asarray(bad.any(axis=1))
    faults.where(bad_rows, field.name, lambda row: _complaint(table[row, bad[row].argmax()], field))


def _check_list_lengths(faults: Faults, field: Field, lengths: Floats, periods: float | None) -> None:
    longest = np.nanmax(distinct_values(lengths), initial=-1)
    if longest < 0:
        return
    expected = periods or max(longest, 1)
    known = f"another list has {expected:g}"
    if periods:
        known = "there is 1 period" if periods == 1 else f"there are {periods:g} periods"
    faults.where(
        ~np.isnan(lengths) & (lengths != expected),
        field.name,
        lambda row: f"lists {lengths[row]:g}, but {known}. Give one number, or one for each period.",
    )


def _check_resources_named(faults: Faults, field: Field, arguments: Mapping[str, Any]) -> None:
    resources = arguments["resources"]
    for name, amounts in arguments[field.argument].items():
        if name in resources or not amounts.any():
            continue
        fix = f"Say how much there is under resources, or with {argument('resources', {name: 100})}."
        if resources:
            fix += " " + suggestion(name, resources)
        first_user = int(np.flatnonzero(amounts)[0])
        faults.add(first_user, field.name, f"{quoted(name)} is not a resource of the instance. {fix}")


def _check_names(faults: Faults) -> None:
    if isinstance(faults.names, DistinctNames) or len(set(faults.names)) == len(faults.names):
        return
    first: dict[str, int] = {}
    rows = np.array([first.setdefault(name, row) for row, name in enumerate(faults.names)])
    faults.where(
        rows != np.arange(len(rows)),
        "name",
        lambda row: f"is repeated: {faults.subject} number {rows[row] + 1} has it too. Rename or merge them.",
    )


def _check_costs(items: Faults, arrays: Mapping[str, Floats], has_budget: bool) -> None:
    purchase = arrays["purchase_cost"]
    salvage = arrays["salvage"]
    shortage = arrays["shortage_cost"]
    always_pays = (salvage >= purchase) & (purchase >= 0)
    if always_pays.any():
        held_back = np.isfinite(arrays["max_purchase"]) | (arrays["purchase_uses"] > 0).any(axis=1)
        if has_budget:
            held_back |= purchase > 0
        items.where(
            always_pays & ~held_back,
            "salvage",
            lambda row: (
                f"{salvage[row]:.12g} is not below purchase_cost {purchase[row]:.12g}, so there is no end to "
                "what is worth buying. Lower the salvage value, or set max_purchase."
            ),
        )
    items.where(
        shortage < salvage,
        "shortage_cost",
        lambda row: (
            f"{shortage[row]:.12g} is below salvage {salvage[row]:.12g}, so scrapping a unit would beat "
            "selling it. Count the lost price in shortage_cost, or lower the salvage value."
        ),
    )
