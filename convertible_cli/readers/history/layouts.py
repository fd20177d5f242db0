"""Tell which of the three layouts a history has, and which columns hold what."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from convertible_cli.errors import InputError, Problem, quoted
from convertible_cli.readers.history.date_forms import month_number
from convertible_cli.readers.history.headers import (
    best_named,
    calendar_unit,
    could_be_quantity,
    could_be_units_sold,
    is_calendar,
    is_date,
    period_columns,
    ranked,
)
from convertible_cli.readers.lists.schema import currency_in, has_scale
from convertible_cli.readers.numerals import numeral
from convertible_cli.readers.tables.table import TOTAL, Table

NOT_OBSERVED = ("na", "n/a", "n.a.", "nan", "null", "none", "missing", "?", ".")
DASHES = ("-", "–", "—")
ANY_TOTAL = rf"{TOTAL}|^(?:sub)?totals?\b|\b(?:sub)?total$"
_SUMMARY = re.compile(rf"{ANY_TOTAL}|\b(?:ytd|fy|avg|mean)\b|^(?:fy ?)?(?:19|20)?\d\d$|^[qh][1-4]$")
_SAMPLE = 60
MOST_SEARCHED = 200
_FIRST_ROWS = 10_000


@dataclass(frozen=True)
class Layout:
    """`quantities` are the columns that hold sales.

    With no `date` column their headers are the periods, and with no `item` column they are the items.
    With both, there is one of them, or none if each row is one unit.
    `date_parts` are the columns that make up a date: `date`, after any that hold its year and month.
    """

    date: int | None
    item: int | None
    quantities: Sequence[int]
    warnings: Sequence[str] = ()
    date_parts: Sequence[int] = ()


def find_layout(table: Table, given: Mapping[str, int], names: Collection[str]) -> Layout:
    """`given` has the columns that the user named, and `names` the items planned for, if known."""
    return _Survey(table, given, names).layout()


def scale_note(table: Table, header: str) -> list[str]:
    note = (
        f"{table.label}: {quoted(header)} seems to be in thousands or the like, but is read as written. "
        "Multiply it out, unless stock and costs are in the same unit."
    )
    return [note] if has_scale(header) else []


def joined(table: Table, columns: Sequence[int]) -> pl.Series:
    """The parts of a date as one text, such as 2025-3. It is null where any is blank."""
    texts = table.text(columns[0])
    for column in columns[1:]:
        texts = texts + "-" + table.text(column)
    return texts


class _Survey:
    """A look at a few cells of each column, spread down the table."""

    def __init__(self, table: Table, given: Mapping[str, int], names: Collection[str]) -> None:
        self.table, self.header, self.given, self.names = table, table.header, given, names
        self.free = [column for column in range(len(table.header)) if column not in given.values()]
        self._rows = table.cells.gather_every(max(len(table) // _SAMPLE, 1))
        self._first_rows = replace(table, cells=table.cells.head(_FIRST_ROWS))

    def layout(self) -> Layout:
        split = self._split_dates()
        if "date" in self.given:
            return self._with_dates_down(split.get(self.given["date"], [self.given["date"]]))
        searched = self.free[:MOST_SEARCHED]
        dated = [column for column in searched if self._share(column, is_date) > 0.5]
        named = best_named("date", self.header, dated)
        written = [column for column in dated if not self._is_numeric(column)]
        periods = [] if "quantity" in self.given else period_columns(self.header)
        periods = [column for column in periods if column in self.free]
        if periods and periods[0] in written:
            raise self._error(f"starts with the date {self.table.title(periods[0])}. Add a row of headers.")
        bare = all(self.header[column].isdigit() or self.header[column] in self.names for column in periods)
        doubtful = len(periods) == 1 or (bare and not best_named("item", self.header, searched))
        if periods and not ((named or written) and doubtful):
            return self._row_an_item(periods)
        dates = named or [*written, *self._finest(split)] or best_named("date", self.header, searched)
        if not dates and 0 in dated and not best_named("item", self.header, [0]):
            dates = [0]
        if dates:
            date = self._only("date", dates)
            return self._with_dates_down(split.get(date, [date]))
        if month := next((text for text in self.header if month_number(text)), None):
            raise self._error(f"{quoted(month)} has no year. Write the headers as Jan 2025 or 2025-01.")
        raise self._ask("date", "has no column of dates, and no dates as headers")

    def _split_dates(self) -> dict[int, list[int]]:
        """For each column that makes a date only with the year's column, all the columns of that date."""
        columns = [*self.free[:MOST_SEARCHED], *(at for field, at in self.given.items() if field == "date")]
        units = {
            unit: at
            for at in columns
            if (unit := calendar_unit(self.header[at])) and self._share(at, is_date) <= 0.5
        }
        year, day = units.pop("year", None), units.pop("day", None)
        if year is None:
            return {}
        # October of the fiscal year 2025 may lie in 2024.
        fiscal = "fiscal" in self.header[year].lower()
        split = {
            at: [year, at]
            for unit, at in units.items()
            if unit == "period" or fiscal == ("fiscal" in self.header[at].lower())
        }
        if day is not None and units.get("month") in split and self._is_numeric(day):
            split[day] = [year, units["month"], day]
        return split

    def _finest(self, split: Mapping[int, Sequence[int]]) -> list[int]:
        """Beside a month, a week may be counted within the month, so neither is preferred."""
        parts = {part for columns in split.values() for part in columns[:-1]}
        finer = [at for at in split if at not in parts and calendar_unit(self.header[at]) != "quarter"]
        return finer or list(split)

    def _with_dates_down(self, parts: Sequence[int]) -> Layout:
        others = [column for column in self.free if column not in parts]
        return replace(self._beside_dates(parts, others), date_parts=parts)

    def _beside_dates(self, parts: Sequence[int], others: Sequence[int]) -> Layout:
        date = parts[-1]
        headed_by_items = any(self.header[column] in self.names for column in others)
        if headed_by_items and not self.given.keys() & {"item", "quantity"}:
            return self._column_an_item(date, others)
        money = [column for column in others if currency_in(self.header[column])]
        quantity = best_named("quantity", self.header, sorted(set(others) - set(money)))
        quantity = quantity or best_named("quantity", self.header, money)
        rest = [column for column in others if column not in quantity]
        item = self._item_column(rest)
        if item is None:
            texts = [
                column for column in rest if self._is_text(column) and not is_calendar(self.header[column])
            ]
            cells = joined(self._first_rows, parts).drop_nulls()
            repeats = cells.n_unique() < 0.7 * len(cells)
            counted = bool(quantity) or "quantity" in self.given
            if len(texts) == 1 and (len(rest) == 1 or (len(rest) == 2 and repeats)):
                item = texts[0]
            elif (
                "quantity" in self.given
                or (counted and self.names)
                or (len(others) > 1 and (repeats or (counted and len(rest) <= 2)))
            ):
                raise self._ask("item", "seems to have a row a sale, but no header names the item")
            else:
                return self._column_an_item(date, others)
        unread = [
            at for at in rest if at != item and could_be_quantity(self.header[at]) and self._is_numeric(at)
        ]
        if "quantity" in self.given or quantity:
            column = self._only("quantity", quantity)
            return Layout(date, item, [column], self._doubts(column, unread))
        warning = (
            f"{self.table.label} has no quantity column, so each row is one unit. If the quantity is in "
            f"{self._titles(unread, ' or ')}, name it with --column quantity=HEADER."
        )
        return Layout(date, item, [], [warning] if unread else [])

    def _doubts(self, quantity: int, unread: Sequence[int]) -> list[str]:
        """Why the column chosen may not count the units sold."""
        header, title, doubts = self.header[quantity], self.table.title(quantity), []
        if "quantity" not in self.given:
            if currency_in(header):
                raise self._ask("quantity", f"{title} holds money, but demand is counted in units")
            unread = [column for column in unread if could_be_units_sold(self.header[column])]
            if unread and not ranked("quantity", self.header, [quantity])[0]:
                doubts.append(
                    f"{self.table.label}: the quantity is read from {title}, not from "
                    f"{self._titles(unread, ' or ')}. Confirm or change it with --column quantity=HEADER."
                )
        return doubts + scale_note(self.table, header)

    def _item_column(self, columns: Sequence[int]) -> int | None:
        if "item" in self.given:
            return self.given["item"]
        named = best_named("item", self.header, columns)
        known = [at for at in columns[:MOST_SEARCHED] if self._share(at, self.names.__contains__) > 0]
        # Small numbers can match the names 1, 2, 3 by chance.
        telling = [
            at for at in known if not all(cell.isdigit() and len(cell) < 4 for cell in self._cells(at))
        ]
        found = [at for at in named if at in known] or telling
        if named and not found:
            sure, likely, _ = ranked("item", self.header, columns)
            found = sorted({*named, *(at for at in likely if sure and self._rivals(at, sure[0]))})
        return self._only("item", found) if found else None

    def _rivals(self, other: int, item: int) -> bool:
        """Whether `other` is more than a description or a family of `item`, which may be a line number."""
        pairs = self._first_rows.cells[:, [item, other]].drop_nulls().unique()
        in_tens = self._share(item, re.compile(r"0*[0-9]{1,2}0").fullmatch) == 1
        return in_tens or bool(pairs.to_series(0).is_duplicated().any())

    def _column_an_item(self, date: int, others: Sequence[int]) -> Layout:
        def is_item(column: int) -> bool:
            header = self.header[column]
            if header in self.names:
                return True
            return bool(header) and not (
                re.search(TOTAL, header)
                or is_calendar(header)
                or currency_in(header)
                or self._is_text(column)
            )

        items = [column for column in others if is_item(column)]
        if not items:
            raise self._ask("item", "has dates, but no column of items and no column of sales")
        return Layout(date, None, items, self._left_out(others, items, "an item's sales"))

    def _row_an_item(self, periods: Sequence[int]) -> Layout:
        others = sorted(set(self.free) - set(periods))
        item = self._item_column([column for column in others if not _SUMMARY.search(self.header[column])])
        if item is None:
            before = [column for column in others if column < periods[0]]
            if not before:
                raise self._ask("item", "has a column a period, but no column of item names before them")
            item = next((column for column in before if self.header[column].strip("#")), before[-1])
            if len(before) > 1 and self.table.text(item).drop_nulls().is_duplicated().any():
                raise self._ask("item", "has a column a period, but no header names the item")
        numeric = [column for column in others if column != item and self._is_numeric(column)]
        for column in numeric:
            if periods[0] < column < periods[-1] and not _SUMMARY.search(self.header[column]):
                text = "stands among the periods, but is not a date. Mend it, or give --ignore-column."
                raise self._error(f"column {self.table.title(column)} {text}")
        return Layout(None, item, periods, self._left_out(numeric, [], "a period"))

    def _left_out(self, columns: Sequence[int], kept: Sequence[int], what: str) -> list[str]:
        left = sorted(set(columns) - set(kept))
        return [f"{self.table.label}: not read as {what}: {self._titles(left)}."] if left else []

    def _cells(self, column: int) -> list[str]:
        cells = (cell.strip() for cell in self._rows.to_series(column).to_list() if cell)
        return [cell for cell in cells if cell and cell.lower() not in NOT_OBSERVED + DASHES]

    def _share(self, column: int, test: Callable[[str], object]) -> float:
        cells = self._cells(column)
        return sum(bool(test(cell)) for cell in cells) / max(len(cells), 1)

    def _is_numeric(self, column: int) -> bool:
        return self._share(column, numeral) > 0.5

    def _is_text(self, column: int) -> bool:
        cells = self._cells(column)
        return bool(cells) and not any(numeral(cell) or cell.startswith("#") for cell in cells)

    def _only(self, field: str, columns: Sequence[int]) -> int:
        if field in self.given:
            return self.given[field]
        if len(columns) > 1:
            text = (
                f"the {field} could be {self._titles(columns, ' or ')}. Choose with --column {field}=HEADER."
            )
            raise self._error(text)
        return columns[0]

    def _titles(self, columns: Sequence[int], joint: str = ", ") -> str:
        return joint.join(map(self.table.title, columns[:12])) + (", ..." if len(columns) > 12 else "")

    def _ask(self, field: str, trouble: str) -> InputError:
        has = self._titles(range(len(self.header)))
        return self._error(f"{trouble}. Name the column with --column {field}=HEADER; the headers are {has}.")

    def _error(self, text: str) -> InputError:
        return InputError(Problem(text, place=self.table.place()))
