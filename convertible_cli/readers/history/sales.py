"""A sales history, in any layout, as demand by period and item."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import polars as pl

from convertible_cli import limits
from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.errors import SHOWN_PROBLEMS, InputError, Problem, list_names, quoted, suggestion
from convertible_cli.forecast.history import History, check_period
from convertible_cli.readers.history.date_forms import TIME_OF_DAY, full_year, readings
from convertible_cli.readers.history.dates import Dates, numbers_count, read_dates
from convertible_cli.readers.history.headers import header_score, named_period
from convertible_cli.readers.history.layouts import ANY_TOTAL, Layout, find_layout, joined
from convertible_cli.readers.history.periods import arrange
from convertible_cli.readers.history.quantities import read_quantities
from convertible_cli.readers.history.sums import add_up
from convertible_cli.readers.history.worded import without_wording
from convertible_cli.readers.numerals import CELL_ERRORS, not_a_number
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.opening import Tables
from convertible_cli.readers.tables.table import TOTAL, Table

FIELDS = ("item", "date", "quantity")


@dataclass(frozen=True, eq=False)
class _Labels:
    """The distinct texts of a column or of the headers, and which one each cell of quantities has."""

    texts: list[str]
    codes: Indices

    def first(self, code: int) -> int:
        return int(np.argmax(self.codes == code))


def read_history(
    source: str | Path | Source,
    tables: Tables,
    *,
    period: str | None = None,
    columns: Mapping[str, str] | None = None,
    item_names: Sequence[str] | None = None,
) -> History:
    """`columns` maps item, date and quantity to headers. `item_names` help to tell the layouts apart."""
    if period is not None:
        _check_period(period)
    columns, names = columns or {}, frozenset(item_names or ())
    table = tables.open(source, lambda cells: header_score(cells, columns.values(), names))
    if not len(table):
        raise InputError(Problem("has a header but no sales below it.", place=table.label))
    tables.use.used("date_order")
    problems = table.problems
    if len(problems) > SHOWN_PROBLEMS or len(problems) == len(table):
        raise InputError(problems)
    if problems:
        table = table.without_rows(np.array([problem.row for problem in problems]))
    with _gathering(problems):
        given = _given_columns(table, columns)
        table, wording = (table, "") if given.keys() - {"item"} else without_wording(table, names)
        layout = find_layout(table, _given_columns(table, columns), names)
        if layout.date is None:
            layout = _without_coarser_periods(table, layout)
        table, when, what = _label(table, layout, names)
        problems += _bad_names(table, layout, what)
        with _gathering(problems):
            dates = _dates(table, layout, when, wording, period)
        values, warnings = read_quantities(table, layout, lambda row: what.texts[what.codes[row]])
    if problems:
        raise InputError(sorted(problems, key=_line))
    if layout.date is None:
        warnings += _repeated_items(table, what)
    if a_row_a_sale := layout.date is not None and layout.item is not None:
        values, date_of, item_of = values[0], when.codes, what.codes
    else:
        dates, date_of, values = _until_last_entry(
            dates, when.codes, values.T if layout.item is None else values
        )
        date_of, item_of = date_of[:, None], what.codes
    calendar = arrange(dates, period, lists_every_period=not a_row_a_sale)
    if calendar.count * len(what.texts) > limits.HISTORY_CELLS:
        text = (
            f"{len(what.texts):,} items × {calendar.count:,} {calendar.period}s is over the limit of "
            f"{limits.HISTORY_CELLS:,}. Give a longer --period, or split the file."
        )
        raise InputError(Problem(text, place=table.label))
    quantities, notes = add_up(calendar, what.texts, calendar.rows[date_of], item_of, values, a_row_a_sale)
    return History(
        tuple(what.texts),
        quantities,
        calendar.period,
        calendar.first + calendar.whole.start,
        (*table.warnings, *layout.warnings, *warnings, *calendar.warnings, *notes),
    )


def _check_period(period: str) -> None:
    try:
        check_period(period)
    except InputError as error:
        raise InputError(replace(problem, field="--period") for problem in error.problems) from None


@contextmanager
def _gathering(problems: list[Problem]) -> Iterator[None]:
    """Put what goes wrong into `problems`, so that a file's errors are reported together."""
    try:
        yield
    except InputError as error:
        problems += error.problems


def _line(problem: Problem) -> int:
    found = re.search(r"(?:line |row |cell [A-Z]+)([0-9]+)$", problem.place)
    return int(found[1]) if found else 0


def _given_columns(table: Table, columns: Mapping[str, str]) -> dict[str, int]:
    """The columns named by --column, or else in the instance."""
    given: dict[str, int] = {}
    for field in FIELDS:
        header = table.use.options.columns.get(field, columns.get(field))
        if header is None:
            continue
        table.use.used("column", field)
        if (column := table.find(header)) is None:
            text = f"there is no column {quoted(header)}. {suggestion(header, map(str, table.header))}"
            raise InputError(Problem(text, field, place=table.place()))
        if column in given.values():
            text = f"{quoted(header)} is named for two fields. Give each its own column."
            raise InputError(Problem(text, field, place=table.place()))
        given[field] = column
    # The items call this field "name", and one flag should serve both files.
    if "item" not in given and (column := table.mapped("name")) is not None and column not in given.values():
        given["item"] = column
    return given


def _without_coarser_periods(table: Table, layout: Layout) -> Layout:
    """Quarters among months are their subtotals."""
    found = (readings(table.header[column]) for column in layout.quantities)
    kinds = [next(iter(each.values()))[0] if each else "" for each in found]
    if "quarter" not in kinds or 2 * kinds.count("quarter") >= len(kinds):
        return layout
    kept = [column for column, kind in zip(layout.quantities, kinds, strict=True) if kind != "quarter"]
    note = f"{table.label}: the columns for quarters are skipped as totals."
    return replace(layout, quantities=kept, warnings=[*layout.warnings, note])


