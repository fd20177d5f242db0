"""Find the header among a table's first rows."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from convertible_cli.readers.numerals import numeral

HeaderScore = Callable[[Sequence[str]], float]
"""How much a row's trimmed cells look like the header wanted: 0 for not at all, more for better."""

Lacking = Callable[[Sequence[str]], set[str]]
"""The fields of a complete table that a header does not have."""

SEARCHED_ROWS = 60
"""The header is among this many rows that are not empty."""


@dataclass(frozen=True)
class HeaderRow:
    """`index` is among the rows searched. `regularity` is the share of rows below that are as long."""

    index: int
    cells: list[str]
    score: float
    filled: int
    regularity: float
    data_above: bool
    rows_above: list[list[str]]

    @property
    def above(self) -> tuple[list[str], ...]:
        width = len(self.cells)
        return tuple((row + [""] * width)[:width] for row in self.rows_above)

    @property
    def titles(self) -> tuple[str, ...]:
        return tuple(" ".join(filter(None, row)) for row in self.rows_above)

    @property
    def is_wide(self) -> bool:
        return self.filled > 1

    @property
    def rank(self) -> tuple[float, ...]:
        """Compares ways to split a file into cells: more is better."""
        return self.is_wide, self.score, round(self.regularity, 1), self.filled


def find_header(rows: Sequence[Sequence[str]], score: HeaderScore) -> HeaderRow:
    """The row that scores best; among equals, the first as full as the table. No row may be empty."""
    trimmed = [[cell.strip().strip("\ufeff\u200b") for cell in row] for row in rows]
    filled = [sum(map(bool, row)) for row in trimmed]
    several = sorted(count for count in filled if count > 1) or [1]
    usual = several[3 * (len(several) - 1) // 4]

    def is_full(index: int) -> bool:
        # A table of periods by items often leaves its corner empty.
        return filled[index] >= usual - (not trimmed[index][0] and filled[index] > 1)

    # A title such as "Sales" or "Item list" may score, but it is far narrower than the table.
    scores = [score(row) if 2 * filled[index] > min(usual, 3) else 0.0 for index, row in enumerate(trimmed)]
    best = max(range(len(rows)), key=lambda index: (scores[index], is_full(index), -index))
    below = rows[best + 1 :]
    alike = sum(len(row) == len(rows[best]) for row in below) / len(below) if below else 1.0
    data_above = any(
        is_full(index) and 2 * sum(_is_amount(cell) for cell in trimmed[index]) > filled[index]
        for index in range(best)
    )
    return HeaderRow(best, trimmed[best], scores[best], filled[best], alike, data_above, trimmed[:best])


def _is_amount(cell: str) -> bool:
    """A year does not count, since years often stand over a row of months."""
    return numeral(cell) is not None and not re.fullmatch(r"(?:19|20)[0-9]{2}", cell)


def same_header(one: str, other: str) -> bool:
    """Whether two headers differ at most in case and spacing."""
    return "".join(one.casefold().split()) == "".join(other.casefold().split())
