"""The tables of a web page, which is what many an "Export to Excel" button saves under the name xls.

Each table is a sheet. One that has the same header as the one before continues it, as the pages of a report
do. The text that stands before a table is kept as its titles.
"""

import email
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from html.parser import HTMLParser

from convertible_cli.messages import Notice
from convertible_cli.readers.decoding import to_utf8
from convertible_cli.readers.numerals import numeral
from convertible_cli.readers.options import OptionUse
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.sizes import check_sheet
from convertible_cli.readers.tables.workbooks.grid import Grid, GridBuilder, Percent, Sheet
from convertible_cli.readers.tables.workbooks.xml_stream import CellText

_UNSHOWN_TAGS = ("script", "style", "title", "xml", "select", "button", "noscript", "comment")
_LINE_TAGS = ("p", "div", "br", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6")
_GROUP_TAGS = ("thead", "tbody", "tfoot")
_NOT_DISPLAYED = re.compile(r"display\s*:\s*none|visibility\s*:\s*collapse", re.IGNORECASE)
_MOST_TITLES = 5
_WIDEST_SPAN = 1000
_DEEPEST_TABLE = 50


def web_page_sheets(source: Source) -> list[Sheet]:
    """The tables of an HTML file."""
    return _as_sheets(source, _tables(source.label, source.data))


def web_archive_sheets(source: Source, use: OptionUse) -> list[Sheet]:
    """The tables of an MHTML file, which holds its pages as an email holds attachments."""
    reports = []
    for part in email.message_from_bytes(source.data.lstrip()).walk():
        page = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(page, bytes):
            if charset := part.get_content_charset():
                page = f"<meta charset={charset}>".encode() + page
            page, warnings = to_utf8(page, source.label, use)
            source = replace(source, warnings=source.warnings or warnings)
            reports += _tables(source.label, page)
    return _as_sheets(source, reports, source.warnings)


@dataclass
class _Table:
    """A table as far as it is read. `taken_until` has the last row that a tall cell takes, by column."""

    titles: list[str]
    cells: GridBuilder
    text: CellText
    row: int = -1
    column: int = 0
    in_row: bool = False
    row_is_hidden: bool = False
    cell: dict[str, str | None] | None = None
    taken_until: dict[int, int] = field(default_factory=dict)
    is_closed: bool = False

    @property
    def header(self) -> list[object]:
        """Its first row of several cells."""
        return next((row for row in self.cells.rows if len(row) - row.count("") > 1), [])

    def start_row(self, attributes: dict[str, str | None]) -> None:
        self.end_row()
        self.row += 1
        self.column = 0
        self.in_row = True
        self.row_is_hidden = "hidden" in attributes or bool(
            _NOT_DISPLAYED.search(attributes.get("style") or "")
        )

    def end_row(self) -> None:
        self.end_cell()
        if self.in_row and self.row_is_hidden:
            self.cells.hide(self.row)
        self.in_row = False

    def start_cell(self, attributes: dict[str, str | None]) -> None:
        self.end_cell()
        if not self.in_row:
            self.start_row({})
        while self.taken_until.get(self.column, -1) >= self.row:
            self.column += 1
        self.cell = attributes

    def end_cell(self) -> None:
        if self.cell is None:
            return
        width = min(_span(self.cell.get("colspan")), _WIDEST_SPAN)
        height = _span(self.cell.get("rowspan"))
        self.cells.put(self.row, self.column, _value(self.text.take(), self.cell))
        if height > 1:
            check_sheet(self.cells.place, self.row + 1, self.column + width)
            self.cells.merge(self.row, self.column, height)
            self.taken_until |= dict.fromkeys(range(self.column, self.column + width), self.row + height - 1)
        self.column += width
        self.cell = None


class _Page(HTMLParser):
    """Like a browser, it needs no closing tag for a cell or a row."""

    def __init__(self, label: str) -> None:
        super().__init__()
        self.label = label
        self.tables: list[_Table] = []
        self._open: list[_Table] = []
        self._unshown: str | None = None
        self._loose_text: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        table = self._open[-1] if self._open else None
        if tag in ("td", "th") and table:
            table.start_cell(dict(attrs))
        elif tag == "tr" and table:
            table.start_row(dict(attrs))
        elif tag == "table":
            self._start_table()
        elif tag in _UNSHOWN_TAGS:
            self._unshown = self._unshown or tag
        elif tag in _LINE_TAGS:
            self._add("\n")

    def handle_endtag(self, tag: str) -> None:
        table = self._open[-1] if self._open else None
        if tag == self._unshown:
            self._unshown = None
        elif tag in ("td", "th") and table:
            table.end_cell()
        elif (tag == "tr" or tag in _GROUP_TAGS) and table:
            table.end_row()
        elif tag == "table" and table:
            table.end_row()
            table.is_closed = True
            self._open.pop()
        elif tag in _LINE_TAGS:
            self._add("\n")
            if tag == "caption" and table:
                table.titles += self._take_lines()

    def handle_data(self, data: str) -> None:
        # A line break in the source is only a space on the page.
        self._add(data.replace("\n", " "))

    def close(self) -> None:
        super().close()
        for table in self._open:
            table.end_row()

    def _add(self, text: str) -> None:
        if self._unshown:
            return
        if not self._open or self._open[-1].cell is None:
            self._loose_text.append(text)
        elif text.isspace():
            self._open[-1].text.add(" ")
        else:
            self._open[-1].text.add(text)

    def _start_table(self) -> None:
        if len(self._open) == _DEEPEST_TABLE:
            raise ValueError("its tables are nested too deep")
        table = _Table(self._take_lines(), GridBuilder(self.label), CellText(self.label))
        self._open.append(table)
        self.tables.append(table)

    def _take_lines(self) -> list[str]:
        lines = [" ".join(line.split()) for line in "".join(self._loose_text).split("\n")]
        self._loose_text = []
        return [line for line in lines if line][-_MOST_TITLES:]


def _span(written: str | None) -> int:
    digits = re.match(r"\s*([0-9]{1,7})", written or "")
    return max(int(digits[1]), 1) if digits else 1


def _value(text: str, cell: dict[str, str | None]) -> object:
    """Excel, LibreOffice and SheetJS keep a cell's exact number beside the rounded one that it shows."""
    # No-break spaces are how a page indents a name.
    indent = len(text) - len(text.lstrip("\xa0"))
    text = " ".join(text.split())
    exact = cell.get("x:num") or cell.get("sdval") or cell.get("data-v")
    if exact and (shown := numeral(text)):
        with suppress(ValueError):
            return Percent(exact) if shown.percent else float(exact)
    return " " * indent + text if text else ""


def _tables(label: str, page: bytes) -> list[list[_Table]]:
    """The tables that are not empty, with those that continue one another in one list."""
    parser = _Page(label)
    parser.feed(page.decode())
    parser.close()
    reports: list[list[_Table]] = []
    last_with_header: dict[tuple[object, ...], list[_Table]] = {}
    for table in parser.tables:
        header = tuple(table.header)
        if header and header in last_with_header:
            last_with_header[header].append(table)
        elif table.cells.height:
            reports.append([table])
            last_with_header[header] = reports[-1]
    return reports


def _as_sheets(source: Source, reports: list[list[_Table]], warnings: tuple[Notice, ...] = ()) -> list[Sheet]:
    if not reports:
        text = (
            "is a web page or XML with no table in it. Open it in a spreadsheet, and save it as xlsx or CSV."
        )
        raise source.error(text)
    names = [f"table {number}" for number in range(1, len(reports) + 1)] if len(reports) > 1 else [""]
    return [
        Sheet(name, False, partial(_stacked, source.label, tables, warnings))
        for name, tables in zip(names, reports, strict=True)
    ]


def _stacked(label: str, tables: list[_Table], warnings: tuple[Notice, ...]) -> Grid:
    """The tables one below another, each under its titles."""
    whole = GridBuilder(label)
    for table in tables:
        grid = table.cells.grid()
        whole.rows += [[title] for title in table.titles]
        top = len(whole.rows)
        whole.rows += grid.rows
        whole.reach(len(whole.rows), table.cells.width)
        whole.hidden_rows += [top + row for row in grid.hidden_rows]
        for merge in grid.merges:
            whole.merge(top + merge.top, merge.column, min(merge.bottom + 1, len(grid.rows)) - merge.top)
    if not tables[-1].is_closed:
        text = f"{label} ends in the middle of a table, so rows may be missing. Export it again."
        warnings += (Notice("cut-short", text),)
    return whole.grid(point_is_usual=False, warnings=warnings)
