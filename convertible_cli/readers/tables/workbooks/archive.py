"""The parts of a zipped workbook."""

import io
import posixpath
import zipfile
from typing import IO
from xml.etree import ElementTree

from convertible_cli import limits
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.sizes import over_limit


class Archive:
    """Finds a part however its name is written: some programs use backslashes or another letter case."""

    def __init__(self, source: Source) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(source.data))
        members = self._zip.infolist()
        # zipfile gives no more of a part than its stated size, so this limit cannot be lied past.
        if sum(member.file_size for member in members) > limits.SHEET_BYTES:
            text = (
                f"unpacks past the limit of {limits.SHEET_BYTES // limits.MIB:,} MiB. Save the sheet as CSV."
            )
            raise over_limit(source.label, text)
        self._members = {_plain(member.filename): member for member in members}

    def __contains__(self, part: str) -> bool:
        return _plain(part) in self._members

    def open(self, part: str) -> IO[bytes]:
        """A stream of a part's bytes."""
        return self._zip.open(self._members[_plain(part)])

    def xml(self, part: str) -> ElementTree.Element:
        """A small part, parsed whole."""
        with self.open(part) as stream:
            return ElementTree.parse(stream).getroot()

    def worksheets(self, workbook_part: str) -> dict[str, str]:
        """The part of each worksheet, by the id under which an Excel workbook links to it."""
        folder, name = posixpath.split(workbook_part)
        return {
            link.attrib["Id"]: posixpath.normpath(
                posixpath.join("/", folder, _slashed(link.attrib["Target"]))
            )
            for link in self.xml(f"{folder}/_rels/{name}.rels")
            if link.get("Type", "").endswith("/worksheet")
        }


def _slashed(name: str) -> str:
    return name.replace("\\", "/")


def _plain(name: str) -> str:
    return _slashed(name).lstrip("/").lower()
