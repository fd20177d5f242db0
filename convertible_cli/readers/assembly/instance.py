"""Turn a draft into an Instance, or into one error that has every fault with its place."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from convertible_cli.errors import InputError, Problem, list_names, quoted, suggestion
from convertible_cli.forecast.history import History
from convertible_cli.messages import Notice
from convertible_cli.model.demand_inputs import ModelNames, with_poisson_sd
from convertible_cli.model.fields import INSTANCE_FIELDS, ITEM_FIELDS, Shape
from convertible_cli.model.instance import Instance
from convertible_cli.readers.assembly.classes import class_arguments
from convertible_cli.readers.assembly.conversion_costs import conversion_costs
from convertible_cli.readers.assembly.draft import Draft
from convertible_cli.readers.assembly.numbers import argument_for, is_given, with_default
from convertible_cli.readers.assembly.places import add_with_places
from convertible_cli.readers.lists.entries import Entries
from convertible_cli.readers.lists.schema import name_among
from convertible_cli.readers.lists.schemas import FLOORS
from convertible_cli.readers.numerals import check_one_currency


def assemble(draft: Draft, history: History | None, default_units: float | None) -> Instance:
    """`default_units` is N for an instance that gives none."""
    arguments = class_arguments(draft, default_units)
    arguments |= {field.argument: draft.value(field.name) for field in INSTANCE_FIELDS}
    arguments["resources"] = _resources(draft)
    arguments |= _item_numbers(draft, arguments["class_names"], list(arguments["resources"]))
    arguments |= _floors(draft)
    arguments |= _demand(draft, history, arguments)
    _check_resources_used(draft, arguments)
    _check_one_currency(draft)
    _note_blanks(draft.items, "stock", draft.item_names)
    _note_blanks(draft.items, "salvage", draft.item_names)
    if draft.classes is not None:
        _note_blanks(draft.classes, "salvage", arguments["class_names"])

    warnings = draft.warnings + [warning for entries in draft.lists for warning in entries.warnings]
    try:
        instance = Instance(
            **arguments, names=draft.item_names, name=draft.value("name", ""), input_warnings=warnings
        )
    except InputError as error:
        add_with_places(draft, error.problems)
        raise InputError(draft.report()) from None
    problems = draft.report()
    if problems:
        raise InputError(problems)
    return instance


def _item_numbers(draft: Draft, class_names: Sequence[str], resources: Sequence[str]) -> dict[str, Any]:
    items = draft.items
    items.require("purchase_cost", "Give a number, or none if the item cannot be bought.")
    arguments: dict[str, Any] = {}
    for field in ITEM_FIELDS:
        if field.name == "conversion_cost":
            arguments[field.argument] = conversion_costs(items, draft.item_names, class_names, draft.pairs)
        elif field.is_number and (field.required or is_given(items, field)):
            arguments[field.argument] = argument_for(items, field, class_names, resources)
    return arguments


def _resources(draft: Draft) -> dict[str, Any]:
    """The caller's capacities go beside those of the file."""
    given = draft.value("resources", {})
    if not isinstance(given, Mapping):
        text = 'give a number for each resource, as in {"hours": 220}.'
        raise InputError(Problem(text, place=draft.settings["resources"].place))
    in_file = draft.value_in_file("resources", {})
    return in_file | {name_among(str(name), list(in_file)): amount for name, amount in given.items()}


def _check_resources_used(draft: Draft, arguments: Mapping[str, Any]) -> None:
    uses = [arguments.get(field.argument, {}) for field in ITEM_FIELDS if field.shape is Shape.BY_RESOURCE]
    used = list(dict.fromkeys(resource for by_resource in uses for resource in by_resource))
    for resource in arguments["resources"]:
        if resource in used:
            continue
        fix = suggestion(resource, used) if used else "Give the items conversion_uses or purchase_uses."
        text = f"no item uses {quoted(resource)}, so it limits nothing. {fix}"
        if resource in draft.value_in_file("resources", {}):
            draft.warnings.append(Notice("idle-resource", f"{draft.label}: {text}", resource=resource))
        else:
            draft.problems.append(Problem(text, place=draft.settings["resources"].place))


