"""What an instance says under `history`: one file or several, and how to read each."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from convertible_cli.messages import argument
from convertible_cli.readers.history.request import ROLES, HistoryFile
from convertible_cli.readers.lists.document import Document
from convertible_cli.readers.lists.list_files import named_path, sheet_and_conditions
from convertible_cli.readers.lists.schema import ListField, Schema
from convertible_cli.readers.lists.schemas import FILE, HISTORY_SETTINGS
from convertible_cli.readers.lists.tree import Node

_KEYS = Schema("history", [*FILE.fields.values(), *HISTORY_SETTINGS, *map(ListField, ROLES)])
_OF_ALL_FILES = [setting.name for setting in HISTORY_SETTINGS if setting.name != "negative_sales"]


@dataclass(frozen=True)
class NamedHistory:
    """`files` are empty where the caller names others, and `layout` is how to read those.

    `settings` are the keys that hold for all files together, such as period.
    """

    files: list[HistoryFile] = field(default_factory=list)
    layout: HistoryFile = HistoryFile(Path())  # noqa: RUF009 (it is frozen)
    settings: dict[str, Node] = field(default_factory=dict)


def named_history(document: Document, top: Mapping[str, Node], is_overruled: bool) -> NamedHistory:
    """`top` are the instance's keys. Files that the caller overrules need not exist."""
    node = top.get("history")
    if node is None:
        return NamedHistory()
    parts = node.value if isinstance(node.value, list) else [node]
    if not parts:
        raise document.error(node, "history", "lists no file. Name one, or leave the key out.")
    files = []
    layouts = []
    settings: dict[str, Node] = {}
    for part in parts:
        keys = document.keys(part.value, _KEYS) if isinstance(part.value, dict) else {"file": part}
        _take_settings(document, keys, top, settings)
        layout = _layout(document, keys)
        layouts.append(replace(layout, sheet=None))
        if not is_overruled:
            files += [replace(layout, source=path) for path in _paths(document, part, keys)]
    all_alike = all(layout == layouts[0] for layout in layouts)
    return NamedHistory(files, layouts[0] if all_alike else HistoryFile(Path()), settings)


def _take_settings(
    document: Document, keys: Mapping[str, Node], top: Mapping[str, Node], settings: dict[str, Node]
) -> None:
    for name in _OF_ALL_FILES:
        if name not in keys:
            continue
        if name in top:
            document.fault(keys[name], name, "is also given at the top level. Keep one.")
        elif settings.setdefault(name, keys[name]).value != keys[name].value:
            document.fault(keys[name], name, "holds for all the files together. Give it once.")


def _layout(document: Document, keys: Mapping[str, Node]) -> HistoryFile:
    headers = {role: document.text(keys[role], role) for role in ROLES if role in keys}
    sheet, where = sheet_and_conditions(document, keys)
    is_ledger = "negative_sales" in keys and document.switch(keys["negative_sales"], "negative_sales")
    columns = {role: header for role, header in headers.items() if header}
    return HistoryFile(Path(), sheet, columns, where, negative_sales=bool(is_ledger))


def _paths(document: Document, part: Node, keys: Mapping[str, Node]) -> list[Path]:
    named = keys.get("file")
    if named is None or named.value == []:
        text = f"names no file. Add file: sales.csv, or give {argument('history')}."
        raise document.error(part, "history", text)
    nodes = named.value if isinstance(named.value, list) else [named]
    return [named_path(document, node, "history") for node in nodes]
