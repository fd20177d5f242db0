"""Keys, numbers and lists of entries out of a YAML or JSON tree."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from convertible_cli import limits
from convertible_cli.errors import SHOWN_PROBLEMS, InputError, Problem, quoted, suggestion
from convertible_cli.readers import numerals
from convertible_cli.readers.lists.document import Node, parse
from convertible_cli.readers.lists.entries import Entries
from convertible_cli.readers.lists.fields import CLASSES, ITEMS
from convertible_cli.readers.lists.schema import Field, Schema
from convertible_cli.readers.options import OptionUse
from convertible_cli.readers.source import Source

_FLOAT = re.compile(r"[-+]?(?:[0-9]+(?:_[0-9]{3})*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")

_Fault = Callable[[Node, str, str], None]


class Document:
    """One parsed file. `problems` collects the faults that belong to no entry."""

    def __init__(self, source: Source, use: OptionUse) -> None:
        self.source, self._use = source, use
        self.root, self.problems = parse(source)
        self.currencies: dict[str, str] = {}
        self._priced: dict[str, str] = {}

    def place(self, node: Node) -> str:
        return f"{self.source.label}, line {node.line}"

    def fault(self, node: Node, name: str, text: str) -> None:
        self.problems.append(Problem(text, name, place=self.place(node)))

    def stop(self, node: Node, name: str, text: str) -> InputError:
        self.fault(node, name, text)
        return InputError(self.problems)

    def keys(self, mapping: dict[str, Node], schema: Schema, fault: _Fault | None = None) -> dict[str, Node]:
        """A mapping by field. A class's own key comes back as `field:class`."""
        fault = fault or self.fault
        found: dict[str, Node] = {}
        unknown = 0
        for key, node in mapping.items():
            if unknown > SHOWN_PROBLEMS:
                break
            match = schema.match(key)
            name = match.field.name if match and match.rank < 2 and not match.aside.doubtful else None
            head, _, own_class = key.partition(":")
            if own_class and (match := schema.match(head)) and match.field.by_class:
                name = f"{match.field.name}:{own_class.strip()}"
            if name is None:
                # A key may exist only to hold an anchor, as in `defaults: &defaults`.
                if not (node.aliased and mapping is self.root.value) and not schema.is_skipped(key):
                    fault(node, "", _unknown_key(key, node, schema))
                    unknown += 1
            elif found.setdefault(name, node) is not node:
                fault(node, name, f"is given twice, the second time as {quoted(key)}. Keep one.")
        return found

    def text(self, node: Node, name: str, fault: _Fault | None = None) -> str | None:
        if isinstance(node.value, str):
            return node.value.strip() or None
        (fault or self.fault)(node, name, "is a list or mapping. If it is text, put it in quotes.")
        return None

    def number(self, node: Node, field: Field, fault: _Fault | None = None, name: str = "") -> float:
        """NaN when blank or faulty."""
        text = node.value
        if not isinstance(text, str):
            problem = "is a list or mapping. Give one number."
        elif node.bare and _FLOAT.fullmatch(text) and math.isfinite(value := float(text)):
            return value
        elif node.is_blank:
            return math.nan
        elif (text := text.strip()).lower() in field.special:
            return field.special[text.lower()]
        else:
            written = numerals.numeral(text)
            if written and (field.kind in ("chance", "chances") or not written.percent):
                self.currencies.setdefault(written.currency, self.place(node))
                if written.currency and field.kind == "quantity":
                    self._priced.setdefault(field.name, self.place(node))
                if math.isfinite(value := written.value(self._mark)):
                    return value
            problem = numerals.not_a_number(text, field.special)
        (fault or self.fault)(node, name or field.name, problem)
        return math.nan

    @cached_property
    def _mark(self) -> str:
        stated = self._use.options.decimal
        mark = numerals.decimal_mark(self._numerals(self.root), stated, point_is_usual=True)
        if mark == stated:
            self._use.used("decimal")
        return mark

    def _numerals(self, node: Node) -> Iterator[numerals.Seen]:
        if isinstance(node.value, list):
            for part in node.value:
                yield from self._numerals(part)
        elif isinstance(node.value, dict):
            for key, part in node.value.items():
                match = ITEMS.match(key) or CLASSES.match(key)
                if match and match.field.is_list and isinstance(part.value, str):
                    yield from numerals.in_lists([(part.value, self.place(part))])
                if key != "sheet" and not (
                    match and match.field.kind == "text" and isinstance(part.value, str)
                ):
                    yield from self._numerals(part)
        elif written := numerals.numeral(text := node.value.strip()):
            if node.bare and "." in text and _FLOAT.fullmatch(text):
                written = replace(written, marks=".")
            yield numerals.Seen(written, self.place(node))

    def entries(self, node: Node, schema: Schema, key: str) -> Entries:
        """A list of mappings, a mapping from names to mappings, or one mapping alone."""
        rows = self._rows(node, key)
        found: list[dict[str, Node]] = []

        def place(row: int | None, name: str) -> str:
            if row is None:
                return self.place(next((keys[name] for keys in found if name in keys), node))
            return self.place(found[row].get(name, rows[row]) if row < len(found) else rows[row])

        entries = Entries(schema, len(rows), place, is_table=False)
        for row, entry in enumerate(rows):

            def fault(at: Node, name: str, text: str, row: int = row) -> None:
                if name:
                    entries.fault(row, name, text, self.place(at))
                else:
                    entries.problems.append(Problem(text, row=row, place=self.place(at)))

            found.append(self.keys(entry.value, schema, fault) if isinstance(entry.value, dict) else {})
            if not isinstance(entry.value, dict):
                entries.fault(
                    row, "", f"give each {schema.subject} as keys and values, such as {{name: A, ...}}."
                )
            elif len(found[row]) < len(entry.value):
                _hush_misspelt(entries, row, list(entry.value), found[row])
            for name, part in list(found[row].items()):
                self._read(entries, row, name, part, fault, found[row])
            if len(entries.problems) > 5 * SHOWN_PROBLEMS:
                _name(entries)
                raise InputError(self.problems + entries.report())
        _name(entries)
        entries.warnings += [numerals.money_for_units(where, name) for name, where in self._priced.items()]
        self._priced.clear()
        return entries

    def _rows(self, node: Node, key: str) -> list[Node]:
        if isinstance(node.value, str) or not node.value:
            raise self.stop(
                node, key, "lists nothing. Give at least one entry, each on a line that starts with -."
            )
        if isinstance(node.value, list):
            return node.value
        named = [
            (name, part, part.value) for name, part in node.value.items() if isinstance(part.value, dict)
        ]
        if len(named) < len(node.value):
            return [node]
        return [Node({"name": Node(name, part.line), **keys}, part.line) for name, part, keys in named]

    def _read(
        self, entries: Entries, row: int, name: str, node: Node, fault: _Fault, keys: dict[str, Node]
    ) -> None:
        field = entries.schema.fields[name.partition(":")[0]]
        if field.by_class and name == field.name and isinstance(node.value, dict):
            entries.by_mapping.append(row)
            for own_class, part in node.value.items():
                keys[own := f"{name}:{own_class.strip()}"] = part
                self._read(entries, row, own, part, fault, keys)
        elif field.is_number:
            if name not in entries.numbers:
                if len(entries.numbers) * entries.count > limits.ITEM_CLASS_PAIRS:
                    raise self.stop(node, name, f"items × classes is over {limits.ITEM_CLASS_PAIRS:,}.")
                entries.numbers[name] = np.full(entries.count, np.nan)
                entries.blanks[name] = np.zeros(entries.count, dtype=bool)
            entries.numbers[name][row] = value = self.number(node, field, fault, name)
            if value != value:
                entries.blanks[name][row] = True
        elif field.is_list and not node.is_blank:
            parts = node.value
            if not isinstance(parts, list):
                split = numerals.split_list(parts, ".") if isinstance(parts, str) else None
                parts = [node] if split is None else [Node(text, node.line, True) for text in split]
            elif _cuts_numbers(parts):
                fault(
                    node,
                    name,
                    "a comma inside [ ] ends a value. Write 1,500 as 1500, and 1 and 500 as 1, 500.",
                )
            values = [self.number(part, field, fault) for part in parts]
            if any(map(math.isnan, values)):
                fault(node, name, "has a blank entry. Give a number for each.")
            if name not in entries.lists:
                entries.lists[name] = [None] * entries.count
            entries.lists[name][row] = [0.0 if math.isnan(value) else value for value in values]
        elif not field.is_list and not (field.kind == "model" and node.is_blank):
            if name not in entries.texts:
                entries.texts[name] = [None] * entries.count
            entries.texts[name][row] = self.text(node, name, fault)


