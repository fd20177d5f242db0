"""A list in a YAML or JSON tree as entries."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from convertible_cli import limits
from convertible_cli.errors import SHOWN_PROBLEMS, InputError, Problem, quoted
from convertible_cli.readers import numerals
from convertible_cli.readers.lists.document import Document
from convertible_cli.readers.lists.entries import NUMBER_OR_LIST, Entries, ListRequest, split_names
from convertible_cli.readers.lists.schema import Holds, ListField, Schema
from convertible_cli.readers.lists.schemas import ITEMS, ITEMS_WITH_BACKORDERS, backorder_is_its_own
from convertible_cli.readers.lists.tree import Node

_MOST_PROBLEMS = 5 * SHOWN_PROBLEMS
_MISSPELT_LIKENESS = 0.6


def document_entries(document: Document, node: Node, request: ListRequest) -> Entries:
    """`node` is a list of mappings, a mapping from names to mappings, or one mapping alone."""
    rows = _rows(document, node, request.key)
    reader = _Reader(document, node, rows, replace(request, schema=_schema_for(rows, request)))
    entries = reader.entries
    for row in range(len(rows)):
        reader.read_row(row)
        if len(entries.problems) > _MOST_PROBLEMS:
            _take_names(entries)
            raise InputError(document.problems + entries.report())
    _take_names(entries)
    entries.warnings += [numerals.money_for_units(place, name) for name, place in reader.priced.items()]
    return entries


def _rows(document: Document, node: Node, key: str) -> list[Node]:
    if isinstance(node.value, str) or not node.value:
        text = "lists nothing. Give at least one entry, each on a line that starts with -."
        raise document.error(node, key, text)
    if isinstance(node.value, list):
        return node.value
    rows = []
    for name, part in node.value.items():
        if not isinstance(part.value, dict):
            return [node]
        rows.append(Node({"name": Node(name, part.line), **part.value}, part.line))
    return rows


def _schema_for(rows: Sequence[Node], request: ListRequest) -> Schema:
    if request.schema is not ITEMS:
        return request.schema
    key_lists = {tuple(row.value) for row in rows if isinstance(row.value, dict)}
    if request.periods is not None or any(map(backorder_is_its_own, key_lists)):
        return ITEMS_WITH_BACKORDERS
    return ITEMS


def _take_names(entries: Entries) -> None:
    names = entries.texts.pop("name", None)
    if names is not None:
        entries.names = [name or str(row + 1) for row, name in enumerate(names)]
        entries.check_distinct(entries.names)


class _Reader:
    """Fills `entries` a row at a time. `priced` has a place for each quantity that is written as money."""

    def __init__(self, document: Document, whole: Node, rows: Sequence[Node], request: ListRequest) -> None:
        self.entries = Entries(request.schema, len(rows), self._place)
        self.priced: dict[str, str] = {}
        self._document = document
        self._number_or_list = request.number_or_list
        self._whole = whole
        self._rows = rows
        self._nodes: list[dict[str, Node]] = [{} for _ in rows]

    def read_row(self, row: int) -> None:
        schema = self.entries.schema
        mapping = self._rows[row].value
        if not isinstance(mapping, dict):
            text = f"give each {schema.subject} as keys and values, such as {{name: A, ...}}."
            self.entries.fault(row, "", text)
            return
        nodes = self._document.keys(mapping, schema, partial(self._fault, row))
        if len(nodes) < len(mapping):
            self._excuse_misspelt(row, mapping, nodes)
        for name, node in nodes.items():
            self._read_value(row, name, node)

    def _place(self, row: int | None, name: str) -> str:
        if row is None:
            node = next((nodes[name] for nodes in self._nodes if name in nodes), self._whole)
        else:
            node = self._nodes[row].get(name, self._rows[row])
        return self._document.place(node)

    def _fault(self, row: int, node: Node, name: str, text: str) -> None:
        if name:
            self.entries.fault(row, name, text, self._document.place(node))
        else:
            # An unknown key does not stand for the whole row, whose other faults are still wanted.
            self.entries.problems.append(Problem(text, row=row, place=self._document.place(node)))

    def _excuse_misspelt(self, row: int, mapping: Mapping[str, Node], found: Mapping[str, Node]) -> None:
        """A misspelt key is one fault: its field is not also reported as missing."""
        schema = self.entries.schema
        keys = [key for key in mapping if not schema.is_skipped(key)]
        for key in keys[: SHOWN_PROBLEMS + len(found)]:
            if schema.match(key) or key.partition(":")[0] in schema.fields:
                continue
            near = schema.nearest(key, _MISSPELT_LIKENESS)
            if near and near.name not in found:
                self.entries.mark_reported(row, near.name)

    def _read_value(self, row: int, name: str, node: Node) -> None:
        self._nodes[row][name] = node
        field = self.entries.schema.field(name)
        if field.keyed_by and name == field.name and isinstance(node.value, dict):
            self.entries.mapped_rows.setdefault(name, []).append(row)
            for key, part in node.value.items():
                self._read_value(row, f"{name}:{key.strip()}", part)
        elif field.is_list or (field.by_period and _holds_several(node)):
            self._read_list(row, field, node)
        elif field.by_period and self._could_be_a_list(node):
            self._fault(row, node, name, f"{quoted(str(node.value))} {NUMBER_OR_LIST}")
        elif field.is_number:
            self._read_number(row, name, field, node)
        elif field.holds is Holds.NAMES:
            self._read_names(row, name, node)
        elif not (field.holds is Holds.MODEL and node.is_blank):
            if name not in self.entries.texts:
                self.entries.texts[name] = [None] * self.entries.count
            self.entries.texts[name][row] = self._document.text(node, name, partial(self._fault, row))

    def _could_be_a_list(self, node: Node) -> bool:
        pattern = self._number_or_list
        return pattern is not None and isinstance(node.value, str) and bool(re.match(pattern, node.value))

    def _read_number(self, row: int, name: str, field: ListField, node: Node) -> None:
        entries = self.entries
        if name not in entries.numbers:
            if len(entries.numbers) * entries.count > limits.ITEM_CLASS_PAIRS:
                raise self._document.error(
                    node, name, f"items × classes is over {limits.ITEM_CLASS_PAIRS:,}."
                )
            entries.numbers[name] = np.full(entries.count, np.nan)
            entries.blanks[name] = np.zeros(entries.count, dtype=bool)
        value = self._document.number(node, field, partial(self._fault, row), name)
        entries.numbers[name][row] = value
        if math.isnan(value):
            entries.blanks[name][row] = True
        elif field.holds is Holds.QUANTITY and _is_money(node):
            self.priced.setdefault(field.name, self._document.place(node))

    def _read_list(self, row: int, field: ListField, node: Node) -> None:
        if node.is_blank:
            return
        fault = partial(self._fault, row)
        parts = _parts(node)
        if isinstance(node.value, list) and _cuts_numbers(parts):
            text = "a comma inside [ ] ends a value. Write 1,500 as 1500, and 1 and 500 as 1, 500."
            fault(node, field.name, text)
        values = [self._document.number(part, field, fault) for part in parts]
        if any(map(math.isnan, values)):
            fault(node, field.name, "has a blank entry. Give a number for each.")
        if field.name not in self.entries.lists:
            self.entries.lists[field.name] = [None] * self.entries.count
        self.entries.lists[field.name][row] = [0.0 if math.isnan(value) else value for value in values]

    def _read_names(self, row: int, name: str, node: Node) -> None:
        if node.is_blank:
            return
        names = self._document.texts(node, name, partial(self._fault, row))
        if isinstance(node.value, str):
            names = split_names(node.value)
        if name not in self.entries.name_lists:
            self.entries.name_lists[name] = [None] * self.entries.count
        self.entries.name_lists[name][row] = names


def _is_money(node: Node) -> bool:
    if not isinstance(node.value, str) or node.value.replace(".", "").isdecimal():
        return False
    written = numerals.numeral(node.value.strip())
    return written is not None and bool(written.currency)


def _holds_several(node: Node) -> bool:
    """Whether a value is a list, or text such as "4; 4; 5" that is not one number."""
    if not isinstance(node.value, str):
        return isinstance(node.value, list)
    parts = _parts(node)
    return len(parts) > 1 and not numerals.numeral(node.value.strip()) and node.value[:1] in "[0123456789"


def _parts(node: Node) -> list[Node]:
    """The values of a list, or of a list written as one text."""
    if isinstance(node.value, list):
        return node.value
    texts = numerals.split_list(node.value, ".") if isinstance(node.value, str) else None
    if texts is None:
        return [node]
    return [Node(text, node.line, bare=True) for text in texts]


def _cuts_numbers(parts: Sequence[Node]) -> bool:
    """Whether a list's commas may be thousands separators, as in [500, 1,500]."""
    texts = [part.value if part.bare and isinstance(part.value, str) else "" for part in parts]
    if all(part.tight for part in parts[1:]):
        return numerals.hides_thousands(",".join(texts))
    return any(part.tight and re.match(r"[0-9]{3}\b", text) for part, text in zip(parts, texts, strict=True))
