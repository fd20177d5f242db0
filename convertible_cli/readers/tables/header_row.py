"""Find the header among a table's first rows."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from convertible_cli.messages import Notice
from convertible_cli.readers.numerals import numeral

HeaderScore = Callable[[Sequence[str]], float]
"""How much a row's trimmed cells look like the header wanted: 0 for not at all, more for better."""

Lacking = Callable[[Sequence[str]], set[str]]
"""The fields of a complete table that a header does not have."""

SEARCHED_ROWS = 60
"""The header is among this many rows that are not empty."""

_INVISIBLE = "\ufeff\u200b"
_YEAR = re.compile(r"(?:19|20)[0-9]{2}")


@dataclass(frozen=True)
class HeaderRow:
    """`index` is among the rows searched, and `filled` counts its cells that are not empty.

    regularity: the share of the rows below that are as long.
    data_above: whether rows of numbers were passed over to reach it.
    """

    index: int
    cells: list[str]
    score: float
    filled: int
    regularity: float
    data_above: bool
    rows_above: list[list[str]]

    @property
    def is_wide(self) -> bool:
        """Whether it has several columns."""
        return self.filled > 1

    @property
    def rank(self) -> tuple[float, ...]:
        """Compares ways to split a file into cells: more is better."""
        return self.is_wide, self.score, round(self.regularity, 1), self.filled

    @property
    def above(self) -> tuple[list[str], ...]:
        """The rows above, each as long as the header."""
        width = len(self.cells)
        return tuple((row + [""] * width)[:width] for row in self.rows_above)

    @property
    def titles(self) -> tuple[str, ...]:
        """The whole text of each row above."""
        return tuple(" ".join(filter(None, row)) for row in self.rows_above)

    def warnings(self, place: str) -> tuple[Notice, ...]:
        """What a user should know of the choice of this row, which is at `place`."""
        text = f"{place} is taken as the header, so the numbers above it are not read."
        return (Notice("numbers-above-header", text),) if self.data_above else ()


def find_header(rows: Sequence[Sequence[str]], score: HeaderScore) -> HeaderRow:
    """The row that scores best; among equals, the first as full as the table. No row may be empty."""
    trimmed = [[cell.strip().strip(_INVISIBLE) for cell in row] for row in rows]
    filled = [sum(map(bool, row)) for row in trimmed]
    several = sorted(count for count in filled if count > 1) or [1]
    upper_quartile = several[3 * (len(several) - 1) // 4]

    def is_full(index: int) -> bool:
        # A table of periods by items often leaves its corner empty.
        has_empty_corner = not trimmed[index][0] and filled[index] > 1
        return filled[index] + has_empty_corner >= upper_quartile

    def is_data(index: int) -> bool:
        return is_full(index) and 2 * sum(map(_is_amount, trimmed[index])) > filled[index]

    def score_of(index: int) -> float:
        # A title such as "Sales" or "Item list" may score, but it is far narrower than the table.
        is_title = 2 * filled[index] <= min(upper_quartile, 3)
        return 0.0 if is_title else score(trimmed[index])

    scores = [score_of(index) for index in range(len(rows))]
    best = max(range(len(rows)), key=lambda index: (scores[index], is_full(index), -index))
    as_long = [len(row) == len(rows[best]) for row in rows[best + 1 :]] or [True]
    return HeaderRow(
        index=best,
        cells=trimmed[best],
        score=scores[best],
        filled=filled[best],
        regularity=sum(as_long) / len(as_long),
        data_above=any(map(is_data, range(best))),
        rows_above=trimmed[:best],
    )


def same_header(one: str, other: str) -> bool:
    """Whether two headers differ at most in case and spacing."""
    return "".join(one.casefold().split()) == "".join(other.casefold().split())


def _is_amount(cell: str) -> bool:
    """A year does not count, since years often stand over a row of months."""
    return numeral(cell) is not None and not _YEAR.fullmatch(cell)
