"""Parse a large XML sheet as a stream of events, and gather a cell's text."""

from typing import IO, Protocol
from xml.parsers import expat

from convertible_cli.readers.tables.sizes import check_cell


class Handler(Protocol):
    """Is told of each tag and each run of text, in order."""

    def start(self, tag: str, attributes: dict[str, str]) -> None: ...

    def end(self, tag: str) -> None: ...

    def write(self, text: str) -> None: ...


def parse(stream: IO[bytes], handler: Handler, encoding: str | None = None) -> None:
    """`encoding` overrules the one that the XML declares, for text that has been recoded."""
    parser = expat.ParserCreate(encoding)
    parser.buffer_text = True
    parser.StartElementHandler = handler.start
    parser.EndElementHandler = handler.end
    parser.CharacterDataHandler = handler.write
    parser.EntityDeclHandler = _refuse_entity
    parser.ParseFile(stream)


def _refuse_entity(*_: object) -> None:
    """Entities can multiply a file's size, and no spreadsheet writes them."""
    raise ValueError("it defines XML entities")


class CellText:
    """The text of one cell, which comes in pieces."""

    def __init__(self, place: str) -> None:
        self._place = place
        self._pieces: list[str] = []
        self._length = 0

    def add(self, text: str) -> None:
        """Add a piece, unless it makes the cell too long."""
        self._pieces.append(text)
        self._length += len(text)
        check_cell(self._place, self._length)

    def take(self) -> str:
        """The text so far. The next piece starts a new cell."""
        text = "".join(self._pieces)
        self._pieces = []
        self._length = 0
        return text
