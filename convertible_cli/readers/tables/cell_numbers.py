"""Whole columns of text into numbers.

Cells with their digits masked fall into a few shapes. Each shape goes through the grammar of
`numerals` once, and its cells are converted together.
"""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.errors import SHOWN_PROBLEMS, Problem
from convertible_cli.readers import numerals
from convertible_cli.readers.numerals import Seen

_SIMPLE_COMMA = r"^-?[0-9]{1,20},[0-9]{1,20}$"
_COULD_BE_THOUSANDS = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}(?:[eE]|$)"
_MOST_PROBLEMS = 5000
_DASH_FOR_ZERO = rf"^(?:(?:{numerals.CURRENCY})\s*[-–]|[-–]\s*(?:{numerals.CURRENCY}))$"


@dataclass(frozen=True)
class Rule:
    """How to read one column. `field` names it in errors, and `percent` allows 95%.

    `words` gives the value of text that is no number, in lower case: {"na": -math.inf}.
    `shared` gives the number in a merged cell to each of its rows, as for a price. Otherwise it counts once.
    `advice` is what else an error tells the user to write, such as "NA if sales were not observed".
    """

    field: str = ""
    words: Mapping[str, float] = dataclasses.field(default_factory=dict)
    percent: bool = False
    shared: bool = False
    advice: str = ""


@dataclass(frozen=True, eq=False)
class Numbers:
    """`values` has a row for each column asked for. It is NaN where a cell is blank or in `problems`.

    `problems` has the first few of each column. `currencies` pairs each one found with a place, and
    `priced` gives the first row with a currency, for each column that has one.
    """

    values: Floats
    problems: list[Problem]
    mark: str
    currencies: list[tuple[str, str]]
    priced: dict[int, int] = dataclasses.field(default_factory=dict)


