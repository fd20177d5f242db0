"""The arguments of `Instance` that describe the convertible units."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.errors import Problem, quoted, suggestion
from convertible_cli.messages import argument
from convertible_cli.model.fields import CLASS_FIELDS
from convertible_cli.readers.assembly.draft import CLASS_FIELD_OF, Draft, class_names_of
from convertible_cli.readers.assembly.numbers import argument_for, is_given


def class_arguments(draft: Draft, default_units: float | None) -> dict[str, Any]:
    """`default_units` is N for an instance that gives none. Without it, that is a fault."""
    names = _class_names(draft)
    arguments: dict[str, Any] = {"class_names": names}
    if draft.classes is not None:
        _refuse_one_number_for_several(draft, len(names))
        for field in CLASS_FIELDS:
            if field.is_number and is_given(draft.classes, field):
                arguments[field.argument] = argument_for(draft.classes, field, names, ())
    if "convertible_salvage" in draft.settings:
        arguments["convertible_salvage"] = draft.value("convertible_salvage")
    arguments["convertible_units"] = _units(draft, names, default_units)
    return arguments


def _class_names(draft: Draft) -> list[str]:
    if draft.classes is not None:
        return class_names_of(draft.classes)
    units = draft.value("convertible_units")
    has_costs_by_class = draft.pairs is not None or draft.items.keyed("conversion_cost")
    if isinstance(units, Mapping) and units and has_costs_by_class:
        # A table has no list of classes, so the caller's is taken.
        return [str(name) for name in units]
    return ["convertible"]


def _refuse_one_number_for_several(draft: Draft, count: int) -> None:
    if count == 1:
        return
    for name in CLASS_FIELD_OF:
        if name not in draft.settings or isinstance(draft.value(name), Mapping):
            continue
        fix = f"Change them in {draft.label}."
        if name == "convertible_units":
            fix = f"Name the class, as in {argument('n', {_class_names(draft)[0]: 90})}."
        text = f"is one number, but there are {count} classes. {fix}"
        draft.problems.append(Problem(text, place=draft.settings.pop(name).place))


def _units(draft: Draft, names: list[str], default_units: float | None) -> Any:
    given = draft.value("convertible_units")
    if given is not None and not isinstance(given, Mapping):
        return [given]
    by_name = _units_by_name(draft, names, given or {})
    in_file = _units_in_file(draft, len(names))
    if in_file is None:
        if given is None and default_units is None:
            _report_no_units(draft)
        in_file = np.full(len(names), default_units or 0.0)
    if draft.classes is not None:
        unsaid = np.isnan(in_file) & [name not in by_name for name in names]
        if unsaid.any() and draft.classes.is_table and "units" not in draft.classes.numbers:
            draft.classes.no_column("units")
        verb = "blank" if draft.classes.is_table else "missing"
        draft.classes.fault_where(unsaid, "units", f"is {verb}. Give a number.")
    return [by_name.get(name, units) for name, units in zip(names, in_file.tolist(), strict=True)]


def _units_in_file(draft: Draft, count: int) -> Floats | None:
    if draft.value_in_file("convertible_units") is not None:
        return np.full(count, draft.value_in_file("convertible_units"))
    if draft.classes is not None and (count > 1 or "units" in draft.classes.numbers):
        return draft.classes.column("units")
    return None


def _units_by_name(draft: Draft, names: list[str], given: Mapping[Any, Any]) -> dict[str, Any]:
    by_name = {str(name): units for name, units in given.items()}
    for name in by_name:
        if name not in names:
            fix = "It has one class: give the number alone." if len(names) == 1 else suggestion(name, names)
            text = f"{quoted(name)} is not a class of the instance. {fix}"
            draft.problems.append(Problem(text, place=draft.settings["convertible_units"].place))
    return by_name


def _report_no_units(draft: Draft) -> None:
    if any(problem.field in ("units", "convertible_units") for problem in draft.report()):
        return
    is_one_table = draft.items.is_table and draft.items.place(None, "").startswith(draft.label)
    addition = "convertible: {units: 150, salvage: 5}"
    if is_one_table:
        addition = "columns convertible_units and convertible_salvage"
    text = f"does not say how many convertible units (N) there are. Give {argument('n')}, or add {addition}."
    draft.problems.append(Problem(text, place=draft.label, code="no-units"))
