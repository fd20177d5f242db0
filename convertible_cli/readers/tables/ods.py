"""OpenDocument sheets, parsed as a stream, since a few bytes of them can repeat a cell a billion times."""

from datetime import datetime
from functools import partial
from xml.parsers import expat
from zipfile import ZipFile

from convertible_cli import limits
from convertible_cli.errors import InputError, quoted
from convertible_cli.readers.numerals import CELL_ERRORS, UNCALCULATED
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.sheets import Cells, Percent, Sheet, check_sheet


def ods_sheets(source: Source, archive: ZipFile) -> list[Sheet]:
    reader = _Reader(source)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.write
    with archive.open("content.xml") as stream:
        parser.ParseFile(stream)
    return reader.sheets


def _loaded(cells: Cells | InputError) -> Cells:
    if isinstance(cells, InputError):
        raise cells
    return cells


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.sheets: list[Sheet] = []
        self._hidden_styles: set[str] = set()
        self._open: dict[str, dict[str, str]] = {}
        self._rows: Cells = []
        self._row: list[object] = []
        self._text: list[str] = []
        self._refusal: InputError | None = None
        self._height = self._width = self._column = self._letters = 0
        self._has_paragraph = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._open[tag] = attributes
        if tag == "table:table":
            self._rows, self._refusal, self._height, self._width = [], None, 0, 0
        elif tag == "table:table-row":
            self._row, self._column = [], 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._text, self._letters, self._has_paragraph = [], 0, False
        elif tag == "text:s":
            self.write(" " * min(int(attributes.get("text:c", 1)), 100))
        elif tag == "text:p":
            self.write("\n" * self._has_paragraph)
            self._has_paragraph |= "office:annotation" not in self._open
        elif tag in ("text:line-break", "text:tab"):
            self.write("\t" if tag == "text:tab" else "\n")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._open["style:style"]["style:name"])

    def write(self, text: str) -> None:
        if "text:p" in self._open and "office:annotation" not in self._open:
            self._text.append(text)
            self._letters += len(text)
            if self._letters > limits.CELL_CHARACTERS:
                raise self.source.error(
                    f"has a cell over the limit of {limits.CELL_CHARACTERS:,} characters."
                )

    def end(self, tag: str) -> None:
        attributes = self._open.pop(tag, {})
        if tag in ("table:table-cell", "table:covered-table-cell"):
            repeats, value = int(attributes.get("table:number-columns-repeated", 1)), self._value(attributes)
            if value != "" and self._fits(self._height + 1, self._column + repeats):
                self._row += [""] * (self._column - len(self._row)) + [value] * repeats
            self._column += repeats
        elif tag == "table:table-row":
            repeats = int(attributes.get("table:number-rows-repeated", 1))
            if self._row and self._fits(self._height + repeats, len(self._row)):
                self._rows += [[]] * (self._height - len(self._rows)) + [self._row] * repeats
            self._height += repeats
        elif tag == "table:table":
            hidden = attributes.get("table:style-name") in self._hidden_styles
            name = attributes.get("table:name", "")
            self.sheets.append(Sheet(name, hidden, partial(_loaded, self._refusal or self._rows)))

    def _fits(self, height: int, width: int) -> bool:
        self._width = max(self._width, width)
        if self._refusal is None and height * self._width > limits.SHEET_CELLS:
            name = self._open["table:table"].get("table:name", "")
            try:
                check_sheet(f"{self.source.label}, sheet {quoted(name)}", height, self._width)
            except InputError as error:
                self._refusal = error
        return self._refusal is None

    def _value(self, attributes: dict[str, str]) -> object:
        kind, text = attributes.get("office:value-type"), "".join(self._text)
        if attributes.get("calcext:value-type") == "error" or text in CELL_ERRORS:
            return text if text in CELL_ERRORS else "#ERROR!"
        if kind in ("float", "percentage", "currency") and "office:value" in attributes:
            return (Percent if kind == "percentage" else float)(attributes["office:value"])
        if kind == "date":
            return datetime.fromisoformat(attributes["office:date-value"])
        if "table:formula" in attributes and kind != "string" and not self._has_paragraph:
            return UNCALCULATED
        return text or attributes.get("office:string-value") or attributes.get("office:boolean-value", "")