def read_numbers(
    cells: pl.DataFrame,
    stored: Mask | None,
    rules: Sequence[Rule],
    place: Callable[[int, int], str],
    decide: Callable[[list[Seen]], str],
    point_is_safe: bool,
) -> Numbers:
    """`stored` marks, column by column, the cells that the file holds as numbers and not as text.

    `decide` gives the decimal mark from the cells that tell most about it.
    """
    values = _plain_numbers(cells)
    blanks = sum(series.null_count() for series in cells)
    if point_is_safe and np.count_nonzero(np.isfinite(values)) + blanks == values.size:
        return Numbers(values, [], decide([]), [])

    # From here on the columns stand end to end, and a cell is known by its index there.
    height = cells.height
    flat = values.reshape(-1)
    texts = pl.concat(cells.get_columns(), rechunk=False)
    plain = np.isfinite(flat)
    unread = ~plain & texts.is_not_null().to_numpy()
    flat[unread] = np.nan
    percent_allowed = np.array([rule.percent for rule in rules])

    # Digits round one point or one comma are the bulk of any file, and need no grammar.
    with_point = plain & _has(texts, r"\.")
    with_comma = _has(texts, _SIMPLE_COMMA) if unread.any() else np.zeros_like(unread)
    flat[with_comma] = _floats(texts.filter(with_comma).str.replace(",", ".", literal=True))
    unread &= ~with_comma
    if stored is not None:
        # A number that the file holds as one, even if shown as 97.5%, says nothing of the decimal mark.
        with_point &= ~stored.reshape(-1)
        shares = (stored & percent_allowed[:, None]).reshape(-1) & _has(texts, "%$")
        flat[shares] = _floats(texts.filter(shares).str.strip_suffix("%")) / 100
        unread &= ~shares
    written = _Written(texts, np.flatnonzero(unread))

    telling = [*written.examples(), *_most_telling(texts, with_point), *_most_telling(texts, with_comma)]
    seen = [
        Seen(found, place(index % height, index // height))
        for index in sorted(telling)
        if (found := numerals.numeral(texts[index].strip()))
    ]
    mark = decide(seen)
    separator, in_thousands = (",", with_comma) if mark == "." else (".", with_point)
    flat[in_thousands] = _floats(texts.filter(in_thousands).str.replace(separator, "", literal=True))
    flat[written.cells] = written.values(mark, percent_allowed[written.cells // height])

    no_number = np.isnan(flat[written.cells])
    problems = []
    for index in _read_words(flat, written.cells[no_number], written.texts.filter(no_number), rules, height):
        column, row = divmod(index, height)
        rule = rules[column]
        text = numerals.not_a_number(texts[index].strip(), rule.words, rule.advice)
        problems.append(Problem(text, rule.field, row, place=place(row, column), code="not-a-number"))
    problems.sort(key=lambda problem: problem.row or 0)
    currencies = [(one.numeral.currency, one.place) for one in seen if one.numeral.currency]
    return Numbers(values, problems, mark, currencies, written.priced(height))


def _plain_numbers(cells: pl.DataFrame) -> Floats:
    """A row for each column. NaN where a cell is not a number as a program writes one."""
    values = np.empty((cells.width, cells.height))
    for column, series in enumerate(cells.select(pl.all().cast(pl.Float64, strict=False))):
        # Chunk by chunk, since the whole would be copied twice.
        np.concatenate([chunk.to_numpy() for chunk in series.get_chunks()], out=values[column])
    return values


def _most_telling(texts: pl.Series, among: Mask) -> list[int]:
    """The first of these cells whose mark cannot separate thousands, or else the first, if there is any."""
    if not among.any():
        return []
    doubtful = _has(texts.filter(among), _COULD_BE_THOUSANDS)
    return [int(np.flatnonzero(among)[doubtful.argmin()])]


class _Written:
    """The `cells` that need the grammar, grouped by shape."""

    def __init__(self, texts: pl.Series, cells: Indices) -> None:
        self.cells = cells
        self.texts = texts.gather(cells).str.strip_chars()
        if self.texts.str.contains("[\uff01-\uff5e]").any():
            self.texts = self.texts.str.replace_many(numerals.FULL_WIDTH)
        shapes = self.texts.str.replace_many(list("023456789"), ["1"] * 9)
        # A leading zero is kept, because 0,250 cannot be two hundred and fifty.
        from_zero = self.texts.str.contains(r"^[^1-9]*0")
        shapes = shapes.str.replace("1", "0", literal=True).zip_with(from_zero, shapes)
        # Prose has as many shapes as cells, and none is a number.
        shapes = shapes.zip_with(shapes.str.contains(r"^[^01]{0,12}[01][^A-Za-z]*.{0,12}$"), pl.Series([""]))
        self._firsts = shapes.arg_unique()
        distinct = shapes.gather(self._firsts)
        self._kinds = shapes.cast(pl.Enum(distinct)).to_physical().to_numpy()
        self._numerals = [numerals.numeral(shape) for shape in distinct]

    def examples(self) -> list[int]:
        """The first cell of each shape that is a number."""
        return [
            int(self.cells[first]) for first, one in zip(self._firsts, self._numerals, strict=True) if one
        ]

    def priced(self, height: int) -> dict[int, int]:
        """By column, the first row that has a currency."""
        has_one = np.array([bool(one and one.currency) for one in self._numerals], dtype=bool)
        cells = self.cells[has_one[self._kinds]]
        firsts = cells[np.diff(cells // height, prepend=-1) > 0]
        return dict(divmod(cell, height) for cell in firsts.tolist())

    def values(self, mark: str, percent_allowed: Mask) -> Floats:
        """NaN where a cell is no number."""

        def each(part: str) -> Indices:
            return np.array([getattr(one, part, 0) for one in self._numerals], dtype=np.int8)[self._kinds]

        start = each("start")
        percent = each("percent") > 0
        digits = self.texts.str.slice(pl.Series(start), pl.Series(each("stop") - start))
        sizes = _floats(
            digits.str.replace_all(numerals.grouping(mark), "").str.replace(",", ".", literal=True)
        )
        sizes = np.where(each("negative"), -sizes, sizes) / np.where(percent, 100, 1)
        return np.where(np.isfinite(sizes) & (percent_allowed | ~percent), sizes, np.nan)


def _floats(texts: pl.Series) -> Floats:
    return texts.cast(pl.Float64, strict=False).to_numpy()


def _has(texts: pl.Series, pattern: str) -> Mask:
    return texts.str.contains(pattern).fill_null(False).to_numpy()


def _read_words(
    flat: Floats, left: Indices, texts: pl.Series, rules: Sequence[Rule], height: int
) -> list[int]:
    """Fill in the cells that hold a known word, and return the first few others of each column."""
    lower = texts.str.to_lowercase()
    columns = left // max(height, 1)
    zero = _has(texts, _DASH_FOR_ZERO)
    flat[left[zero]] = 0.0
    unread = ~zero & (texts != "").to_numpy()
    for word in {word for rule in rules for word in rule.words}:
        hit = (lower == word).to_numpy() & np.array([word in rule.words for rule in rules])[columns]
        flat[left[hit]] = np.array([rule.words.get(word, np.nan) for rule in rules])[columns[hit]]
        unread &= ~hit
    columns = columns[unread]
    rank_in_column = np.arange(len(columns)) - np.searchsorted(columns, columns)
    return left[unread][rank_in_column <= SHOWN_PROBLEMS][:_MOST_PROBLEMS].tolist()
