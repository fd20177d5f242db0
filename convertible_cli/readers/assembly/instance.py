"""Turn a draft into an Instance, or into one error that has every fault with its place."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from convertible_cli.errors import SHOWN_PROBLEMS, InputError, Problem, list_names
from convertible_cli.forecast.history import History
from convertible_cli.model.coercion import DEFAULTS
from convertible_cli.model.instance import Instance
from convertible_cli.readers.assembly.conversion_costs import conversion_costs
from convertible_cli.readers.assembly.draft import Draft, class_names_of
from convertible_cli.readers.lists.entries import Entries
from convertible_cli.readers.numerals import check_one_currency

_CLASS_FIELDS = {"units": "convertible_units", "salvage": "convertible_salvage"}


def assemble(
    draft: Draft, names: Sequence[str], history: History | None, default_units: float | None
) -> Instance:
    items = draft.items
    items.require("purchase_cost", "Give a number, or none if the item cannot be bought.")
    arguments = _classes(draft, default_units) | _demand(draft)
    arguments["purchase_cost"] = np.nan
    for name in DEFAULTS.keys() & items.numbers.keys():
        arguments[name] = _with_default(items, name, np.nan if name == "purchase_cost" else DEFAULTS[name])
    if "service_level" in draft.settings:
        level = draft.value("service_level")
        is_flag = draft.settings["service_level"].place.startswith("--")
        own = items.column("service_level")
        arguments["service_level"] = level if is_flag else np.where(np.isnan(own), level, own)
    costs = conversion_costs(items, names, arguments["class_names"], draft.pairs)
    for name in ("stock", "salvage"):
        _note_blanks(items, name, names)
    if draft.classes is not None:
        _note_blanks(draft.classes, "salvage", arguments["class_names"])
    try:
        check_one_currency(
            draft.currencies + [pair for entries in draft.lists for pair in entries.currencies]
        )
    except InputError as error:
        draft.problems += error.problems

    horizon = draft.value("horizon", 1) if history is not None else 1
    try:
        instance = Instance(
            **arguments,
            conversion_cost=costs,
            names=names,
            history=history,
            horizon=int(horizon) if float(horizon).is_integer() else horizon,
            budget=draft.value("budget"),
            name=draft.value("name", ""),
            input_warnings=draft.warnings + [note for entries in draft.lists for note in entries.warnings],
        )
    except InputError as error:
        _place(draft, error.problems)
        raise InputError(draft.report()) from None
    if problems := draft.report():
        raise InputError(problems)
    return instance


def _with_default(entries: Entries, name: str, default: float) -> Any:
    values = entries.column(name)
    if (blank := np.isnan(values)).any():
        values = np.where(blank, default, values)
    # The instance takes a read-only array without copying it.
    values.flags.writeable = False
    return values


def _note_blanks(entries: Entries, name: str, names: Sequence[str]) -> None:
    if name in entries.blanks and (rows := np.flatnonzero(entries.blanks[name])).size:
        who = list_names(names, rows.tolist(), entries.schema.subject)
        entries.warnings.append(
            f"{entries.place(int(rows[0]), name)}: {name} is blank for {who}, and taken as 0."
        )


def _classes(draft: Draft, default_units: float | None) -> dict[str, Any]:
    classes = draft.classes
    if classes is not None and classes.count > 1:
        for name in _CLASS_FIELDS.values():
            if setting := draft.settings.pop(name, None):
                text = f"is one number, but there are {classes.count} classes. Change them in {draft.label}."
                draft.problems.append(Problem(text, place=setting.place))
    units = draft.value("convertible_units")
    if units is None and classes is not None and (classes.count > 1 or "units" in classes.numbers):
        classes.require("units")
        units = classes.column("units")
    if units is None:
        units = default_units or 0.0
        reported = any(problem.field in ("units", "convertible_units") for problem in draft.report())
        if default_units is None and not reported:
            fix = "convertible: {units: 150, salvage: 5}"
            if draft.items.is_table and draft.items.place(None, "").startswith(draft.label):
                fix = "columns convertible_units and convertible_salvage"
            text = f"does not say how many convertible units (N) there are. Give --n, or add {fix}."
            draft.problems.append(Problem(text, place=draft.label))
    salvage = 0.0 if classes is None else _with_default(classes, "salvage", 0.0)
    return {
        "class_names": ["convertible"] if classes is None else class_names_of(classes),
        "convertible_units": np.broadcast_to(units, 1 if classes is None else classes.count),
        "convertible_salvage": draft.value("convertible_salvage", salvage),
    }


def _demand(draft: Draft) -> dict[str, Any]:
    items = draft.items
    model, own, values = draft.value("model"), items.texts.get("model"), items.lists.get("values")
    if (own or values) and not (model and draft.settings["model"].place == "--model"):
        # Listed values imply empirical demand, which the file's default model does not overrule.
        nothing = [None] * items.count
        pairs = zip(own or nothing, values or nothing, strict=True)
        model = [named or (model if listed is None else None) for named, listed in pairs]
    moments = {name: items.numbers.get(name) for name in ("mean", "sd")}
    return moments | {"model": model, "values": values, "probabilities": items.lists.get("probabilities")}


def _place(draft: Draft, problems: list[Problem]) -> None:
    """Give the Instance's problems the line, cell or flag that they come from."""
    items = draft.items
    for problem in problems:
        if problem.field == "sd" and "model" in draft.settings and draft.settings["model"].place == "--model":
            overruled = "--model overrules each item's own, and any but poisson needs an sd"
            problem = replace(
                problem, text=problem.text.replace(", or use the poisson model", f": {overruled}")
            )
        name, row, is_class = problem.field, problem.row, problem.subject == "class"
        setting = draft.settings.get(_CLASS_FIELDS.get(name, name) if is_class else name)
        if setting and not is_class and row is not None and not setting.place.startswith("--"):
            own = items.texts.get(name)
            has_own = own[row] is not None if own else not np.isnan(items.column(name)[row])
            setting = None if has_own else setting
        entries = draft.classes if is_class else items
        if setting is not None or row is None or entries is None:
            place = setting.place if setting else draft.label
            whole = replace(
                problem, row=None, name=None, place=place, field="" if place[:2] == "--" else name
            )
            if whole not in draft.problems:
                draft.problems.append(whole)
        elif entries.is_table and _lacks_column(entries, problem, problems):
            entries.no_column(name, problem.text.partition(". ")[2])
        else:
            entries.fault(row, name, problem.text)


def _lacks_column(entries: Entries, problem: Problem, problems: list[Problem]) -> bool:
    """Whether every row has this fault because the table has no column for the field."""
    name = problem.field
    if (
        name in entries.numbers
        or name in entries.texts
        or name in entries.lists
        or "missing." not in problem.text
    ):
        return False
    rows = [other.row for other in problems if (other.field, other.text) == (name, problem.text)]
    return rows == list(range(min(entries.count, SHOWN_PROBLEMS + 1)))
