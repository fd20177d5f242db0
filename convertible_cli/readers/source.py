"""The first stage: a file's bytes, unpacked and in UTF-8, and what kind of file they are."""

import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from convertible_cli import limits
from convertible_cli.errors import InputError, Problem, quoted
from convertible_cli.messages import Notice
from convertible_cli.readers.decoding import to_utf8
from convertible_cli.readers.options import OptionUse
from convertible_cli.readers.unpacking import packed_file, packing, read_up_to

_DOCUMENT_ENDINGS = (".yaml", ".yml", ".json")
_BINARY_KINDS = {
    "zip": re.compile(rb"PK\x03\x04"),
    # A compound file, or the bare records that old programs and PHP scripts write.
    "xls": re.compile(rb"\xd0\xcf\x11\xe0|\x09\x08[\x08\x10]\0|\x09[\x02\x04]\x06\0|\x09\0\x04\0\x02\0\x10"),
    "parquet": re.compile(rb"PAR1[\x15\x19]"),
    "web archive": re.compile(rb"(?i)\s*(?:[-\w]+:.*\n){0,8}MIME-Version:"),
}
_UNREAD_KINDS = {
    "a PDF": re.compile(rb"%PDF"),
    "a picture": re.compile(rb"\x89PNG|\xff\xd8\xff"),
    "a tar archive": re.compile(rb"(?s).{257}ustar(?:\0|  \0)"),
    "compressed in a way that is not read": re.compile(rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|\x1f\x8b"),
}
_DOCUMENT_START = re.compile(
    rb"""\s*(?:\{|\[\s*[{\]]|-\s+(?:\{|\w+:\s)|%YAML)"""
    rb"""|(?:.*\n){0,2000}?["']?(?:items|convertible)["']? *:(?:\s|$)"""
)
_MARKUP_START = re.compile(
    rb"(?is)\s*<(?:!doctype|html|table|\?xml|head|meta|body|style|div|(?:ss:)?workbook|[a-z!].*?<table\b)"
)
_PADDING = re.compile(rb'(?<=[^\0\s0-9.,;|])\0{1,255}(?=[\t\r\n",;|])')
"""Zeros that fill a text out to its width. After a digit, or a sector long, they are more likely damage."""

_START_BYTES = 65_536


@dataclass(frozen=True, eq=False)
class Source:
    """A file's content. `label` names it in messages, and `path` is None for standard input.

    `kind` is zip, xls, parquet or web archive, or else one of three kinds of UTF-8 text: markup (HTML or
    XML), document (YAML or JSON) or delimited.
    """

    label: str
    data: bytes
    kind: str
    path: Path | None
    warnings: tuple[Notice, ...] = ()

    @property
    def has_sheets(self) -> bool:
        """Whether it is a workbook of some kind. The tables of a web page count as its sheets."""
        return self.kind in ("zip", "xls", "markup", "web archive")

    def error(self, text: str, line: int | None = None, code: str = "bad-input") -> InputError:
        """An error that is placed in this file."""
        place = self.label if line is None else f"{self.label}, line {line}"
        return InputError(Problem(text, place=place, code=code))

    @contextmanager
    def unless_damaged(self, kind: str) -> Iterator[None]:
        """Round a library's parser, which fails on a damaged file in more ways than can be listed."""
        try:
            yield
        except (InputError, ImportError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic in Rust is not an Exception.
            detail = quoted(str(error).partition("\n")[0] or type(error).__name__)
            text = f"is not a whole, readable {kind} ({detail}). Save it again."
            raise self.error(text, code="damaged-file") from error


def read_source(path: Path | None, use: OptionUse) -> Source:
    """Read a file, or standard input for None. Its content decides its kind before its ending does."""
    label = "standard input" if path is None else str(path)
    source = Source(label, b"", "", path)
    source = replace(source, data=_read_bytes(source))
    source, name = _unpacked(source)

    start = source.data[:_START_BYTES]
    for kind, signature in _BINARY_KINDS.items():
        if signature.match(start):
            return replace(source, kind=kind)
    for what, signature in _UNREAD_KINDS.items():
        if signature.match(start):
            raise source.error(f"is {what}. Give a plain YAML, JSON, CSV, workbook or Parquet file.")

    data, warnings = to_utf8(source.data, label, use)
    # Old systems end a file with Ctrl-Z, or pad it with zeros.
    data = data.rstrip(b"\x1a\0")
    if b"\0" in data:
        data = _PADDING.sub(b"", data)
    if b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        text = "has a NUL byte, so it is damaged or not text. Save it again as CSV or xlsx."
        raise source.error(text, line)
    if not data or data.isspace():
        raise source.error("is empty.")
    return Source(label, data, _kind_of_text(data, name), path, warnings)


def piped_file() -> list[Path]:
    """A path to the regular file that standard input is redirected from, where the system has one."""
    try:
        number = sys.stdin.fileno()
        is_file = stat.S_ISREG(os.fstat(number).st_mode)
    except (AttributeError, OSError, ValueError):
        return []
    paths = (Path(folder, str(number)) for folder in ("/dev/fd", "/proc/self/fd"))
    return [path for path in paths if is_file and path.exists()][:1]


def _kind_of_text(data: bytes, name: str) -> str:
    start = data[:_START_BYTES]
    if _MARKUP_START.match(start):
        return "markup"
    if _is_named_as_document(name):
        return "document"
    if not name.lower().endswith((".csv", ".tsv")) and _DOCUMENT_START.match(start):
        return "document"
    return "delimited"


def _is_named_as_document(name: str) -> bool:
    return name.lower().endswith(_DOCUMENT_ENDINGS)


def _most_bytes(name: str) -> int:
    return limits.YAML_BYTES if _is_named_as_document(name) else limits.TABLE_BYTES


def _too_large(source: Source, name: str, verb: str) -> InputError:
    if _is_named_as_document(name):
        advice = "Put the items in a CSV file, and name that under items."
    else:
        advice = "Split it, or leave out columns."
    text = f"{verb} over the limit of {_most_bytes(name) // limits.MIB:,} MiB. {advice}"
    return source.error(text, code="over-limit")


def _read_bytes(source: Source) -> bytes:
    try:
        data = _read_unless_larger(source, _most_bytes(source.label))
    except InputError:
        raise
    except FileNotFoundError:
        advice = "Check the path."
        if source.label == "instance.yaml":
            advice = "Name an instance file, or write a starter with `convert init`."
        raise source.error(f"there is no such file. {advice}") from None
    except (OSError, ValueError) as error:
        raise source.error(f"cannot be read: {getattr(error, 'strerror', None) or error}.") from None
    if data is None:
        raise _too_large(source, source.label, "is")
    return data


def _read_unless_larger(source: Source, most: int) -> bytes | None:
    if source.path is None:
        if sys.stdin is None or sys.stdin.isatty():
            raise source.error("has nothing piped to it. Pipe a file in, or name one in place of -.")
        return read_up_to(getattr(sys.stdin, "buffer", sys.stdin), most)
    facts = source.path.stat()
    if stat.S_ISDIR(facts.st_mode):
        raise source.error("is a folder. Name a file in it.")
    if stat.S_ISREG(facts.st_mode):
        return source.path.read_bytes() if facts.st_size <= most else None
    with source.path.open("rb") as stream:
        return read_up_to(stream, most)


def _unpacked(source: Source) -> tuple[Source, str]:
    """The file that a compressed one holds, and that file's name. Any other is returned as it is."""
    kind = packing(source.data)
    if kind is None:
        return source, source.label
    with source.unless_damaged("workbook or zip file" if kind == "zip" else f"{kind} file"):
        inside = packed_file(source.data, source.label)
        if inside is None:
            return source, source.label
        stream, name = inside
        data = read_up_to(stream, _most_bytes(name))
    if data is None:
        raise _too_large(source, name, "unpacks to a size")
    return replace(source, data=data), name