def _cuts_numbers(parts: list[Node]) -> bool:
    """Whether a list's commas may be thousands separators, as in [500, 1,500]."""
    texts = [part.value if part.bare and isinstance(part.value, str) else "" for part in parts]
    if all(part.tight for part in parts[1:]):
        return numerals.hides_thousands(",".join(texts))
    return any(part.tight and re.match(r"[0-9]{3}\b", text) for part, text in zip(parts, texts, strict=True))


def _hush_misspelt(entries: Entries, row: int, keys: list[str], found: dict[str, Node]) -> None:
    """A misspelt key is one fault: its field is not also reported as missing."""
    schema = entries.schema
    for key in [key for key in keys if not schema.is_skipped(key)][:SHOWN_PROBLEMS]:
        near = (
            None if schema.match(key) or key.partition(":")[0] in schema.fields else schema.nearest(key, 0.6)
        )
        if near and near.name not in found:
            entries.hush(row, near.name)


def _name(entries: Entries) -> None:
    if (names := entries.texts.pop("name", None)) is not None:
        entries.names = [name or str(row + 1) for row, name in enumerate(names)]
        entries.check_distinct(entries.names)


def _unknown_key(key: str, node: Node, schema: Schema) -> str:
    if node.is_blank and key[:1].isdigit():
        fix = "A comma inside { } ends a value: put a number such as 1,250 in quotes."
    elif node.is_blank and ":" in key:
        fix = "Put a space after the colon."
    elif near := (match.field if (match := schema.match(key)) else schema.nearest(key, 0.7)):
        fix = f"Did you mean {quoted(near.name)}?"
    else:
        fix = suggestion(key, schema.fields)
    return f"{quoted(key)} is not a known key. {fix}"
