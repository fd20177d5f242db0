"""Excel's XML Spreadsheet 2003, which many ERP systems write and call xls."""

import io
import re
from datetime import datetime
from functools import partial

from convertible_cli.readers.numerals import UNCALCULATED
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.table import DAY_ZERO
from convertible_cli.readers.tables.workbooks.grid import (
    DAY_ZERO_1904,
    GridBuilder,
    Percent,
    Sheet,
    error_text,
    is_percent_format,
    sheet_label,
)
from convertible_cli.readers.tables.workbooks.xml_stream import CellText, parse

_BARE_AMPERSAND = re.compile(rb"(<!\[CDATA\[.*?(?:\]\]>|\Z))|&(?!#?\w+;)", re.DOTALL)


def spreadsheet_xml_sheets(source: Source) -> list[Sheet]:
    """Scripts that print this format often leave a blank first line, or an & as it is. Both are forgiven."""
    data = _BARE_AMPERSAND.sub(lambda found: found[1] or b"&amp;", source.data.lstrip())
    reader = _Reader(source.label)
    parse(io.BytesIO(data), reader, "utf-8")
    return reader.sheets


def _unprefixed(name: str) -> str:
    """Writers differ in whether they put ss: before a name."""
    return name.rpartition(":")[2]


class _Reader:
    def __init__(self, label: str) -> None:
        self.label = label
        self.sheets: list[Sheet] = []
        self._percent_styles: set[str] = set()
        self._day_zero = DAY_ZERO
        self._open: dict[str, dict[str, str]] = {}
        self._sheet = GridBuilder(label)
        self._is_hidden = False
        self._row = 0
        self._column = 0
        self._text = CellText(label)
        self._kind: str | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = _unprefixed(tag)
        attributes = {_unprefixed(name): value for name, value in attributes.items()}
        self._open[tag] = attributes
        if tag == "Cell":
            self._column = _position(attributes, self._column)
            self._kind = None
        elif tag == "Data" and "Comment" not in self._open:
            self._kind = attributes.get("Type", "String")
        elif tag == "Row":
            self._row = _position(attributes, self._row)
            self._column = 0
        elif tag == "Worksheet":
            self._sheet = GridBuilder(sheet_label(self.label, attributes.get("Name", "")))
            self._is_hidden = False
            self._row = 0
        elif tag == "Style" and attributes.get("Parent") in self._percent_styles:
            self._percent_styles.add(attributes["ID"])
        elif tag == "NumberFormat" and "Style" in self._open:
            self._set_format(self._open["Style"]["ID"], attributes.get("Format", ""))
        elif tag == "Date1904":
            self._day_zero = DAY_ZERO_1904

    def write(self, text: str) -> None:
        if "Data" in self._open and "Comment" not in self._open:
            self._text.add(text)
        elif "Visible" in self._open and "Hidden" in text:
            self._is_hidden = True

    def end(self, tag: str) -> None:
        tag = _unprefixed(tag)
        attributes = self._open.pop(tag, {})
        if tag == "Cell":
            self._sheet.put(self._row, self._column, self._value(attributes))
            self._sheet.merge(self._row, self._column, 1 + int(attributes.get("MergeDown", 0)))
            self._column += 1 + int(attributes.get("MergeAcross", 0))
        elif tag == "Row":
            if attributes.get("Hidden") == "1":
                self._sheet.hide(self._row)
            self._row += 1 + int(attributes.get("Span", 0))
        elif tag == "Worksheet":
            load = partial(self._sheet.grid, day_zero=self._day_zero)
            self.sheets.append(Sheet(attributes.get("Name", ""), self._is_hidden, load))

    def _set_format(self, style: str, code: str) -> None:
        if code == "Percent" or is_percent_format(code):
            self._percent_styles.add(style)
        else:
            self._percent_styles.discard(style)

    def _value(self, cell: dict[str, str]) -> object:
        text = self._text.take()
        if "Formula" in cell and self._kind != "String" and not text:
            return UNCALCULATED
        if self._kind == "Error":
            return error_text(text)
        if self._kind == "Boolean":
            return text.strip() == "1"
        try:
            if self._kind == "Number":
                return Percent(text) if cell.get("StyleID") in self._percent_styles else float(text)
            if self._kind == "DateTime":
                return datetime.fromisoformat(text.strip())
        except ValueError:
            # A script may call any text a number. It is judged later, with its place.
            pass
        return text


def _position(attributes: dict[str, str], following: int) -> int:
    """A row or cell follows the one before it, unless it gives its own number, which counts from 1."""
    return int(attributes["Index"]) - 1 if "Index" in attributes else following
