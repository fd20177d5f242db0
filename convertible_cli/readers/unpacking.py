"""Read bytes up to a limit, and unpack a compressed file. The limit holds for what comes out."""

import io
import re
from typing import IO, Any

from convertible_cli import limits

_PACKINGS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bzip2": re.compile(rb"BZh[1-9]1AY&SY"),
    "xz": re.compile(rb"\xfd7zXZ\0"),
    "zip": re.compile(rb"PK\x03\x04"),
}
PACKED_ENDINGS = (".gz", ".gzip", ".bz2", ".xz", ".zip")


def read_up_to(stream: IO[Any] | io.BufferedIOBase, most: int) -> bytes | None:
    """All of a stream, or None as soon as it is over `most` bytes."""
    whole = io.BytesIO()
    while part := stream.read(limits.MIB):
        whole.write(part.encode() if isinstance(part, str) else part)
        if whole.tell() > most:
            return None
    return whole.getvalue()


def packing(data: bytes) -> str | None:
    """How the bytes are compressed, if they are: gzip, bzip2, xz or zip."""
    return next((name for name, start in _PACKINGS.items() if start.match(data)), None)


def packed_file(data: bytes, name: str) -> tuple[IO[bytes] | io.BufferedIOBase, str] | None:
    """A stream of the one file that is packed in `data`, and its name.

    None for a zip of several files, which is what a workbook is.
    """
    import bz2
    import gzip
    import lzma
    import zipfile

    kind = packing(data)
    packed = io.BytesIO(data)
    if kind == "zip":
        archive = zipfile.ZipFile(packed)
        members = [member for member in archive.namelist() if not _is_clutter(member)]
        return (archive.open(members[0]), members[0]) if len(members) == 1 else None
    if name.lower().endswith(PACKED_ENDINGS):
        name = name.rpartition(".")[0]
    if kind == "gzip":
        return gzip.GzipFile(fileobj=packed), name
    if kind == "bzip2":
        return bz2.BZ2File(packed), name
    return lzma.LZMAFile(packed), name


def _is_clutter(member: str) -> bool:
    """Folders, and what macOS adds when it makes a zip."""
    return member.endswith(("/", ".DS_Store")) or member.startswith("__MACOSX/")
