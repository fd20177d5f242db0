"""Read a list of entries from wherever it is: in place, in a table, or in another YAML or JSON file."""

import os
from collections.abc import Sequence
from pathlib import Path

from convertible_cli.errors import InputError, quoted
from convertible_cli.readers.lists.document import Node
from convertible_cli.readers.lists.document_values import Document
from convertible_cli.readers.lists.entries import Entries
from convertible_cli.readers.lists.fields import FILE
from convertible_cli.readers.lists.schema import Schema
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.opening import Tables


def file_entries(
    source: Source,
    tables: Tables,
    schema: Schema,
    key: str,
    class_names: Sequence[str] = (),
    known: Sequence[str] | None = None,
) -> Entries:
    """The list that is a whole file, or stands under `key` in it."""
    if source.kind != "document" or tables.next_sheet is not None:
        from convertible_cli.readers.lists.table_entries import table_entries

        return table_entries(tables.open(source, schema.score, schema.lacking), schema, class_names, known)
    document = Document(source, tables.use)
    node = document.root
    if isinstance(node.value, dict):
        check_format(document, node.value.get("format"))
        if key in node.value:
            node = node.value[key]
        elif all(isinstance(part.value, str) and not schema.match(name) for name, part in node.value.items()):
            # A plain mapping from names to numbers.
            last = list(schema.fields)[-1] if len(schema.fields) == 2 else None
            if last is None:
                raise document.stop(node, key, "is missing. List them under this key.")
            rows = [
                Node({"name": Node(name, part.line), last: part}, part.line)
                for name, part in node.value.items()
            ]
            node = Node(rows, node.line)
    entries = document.entries(node, schema, key)
    entries.problems += document.problems
    entries.warnings += source.warnings
    entries.currencies += document.currencies.items()
    return entries


def listed_entries(
    document: Document, node: Node, tables: Tables, schema: Schema, key: str, class_names: Sequence[str] = ()
) -> Entries:
    """The list under a key of an instance, which may name a file instead."""
    if not names_a_file(node):
        return document.entries(node, schema, key)
    keys = document.keys(node.value, FILE) if isinstance(node.value, dict) else {"file": node}
    path = named_file(document, keys, tables, key)
    try:
        return file_entries(tables.source(path), tables, schema, key, class_names)
    except InputError as error:
        raise InputError(document.problems + error.problems) from None


def names_a_file(node: Node) -> bool:
    if isinstance(node.value, dict):
        return any(
            key in ("file", "path") and isinstance(part.value, str) for key, part in node.value.items()
        )
    return isinstance(node.value, str) and not node.is_blank


def named_file(document: Document, keys: dict[str, Node], tables: Tables, key: str) -> Path:
    """The file that `keys` name, relative to the document. Their sheet is the next that `tables` opens."""
    name = document.text(keys["file"], key) or ""
    folder = document.source.path.parent if document.source.path else Path()
    for spelled in (name, name.replace("\\", "/"), os.path.expanduser(name)):
        if name and os.path.exists(folder / spelled):
            tables.next_sheet = document.text(keys["sheet"], "sheet") if "sheet" in keys else None
            return folder / spelled
    text = f"there is no file {quoted(name)}. Give its path from the folder of {document.source.label}."
    raise document.stop(keys["file"], key, text)


def check_format(document: Document, node: Node | None) -> None:
    if node is not None and node.value not in ("1", "1.0"):
        newer = isinstance(node.value, str) and node.value.isdigit() and node.value.strip("0")
        text = "was made by a newer release. Upgrade to read it." if newer else "must be 1, or left out."
        raise document.stop(node, "format", text)
