"""The values that hold for a whole instance, from its file or from the caller's arguments."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypedDict

from convertible_cli.demand.models import find_model, unknown_model
from convertible_cli.errors import quoted, suggestion
from convertible_cli.forecast.history import PERIODS
from convertible_cli.messages import argument
from convertible_cli.readers.lists.document import Document
from convertible_cli.readers.lists.schema import Holds, ListField
from convertible_cli.readers.lists.schemas import SETTINGS
from convertible_cli.readers.lists.tree import Node

Sources = str | Path | Sequence[str | Path]
"""One file or several. "-" is standard input."""


class HistoryArguments(TypedDict, total=False):
    """What a caller can say of a sales history. `load_history` describes each, and None says nothing."""

    period: str | None
    since: str | None
    until: str | None
    keep_outliers: bool | None


class Arguments(HistoryArguments, total=False):
    """What a caller can say in place of an instance's file. `load` describes each."""

    n: float | Mapping[str, float] | None
    g0: float | None
    model: str | None
    history: Sources | None
    horizon: int | None
    budget: float | None
    service_level: float | None
    fill_rate: float | None
    resources: Mapping[str, float] | None
    periods: int | None


_KEY_OF_ARGUMENT = {"n": "convertible_units", "g0": "convertible_salvage", "fill_rate": "fill_rate_target"}


@dataclass(frozen=True)
class Setting:
    """A value, and the line, cell or argument that gave it."""

    value: Any
    place: str
    is_argument: bool = False


def settings_from_arguments(arguments: Mapping[str, Any]) -> dict[str, Setting]:
    """The arguments that say something, under the keys that a file would give them."""
    return {
        _KEY_OF_ARGUMENT.get(name, name): Setting(value, argument(name), is_argument=True)
        for name, value in arguments.items()
        if value is not None
    }


def settings_from_document(document: Document, keys: Mapping[str, Node]) -> dict[str, Setting]:
    """The top-level keys that hold a value, and not a part such as the items."""
    settings: dict[str, Setting] = {}
    for key, node in keys.items():
        name, _, resource = key.partition(":")
        field = SETTINGS.fields[name]
        # "resources:hours: 220" is written as a table's header would be.
        value = _value(document, Node({resource: node}, node.line) if resource else node, field)
        if value is None:
            continue
        if name in settings:
            value = settings[name].value | value
        settings[name] = Setting(value, document.place(node))
    return settings


def _value(document: Document, node: Node, field: ListField) -> Any:
    if field.holds is Holds.PART:
        return None
    if field.keyed_by:
        return _numbers_by_name(document, node, field)
    if field.is_number:
        number = document.number(node, field)
        return None if math.isnan(number) else number
    if field.holds is Holds.SWITCH:
        return document.switch(node, field.name)
    text = document.text(node, field.name)
    if text is None:
        return None
    if field.holds is Holds.MODEL and not find_model(text):
        document.fault(node, field.name, unknown_model(text))
        return "poisson"  # It asks least of the items, so no further fault follows from this one.
    if field.name == "period":
        return _period(document, node, text.lower())
    return text


def _period(document: Document, node: Node, period: str) -> str:
    if period in PERIODS:
        return period
    fix = "The number of periods to plan is periods." if period.isdigit() else suggestion(period, PERIODS)
    raise document.error(node, "period", f"{quoted(period)} is not a period. {fix}")


def _numbers_by_name(document: Document, node: Node, field: ListField) -> dict[str, float]:
    if not isinstance(node.value, dict):
        raise document.error(
            node, field.name, f"give a number for each {field.keyed_by}, as in {{hours: 220}}."
        )
    numbers = {}
    for key, part in node.value.items():
        faults = len(document.problems)
        number = document.number(part, field, name=f"{field.name}:{key}")
        if math.isnan(number) and len(document.problems) == faults:
            document.fault(part, f"{field.name}:{key}", "has no number. Give one, or take it out.")
        numbers[key.strip()] = 0.0 if math.isnan(number) else number
    return numbers
