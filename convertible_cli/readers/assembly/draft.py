"""An instance as its files give it, before flags and checks."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from convertible_cli.demand.models import find_model, unknown_model
from convertible_cli.errors import InputError, Problem, quoted, suggestion
from convertible_cli.forecast.history import PERIODS
from convertible_cli.readers.lists import fields, finding
from convertible_cli.readers.lists.document import Node
from convertible_cli.readers.lists.document_values import Document
from convertible_cli.readers.lists.entries import Entries
from convertible_cli.readers.numerals import numeral
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.opening import Tables

_CLASS_KEYS = {"convertible_units": "units", "convertible_salvage": "salvage"}


@dataclass(frozen=True)
class Setting:
    """A value that holds for the whole instance, and the line, cell or flag that gave it."""

    value: Any
    place: str


@dataclass(eq=False)
class Draft:
    """`history` is the file, its sheet and the headers named for it."""

    label: str
    items: Entries
    classes: Entries | None = None
    pairs: Entries | None = None
    history: tuple[Path, str | None, dict[str, str]] | None = None
    settings: dict[str, Setting] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    currencies: list[tuple[str, str]] = field(default_factory=list)

    @property
    def lists(self) -> list[Entries]:
        return [entries for entries in (self.classes, self.items, self.pairs) if entries is not None]

    def value(self, name: str, default: Any = None) -> Any:
        return self.settings[name].value if name in self.settings else default

    def report(self) -> list[Problem]:
        return self.problems + [problem for entries in self.lists for problem in entries.report()]


def read_draft(source: Source, tables: Tables, flags: dict[str, Setting]) -> Draft:
    if source.kind == "document":
        draft = _from_document(Document(source, tables.use), tables, "history" in flags)
    else:
        draft = Draft(source.label, finding.file_entries(source, tables, fields.ITEMS, "items"))
    for name in _CLASS_KEYS:
        if name in draft.items.numbers and name not in flags:
            _take_column(draft, name)
    draft.settings |= flags
    return draft


def _from_document(document: Document, tables: Tables, other_history: bool) -> Draft:
    root = document.root
    if isinstance(root.value, str):
        text = "is not an instance: it has no keys such as convertible and items. `convert init` writes one."
        raise document.stop(root, "", text)
    if isinstance(root.value, dict):
        finding.check_format(document, root.value.get("format"))
    keys = document.keys(root.value, fields.SETTINGS) if isinstance(root.value, dict) else {"items": root}
    keys = {name: node for name, node in keys.items() if not node.is_blank}
    if "items" not in keys:
        raise document.stop(
            root, "items", "is missing. List the items, or name their table: items: items.csv."
        )

    classes = pairs = history = None
    if (node := keys.get("convertible")) is not None:
        if isinstance(node.value, str) and numeral(node.value) and "convertible_units" not in keys:
            keys["convertible_units"] = node
        else:
            classes = finding.listed_entries(document, node, tables, fields.CLASSES, "convertible")
    class_names = () if classes is None else class_names_of(classes)
    items = finding.listed_entries(document, keys["items"], tables, fields.ITEMS, "items", class_names)
    if "conversions" in keys:
        pairs = finding.listed_entries(document, keys["conversions"], tables, fields.PAIRS, "conversions")
    if "history" in keys:
        history = _history(document, keys, tables, other_history)
    settings = _settings(document, keys)
    for name, own in _CLASS_KEYS.items():
        if classes is not None and name in settings and (classes.count > 1 or own in classes.numbers):
            document.fault(keys[name], name, "is also given under convertible. Keep one.")
            del settings[name]
    source = document.source
    currencies = list(document.currencies.items())
    return Draft(
        source.label,
        items,
        classes,
        pairs,
        history,
        settings,
        document.problems,
        [*source.warnings],
        currencies,
    )


def class_names_of(classes: Entries) -> list[str]:
    if classes.names is not None:
        return list(classes.names)
    return ["convertible"] if classes.count == 1 else [str(row + 1) for row in range(classes.count)]


def _history(
    document: Document, keys: dict[str, Node], tables: Tables, other_history: bool
) -> tuple[Path, str | None, dict[str, str]] | None:
    node = keys["history"]
    own = document.keys(node.value, fields.HISTORY) if isinstance(node.value, dict) else {"file": node}
    for name in ("period", "horizon"):
        if name in own and keys.setdefault(name, own[name]) is not own[name]:
            document.fault(own[name], name, "is also given at the top level. Keep one.")
    headers = {name: document.text(own[name], name) for name in ("item", "date", "quantity") if name in own}
    columns: dict[str, str] = {name: header for name, header in headers.items() if header}
    if other_history:
        return Path(), None, columns
    if "file" not in own:
        raise document.stop(node, "history", "names no file. Add file: sales.csv, or give --history.")
    path = finding.named_file(document, own, tables, "history")
    sheet, tables.next_sheet = tables.next_sheet, None
    return path, sheet, columns


def _settings(document: Document, keys: dict[str, Node]) -> dict[str, Setting]:
    settings = {}
    for name, node in keys.items():
        value: str | float | None = None
        if name in (*_CLASS_KEYS, "budget", "service_level", "horizon"):
            value = document.number(node, fields.SETTINGS.fields[name])
            value = None if math.isnan(value) else value
        elif name in ("name", "model", "period"):
            value = document.text(node, name)
        if name == "model" and isinstance(value, str) and not find_model(value):
            document.fault(node, name, unknown_model(value))
            value = "poisson"  # It asks least of the items, so no further fault follows from this one.
        if name == "period" and isinstance(value, str) and (value := value.lower()) not in PERIODS:
            document.fault(node, name, f"{quoted(value)} is not a period. {suggestion(value, PERIODS)}")
            raise InputError(document.problems)
        if value is not None:
            settings[name] = Setting(value, document.place(node))
    return settings


def _take_column(draft: Draft, name: str) -> None:
    """A setting that a table gives once, or alike in every row."""
    items, values = draft.items, draft.items.numbers[name]
    filled = ~np.isnan(values)
    if not filled.any():
        return
    first = int(filled.argmax())
    value, place = float(values[first]), items.place(first, name)
    own, classes = _CLASS_KEYS[name], draft.classes
    if name in draft.settings or (classes is not None and (own in classes.numbers or classes.count > 1)):
        stated = draft.value(name) if name in draft.settings or classes is None else classes.column(own)
        if np.any(stated != value):
            draft.warnings.append(f"{place}: {name} is not used, because {draft.label} gives its own.")
        return
    draft.settings[name] = Setting(value, place)
    items.fault_where(
        filled & (values != value),
        name,
        lambda row: (
            f"{values[row]:.12g} differs from {value:.12g} above. It holds for all items together: "
            "fill it in once, or alike in every row."
        ),
    )
