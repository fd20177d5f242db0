"""A sales history, in any layout, as demand by period and item."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import polars as pl

from convertible_cli import limits
from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.errors import SHOWN_PROBLEMS, InputError, Problem, quoted, suggestion
from convertible_cli.forecast.history import History, check_period
from convertible_cli.readers.history.date_forms import TIME_OF_DAY, readings
from convertible_cli.readers.history.dates import Dates, read_dates
from convertible_cli.readers.history.headers import header_score, is_week
from convertible_cli.readers.history.layouts import ANY_TOTAL, DASHES, NOT_OBSERVED, Layout, find_layout
from convertible_cli.readers.history.periods import arrange
from convertible_cli.readers.history.sums import UNOBSERVED, add_up
from convertible_cli.readers.numerals import CELL_ERRORS, not_a_number
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.opening import Tables
from convertible_cli.readers.tables.table import TOTAL, Rule, Table

FIELDS = ("item", "date", "quantity")
_QUANTITY = Rule("quantity", dict.fromkeys(NOT_OBSERVED, UNOBSERVED) | dict.fromkeys(DASHES, 0.0))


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
        check_period(period)
    columns, names = columns or {}, frozenset(item_names or ())
    table = tables.open(source, lambda cells: header_score(cells, columns.values(), names))
    if not len(table):
        raise InputError(Problem("has a header but no sales below it.", place=table.label))
    if table.problems:
        raise InputError(table.problems)
    layout = find_layout(table, _given_columns(table, columns), names)
    if layout.date is None:
        layout = _without_coarser_periods(table, layout)
    table, when, what = _label(table, layout, names)

    def place(code: int) -> str:
        at = when.first(code)
        return (
            table.place(None, layout.quantities[at]) if layout.date is None else table.place(at, layout.date)
        )

    tables.use.used("date_order")
    in_weeks = period == "week" or (layout.date is not None and is_week(table.header[layout.date]))
    dates = read_dates(when.texts, place, tables.options.date_order, in_weeks)
    if layout.date is None:
        _refuse_repeats(table, layout, dates.days[when.codes].tolist(), "period")
    values, warnings = _quantities(table, layout, what)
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
        when = _distinct(_without_times(table.text(layout.date)))
        totals |= _matches(when, ANY_TOTAL, ())
    if layout.item is None:
        _refuse_repeats(table, layout, headers, "item")
    else:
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

    bad = [code for code, text in enumerate(what.texts) if not text or text in CELL_ERRORS]
    if bad and layout.item is not None:
        problems = []
        for row in np.flatnonzero(np.isin(what.codes, bad))[: SHOWN_PROBLEMS + 1].tolist():
            text = what.texts[what.codes[row]]
            text = not_a_number(text) if text else "is blank. Name the item, or delete the row."
            problems.append(Problem(text, "item", place=table.place(row, layout.item)))
        raise InputError(problems)
    return table, when, what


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


def _refuse_repeats(table: Table, layout: Layout, keys: Sequence[object], what: str) -> None:
    first: dict[object, int] = {}
    for key, column in zip(keys, layout.quantities, strict=True):
        if first.setdefault(key, column) != column:
            text = f"two columns are for the {what} {table.title(column)}. Add them into one, or delete one."
            raise InputError(Problem(text, place=table.place(None, column)))


def _quantities(table: Table, layout: Layout, items: _Labels) -> tuple[Floats, list[str]]:
    """A row for each column of quantities: NaN where blank, and -inf where not observed."""
    if not layout.quantities:
        return np.ones((1, len(table))), []
    rules = [_QUANTITY] * len(layout.quantities)
    if layout.date is None or layout.item is None:
        rules = [replace(_QUANTITY, field=f"column {table.title(column)}") for column in layout.quantities]
    numbers = table.numbers(layout.quantities, rules)
    values, problems = numbers.values, list(numbers.problems)
    huge = (values > limits.MAGNITUDE) | ((values < -limits.MAGNITUDE) & (values != UNOBSERVED))
    for at, row in np.argwhere(huge)[: SHOWN_PROBLEMS + 1].tolist() if huge.any() else ():
        text = (
            f"{values[at, row]:g} is past the limit of {limits.MAGNITUDE:g}. Mend it, or use a larger unit."
        )
        problems.append(Problem(text, rules[at].field, row, place=table.place(row, layout.quantities[at])))
    if problems and layout.item is not None:
        problems = [replace(one, name=items.texts[items.codes[one.row or 0]]) for one in problems]
    if problems:
        raise InputError(problems)
    if not np.isfinite(values).any():
        raise InputError(Problem("has no quantities: every one is blank or NA.", place=table.label))
    return values, [
        f"{place}: the quantity is in {currency}, but demand is counted in units. Name their column with "
        "--column quantity=HEADER."
        for currency, place in numbers.currencies[:1]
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
