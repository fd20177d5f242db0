"""YAML and JSON as a tree of text with line numbers. Nothing is typed, so 0017 and NO stay as written."""

import json
import re
from dataclasses import dataclass, field

import yaml

from convertible_cli import limits
from convertible_cli.errors import InputError, Problem, quoted
from convertible_cli.readers.source import Source

# PyYAML may be built without its C parser. The other is slower, and refuses a tab between tokens.
_PARSER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TAB_BETWEEN_TOKENS = re.compile(r"(?<=\S)[ \t]*\t")
_JSON_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[{}\[\]]|\r\n?|\n|[^\s,:{}\[\]"]+')
_TEXT_TAGS = (
    None,
    "!",
    *(f"tag:yaml.org,2002:{tag}" for tag in ("str", "int", "float", "null", "map", "seq")),
)
_HARD_SPACES = "\u00a0\u2007\u202f"
_SPACE = f"[ \t{_HARD_SPACES}]"
_QUOTED = r""""(?:[^"\\\n]|\\.)*"|'[^'\n]*'"""
_KEY = rf"(?:{_QUOTED}|[\w<][\w <()./-]{{0,100}}{_SPACE}?):(?={_SPACE})"
_LAYOUT = re.compile(
    rf"(?P<lead>^(?:{_SPACE}|-(?={_SPACE}))*+|[{{\[,]{_SPACE}*+(?={_KEY}|[{{\[]))"
    rf"(?P<key>{_KEY})?(?P<gap>{_SPACE}*)(?P<quoted>{_QUOTED})?",
    re.MULTILINE,
)
"""The spaces that YAML reads as structure: an indent, and those round a key."""


@dataclass(slots=True, eq=False)
class Node:
    """`bare` is text without quotes. `size` and `depth` count what aliases expand to.

    `tight` is YAML text that follows the text before it with only a comma between.
    """

    value: "str | list[Node] | dict[str, Node]"
    line: int
    bare: bool = False
    size: int = 1
    depth: int = 0
    aliased: bool = False
    tight: bool = False

    @property
    def is_blank(self) -> bool:
        if not isinstance(self.value, str):
            return False
        return not self.value.strip() or (self.bare and self.value in ("~", "null", "Null", "NULL"))


@dataclass(slots=True)
class _Open:
    node: Node
    anchor: str | None
    key: Node | None = None
    merged: list[Node] = field(default_factory=list)


class _Tree:
    """Builds nodes from a parser's events, and stops as soon as a limit is passed."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.roots: list[Node] = []
        self.problems: list[Problem] = []
        self._open: list[_Open] = []
        self._anchors: dict[str, Node] = {}
        self._expanded = 0

    def start(self, node: Node, anchor: str | None = None) -> None:
        self._check_depth(1, node.line)
        self._open.append(_Open(node, anchor))

    def end(self) -> None:
        done = self._open.pop()
        for other in done.merged:
            for part in other.value if isinstance(other.value, list) else [other]:
                if not isinstance(part.value, dict) or not isinstance(done.node.value, dict):
                    raise self.source.error("<< merges mappings only, as in <<: *defaults.", other.line)
                done.node.value = part.value | done.node.value
        done.node.depth += 1
        self.add(done.node, done.anchor)

    def alias(self, anchor: str, line: int) -> None:
        node = self._anchors.get(anchor)
        if node is None:
            text = f"*{anchor} has no finished &{anchor} above it. If it is a name, put it in quotes."
            raise self.source.error(text, line)
        node.aliased = True
        self._expanded += node.size
        if self._expanded > limits.YAML_ALIAS_VALUES:
            text = (
                f"aliases expand past the limit of {limits.YAML_ALIAS_VALUES:,} values. Use a table instead."
            )
            raise self.source.error(text, line)
        self._check_depth(node.depth, line)
        self.add(Node(node.value, line, node.bare, node.size, node.depth))

    def add(self, node: Node, anchor: str | None = None) -> None:
        if anchor is not None:
            self._anchors[anchor] = node
        if not self._open:
            self.roots.append(node)
            return
        top = self._open[-1]
        parent = top.node
        key = top.key
        parent.size += node.size
        parent.depth = max(parent.depth, node.depth)
        if isinstance(parent.value, list):
            parent.value.append(node)
        elif key is None:
            top.key = node
        elif isinstance(key.value, str) and isinstance(parent.value, dict):
            top.key = None
            node.line = key.line
            if key.bare and key.value == "<<":
                top.merged.append(node)
            elif (first := parent.value.setdefault(key.value, node)) is not node:
                text = f"the key {quoted(key.value)} is repeated: line {first.line} has it too. Keep one."
                self.problems.append(Problem(text, place=f"{self.source.label}, line {key.line}"))
        else:
            raise self.source.error(
                "has a list or mapping where a key belongs. Check the brackets.", key.line
            )

    def _check_depth(self, more: int, line: int) -> None:
        if len(self._open) + more > limits.YAML_DEPTH:
            raise _too_deep(self.source, line)


def _too_deep(source: Source, line: int | None = None) -> InputError:
    return source.error(f"is nested past the limit of {limits.YAML_DEPTH} levels. Check the brackets.", line)


def parse(source: Source) -> tuple[Node, list[Problem]]:
    """The root, and the keys that are repeated."""
    if len(source.data) > limits.YAML_BYTES:
        raise source.error(
            f"is over the limit of {limits.YAML_BYTES // limits.MIB} MiB. Use a CSV file for the items."
        )
    text = _with_plain_layout(source.data.decode())
    tree = _Tree(source)
    not_json = None
    if re.match(r"\s*[{\[]", text):
        try:
            json.loads(text, parse_int=len, parse_float=len, object_pairs_hook=len)
        except RecursionError:
            raise _too_deep(source) from None
        except json.JSONDecodeError as error:
            not_json = source.error(f"is not valid JSON: {error.msg} (column {error.colno}).", error.lineno)
        else:
            _read_json(text, tree)
    if not tree.roots:
        try:
            _read_yaml(text, tree)
        except yaml.YAMLError as error:
            meant_as_json = source.label.lower().endswith(".json") or re.match(r'[\s{\[]*"', text)
            if not_json and meant_as_json:
                raise not_json from None
            raise _not_yaml(source, text, error) from None
    roots = [root for root in tree.roots if not root.is_blank]
    if not roots:
        raise source.error("is empty.")
    if len(roots) > 1:
        raise source.error("starts a second document. Keep one in each file.", roots[1].line)
    return roots[0], tree.problems


def _with_plain_layout(text: str) -> str:
    """Text copied from a web page has no-break spaces, which YAML takes for letters. Names keep theirs."""
    if not any(space in text for space in _HARD_SPACES):
        return text
    plain = str.maketrans(_HARD_SPACES, " " * len(_HARD_SPACES))

    def mended(found: re.Match[str]) -> str:
        lead, key, gap, value = found.groups("")
        return lead.translate(plain) + key + gap.translate(plain) + value

    return _LAYOUT.sub(mended, text)


def _read_json(text: str, tree: _Tree) -> None:
    """The tokens of text known to be JSON, which YAML parsers refuse when it has tabs or surrogates."""
    line = 1
    for found in _JSON_TOKEN.finditer(text):
        token = found[0]
        if token[0] == '"' and "\\" in token:
            tree.add(Node(json.loads(token).encode(errors="replace").decode(), line))
        elif token[0] == '"':
            tree.add(Node(token[1:-1], line))
        elif token in "{[":
            tree.start(Node({} if token == "{" else [], line))
        elif token in "}]":
            tree.end()
        elif token[0] in "\r\n":
            line += 1
        else:
            tree.add(Node("" if token == "null" else token, line, True))


def _read_yaml(text: str, tree: _Tree) -> None:
    after_comma = -1
    if _PARSER is yaml.SafeLoader:
        text = _TAB_BETWEEN_TOKENS.sub(lambda found: found[0].replace("\t", " "), text)
    for event in yaml.parse(text, _PARSER):
        line = event.start_mark.line + 1 if event.start_mark else 0
        tag = getattr(event, "tag", None)
        if tag not in _TEXT_TAGS:
            raise tree.source.error(
                f"has the tag {quoted(str(tag))}. If it is a name, put it in quotes.", line
            )
        if isinstance(event, yaml.ScalarEvent):
            start, end = (mark.index if mark else 0 for mark in (event.start_mark, event.end_mark))
            tree.add(Node(event.value, line, not event.style, tight=start == after_comma), event.anchor)
            after_comma = end + 1
        elif isinstance(event, yaml.CollectionStartEvent):
            tree.start(Node({} if isinstance(event, yaml.MappingStartEvent) else [], line), event.anchor)
        elif isinstance(event, yaml.CollectionEndEvent):
            tree.end()
        elif isinstance(event, yaml.AliasEvent):
            tree.alias(str(event.anchor), line)


def _not_yaml(source: Source, text: str, error: yaml.YAMLError) -> InputError:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        # The two parsers count the position differently, in bytes and in characters.
        control = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, control.start() if control else 0) + 1
        return source.error("holds a control character, which YAML does not allow. Take it out.", line)
    opened = getattr(error, "context_mark", None)
    since = f" (in what starts on line {opened.line + 1})" if opened and opened.line != mark.line else ""
    fix = "Check the indentation and brackets, and put quotes round text that holds : # [ ] { } or a comma."
    faulty_line = "".join(text.split("\n", mark.line + 1)[mark.line : mark.line + 1])
    if re.search("^```", text, re.MULTILINE):
        fix = "Take out the lines that start with ```."
    elif re.search(r"^[ \t]*(?://|/\*)", text, re.MULTILINE):
        fix = "Take out the comments, or start them with #."
    elif "\t" in faulty_line:
        fix = "Indent with spaces, not tabs."
    return source.error(f"is not valid YAML: {getattr(error, 'problem', '')}{since}. {fix}", mark.line + 1)