def _label(table: Table, layout: Layout, names: Collection[str]) -> tuple[Table, _Labels, _Labels]:
    """The table without its totals rows, its dates and its items."""
    headers = [table.header[column] for column in layout.quantities]
    when = what = _Labels(headers, np.arange(len(headers)))
    totals = np.zeros(len(table), dtype=bool)
    if layout.date is not None:
        when = _distinct(_without_times(joined(table, layout.date_parts)))
        totals |= _matches(when, ANY_TOTAL, ())
    if layout.item is not None:
        what = _distinct(table.text(layout.item))
        totals |= _matches(what, TOTAL, names)
    # A total's label can also stand in some other column, with the date or the name left blank.
    for column, labels in ((layout.date, when), (layout.item, what)):
        if column is not None and "" in labels.texts:
            rows = np.flatnonzero(labels.codes == labels.texts.index(""))
            labelled = table.cells[rows].select(
                pl.any_horizontal(pl.all().str.strip_chars().str.contains(ANY_TOTAL))
            )
            totals[rows] |= labelled.to_series().fill_null(False).to_numpy()
    if totals.all():
        raise InputError(Problem("has only totals. Give the sales of each item.", place=table.label))
    if totals.any():
        return _label(table.without_totals(np.flatnonzero(totals)), layout, names)
    return table, when, what


def _bad_names(table: Table, layout: Layout, items: _Labels) -> list[Problem]:
    if layout.item is None:
        return _repeats(table, layout, items.texts, "item")
    bad = [code for code, text in enumerate(items.texts) if not text or text in CELL_ERRORS]
    problems = []
    for row in np.flatnonzero(np.isin(items.codes, bad))[: SHOWN_PROBLEMS + 1].tolist() if bad else ():
        text = items.texts[items.codes[row]]
        text = not_a_number(text) if text else "is blank. Name the item, or delete the row."
        problems.append(Problem(text, "item", place=table.place(row, layout.item)))
    return problems


def _repeated_items(table: Table, items: _Labels) -> list[str]:
    """With a row an item, a second row is as likely a forecast or a value as more sales."""
    repeated = np.flatnonzero(np.bincount(items.codes) > 1)
    if not repeated.size:
        return []
    return [
        f"{table.label}: several rows are added up for "
        f"{list_names(items.texts, repeated)}. Delete any that are "
        "not units sold, such as forecasts."
    ]


def _dates(table: Table, layout: Layout, when: _Labels, wording: str, period: str | None) -> Dates:
    def place(code: int) -> str:
        at = when.first(code)
        return (
            table.place(None, layout.quantities[at]) if layout.date is None else table.place(at, layout.date)
        )

    texts = when.texts
    if len(layout.date_parts) > 1:
        texts = [re.sub(r"^[0-9]{2}(?=-)", lambda year: str(full_year(year[0])), text) for text in texts]
    named = named_period(wording if layout.date is None else table.header[layout.date])
    counts = numbers_count(texts, named, period, place(0))
    dates = read_dates(texts, place, table.use.options.date_order, counts)
    if layout.date is None and (twice := _repeats(table, layout, dates.days[when.codes].tolist(), "period")):
        raise InputError(twice)
    return dates


def _without_times(texts: pl.Series) -> pl.Series:
    """Times of day would make millions of distinct dates, each to be read on its own."""
    if texts.head(1000).str.contains(":", literal=True).any():
        if texts.str.contains(r"^[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:").all():
            return texts.str.head(10)
        return texts.str.replace(TIME_OF_DAY, "")
    if texts.head(1000).str.contains(r"^[0-9]{5}[.,]").any():
        return texts.str.replace(r"^([0-9]{5})[.,][0-9]+$", "${1}")
    return texts


def _distinct(texts: pl.Series) -> _Labels:
    texts = texts.fill_null("")
    distinct = texts.unique(maintain_order=True)
    return _Labels(distinct.to_list(), texts.cast(pl.Enum(distinct)).to_physical().to_numpy())


def _matches(labels: _Labels, pattern: str, unless: Collection[str]) -> Mask | bool:
    found = pl.Series(labels.texts).str.contains(pattern).arg_true()
    codes = [code for code in found if labels.texts[code] not in unless]
    return np.isin(labels.codes, codes) if codes else False


def _repeats(table: Table, layout: Layout, keys: Sequence[object], what: str) -> list[Problem]:
    first: dict[object, int] = {}
    return [
        Problem(
            f"two columns are for the {what} {table.title(column)}. Add them into one, or delete one.",
            place=table.place(None, column),
        )
        for key, column in zip(keys, layout.quantities, strict=True)
        if first.setdefault(key, column) != column
    ]


def _until_last_entry(dates: Dates, codes: Indices, values: Floats) -> tuple[Dates, Indices, Floats]:
    """Drop the periods that a sheet has laid out but not filled in yet. `values` has a row for each code."""
    last = dates.days[codes[~np.isnan(values).all(axis=1)]].max()
    kept, later = np.flatnonzero(dates.days <= last), np.flatnonzero(dates.days > last)
    if not later.size:
        return dates, codes, values
    note = f"The history is blank from {dates.cite(later[dates.days[later].argmin()])} on, and ends there."
    rows = dates.days[codes] <= last
    shorter = Dates(
        dates.kind,
        dates.days[kept],
        [dates.texts[code] for code in kept.tolist()],
        lambda code: dates.place(int(kept[code])),
        (*dates.warnings, note),
    )
    return shorter, np.searchsorted(kept, codes[rows]), values[rows]
