"""Text whose columns are lined up with spaces, as a report prints them, recast with a tab between cells."""

import re
from collections.abc import Sequence
from itertools import islice, pairwise

import numpy as np

from convertible_cli.arrays import Indices
from convertible_cli.readers.tables.header_row import SEARCHED_ROWS, HeaderRow, HeaderScore, find_header
from convertible_cli.readers.tables.pages import page_title_key
from convertible_cli.readers.tables.table import TOTAL

_PHRASE = re.compile(r"\S+(?: \S+)*")
"""Words with single spaces between them."""

_RULE = re.compile(r"\s*[-=_]+(?: +[-=_]+)*\s*")
_LINE_END = re.compile(r"\r\n?|\n")
_START_BYTES = 65_536
_LINES_A_BATCH = 10_000

_Span = tuple[int, int]


def find_aligned_header(data: bytes, score: HeaderScore) -> tuple[HeaderRow, int] | None:
    """The header that the text has if it is aligned, and the number of its line, from 1."""
    start = data[:_START_BYTES]
    if b"  " not in start and b"- -" not in start:
        return None
    lines = _lines(start.decode(errors="ignore"))
    numbers = list(islice((number for number, line in enumerate(lines) if line.strip()), SEARCHED_ROWS))
    if not numbers:
        return None
    rows = [[lines[number][left:right] for left, right in _header_spans(lines, number)] for number in numbers]
    header = find_header(rows, score)
    number = numbers[header.index]
    is_delimited = any(mark in lines[number] for mark in "\t|;")
    return None if is_delimited or not header.is_wide else (header, number + 1)


def with_tabs(data: bytes, header_line: int) -> bytes:
    """The same lines, each cut into the columns of the header. One that does not line up stays one cell."""
    lines = _lines(data.decode())
    spans = _header_spans(lines, header_line - 1)
    titles = {page_title_key(line) for line in lines[: header_line - 1]}
    is_entry = [not _RULE.fullmatch(line) and page_title_key(line) not in titles for line in lines]
    entries = [line for line, wanted in zip(lines, is_entry, strict=True) if wanted]
    cuts = _cuts(spans, _ink(entries, spans[-1][1]))
    is_entry[header_line - 1] = True
    rows = (
        _cells(line, cuts) if wanted else [line.strip()] for line, wanted in zip(lines, is_entry, strict=True)
    )
    return "\n".join("\t".join(map(_quoted, row)) for row in rows).encode()


def _lines(text: str) -> list[str]:
    """A form feed starts a page, and takes no room."""
    return _LINE_END.split(text.replace("\f", "").replace("\xa0", " ").expandtabs())


def _header_spans(lines: Sequence[str], number: int) -> list[_Span]:
    """Where a line's cells are: over the dashes of a broken rule below it, or else two spaces apart."""
    line = lines[number]
    below = lines[number + 1] if number + 1 < len(lines) else ""
    if _RULE.fullmatch(below):
        dashes = [found.span() for found in re.finditer(r"\S+", below)]
        covered = "".join(line[left:right] for left, right in dashes)
        if len(dashes) > 1 and covered.replace(" ", "") == line.replace(" ", ""):
            return dashes
    return [found.span() for found in _PHRASE.finditer(line)]


def _ink(lines: list[str], width: int) -> Indices:
    """For each position up to `width`, how many lines have something there."""
    counts = np.zeros(width, dtype=int)
    for start in range(0, len(lines), _LINES_A_BATCH):
        batch = np.array(lines[start : start + _LINES_A_BATCH], dtype=f"U{width}")
        counts += (batch.view(np.uint32).reshape(-1, width) > ord(" ")).sum(axis=0)
    return counts


def _cuts(spans: list[_Span], ink: Indices) -> list[int]:
    """A position between each two headers: in the widest stretch that the fewest lines write in.

    Names run on to the right of their header and numbers to the left, so the headers alone do not tell.
    """
    cuts = []
    for (_, left), (right, _) in pairwise(spans):
        between = ink[left:right]
        clearest = np.flatnonzero(between == between.min()) + left
        stretches = np.split(clearest, np.flatnonzero(np.diff(clearest) > 1) + 1)
        widest = max(stretches, key=lambda stretch: (len(stretch), stretch[0]))
        cuts.append(int(widest[-1]))
    return cuts


def _cells(line: str, cuts: list[int]) -> list[str]:
    if all(line[cut : cut + 1] in ("", " ") for cut in cuts):
        return [line[left:right].strip() for left, right in pairwise([0, *cuts, len(line)])]
    # The label of a totals line runs across the columns. It is a total whatever its figures are.
    first_word = line.split()[0]
    if re.match(TOTAL, first_word):
        return [first_word, *[""] * len(cuts)]
    return [line.strip()]


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if '"' in cell else cell
