"""Lists of numbers in a table's cells, such as "0; 2; 5".

`numerals.split_list` defines how a cell is read. Most cells are plain digits with one kind of separator,
and can mean only one thing, so those are split a whole column at a time.
"""

from collections.abc import Callable

import polars as pl

from convertible_cli.readers import numerals

_SEPARATORS = {".": (r" *[;|] *", ", ", " ", ","), ",": (r" *[;|] *", " ")}
_MAY_HIDE_THOUSANDS = (
    r"^\[?(?:[1-9][0-9]?[ ,][0-9]{3}\b|[1-9][0-9]{0,2},[0-9]{3}\b)"  # 1 500 2 500
    r"|[0-9][ ,]0[0-9]{2}\b"  # 1 000
)
_EITHER_MARK = r"(?:^|[^0-9.,])[1-9][0-9]{0,2}[.,][0-9]{3}\b"
_WITH_A_MARK = r"[0-9][.,][0-9]"
_EXAMPLES = 50


def read_lists(texts: pl.Series, mark: str, percent: bool) -> tuple[list[list[float] | None], list[int]]:
    """Each cell's numbers, None where it is blank; and the rows that hold no plain list."""
    plain = _is_plain(texts, mark, percent)
    lists = _plain_lists(texts.set(~plain, None), mark).to_list()
    faulty = []
    already_read: dict[str, list[float] | None] = {}
    others = (~plain & texts.is_not_null()).arg_true()
    for row, text in zip(others, texts.gather(others), strict=True):
        if text not in already_read:
            already_read[text] = read_list(text, mark, percent)
        lists[row] = already_read[text]
        if lists[row] is None:
            faulty.append(row)
    return lists, faulty


def read_list(text: str, mark: str, percent: bool) -> list[float] | None:
    """One cell's numbers, or None if it is no plain list. `percent` allows 25%."""
    parts = numerals.split_list(text, mark)
    if parts is None:
        return None
    values = []
    for part in parts:
        written = numerals.numeral(part)
        if written is None or (written.percent and not percent):
            return None
        values.append(written.value(mark))
    return values


def holds_several(texts: pl.Series) -> pl.Series:
    """Which cells hold a list, in a column where one number is usual. "1 000" is one number."""
    bracketed_or_parted = texts.str.contains(r"^\[|[0-9%]\s*[;|]|[0-9%],\s+[0-9]").fill_null(False)
    in_doubt = texts.str.contains(r"^[0-9.]+(?:[,\s]+[0-9.]+)+$").fill_null(False) & ~bracketed_or_parted
    # Whether a cell is one number depends only on where its digits are, and which of them are 0.
    shapes = texts.set(~in_doubt, None).str.replace_many(list("23456789"), ["1"] * 8)
    several = [shape for shape in shapes.drop_nulls().unique() if numerals.numeral(shape) is None]
    return bracketed_or_parted | shapes.is_in(pl.Series(several, dtype=pl.String).implode()).fill_null(False)


def telling_numerals(texts: pl.Series, place: Callable[[int], str]) -> list[tuple[str, str]]:
    """Enough cells, each with its place, to tell what these lists say of the decimal mark."""
    marked = texts.str.contains(f"{_WITH_A_MARK}|[^\\x00-\\x7f]").fill_null(False)
    if not marked.any():
        return []
    ambiguous = texts.str.contains(_EITHER_MARK).fill_null(False)
    decisive = texts.str.replace_all(_EITHER_MARK, " ").str.contains(_WITH_A_MARK).fill_null(False)
    unusual = marked
    rows: set[int] = set()
    for mark in _SEPARATORS:
        plain = _is_plain(texts, mark, percent=True)
        unusual &= ~plain
        rows.update((plain & ambiguous).arg_true().head(_EXAMPLES))
        rows.update((plain & decisive).arg_true().head(_EXAMPLES))
    rows.update((unusual & texts.is_first_distinct()).arg_true())
    return [(texts[row], place(row)) for row in sorted(rows)]


def _number(mark: str) -> str:
    return rf"[0-9]{{1,15}}(?:[{mark}][0-9]{{1,20}})?"


def _is_plain(texts: pl.Series, mark: str, percent: bool) -> pl.Series:
    number = _number(mark) + ("%?" if percent else "")
    forms = "|".join(f"{number}(?:{separator}{number})+" for separator in _SEPARATORS[mark])
    is_simple = texts.str.contains(rf"^\[?(?:{forms})\]?$")
    is_doubtful = texts.str.contains(_MAY_HIDE_THOUSANDS) & ~texts.str.contains("[;|]")
    return (is_simple & ~is_doubtful).fill_null(False)


def _plain_lists(texts: pl.Series, mark: str) -> pl.Series:
    parts = texts.str.extract_all(_number(mark) + "%?")
    part = pl.element()
    size = part.str.strip_suffix("%").str.replace(",", ".", literal=True).cast(pl.Float64)
    return parts.list.eval(size / pl.when(part.str.ends_with("%")).then(100.0).otherwise(1.0))
