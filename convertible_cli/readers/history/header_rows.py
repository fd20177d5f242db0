"""The first stage: which row is a history's header, and one header made of two rows."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from convertible_cli.messages import as_notice
from convertible_cli.readers.history.date_forms import is_date
from convertible_cli.readers.history.headers import best_named, calendar_unit
from convertible_cli.readers.history.month_names import month_number
from convertible_cli.readers.history.period_headers import (
    WORD_AND_YEAR,
    YEAR,
    is_year,
    period_columns,
    periods_of_a_year,
    with_year,
    worded_periods,
)
from convertible_cli.readers.history.survey import ANY_TOTAL, DASHES, MOST_SEARCHED, NOT_OBSERVED
from convertible_cli.readers.numerals import numeral
from convertible_cli.readers.tables.header_row import same_header
from convertible_cli.readers.tables.table import Table

_SCORED_CELLS = 40
_ROWS_ABOVE = 3


def header_score(cells: Sequence[str], given: Collection[str], names: Collection[str]) -> float:
    """How much a row looks like a history's header. `given` are headers that the user named."""
    cells = cells[:_SCORED_CELLS]
    filled = [cell for cell in cells if cell]
    dated = period_columns(cells)
    numbers = [column for column, cell in enumerate(cells) if column not in dated and numeral(cell)]
    dates_across = 1 in np.diff(dated) and dated[0] > 0 and len(numbers) < len(dated) / 2
    if dated and not dates_across and len(filled) > 1 and not all(cells[at] in names for at in dated):
        return 0.0

    has_dates = (
        dates_across
        or bool(best_named("date", cells) or worded_periods(cells))
        or (not numbers and _has_months_across(cells))
    )
    starts_with_data = is_date(cells[0]) or cells[0] in names or numeral(cells[0])
    lists_items = 2 * len({cell for cell in cells[1:] if cell in names}) >= len(filled)
    has_items = bool(best_named("item", cells)) or (lists_items and not starts_with_data)
    asked = sum(any(same_header(cell, header) for cell in cells) for header in given)
    return 2 * has_dates + has_items + bool(best_named("quantity", cells)) + asked


def _has_months_across(cells: Sequence[str]) -> bool:
    """English months with no year, or what may be another language's with one."""
    years = [re.sub(r"\D", "", cell) for cell in cells if WORD_AND_YEAR.search(cell[:100])]
    share_a_year = len(years) >= 3 and 2 * len(set(years)) <= len(years)
    return share_a_year or sum(bool(month_number(cell)) for cell in cells) > 1


def with_one_header(table: Table) -> Table:
    """The table with a header of two rows joined into one, as 2025 over Jan, or Jan-25 over Qty."""
    if len(table) > 1:
        first_row = [(cell or "").strip() for cell in table.cells.row(0)]
        if _is_subheader(table.header, first_row):
            joined = _joined(table.header, first_row)
            if joined is not None:
                return replace(table.without_rows(np.arange(1)), header=joined)
    # Where pages with different titles have been joined, what stands above is true of the first alone.
    if any(as_notice(warning).code == "page-titles" for warning in table.warnings):
        return table
    for above in reversed(table.above[-_ROWS_ABOVE:]):
        joined = _joined(above, table.header)
        if joined is not None:
            return replace(table, header=joined)
    return _with_year_of_title(table)


def _is_subheader(header: Sequence[str], row: Sequence[str]) -> bool:
    """Whether the row has words, and no sales, under the header's periods or years."""
    spread = _spread(header[:MOST_SEARCHED])
    under = [row[at] for at, top in enumerate(spread) if row[at] and (is_year(top) or is_date(top))]
    no_value = NOT_OBSERVED + DASHES
    return len(under) > 1 and not any(numeral(cell) or cell.lower() in no_value for cell in under)


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str] | None:
    """None unless the two rows make periods together."""
    # A cell that is merged down, or stands in either row alone, is the header as it is.
    header = [low or top for top, low in zip(upper, lower, strict=True)]
    spread = _spread(upper)
    if any(map(is_year, upper)):
        periods = periods_of_a_year(
            [low if is_year(top) else "" for top, low in zip(spread, lower, strict=True)]
        )
        for year, group in groupby(periods, key=lambda column: spread[column]):
            columns = list(group)
            for column, date in zip(columns, with_year(year, [periods[at] for at in columns]), strict=True):
                header[column] = date
        if periods:
            return header

    filled = [low for low in lower if low]
    if len(set(filled)) == len(filled):
        return None
    paired = [
        column
        for column, (top, low) in enumerate(zip(spread, lower, strict=True))
        if top and low and _is_period(top) != _is_period(low)
    ]
    if len(paired) < 2 or len({spread[column] for column in paired}) < 2:
        return None
    seen = set()
    for column in range(paired[0], len(header)):
        both = f"{spread[column]} {lower[column]}"
        # A pivot's totals follow its last period, with nothing above them.
        is_total = both in seen and not upper[column]
        if lower[column] and spread[column] != lower[column] and not is_total:
            header[column] = both
            seen.add(both)
    return header


def _is_period(text: str) -> bool:
    return is_date(text) or bool(WORD_AND_YEAR.search(text[:100]) and not re.search(ANY_TOTAL, text))


def _spread(row: Sequence[str]) -> list[str]:
    """A merged cell has its text in the first column only."""
    spread = list(row)
    for column in range(1, len(spread)):
        spread[column] = spread[column] or spread[column - 1]
    return spread


def _with_year_of_title(table: Table) -> Table:
    """Under the title "Sales 2025", the header Jan is January 2025."""
    years = {
        found[0]
        for title in table.titles
        if len(re.findall("[0-9]+", title)) == 1 and (found := YEAR.search(title))
    }
    if len(years) != 1 or any(map(calendar_unit, table.header)) or best_named("date", table.header):
        return table
    periods = periods_of_a_year(table.header)
    if not any(map(month_number, periods.values())):
        return table
    dates = dict(zip(periods, with_year(years.pop().strip(), list(periods.values())), strict=True))
    return replace(table, header=[dates.get(column, text) for column, text in enumerate(table.header)])
