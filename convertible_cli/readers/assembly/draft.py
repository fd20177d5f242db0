"""An instance as its files and the caller's arguments give it, before it is checked as a whole."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from convertible_cli.errors import Problem
from convertible_cli.messages import Notice
from convertible_cli.model.names import RowNumbers
from convertible_cli.readers.assembly.history_key import NamedHistory, named_history
from convertible_cli.readers.assembly.settings import Setting, settings_from_document
from convertible_cli.readers.lists import schemas
from convertible_cli.readers.lists.document import Document
from convertible_cli.readers.lists.entries import Entries, ListRequest
from convertible_cli.readers.lists.list_files import entries_in_file, entries_under_key
from convertible_cli.readers.lists.tree import Node
from convertible_cli.readers.numerals import numeral
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.opening import Tables

CLASS_FIELD_OF = {"convertible_units": "units", "convertible_salvage": "salvage"}
"""The settings that stand for a field of the only class."""


@dataclass(eq=False)
class Draft:
    """The lists of an instance, and its settings by key.

    `label` names its file. `overruled` has the file's own value of each setting that an argument replaced.
    """

    label: str
    items: Entries
    classes: Entries | None = None
    pairs: Entries | None = None
    history: NamedHistory = field(default_factory=NamedHistory)
    settings: dict[str, Setting] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    currencies: list[tuple[str, str]] = field(default_factory=list)
    overruled: dict[str, Setting] = field(default_factory=dict)

    @property
    def lists(self) -> list[Entries]:
        return [entries for entries in (self.classes, self.items, self.pairs) if entries is not None]

    @property
    def item_names(self) -> Sequence[str]:
        return self.items.names or RowNumbers(self.items.count)

    def value(self, name: str, default: Any = None) -> Any:
        return self.settings[name].value if name in self.settings else default

    def value_in_file(self, name: str, default: Any = None) -> Any:
        """The setting as it would be with no arguments."""
        if name in self.overruled:
            return self.overruled[name].value
        return default if self.is_argument(name) else self.value(name, default)

    def is_argument(self, name: str) -> bool:
        """Whether the caller gave this setting."""
        return name in self.settings and self.settings[name].is_argument

    def report(self) -> list[Problem]:
        """Every problem found so far."""
        return self.problems + [problem for entries in self.lists for problem in entries.report()]


def read_draft(source: Source, tables: Tables, arguments: Mapping[str, Setting]) -> Draft:
    """Read an instance's file, and every list that it names."""
    if source.kind == "document":
        draft = _from_document(Document(source, tables.use), tables, arguments)
    else:
        draft = Draft(source.label, entries_in_file(source, tables, _items_wanted(None, arguments)))
    for name in CLASS_FIELD_OF:
        if name in draft.items.numbers and name not in arguments:
            _take_column(draft, name)
    draft.overruled = {name: draft.settings[name] for name in arguments if name in draft.settings}
    draft.settings |= arguments
    return draft


def class_names_of(classes: Entries) -> list[str]:
    """The classes' names, which are numbers where the file gives none."""
    if classes.names is not None:
        return list(classes.names)
    return ["convertible"] if classes.count == 1 else list(RowNumbers(classes.count))


def _items_wanted(classes: Entries | None, settings: Mapping[str, Setting]) -> ListRequest:
    units = settings.get("convertible_units")
    class_names = []
    if classes is not None:
        class_names = class_names_of(classes)
    elif units is not None and isinstance(units.value, Mapping):
        class_names = [str(name) for name in units.value]
    periods = settings["periods"].value if "periods" in settings else None
    return ListRequest(schemas.ITEMS, class_names=class_names, periods=periods)


def _from_document(document: Document, tables: Tables, arguments: Mapping[str, Setting]) -> Draft:
    keys = _top_keys(document)
    if "where" in keys:
        tables.add_conditions(document.conditions(keys["where"]))
    history = named_history(document, keys, is_overruled="history" in arguments)
    settings = settings_from_document(document, keys | history.settings)

    classes = None
    if "convertible" in keys:
        classes = entries_under_key(
            document, keys["convertible"], tables, ListRequest(schemas.CLASSES, "convertible")
        )
        for name, own in CLASS_FIELD_OF.items():
            if name in settings and (classes.count > 1 or own in classes.numbers):
                document.fault(keys[name], name, "is also given under convertible. Keep one.")
                del settings[name]
    items = entries_under_key(
        document, keys["items"], tables, _items_wanted(classes, {**settings, **arguments})
    )
    pairs = None
    if "conversions" in keys:
        pairs = entries_under_key(
            document, keys["conversions"], tables, ListRequest(schemas.PAIRS, "conversions")
        )
    return Draft(
        document.source.label,
        items,
        classes,
        pairs,
        history,
        settings,
        problems=document.problems,
        warnings=list(document.source.warnings),
        currencies=list(document.currencies.items()),
    )


def _top_keys(document: Document) -> dict[str, Node]:
    """The keys that are not blank. A bare list is the items, and `convertible: 150` is N."""
    root = document.root
    if isinstance(root.value, str):
        text = "is not an instance: it has no keys such as convertible and items. `convert init` writes one."
        raise document.error(root, "", text)
    if isinstance(root.value, list):
        return {"items": root}
    document.check_format()
    keys = {
        name: node for name, node in document.keys(root.value, schemas.SETTINGS).items() if not node.is_blank
    }
    if "items" not in keys:
        text = "is missing. List the items, or name their table: items: items.csv."
        raise document.error(root, "items", text)
    units = keys["convertible"].value if "convertible" in keys else None
    if isinstance(units, str) and numeral(units) and "convertible_units" not in keys:
        keys["convertible_units"] = keys.pop("convertible")
    return keys


def _take_column(draft: Draft, name: str) -> None:
    """A setting that a table gives once, or alike in every row."""
    items = draft.items
    values = items.numbers[name]
    filled = ~np.isnan(values)
    if not filled.any():
        return
    first = int(filled.argmax())
    value = float(values[first])
    place = items.place(first, name)
    stated = _stated_by_instance(draft, name)
    if stated is not None:
        if np.any(stated != value):
            text = f"{place}: {name} is not used, because {draft.label} gives its own."
            draft.warnings.append(Notice("overruled-column", text))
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


def _stated_by_instance(draft: Draft, name: str) -> Any:
    classes = draft.classes
    if name in draft.settings or classes is None:
        return draft.value(name)
    if CLASS_FIELD_OF[name] in classes.numbers or classes.count > 1:
        return classes.column(CLASS_FIELD_OF[name])
    return None
