"""A file's bytes, what kind of file they are, and their text."""

import codecs
import io
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from convertible_cli import limits
from convertible_cli.errors import InputError, Problem, quoted
from convertible_cli.messages import Notice, argument
from convertible_cli.readers.options import OptionUse

_DOCUMENT_ENDINGS = (".yaml", ".yml", ".json")
_SMALLER = ("Split it, or leave out columns.", "Put the items in a CSV file, and name that under items.")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SIGNATURES = {
    b"PK\x03\x04": "zip",
    b"\xd0\xcf\x11\xe0": "xls",
    b"PAR1\x15": "parquet",
    b"PAR1\x19": "parquet",
}
_OTHER_FILES = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
_DOCUMENT_START = re.compile(
    rb"""\s*(?:\{|\[\s*[{\]]|-\s+(?:\{|\w+:\s)|%YAML)"""
    rb"""|(?:.*\n){0,2000}?["']?(?:items|convertible)["']? *:(?:\s|$)"""
)
_MARKUP_START = re.compile(rb"\s*<(?:!doctype|html|table|\?xml|head|meta|body|style|div)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Source:
    """`kind` is zip, xls, parquet, markup, document (YAML or JSON) or delimited. Text is in UTF-8."""

    label: str
    data: bytes
    kind: str
    path: Path | None
    warnings: tuple[Notice, ...] = ()

    def error(self, text: str, line: int | None = None, code: str = "bad-input") -> InputError:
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
            raise self.error(f"is not a whole, readable {kind} ({detail}). Save it again.") from error


def read_source(path: Path | None, use: OptionUse) -> Source:
    """Read a file, or standard input for None. Its content decides its kind before its ending does."""
    label = "standard input" if path is None else str(path)
    ending = "" if path is None else path.suffix.lower()
    raw = Source(label, b"", "", path)
    data = _read_bytes(raw, limits.YAML_BYTES if ending in _DOCUMENT_ENDINGS else limits.TABLE_BYTES)
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            return Source(label, data, kind, path)
    for signature, what in _OTHER_FILES.items():
        if data.startswith(signature):
            raise raw.error(f"is {what}. Give a plain YAML, JSON, CSV, workbook or Parquet file.")
    data, warnings = _to_utf8(raw, data, use)
    if data.endswith((b"\x1a", b"\0")):
        data = data.rstrip(b"\x1a\0")
    if b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise raw.error("has a NUL byte, so it is damaged or not text. Save it again as CSV or xlsx.", line)
    if not data or data.isspace():
        raise raw.error("is empty.")
    start = data[:65536]
    if _MARKUP_START.match(start):
        kind = "markup"
    elif ending in _DOCUMENT_ENDINGS or (ending not in (".csv", ".tsv") and _DOCUMENT_START.match(start)):
        kind = "document"
    else:
        kind = "delimited"
    return Source(label, data, kind, path, warnings)


def piped_file() -> list[Path]:
    """A path to the regular file that standard input is redirected from, where the system has one."""
    try:
        number = sys.stdin.fileno()
        is_file = stat.S_ISREG(os.fstat(number).st_mode)
    except (AttributeError, OSError, ValueError):
        return []
    paths = (Path(folder, str(number)) for folder in ("/dev/fd", "/proc/self/fd"))
    return [path for path in paths if is_file and path.exists()][:1]


def _read_bytes(source: Source, most: int) -> bytes:
    too_big = source.error(
        f"is over the limit of {most // limits.MIB:,} MiB. {_SMALLER[most == limits.YAML_BYTES]}"
    )
    try:
        if source.path is None:
            if sys.stdin is None or sys.stdin.isatty():
                raise source.error("has nothing piped to it. Pipe a file in, or name one in place of -.")
            stream = getattr(sys.stdin, "buffer", sys.stdin)
            data = _read_stream(stream, most)
        elif stat.S_ISREG((facts := source.path.stat()).st_mode):
            data = source.path.read_bytes() if facts.st_size <= most else None
        elif source.path.is_dir():
            raise source.error("is a folder. Name a file in it.")
        else:
            with source.path.open("rb") as stream:
                data = _read_stream(stream, most)
    except InputError:
        raise
    except FileNotFoundError:
        starter = source.label == "instance.yaml"
        fix = (
            "Name an instance file, or write a starter with `convert init`." if starter else "Check the path."
        )
        raise source.error(f"there is no such file. {fix}") from None
    except (OSError, ValueError) as error:
        raise source.error(f"cannot be read: {getattr(error, 'strerror', None) or error}.") from None
    if data is None:
        raise too_big
    return data


def _read_stream(stream: IO[Any], most: int) -> bytes | None:
    whole = io.BytesIO()
    while part := stream.read(limits.MIB):
        whole.write(part.encode() if isinstance(part, str) else part)
        if whole.tell() > most:
            return None
    return whole.getvalue()


def _to_utf8(source: Source, data: bytes, use: OptionUse) -> tuple[bytes, tuple[Notice, ...]]:
    stated = use.options.encoding and codecs.lookup(use.options.encoding).name
    own = _own_encoding(data)
    if stated and (own is None or stated.startswith(own[:6]) or (own == "utf-8" and data.isascii())):
        use.used("encoding")
    if own == "utf-8":
        while data.startswith(codecs.BOM_UTF8):
            data = data[3:]
        return data, ()
    encoding = own or stated or ("utf-8" if _is_mostly_utf8(data) else "cp1252")
    try:
        text = data.decode(encoding).lstrip("\ufeff")
        recoded = text.encode()
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if encoding == "utf-8" and not stated:
            raise source.error(
                "has a byte that is not UTF-8, unlike the rest. Type that line again.", line
            ) from None
        tried = own or stated or "UTF-8 or Windows-1252"
        fix = "Name its encoding with --encoding, or save it as UTF-8."
        raise source.error(f"is not {tried} text. {fix}", line) from None
    if own or stated:
        return recoded, ()
    sample = next(re.finditer(r"[A-Za-z]{0,12}[^\x00-\x7f][^\r\n,;\t|]{0,12}", text))[0]
    text = (
        f"{source.label} is not UTF-8, so it was read as Windows-1252, which gives {quoted(sample)}. "
        f"Confirm that with {argument('encoding', 'cp1252')}, or name another, such as cp1250 or cp1251."
    )
    return recoded, (Notice("guessed-encoding", text),)


def _is_mostly_utf8(data: bytes) -> bool:
    text = data[: limits.MIB].decode(errors="replace")
    good = len(text) - len(text.encode("ascii", "ignore")) - text.count("\ufffd")
    return data.startswith(codecs.BOM_UTF8) or good > 2 * text.count("\ufffd")


def _own_encoding(data: bytes) -> str | None:
    """The encoding that the bytes themselves show."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > max(len(data[:4096]) // 10, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    if not data.isascii():
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            for start in range(0, len(data), limits.MIB):
                decoder.decode(data[start : start + limits.MIB], start + limits.MIB >= len(data))
        except UnicodeDecodeError:
            return None
    return "utf-8"
