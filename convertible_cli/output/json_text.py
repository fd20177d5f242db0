"""A View as one JSON object."""

import json
from typing import Any

from convertible_cli.messages import as_notice
from convertible_cli.output.view import Table, View

FORMAT = 1

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def to_json(view: View) -> bytes:
    return (_layout(_document(view), "") + "\n").encode("utf-8", "backslashreplace")


def _document(view: View) -> dict[str, Any]:
    document: dict[str, Any] = {"format": FORMAT}
    for figure in view.figures:
        if figure.key:
            group, _, key = figure.key.rpartition(".")
            (document.setdefault(group, {}) if group else document)[key] = figure.cell
    document |= {table.key: _rows(table) for table in view.tables if table.key}
    document |= {key: _document(inner) for key, inner in view.nested.items()}
    codes = [as_notice(warning).code for warning in view.warnings]
    return document | {"warnings": list(view.warnings), "warning_codes": codes}


def _rows(table: Table) -> list[dict[str, Any]]:
    fields: dict[str, list[Any]] = {}
    for column in table.columns:
        group, nests, key = column.key.partition(":")
        if not nests:
            fields[group] = column.cells()
            continue
        inner = fields[group] = fields.get(group) or [{} for _ in range(len(table))]
        for entry, cell in zip(inner, column.cells(), strict=True):
            entry[key] = cell
    return [dict(zip(fields, row, strict=True)) for row in zip(*fields.values(), strict=True)]


def _layout(value: Any, indent: str) -> str:
    """A table's row takes one line, which keeps a large plan quick to write and easy to compare."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        entries = (f"{inner}{_encode(key)}: {_layout(entry, inner)}" for key, entry in value.items())
        return "{\n" + ",\n".join(entries) + f"\n{indent}}}"
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(inner + _encode(entry) for entry in value) + f"\n{indent}]"
    return _encode(value)
