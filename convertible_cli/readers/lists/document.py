"""Keys, text and numbers out of a YAML or JSON tree."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from convertible_cli.errors import SHOWN_PROBLEMS, InputError, Problem, quoted, suggestion
from convertible_cli.readers import numerals
from convertible_cli.readers.conditions import condition_text, parse_conditions
from convertible_cli.readers.lists.schema import Holds, ListField, Rank, Schema
from convertible_cli.readers.lists.schemas import CLASSES, ITEMS
from convertible_cli.readers.lists.tree import Node, parse
from convertible_cli.readers.options import OptionUse
from convertible_cli.readers.source import Source

_FLOAT = re.compile(r"[-+]?(?:[0-9]+(?:_[0-9]{3})*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_SWITCHES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_KEYS_OF_TEXT = ("sheet", "since", "until", "where")
_KEY_LIKENESS = 0.7

Fault = Callable[[Node, str, str], None]
"""Takes the node at fault, its field, and the text."""


class Document:
    """One parsed file.

    `problems` collects the faults that belong to no entry; a method's `fault` sends them elsewhere.
    `currencies` has the first place of each one read.
    """

    def __init__(self, source: Source, use: OptionUse) -> None:
        self.source = source
        self.root, self.problems = parse(source)
        self.currencies: dict[str, str] = {}
        self._use = use

    def place(self, node: Node) -> str:
        return f"{self.source.label}, line {node.line}"

    def fault(self, node: Node, name: str, text: str) -> None:
        self.problems.append(Problem(text, name, place=self.place(node)))

    def error(self, node: Node, name: str, text: str) -> InputError:
        """For a fault that ends the reading. The error has the earlier faults too."""
        self.fault(node, name, text)
        return InputError(self.problems)

    def check_format(self) -> None:
        """Refuse a file in any format but 1."""
        node = self.root.value.get("format") if isinstance(self.root.value, dict) else None
        if node is None or node.value in ("1", "1.0"):
            return
        if isinstance(node.value, str) and node.value.isdigit() and node.value.strip("0"):
            raise self.error(node, "format", "was made by a newer release. Upgrade to read it.")
        raise self.error(node, "format", "must be 1, or left out.")

    def keys(
        self, mapping: Mapping[str, Node], schema: Schema, fault: Fault | None = None
    ) -> dict[str, Node]:
        """A mapping by field. A class's or resource's own key comes back as `field:key`."""
        fault = fault or self.fault
        found: dict[str, Node] = {}
        unknown = 0
        for key, node in mapping.items():
            name = _field_of(key, schema)
            if name is not None:
                if found.setdefault(name, node) is not node:
                    fault(node, name, f"is given twice, the second time as {quoted(key)}. Keep one.")
                continue
            # A key may exist only to hold an anchor, as in `defaults: &defaults`.
            holds_an_anchor = node.aliased and mapping is self.root.value
            if not holds_an_anchor and not schema.is_skipped(key):
                fault(node, "", _unknown_key(key, node, schema))
                unknown += 1
                if unknown > SHOWN_PROBLEMS:
                    break
        return found

    def text(self, node: Node, name: str, fault: Fault | None = None) -> str | None:
        """None when blank or faulty."""
        if isinstance(node.value, str):
            return node.value.strip() or None
        (fault or self.fault)(node, name, "is a list or mapping. If it is text, put it in quotes.")
        return None

    def texts(self, node: Node, name: str, fault: Fault | None = None) -> list[str]:
        """One text, or a list of them."""
        parts = node.value if isinstance(node.value, list) else [node]
        found = [self.text(part, name, fault) for part in parts]
        return [text for text in found if text is not None]

    def switch(self, node: Node, name: str) -> bool | None:
        """True or false. None when blank or faulty."""
        text = self.text(node, name)
        if text is None:
            return None
        if text.lower() not in _SWITCHES:
            self.fault(node, name, f"{quoted(text)} is neither true nor false. Give one of those.")
        return _SWITCHES.get(text.lower())

    def conditions(self, node: Node) -> list[str]:
        """Conditions on rows: one such as Status=Done, a list of them, or the values to keep by header."""
        if isinstance(node.value, dict):
            return [condition_text(key, self.texts(part, "where")) for key, part in node.value.items()]
        texts = self.texts(node, "where")
        try:
            parse_conditions(texts)
        except InputError as error:
            raise self.error(node, "where", error.problems[0].text) from None
        return texts

    def number(self, node: Node, field: ListField, fault: Fault | None = None, name: str = "") -> float:
        """NaN when blank or faulty. `name` is `field:key`, where the number is one class's or resource's."""
        fault = fault or self.fault
        if not isinstance(node.value, str):
            fault(node, name or field.name, "is a list or mapping. Give one number.")
            return math.nan
        if node.bare and _FLOAT.fullmatch(node.value) and math.isfinite(float(node.value)):
            return float(node.value)
        if node.is_blank:
            return math.nan
        text = node.value.strip()
        if text.lower() in field.special:
            return field.special[text.lower()]
        written = numerals.numeral(text)
        if written and (field.holds is Holds.CHANCE or not written.percent):
            self.currencies.setdefault(written.currency, self.place(node))
            value = written.value(self.decimal_mark)
            if math.isfinite(value):
                return value
        fault(node, name or field.name, numerals.not_a_number(text, field.special))
        return math.nan

    @cached_property
    def decimal_mark(self) -> str:
        """The one mark of the file, from all its numbers."""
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
                yield from self._numerals_under(key, part)
        else:
            text = node.value.strip()
            written = numerals.numeral(text)
            if written is not None:
                is_yaml_float = node.bare and "." in text and _FLOAT.fullmatch(text)
                yield numerals.Seen(
                    replace(written, marks=".") if is_yaml_float else written, self.place(node)
                )

    def _numerals_under(self, key: str, node: Node) -> Iterator[numerals.Seen]:
        """A name such as 1.500 says nothing of the decimal mark, and a list in one text may."""
        match = ITEMS.match(key) or CLASSES.match(key)
        field = match.field if match else None
        if key in _KEYS_OF_TEXT or (field and field.holds is Holds.NAMES):
            return
        if field and isinstance(node.value, str):
            if field.holds is Holds.TEXT:
                return
            if field.is_list or (field.by_period and not numerals.numeral(node.value.strip())):
                yield from numerals.in_lists([(node.value, self.place(node))])
        yield from self._numerals(node)


def _field_of(key: str, schema: Schema) -> str | None:
    head, _, own_key = key.partition(":")
    match = schema.match(head) if own_key else None
    if match and match.field.keyed_by:
        return f"{match.field.name}:{own_key.strip()}"
    match = schema.match(key)
    if match and match.rank < Rank.WEAK and not match.brackets.doubtful:
        return match.field.name
    return None


def _unknown_key(key: str, node: Node, schema: Schema) -> str:
    match = schema.match(key)
    near = match.field if match else schema.nearest(key, _KEY_LIKENESS)
    if node.is_blank and key[:1].isdigit():
        fix = "A comma inside { } ends a value: put a number such as 1,250 in quotes."
    elif node.is_blank and ":" in key:
        fix = "Put a space after the colon."
    elif near:
        fix = f"Did you mean {quoted(near.name)}?"
    else:
        fix = suggestion(key, schema.fields)
    return f"{quoted(key)} is not a known key. {fix}"
