"""A file's text in UTF-8, whatever encoding it was saved in."""

import codecs
import re

from convertible_cli import limits
from convertible_cli.errors import InputError, Problem, quoted
from convertible_cli.messages import Notice, argument
from convertible_cli.readers.options import OptionUse

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 4096
_DECLARATION = re.compile(rb"""(?is)\s*<.*?\b(?:charset|encoding)\s*=\s*["']?([-\w]+)""")
_WORD_BEYOND_ASCII = re.compile(r"[A-Za-z]{0,12}[^\x00-\x7f][^\r\n,;\t|]{0,12}")


def to_utf8(data: bytes, label: str, use: OptionUse) -> tuple[bytes, tuple[Notice, ...]]:
    """The text without a byte order mark, and a warning if its encoding had to be guessed.

    What the bytes show comes first, then the `encoding` option, then what a web page or XML declares.
    """
    stated = use.options.encoding and codecs.lookup(use.options.encoding).name
    shown = _shown_encoding(data)
    if stated and _agrees(stated, shown, data):
        use.used("encoding")
    if shown == "utf-8":
        while data.startswith(codecs.BOM_UTF8):
            data = data.removeprefix(codecs.BOM_UTF8)
        return data, ()

    known = shown or stated or _declared_encoding(data)
    encoding = known or ("utf-8" if _is_mostly_utf8(data) else "cp1252")
    try:
        text = data.decode(encoding).lstrip("\ufeff")
        recoded = text.encode()
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if encoding == "utf-8" and not stated:
            cause = "has a byte that is not UTF-8, unlike the rest. Type that line again."
        else:
            tried = known or "UTF-8 or Windows-1252"
            cause = (
                f"is not {tried} text. Name its encoding with {argument('encoding')}, or save it as UTF-8."
            )
        raise InputError(Problem(cause, place=f"{label}, line {line}", code="bad-encoding")) from None
    if known:
        return recoded, ()
    return recoded, (_guess_notice(label, text),)


def _agrees(stated: str, shown: str | None, data: bytes) -> bool:
    """Whether the stated encoding is one that these bytes can be in."""
    if shown is None or (shown == "utf-8" and data.isascii()):
        return True
    family = shown.removesuffix("-le").removesuffix("-be")
    return stated.startswith(family)


def _guess_notice(label: str, text: str) -> Notice:
    sample = next(_WORD_BEYOND_ASCII.finditer(text))[0]
    words = (
        f"{label} is not UTF-8, so it was read as Windows-1252, which gives {quoted(sample)}. "
        f"Confirm that with {argument('encoding', 'cp1252')}, or name another, such as cp1250 or cp1251."
    )
    return Notice("guessed-encoding", words, sample=sample)


def _shown_encoding(data: bytes) -> str | None:
    """The encoding that the bytes themselves show."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16, every other byte of a Latin letter or a digit is zero.
    sample = data[:_SAMPLE_BYTES]
    even = sample[::2].count(0)
    odd = sample[1::2].count(0)
    if max(even, odd) > max(len(sample) // 10, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8" if data.isascii() or _is_utf8(data) else None


def _is_utf8(data: bytes) -> bool:
    """Decodes in pieces, so that a large file is not held twice."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), limits.MIB):
            decoder.decode(data[start : start + limits.MIB])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _is_mostly_utf8(data: bytes) -> bool:
    text = data[: limits.MIB].decode(errors="replace")
    bad = text.count("\ufffd")
    good = len(text) - len(text.encode("ascii", "ignore")) - bad
    return data.startswith(codecs.BOM_UTF8) or good > 2 * bad


def _declared_encoding(data: bytes) -> str | None:
    """The code page that a web page or XML file names. A claim to be Unicode is false by now."""
    declared = _DECLARATION.match(data[:_SAMPLE_BYTES])
    if declared is None:
        return None
    try:
        name = codecs.lookup(declared[1].decode()).name
        b"ab".decode(name)
    except (LookupError, UnicodeError):
        return None
    if name.startswith(("utf", "ascii")):
        return None
    # Browsers and Excel read Latin-1 as Windows-1252, which adds the euro sign.
    return "cp1252" if name == "iso8859-1" else name
