"""Take out what a printed list repeats on every page: its titles, header, footers and running totals."""

import re
from itertools import pairwise

import numpy as np

from convertible_cli.arrays import Indices
from convertible_cli.errors import quoted
from convertible_cli.messages import Notice
from convertible_cli.readers.numerals import numeral
from convertible_cli.readers.tables.table import Table

_PAGE_WORD = (
    r"page|pg\.?|seite|blatt|p[aá]g(?:ina|\.)?|sida|side|sivu|stron?a|strana|oldal|sayfa|стр(?:аница|\.)?"
)
_PAGE_NUMBER = rf"(?:{_PAGE_WORD})[\s:.#]*[0-9]+(?:\s*(?:/|[^\W\d]{{1,3}})\s*[0-9]+)?"
_CONTINUED = r"\(?(?:continued|cont'?d\.?|cont\.|fortsetzung|suite)(?: on next page| overleaf)?\)?\.*"
_CHANGES_BY_PAGE = re.compile(
    rf"(?i)\b{_PAGE_NUMBER}|{_CONTINUED}$|[0-9]{{1,2}}:[0-9]{{2}}(?::[0-9]{{2}})?|(?<=\s\s)[0-9]{{1,3}}$"
)
"""A page's number, by that word or alone at the end of a title, and the time at which it was printed."""

_FOOTER = re.compile(
    rf"(?i)\b{_PAGE_NUMBER}\W*$|^{_CONTINUED}$|^-\s*[0-9]+\s*-$|^\W*end of (?:report|list)\W*$"
)
_CARRIED = re.compile(
    r"(?i)(?:(?:balance|total) )?(?:(?:carried|brought) (?:forward|fwd|over)|[bc]/f|page (?:sub)?total"
    r"|total (?:for )?(?:this )?page|übertrag|seitensumme|[àa] reporter|suma y sigue|riporto)[\s:.0-9]*"
)
_MOST_FOOTERS = 3


def without_pages(table: Table) -> Table:
    """The rows of all the pages, as one table. Its empty rows and rules must be gone already."""
    headers = _repeated_headers(table)
    if not len(headers):
        return table
    if not table.titles and len(headers) > len(table) // 3:
        return table.without_rows(headers)

    first_titles = [_text(cells) for cells in table.above]
    layout = headers.tolist()
    totals = []
    retitled = []
    for before, header in pairwise([-1, *headers.tolist(), len(table)]):
        page = list(range(before + 1, header))
        if header < len(table):
            for row, first in _titles_at_foot(table, page):
                layout.append(page.pop())
                if not _same_but_for_page(_row_text(table, row), first_titles[first]):
                    retitled.append((row, first))
        for _ in range(_MOST_FOOTERS):
            if page and _is_footer(table, page[-1]):
                layout.append(page.pop())
        if before >= 0 and page and _is_second_line_of_header(table, page[0]):
            layout.append(page.pop(0))
        totals += [row for row in sorted({*page[:1], *page[-2:]}) if _is_carried(table, row)]

    if retitled:
        table = table.noting(_retitled_notice(table, *min(retitled)))
    if totals:
        table = table.noting(table.totals_notice(np.array(totals)))
    return table.without_rows(np.array(layout + totals))


def _same_but_for_page(one: str, other: str) -> bool:
    """Whether two titles differ at most in spacing, page number and time."""
    return page_title_key(one) == page_title_key(other)


def page_title_key(title: str) -> str:
    """What stays the same in a title from page to page."""
    return "".join(_CHANGES_BY_PAGE.sub("", title.strip()).split())


def _repeated_headers(table: Table) -> Indices:
    """Narrows the suspects column by column, so that a clean table costs one pass over one column."""
    # Where the headers are numbers, a row of the same numbers is data.
    if len(table.header) < 2 or not any(name[:1].isalpha() for name in table.header):
        return np.arange(0)
    first = next(column for column, name in enumerate(table.header) if name)
    holds_name = table.cells.to_series(first).str.contains(table.header[first], literal=True)
    rows = holds_name.fill_null(False).arg_true().to_numpy()
    for column, name in enumerate(table.header):
        if not len(rows):
            break
        texts = table.cells.to_series(column).gather(rows).fill_null("").str.strip_chars()
        rows = rows[(texts == name).to_numpy()]
    return rows


def _titles_at_foot(table: Table, page: list[int]) -> list[tuple[int, int]]:
    """The next page's titles, which end `page`. Each is a row and the first page's title that it matches.

    They come last first. Later pages may leave out some titles of the first, such as its selection.
    """
    found: list[tuple[int, int]] = []
    left = list(range(len(table.above)))
    for row in reversed(page):
        text = _row_text(table, row)
        same = [title for title in left if _same_but_for_page(text, _text(table.above[title]))]
        if same:
            found.append((row, same[-1]))
        elif left and _is_shaped_like(table, row, table.above[left[-1]]):
            found.append((row, left[-1]))
        else:
            break
        left = left[: found[-1][1]]
    return found


def _is_shaped_like(table: Table, row: int, title: list[str]) -> bool:
    """Whether a row fills the same cells as a title, too few of them for an entry, and has no amount."""
    cells = [(cell or "").strip() for cell in table.cells.row(row)]
    if list(map(bool, cells)) != list(map(bool, title)) or _is_footer(table, row):
        return False
    filled = list(filter(None, cells))
    return len(filled) == 1 or (2 * len(filled) <= len(cells) and not any(map(numeral, filled)))


def _is_footer(table: Table, row: int) -> bool:
    """Only its last cell may be a number, that of the page."""
    cells = list(table.filled_cells(row).values())
    if len(cells) == len(table.header) or any(map(numeral, cells[:-1])):
        return False
    return bool(_FOOTER.search(" ".join(cells)))


def _is_second_line_of_header(table: Table, row: int) -> bool:
    """Whether a row has no figures and stands below the first header too, as a row of units does."""
    cells = table.filled_cells(row)
    return cells == table.filled_cells(0) and not any(map(str.isdigit, "".join(cells.values())))


def _is_carried(table: Table, row: int) -> bool:
    return any(map(_CARRIED.fullmatch, table.filled_cells(row).values()))


def _text(cells: list[str]) -> str:
    return "  ".join(filter(None, cells))


def _row_text(table: Table, row: int) -> str:
    return _text(list(table.filled_cells(row).values()))


def _retitled_notice(table: Table, row: int, first: int) -> Notice:
    title = " ".join(_row_text(table, row).split())
    text = (
        f"{table.place(row)}: the title {quoted(title)} differs from the first, "
        f"{quoted(table.titles[first])}. The rows under both are read as one table. "
        "Delete any that do not belong."
    )
    return Notice("page-titles", text, title=title)
