"""Read a list of entries from wherever it is: in place, in a table, or in another YAML or JSON file."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from convertible_cli.errors import InputError, quoted
from convertible_cli.readers.lists.document import Document
from convertible_cli.readers.lists.document_entries import document_entries
from convertible_cli.readers.lists.entries import Entries, ListRequest
from convertible_cli.readers.lists.schemas import FILE
from convertible_cli.readers.lists.tree import Node
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.opening import Tables


def entries_in_file(
    source: Source, tables: Tables, request: ListRequest, sheet: str | None = None, where: Sequence[str] = ()
) -> Entries:
    """The list that is a whole file, or stands under the request's key in it."""
    if source.kind != "document" or sheet is not None or where:
        # Imported here, so that YAML alone never loads the table library.
        from convertible_cli.readers.lists.table_entries import table_entries

        schema = request.schema
        return table_entries(
            tables.open(source, schema.score, schema.lacking, sheet=sheet, where=where), request
        )
    document = Document(source, tables.use)
    document.check_format()
    entries = document_entries(document, _list_in(document, request), request)
    entries.problems += document.problems
    entries.warnings += source.warnings
    entries.currencies += document.currencies.items()
    return entries


def entries_under_key(document: Document, node: Node, tables: Tables, request: ListRequest) -> Entries:
    """The list under a key of an instance, which may name a file instead."""
    if not _names_a_file(node):
        return document_entries(document, node, request)
    keys = document.keys(node.value, FILE) if isinstance(node.value, dict) else {"file": node}
    path = named_path(document, keys["file"], request.key)
    sheet, where = sheet_and_conditions(document, keys)
    try:
        return entries_in_file(tables.source(path), tables, request, sheet, where)
    except InputError as error:
        raise InputError(document.problems + error.problems) from None


def named_path(document: Document, node: Node, key: str) -> Path:
    """The file that a document names, from the document's own folder."""
    name = document.text(node, key) or ""
    folder = document.source.path.parent if document.source.path else Path()
    for spelled in (name, name.replace("\\", "/"), os.path.expanduser(name)):
        if name and os.path.exists(folder / spelled):
            return folder / spelled
    text = f"there is no file {quoted(name)}. Give its path from the folder of {document.source.label}."
    raise document.error(node, key, text)


def sheet_and_conditions(document: Document, keys: Mapping[str, Node]) -> tuple[str | None, list[str]]:
    """What the keys beside a file's name say of the sheet and the rows to read."""
    sheet = document.text(keys["sheet"], "sheet") if "sheet" in keys else None
    where = document.conditions(keys["where"]) if "where" in keys else []
    return sheet, where


def _names_a_file(node: Node) -> bool:
    if isinstance(node.value, dict):
        return any(
            key in ("file", "path") and isinstance(part.value, str) for key, part in node.value.items()
        )
    return isinstance(node.value, str) and not node.is_blank


def _list_in(document: Document, request: ListRequest) -> Node:
    root = document.root
    if not isinstance(root.value, dict):
        return root
    if request.key in root.value:
        return root.value[request.key]
    schema = request.schema
    maps_names_to_numbers = all(
        isinstance(part.value, str) and not schema.match(name) for name, part in root.value.items()
    )
    if not maps_names_to_numbers:
        return root
    if len(schema.fields) != 2:
        raise document.error(root, request.key, "is missing. List them under this key.")
    _, number = schema.fields
    rows = [
        Node({"name": Node(name, part.line), number: part}, part.line) for name, part in root.value.items()
    ]
    return Node(rows, root.line)
