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

_SURE_POINT = r"^[-+]?(?:0[0-9]*|[0-9]{4,})?\.|\.(?:[0-9]{0,2}|[0-9]{4,})(?:[eE]|$)"
_DASH_FOR_ZERO = rf"^(?:(?:{numerals.CURRENCY})\s*[-–]|[-–]\s*(?:{numerals.CURRENCY}))$"


@dataclass(frozen=True)
class Rule:
    """How to read one column. `field` names it in errors, and `percent` allows 95%.

    `words` gives the value of text that is no number, in lower case: {"na": -math.inf}.
    """

    field: str = ""
    words: Mapping[str, float] = dataclasses.field(default_factory=dict)
    percent: bool = False


@dataclass(frozen=True, eq=False)
class Numbers:
    """`values` has a row for each column asked for. It is NaN where a cell is blank or in `problems`.

    `problems` has the first few of each column. `currencies` pairs each one found with a place.
    """

    values: Floats
    problems: list[Problem]
    mark: str
    currencies: list[tuple[str, str]]


def read_numbers(
    cells: pl.DataFrame,
    stored: Mask | None,
    rules: Sequence[Rule],
    place: Callable[[int, int], str],
    decide: Callable[[list[Seen]], str],
    point_is_safe: bool,
) -> Numbers:
    """`stored` marks, column by column, the cells that the file holds as numbers and not as text."""
    height = cells.height
    floats = cells.select(pl.all().cast(pl.Float64, strict=False))
    values = np.empty((cells.width, height))
    for column, series in enumerate(floats):
        values[column] = series.to_numpy()
    flat, plain = values.reshape(-1), np.isfinite(values).reshape(-1)
    all_plain = np.count_nonzero(plain) + sum(series.null_count() for series in cells) == flat.size
    if all_plain and point_is_safe:
        return Numbers(values, [], decide([]), [])

    texts = pl.concat(cells.get_columns(), rechunk=False)
    odd = np.flatnonzero(~plain & texts.is_not_null().to_numpy())
    flat[odd] = np.nan
    written = texts.gather(odd).str.strip_chars()
    shapes, kinds, firsts = _shapes(written)

    def see(index: int) -> list[Seen]:
        text = texts[index].strip()
        found = numerals.numeral(text)
        return [Seen(found, text, place(index % height, index // height))] if found else []

    found = [numerals.numeral(shape) for shape in shapes]
    telling = [int(odd[first]) for first, one in zip(firsts, found, strict=True) if one]
    dotted = plain if stored is None else plain & ~stored.reshape(-1)
    if telling or not point_is_safe:
        dotted = dotted & _has(texts, r"\.")
        if dotted.any():
            sure = dotted & _has(texts, _SURE_POINT)
            telling.append(int((sure if sure.any() else dotted).argmax()))
    seen = [one for index in sorted(telling) for one in see(index)]
    mark = decide(seen)
    if mark == "," and (regrouped := np.flatnonzero(dotted & _has(texts, r"\."))).size:
        flat[regrouped] = (
            texts.gather(regrouped).str.replace(".", "", literal=True).cast(pl.Float64).to_numpy()
        )

    def each(part: str, default: object) -> Indices:
        return np.array([getattr(one, part, default) for one in found], dtype=int)[kinds]

    start, percent = each("start", 0), each("percent", 0).astype(bool)
    digits = written.str.slice(pl.Series(start), pl.Series(each("stop", 0) - start))
    digits = digits.str.replace_all(numerals.grouping(mark), "").str.replace(",", ".", literal=True)
    sizes = digits.cast(pl.Float64, strict=False).to_numpy()
    sizes = np.where(each("negative", 0), -sizes, sizes) / np.where(percent, 100, 1)
    columns = odd // max(height, 1)
    bad = ~np.isfinite(sizes) | (percent & ~np.array([rule.percent for rule in rules])[columns])
    flat[odd] = np.where(bad, np.nan, sizes)

    left, words = odd[bad], written.filter(bad)
    problems = []
    for index in _read_words(flat, left, words, rules, height):
        column, row = divmod(index, height)
        text = numerals.not_a_number(texts[index].strip(), rules[column].words)
        problems.append(Problem(text, rules[column].field, row, place=place(row, column)))
    currencies = [(one.numeral.currency, one.place) for one in seen if one.numeral.currency]
    return Numbers(values, sorted(problems, key=lambda problem: problem.row or 0), mark, currencies)


def _has(texts: pl.Series, pattern: str) -> Mask:
    return texts.str.contains(pattern).fill_null(False).to_numpy()


def _shapes(written: pl.Series) -> tuple[list[str], Indices, list[int]]:
    """The distinct shapes, each cell's shape, and the first cell of each shape."""
    shapes = written.str.replace_many(list("023456789"), ["1"] * 9)
    # A leading zero is kept, because 0,250 cannot be two hundred and fifty.
    shapes = shapes.str.replace("1", "0", literal=True).zip_with(written.str.contains(r"^[^1-9]*0"), shapes)
    shapes = shapes.zip_with(shapes.str.contains(r"^[^01]{0,12}[01][^A-Za-z]*.{0,12}$"), pl.Series([""]))
    firsts = shapes.arg_unique()
    distinct = shapes.gather(firsts)
    kinds = shapes.cast(pl.Enum(distinct)).to_physical().to_numpy()
    return distinct.to_list(), kinds, firsts.to_list()


def _read_words(
    flat: Floats, left: Indices, texts: pl.Series, rules: Sequence[Rule], height: int
) -> list[int]:
    """Fill in the cells that hold a known word, and return the first few others of each column."""
    lower, columns = texts.str.to_lowercase(), left // max(height, 1)
    zero = _has(texts, _DASH_FOR_ZERO)
    flat[left[zero]] = 0.0
    unread = ~zero & (texts != "").to_numpy()
    for word in {word for rule in rules for word in rule.words}:
        hit = (lower == word).to_numpy() & np.array([word in rule.words for rule in rules])[columns]
        flat[left[hit]] = np.array([rule.words.get(word, np.nan) for rule in rules])[columns[hit]]
        unread &= ~hit
    left, columns = left[unread], columns[unread]
    return left[np.arange(len(left)) - np.searchsorted(columns, columns) <= SHOWN_PROBLEMS][:5000].tolist()