def _floors(draft: Draft) -> dict[str, Any]:
    """A file's floor is for the items that give none. The caller's is for all, but lowers no item's own."""
    floors = {}
    for field in FLOORS:
        setting = draft.settings.get(field.name)
        if setting is None:
            continue
        own = draft.items.column(field.name)
        if not setting.is_argument:
            floors[field.name] = with_default(own, setting.value)
        elif isinstance(setting.value, Real) and float(setting.value) >= 0:
            higher = own > float(setting.value)
            floors[field.name] = np.where(higher, own, float(setting.value))
            if higher.any():
                who = list_names(draft.item_names, np.flatnonzero(higher).tolist())
                text = f"{setting.place} does not lower the {field.name} that the file gives for {who}."
                draft.warnings.append(Notice("own-floor-kept", text, field=field.name))
        else:
            floors[field.name] = setting.value
    return floors


def _demand(draft: Draft, history: History | None, numbers: Mapping[str, Any]) -> dict[str, Any]:
    items = draft.items
    arguments: dict[str, Any] = {
        field.argument: items.lists.get(field.name)
        for field in ITEM_FIELDS
        if field.shape is Shape.LIST and field.name in items.lists
    }
    arguments["model"] = _own_models(draft)
    if draft.is_argument("model"):
        arguments["sd"] = _with_poisson_sd(arguments["model"], numbers, items.count)
        arguments["model"] = draft.value("model")
    if history is not None:
        horizon = draft.value("horizon", 1)
        is_whole = isinstance(horizon, float) and horizon.is_integer()
        arguments |= {"history": history, "horizon": int(horizon) if is_whole else horizon}
    return arguments


def _own_models(draft: Draft) -> ModelNames:
    """Each item's model as the file has it."""
    default = draft.value_in_file("model")
    named = draft.items.texts.get("model")
    values = draft.items.lists.get("values")
    if named is None and values is None:
        return default
    models = list(named or [None] * draft.items.count)
    for row, model in enumerate(models):
        # Listed values imply empirical demand, which the file's default model does not overrule.
        if model is None and (values is None or values[row] is None):
            models[row] = default
    return models


def _with_poisson_sd(models: ModelNames, numbers: Mapping[str, Any], count: int) -> Any:
    """A Poisson item has said what its spread is, so it needs no sd under another model."""
    mean = numbers.get("mean")
    sd = numbers.get("sd", np.full(count, np.nan))
    if mean is None:
        return sd
    if all(isinstance(moment, np.ndarray) and moment.ndim == 1 for moment in (mean, sd)):
        return with_poisson_sd(models, mean, sd)
    # Where some items list their periods, each item is taken on its own.
    each_model = [models] * count if models is None or isinstance(models, str) else models
    filled = []
    for model, own_mean, own_sd in zip(each_model, mean, sd, strict=True):
        lacks_sd = np.ndim(own_sd) == 0 and np.isnan(own_sd)
        if lacks_sd:
            blank = np.full(np.shape(own_mean), np.nan)
            own_sd = with_poisson_sd(model, np.array([own_mean]), np.array([blank]))[0]
        filled.append(own_sd)
    return filled


def _check_one_currency(draft: Draft) -> None:
    try:
        check_one_currency(
            draft.currencies + [seen for entries in draft.lists for seen in entries.currencies]
        )
    except InputError as error:
        draft.problems += error.problems


def _note_blanks(entries: Entries, name: str, names: Sequence[str]) -> None:
    if name not in entries.blanks or not entries.blanks[name].any():
        return
    rows = np.flatnonzero(entries.blanks[name]).tolist()
    who = list_names(names, rows, entries.schema.subject)
    text = f"{entries.place(rows[0], name)}: {name} is blank for {who}, and taken as 0."
    entries.warnings.append(Notice("blank-taken-as-zero", text, field=name))
