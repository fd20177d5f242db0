"""The second stage: which layout a history has, and which columns hold what."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from convertible_cli.messages import Notice, argument
from convertible_cli.readers.history import headers, survey
from convertible_cli.readers.history.columns import (
    item_column,
    named_quantities,
    quantity_doubts,
    scale_doubts,
)
from convertible_cli.readers.history.date_forms import is_date, readings
from convertible_cli.readers.history.headers import best_named, calendar_unit
from convertible_cli.readers.history.month_names import in_english, month_number
from convertible_cli.readers.history.period_headers import (
    PeriodHeaders,
    find_period_headers,
    is_year,
    periods_of_a_year,
)
from convertible_cli.readers.history.survey import ANY_TOTAL, FIRST_ROWS, MOST_SEARCHED, ask_for, header_error
from convertible_cli.readers.lists.schema import currency_in
from convertible_cli.readers.tables.header_row import same_header
from convertible_cli.readers.tables.table import TOTAL, Table

_SUMMARY = re.compile(rf"{ANY_TOTAL}|\b(?:ytd|fy|avg|mean)\b|^(?:fy ?)?(?:19|20)?\d\d$|^[qh][1-4]$")
# With fewer distinct dates than this share of the rows, the rows are sales and not periods.
_DISTINCT_DATES = 0.7


@dataclass(frozen=True, kw_only=True)
class Layout:
    """The role of each column that is read.

    quantities: the columns that hold sales. There are none if each row is one unit.
    item: the column of names. Without it, the headers of `quantities` are the items.
    date_parts: the columns that make up a row's date, the year first. None are needed with `periods`.
    periods: the date that heads each of `quantities`. With `date_parts` too, each has half of the date.
    wording: what the headers say of the quantity. unread: the other columns, less those to be ignored.
    given: the roles that the user named a column for.
    """

    quantities: Sequence[int]
    item: int | None = None
    date_parts: Sequence[int] = ()
    periods: Sequence[str] = ()
    wording: str = ""
    unread: Sequence[int] = ()
    given: Mapping[str, int]
    warnings: Sequence[Notice] = ()

    @property
    def has_a_row_a_sale(self) -> bool:
        """In the other layouts, a period with no sales still has its cell."""
        return self.item is not None and not self.periods

    @property
    def keys(self) -> list[int]:
        """The columns that say when and what a row sold, from left to right."""
        item = [] if self.item is None else [self.item]
        return sorted([*self.date_parts, *item])


def find_layout(table: Table, given: Mapping[str, int], names: Collection[str] = ()) -> Layout:
    """`given` has the columns that the user named, and `names` the items planned for, if known."""
    ignored = table.use.options.ignore_columns
    free = [
        column
        for column, header in enumerate(table.header)
        if column not in given.values() and not any(same_header(header, one) for one in ignored)
    ]
    layout = _Finder(table, given, names, free).layout()
    read = {*layout.keys, *layout.quantities}
    return replace(
        layout,
        unread=[column for column in free if column not in read],
        warnings=[*layout.warnings, *scale_doubts(table, layout.wording)],
    )


def joined_date(cells: pl.DataFrame, parts: Sequence[int]) -> pl.Series:
    """The parts of a date as one text, such as 2025-3. It is null where any is blank."""
    texts = cells.to_series(parts[0])
    for column in parts[1:]:
        texts = texts + "-" + cells.to_series(column)
    return texts


@dataclass(frozen=True)
class _Finder:
    """`free` are the columns that the user has not named or ruled out."""

    table: Table
    given: Mapping[str, int]
    names: Collection[str]
    free: Sequence[int]

    @property
    def header(self) -> Sequence[str]:
        return self.table.header

    def layout(self) -> Layout:
        split = self._split_dates()
        if "date" in self.given:
            date = self.given["date"]
            return self._half_dates([date]) or self._with_dates_down(split.get(date, [date]))

        searched = self.free[:MOST_SEARCHED]
        dated = [column for column in searched if self._is_dated(column)]
        named = best_named("date", self.header, self._sale_dates(dated))
        written = self._sale_dates([at for at in dated if not survey.is_numeric(self.table, at)])
        if "quantity" not in self.given:
            across = find_period_headers(self.table, self.free, self.names)
            if across.dates and min(across.dates) in written:
                title = self.table.title(min(across.dates))
                raise header_error(self.table, f"starts with the date {title}. Add a row of headers.")
            if across.dates and not ((named or written) and self._may_be_items(across)):
                return self._row_an_item(across)
            if not (named or written) and (layout := self._half_dates(searched)):
                return layout

        dates = named or [*written, *self._finest(split)] or best_named("date", self.header, searched)
        if not dates and 0 in dated and not best_named("item", self.header, [0]):
            dates = [0]
        dates = dates or [column for column in searched if survey.is_dated_abroad(self.table, column)]
        if dates:
            date = survey.only(self.table, "date", dates)
            return self._with_dates_down(split.get(date, [date]))
        for column, text in periods_of_a_year(self.header[:MOST_SEARCHED]).items():
            if month_number(text):
                text = f"{self.table.title(column)} has no year. Write the headers as Jan 2025 or 2025-01."
                raise header_error(self.table, text)
        raise ask_for(self.table, "date", "has no column of dates, and no dates as headers")

    def _is_dated(self, column: int) -> bool:
        """2024/25 reads as a week, but under "Year" it is a year."""
        if calendar_unit(self.header[column]) == "year" and survey.share(self.table, column, is_year) > 0.5:
            return False
        return survey.is_dated(self.table, column)

    def _sale_dates(self, columns: list[int]) -> list[int]:
        return [
            column for column in columns if not headers.is_bookkeeping_date(self.header[column])
        ] or columns

    def _may_be_items(self, across: PeriodHeaders) -> bool:
        """Whether headers that read as periods could as well be part numbers."""
        are_bare = all(text.isdigit() or text in self.names for text in across.dates.values())
        has_item_column = best_named("item", self.header, self.free[:MOST_SEARCHED])
        return len(across.dates) == 1 or (are_bare and not has_item_column)

    def _half_dates(self, columns: Sequence[int]) -> Layout | None:
        """A column of years with months across the top, or a column of months with years across it."""
        if "quantity" in self.given:
            return None
        free = set(self.free)
        header = [text if column in free else "" for column, text in enumerate(self.header)]
        units = {calendar_unit(self.header[column]): column for column in columns}
        years = {column: text for column, text in enumerate(header) if is_year(text)}
        if units.keys() & {"quarter", "month", "week", "period"}:
            month = units.get("month")
            if month is None or "year" in units or not years or not self._has_bare_months(month):
                return None
            return self._row_an_item(PeriodHeaders(years), month)
        if "year" in units and (periods := periods_of_a_year(header)):
            return self._row_an_item(PeriodHeaders(periods), units["year"])
        return None

    def _has_bare_months(self, column: int) -> bool:
        cells = in_english(survey.sample(self.table, column))
        return 2 * sum(bool(month_number(cell)) or len(cell) <= 2 for cell in cells) > len(cells)

    def _split_dates(self) -> dict[int, list[int]]:
        """For each column that makes a date only with the year's column, all the columns of that date."""
        columns = list(self.free[:MOST_SEARCHED])
        if "date" in self.given:
            columns.append(self.given["date"])
        units = {}
        for column in columns:
            unit = calendar_unit(self.header[column])
            if unit and not self._is_dated(column):
                units[unit] = column
        year = units.pop("year", None)
        day = units.pop("day", None)
        if year is None:
            return {}
        # October of the fiscal year 2025 may lie in 2024.
        is_fiscal = headers.is_fiscal(self.header[year])
        split = {
            column: [year, column]
            for unit, column in units.items()
            if unit in ("period", "week") or is_fiscal == headers.is_fiscal(self.header[column])
        }
        if day is not None and units.get("month") in split and survey.is_numeric(self.table, day):
            split[day] = [year, units["month"], day]
        return split

    def _finest(self, split: Mapping[int, Sequence[int]]) -> list[int]:
        """Beside a month, a week may be counted within the month, so neither is preferred."""
        parts = {part for columns in split.values() for part in columns[:-1]}
        finer = [at for at in split if at not in parts and calendar_unit(self.header[at]) != "quarter"]
        return finer or list(split)

    def _with_dates_down(self, parts: Sequence[int]) -> Layout:
        others = [column for column in self.free if column not in parts]
        is_headed_by_items = any(self.header[column] in self.names for column in others)
        if is_headed_by_items and not self.given.keys() & {"item", "quantity"}:
            return self._column_an_item(parts, others)
        quantities = named_quantities(self.table, others)
        rest = [column for column in others if column not in quantities]
        is_counted = bool(quantities) or "quantity" in self.given
        item = self._item_of_a_sale(parts, rest)
        if item is not None:
            return self._row_a_sale(parts, item, quantities, [column for column in rest if column != item])
        looks_like_sales = len(others) > 1 and (self._dates_repeat(parts) or (is_counted and len(rest) <= 2))
        if "quantity" in self.given or (is_counted and self.names) or looks_like_sales:
            raise ask_for(self.table, "item", "seems to have a row a sale, but no header names the item")
        return self._column_an_item(parts, others)

    def _item_of_a_sale(self, parts: Sequence[int], columns: Sequence[int]) -> int | None:
        if "item" in self.given:
            return self.given["item"]
        item = item_column(self.table, columns, self.names)
        is_loosely_named = item is None or headers.words_of(self.header[item]) == "name"
        if is_loosely_named and 0 in columns and self._heads_groups(0, parts[-1]):
            return 0
        if item is not None or len(columns) > 2:
            return item
        texts = [
            column
            for column in columns
            if survey.is_text(self.table, column)
            and not headers.is_calendar(self.header[column])
            and not survey.holds_documents(self.table, column)
        ]
        if len(texts) == 1 and (len(columns) == 1 or self._dates_repeat(parts)):
            return texts[0]
        return None

    def _heads_groups(self, column: int, date: int) -> bool:
        """Whether a column with no header is filled on its own rows only, as a report's headings are."""
        cells = self.table.cells.head(FIRST_ROWS)
        headings = cells.to_series(column).is_not_null()
        is_on_dated_rows = (headings & cells.to_series(date).is_not_null()).any()
        return not self.header[column] and headings[0] and not is_on_dated_rows

    def _dates_repeat(self, parts: Sequence[int]) -> bool:
        dates = joined_date(self.table.cells.head(FIRST_ROWS), parts).drop_nulls()
        return dates.n_unique() < _DISTINCT_DATES * len(dates)

    def _row_a_sale(
        self, parts: Sequence[int], item: int, quantities: Sequence[int], rest: Sequence[int]
    ) -> Layout:
        layout = Layout(quantities=[], item=item, date_parts=parts, given=self.given)
        if "quantity" in self.given:
            quantity = self.given["quantity"]
            return replace(layout, quantities=[quantity], wording=self.header[quantity])
        if quantities:
            quantity = survey.only(self.table, "quantity", quantities)
            doubts = quantity_doubts(self.table, quantity, rest)
            return replace(layout, quantities=[quantity], wording=self.header[quantity], warnings=doubts)
        possible = [
            column
            for column in rest
            if headers.could_be_quantity(self.header[column]) and survey.is_numeric(self.table, column)
        ]
        text = (
            f"{self.table.label} has no quantity column, so each row is one unit. If the quantity is in "
            f"{survey.titles(self.table, possible, ' or ')}, name it with {survey.naming('quantity')}."
        )
        return replace(layout, warnings=[Notice("one-unit-a-row", text)] if possible else [])

    def _column_an_item(self, parts: Sequence[int], others: Sequence[int]) -> Layout:
        items = [column for column in others if self._is_item_header(column)]
        if not items:
            raise ask_for(self.table, "item", "has dates, but no column of items and no column of sales")
        unread = set(others) - set(items)
        # Beside one item's sales, "On hand" is its stock.
        sales = [column for column in items if not self._is_stock_header(column)]
        if len(sales) == 1:
            items = sales
        if len(items) == 1:
            unread = {column for column in unread if not headers.is_time_out_of_stock(self.header[column])}
        warnings = self._not_read(unread, "an item's sales")
        return Layout(quantities=items, date_parts=parts, given=self.given, warnings=warnings)

    def _is_stock_header(self, column: int) -> bool:
        header = self.header[column]
        return headers.is_stock(header) and header not in self.names and header.lower() != "stock"

    def _is_item_header(self, column: int) -> bool:
        header = self.header[column]
        if header in self.names:
            return True
        is_about_sales = re.search(TOTAL, header) or headers.is_time_out_of_stock(header)
        if not header or is_about_sales or headers.is_calendar(header) or currency_in(header):
            return False
        return not survey.is_text(self.table, column)

    def _row_an_item(self, across: PeriodHeaders, date_part: int | None = None) -> Layout:
        periods = sorted(across.dates)
        others = sorted(set(self.free) - {*periods, *across.unread, date_part})
        item = self._item_of_a_row(others, periods[0], is_repeated=date_part is not None)
        numeric = [column for column in others if column != item and survey.is_numeric(self.table, column)]
        for column in numeric:
            if periods[0] < column < periods[-1] and not _SUMMARY.search(self.header[column]):
                text = (
                    f"column {self.table.title(column)} stands among the periods, but is not a date. "
                    f"Mend it, or give {argument('ignore_columns')}."
                )
                raise header_error(self.table, text)
        warnings = [*across.warnings, *self._not_read(numeric, "a period")]
        quarters = [column for column in periods if _is_quarter(across.dates[column])]
        if quarters and 2 * len(quarters) < len(periods):
            periods = [column for column in periods if column not in quarters]
            text = f"{self.table.label}: the columns for quarters are skipped as totals."
            warnings.append(Notice("history-column-unread", text))
        return Layout(
            quantities=periods,
            item=item,
            date_parts=[] if date_part is None else [date_part],
            periods=[across.dates[column] for column in periods],
            wording=across.wording,
            given=self.given,
            warnings=warnings,
        )

    def _item_of_a_row(self, others: Sequence[int], first_period: int, is_repeated: bool) -> int:
        if "item" in self.given:
            return self.given["item"]
        labels = [column for column in others if not _SUMMARY.search(self.header[column])]
        item = item_column(self.table, labels, self.names)
        if item is not None:
            return item
        before = [column for column in others if column < first_period]
        if not before:
            raise ask_for(
                self.table, "item", "has a column a period, but no column of item names before them"
            )
        item = next((column for column in before if self.header[column].strip("#")), before[-1])
        texts = self.table.text(item)
        is_repeated = is_repeated or texts.drop_nulls().is_duplicated().any() or texts.null_count() > 1
        if len(before) > 1 and is_repeated:
            raise ask_for(self.table, "item", "has a column a period, but no header names the item")
        return item

    def _not_read(self, columns: Collection[int], what: str) -> list[Notice]:
        if not columns:
            return []
        text = f"{self.table.label}: not read as {what}: {survey.titles(self.table, sorted(columns))}."
        return [Notice("history-column-unread", text, columns=[self.header[at] for at in sorted(columns)])]


def _is_quarter(period: str) -> bool:
    whole = period if is_date(period) else f"2000-{period}"
    return any(reading.kind == "quarter" for reading in readings(whole).values())
