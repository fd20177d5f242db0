"""A View as lines of text. Numbers are never cut or wrapped: a table too wide is split in two."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
from rich.cells import cell_len

from convertible_cli.output.text import Shown, figure_text, show, visible
from convertible_cli.output.view import Figure, Kind, Table, View

Line = tuple[str, str]
"""Text, and its style on a terminal."""

_GAP = "  "
_BLANK = ("", "")
_SPELLED = {"λ": "lambda", "α": "alpha", "β": "beta", "μ": "mu", "σ": "sigma", "×": "x", "±": "+/-"}
_DRAWN = {"─": "-", "█": "#"}
_LONGEST_BAR = 30
_SHORTEST_BAR = 6
_SHORTEST_TEXT = 24


def printable(text: str, encoding: str) -> str:
    """`text` as a console with this encoding can show it."""
    if text.isascii():
        return text
    for symbol, spelled in (_SPELLED | _DRAWN).items():
        if symbol in text and not symbol.encode(encoding, "ignore"):
            text = text.replace(symbol, spelled)
    return text.encode(encoding, "backslashreplace").decode(encoding)


@dataclass(frozen=True)
class _Strip:
    """One column, laid out."""

    heading: list[str]
    cells: list[str]
    left: bool

    @property
    def width(self) -> int:
        return max(map(cell_len, self.heading + self.cells))


@dataclass(frozen=True)
class Screen:
    width: int = 80
    encoding: str = "utf-8"
    every_row: bool = False
    how_to_see_all: str = ""

    def lines(self, view: View) -> Iterator[Line]:
        yield from self._prose(view.title)
        yield from self._prose(view.answer, "bold")
        for table in view.tables:
            shown = show(table, self.every_row)
            if len(shown.columns) > 1 and len(table):
                yield _BLANK
                yield from self._prose(table.title, "bold")
                yield from self._table(table, shown)
                if shown.note:
                    yield from self._prose(f"{shown.note} {self.how_to_see_all}")
        if figures := [figure for figure in view.figures if figure.label]:
            yield _BLANK
            yield from self._figures(figures)
        if view.remarks:
            yield _BLANK
        for remark in view.remarks:
            yield from self._prose(remark)

    def _text(self, text: str) -> str:
        return printable(text, self.encoding)

    def _prose(self, text: str, style: str = "") -> Iterator[Line]:
        yield from ((line, style) for line in _wrap(self._text(visible(text)), self.width))

    def _figures(self, figures: list[Figure]) -> Iterator[Line]:
        labels = [self._text("  " * figure.part + visible(figure.label)) for figure in figures]
        values = [self._text(figure_text(figure)) for figure in figures]
        widths = [max(map(cell_len, texts)) for texts in (labels, values)]
        for figure, label, value in zip(figures, labels, values, strict=True):
            line = _pad(label, widths[0], True) + _GAP + _pad(value, widths[1], False)
            yield line, "bold" if figure.strong else ""

    def _table(self, table: Table, shown: Shown) -> Iterator[Line]:
        first, *rest = [
            _Strip(
                [self._text(visible(line)) for line in column.heading.split("\n")],
                [
                    self._text(cell)
                    for cell in cells + (shown.totals[place : place + 1] if shown.totals else [])
                ],
                column.kind is Kind.TEXT,
            )
            for place, (column, cells) in enumerate(zip(shown.columns, shown.cells, strict=True))
        ]
        # Sentences in the last column can wrap, so they ask for little room.
        widths = [strip.width for strip in rest]
        if rest[-1].left:
            widths[-1] = min(widths[-1], _SHORTEST_TEXT)
        room = self.width - sum(widths) - len(_GAP) * len(widths)
        lead = min(first.width, room if room >= min(first.width, 8) else self.width // 4)

        panels: list[list[tuple[_Strip, int]]] = [[(first, lead)]]
        for strip, width in zip(rest, widths, strict=True):
            if len(panels[-1]) > 1 and width > self._spare(panels[-1]):
                panels.append([(first, lead)])
            panels[-1].append((strip, width))
        last = panels[-1]
        if rest[-1].left:
            last[-1] = rest[-1], max(min(rest[-1].width, self._spare(last[:-1])), widths[-1])
        if table.bar and (length := min(self._spare(last), _LONGEST_BAR)) >= _SHORTEST_BAR:
            last.append((self._bars(table, shown, length), length))
        for number, panel in enumerate(panels):
            if number:
                yield _BLANK
            yield from self._panel(panel, shown.totals is not None)

    def _spare(self, panel: list[tuple[_Strip, int]]) -> int:
        return self.width - sum(width + len(_GAP) for _, width in panel)

    def _bars(self, table: Table, shown: Shown, length: int) -> _Strip:
        values = next(column for column in table.columns if column.key == table.bar).numbers[list(shown.rows)]
        values = np.maximum(np.nan_to_num(values), 0.0)
        sizes = np.rint(length * values / (values.max() or 1.0)).astype(int)
        return _Strip([""], [self._text("█") * size for size in sizes] + [""] * bool(shown.totals), True)

    def _panel(self, panel: list[tuple[_Strip, int]], has_total: bool) -> Iterator[Line]:
        def line(cells: list[str]) -> str:
            padded = (
                _pad(cell, width, strip.left) for cell, (strip, width) in zip(cells, panel, strict=True)
            )
            return _GAP.join(padded).rstrip()

        depth = max(len(strip.heading) for strip, _ in panel)
        headings = [[""] * (depth - len(strip.heading)) + strip.heading for strip, _ in panel]
        yield from ((line(list(cells)), "bold") for cells in zip(*headings, strict=True))
        rule = line([self._text("─") * width * any(strip.heading) for strip, width in panel]), "dim"
        yield rule
        rows = list(zip(*(strip.cells for strip, _ in panel), strict=True))
        for number, (name, *middle, last) in enumerate(rows):
            if has_total and number == len(rows) - 1:
                if not (any(middle) or last):
                    break
                yield rule
            if cell_len(name) > panel[0][1]:
                # A long name gets a line of its own, so that it stays whole.
                yield name, ""
                name = ""
            pieces = _wrap(last, panel[-1][1]) if cell_len(last) > panel[-1][1] else [last]
            for cells, piece in zip_longest([[name, *middle]], pieces):
                yield line([*(cells or [""] * (len(panel) - 1)), piece]), ""


def _pad(text: str, width: int, left: bool) -> str:
    space = " " * (width - cell_len(text))
    return text + space if left else space + text


def _wrap(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
