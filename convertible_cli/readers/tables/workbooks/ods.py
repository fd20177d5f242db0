"""OpenDocument sheets, parsed as a stream, since a few bytes of them can repeat a cell a billion times."""

import io
from datetime import date, datetime
from functools import partial
from typing import IO

from convertible_cli.readers.numerals import CELL_ERRORS, UNCALCULATED
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.table import DAY_ZERO
from convertible_cli.readers.tables.workbooks.grid import GridBuilder, Percent, Sheet, error_text, sheet_label
from convertible_cli.readers.tables.workbooks.xml_stream import CellText, parse

_CELL_TAGS = ("table:table-cell", "table:covered-table-cell")
_ATTACHMENTS = ("office:annotation", "draw:", "dr3d:", "table:shapes")
"""Comments, text boxes and drawings are anchored in a cell, but their text is not its value."""

_MOST_SPACES = 100


def ods_sheets(label: str, content: IO[bytes], encoding: str | None = None) -> list[Sheet]:
    """The sheets in a workbook's content.xml."""
    reader = _Reader(label)
    parse(content, reader, encoding)
    return reader.sheets


def flat_ods_sheets(source: Source) -> list[Sheet]:
    """The sheets of a workbook that is saved as one XML file."""
    return ods_sheets(source.label, io.BytesIO(source.data.lstrip()), "utf-8")


class _Reader:
    def __init__(self, label: str) -> None:
        self.label = label
        self.sheets: list[Sheet] = []
        self._hidden_styles: set[str] = set()
        self._day_zero = DAY_ZERO
        self._open: dict[str, dict[str, str]] = {}
        self._attachment_depth = 0
        self._sheet = GridBuilder(label)
        self._row = 0
        self._column = 0
        self._text = CellText(label)
        self._in_cell = False
        self._has_paragraph = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._attachment_depth or tag.startswith(_ATTACHMENTS):
            self._attachment_depth += 1
            return
        self._open[tag] = attributes
        if tag in _CELL_TAGS:
            self._in_cell = True
            self._has_paragraph = False
        elif tag == "text:p":
            if self._has_paragraph:
                self.write("\n")
            self._has_paragraph = True
        elif tag == "table:table-row":
            self._column = 0
        elif tag == "text:s":
            self.write(" " * min(int(attributes.get("text:c", 1)), _MOST_SPACES))
        elif tag == "text:tab":
            self.write("\t")
        elif tag == "text:line-break":
            self.write("\n")
        elif tag == "table:table":
            self._start_sheet(attributes)
        elif tag == "table:null-date" and "table:date-value" in attributes:
            self._day_zero = date.fromisoformat(attributes["table:date-value"][:10])
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._open["style:style"]["style:name"])

    def write(self, text: str) -> None:
        if self._in_cell and "text:p" in self._open and not self._attachment_depth:
            self._text.add(text)

    def end(self, tag: str) -> None:
        if self._attachment_depth:
            self._attachment_depth -= 1
            return
        attributes = self._open.pop(tag, {})
        if tag in _CELL_TAGS:
            self._end_cell(attributes)
        elif tag == "table:table-row":
            self._end_row(attributes)

    def _start_sheet(self, attributes: dict[str, str]) -> None:
        name = attributes.get("table:name", "")
        hidden = attributes.get("table:style-name") in self._hidden_styles
        self._sheet = GridBuilder(sheet_label(self.label, name))
        self._row = 0
        self.sheets.append(Sheet(name, hidden, partial(self._sheet.grid, day_zero=self._day_zero)))

    def _end_cell(self, attributes: dict[str, str]) -> None:
        repeats = int(attributes.get("table:number-columns-repeated", 1))
        self._sheet.put(self._row, self._column, self._value(attributes), repeats)
        if "table:number-rows-spanned" in attributes:
            self._sheet.merge(self._row, self._column, int(attributes["table:number-rows-spanned"]))
        self._column += repeats
        self._in_cell = False

    def _end_row(self, attributes: dict[str, str]) -> None:
        repeats = int(attributes.get("table:number-rows-repeated", 1))
        if repeats > 1:
            self._sheet.repeat_row(self._row, repeats)
        if attributes.get("table:visibility", "visible") != "visible":
            self._sheet.hide(self._row, repeats)
        self._row += repeats

    def _value(self, attributes: dict[str, str]) -> object:
        kind = attributes.get("office:value-type")
        text = self._text.take()
        if attributes.get("calcext:value-type") == "error" or text in CELL_ERRORS:
            return error_text(text)
        if kind == "percentage" and "office:value" in attributes:
            return Percent(attributes["office:value"])
        if kind in ("float", "currency") and "office:value" in attributes:
            return float(attributes["office:value"])
        if kind == "date":
            return datetime.fromisoformat(attributes["office:date-value"])
        if "table:formula" in attributes and kind != "string" and not self._has_paragraph:
            return UNCALCULATED
        return text or attributes.get("office:string-value") or attributes.get("office:boolean-value", "")
