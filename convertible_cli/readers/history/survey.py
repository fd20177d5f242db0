"""A look at a few cells of each column, to tell what it holds."""

from collections.abc import Callable, Sequence

import numpy as np

from convertible_cli.errors import InputError, Problem
from convertible_cli.messages import argument
from convertible_cli.readers.history.date_forms import is_date
from convertible_cli.readers.history.headers import is_document
from convertible_cli.readers.history.month_names import in_english
from convertible_cli.readers.numerals import numeral
from convertible_cli.readers.tables.table import TOTAL, Table

NOT_OBSERVED = ("na", "n/a", "n.a.", "nan", "null", "none", "missing", "?", ".")
DASHES = ("-", "–", "—")
ANY_TOTAL = rf"{TOTAL}|^(?:sub)?totals?\b|\b(?:sub)?total$|^(?:summe|gesamt) | (?:ergebnis|summe)$"
"""The label of a total or a subtotal, such as "Pumps Total"."""
MOST_SEARCHED = 200
"""A date or item column is among this many."""
FIRST_ROWS = 10_000
"""How many rows are enough to see how two columns go together."""

_SAMPLE = 60
_TITLES_SHOWN = 12
# Steps of the golden ratio spread evenly, and never fall in with a pattern that repeats every few rows.
_SPREAD = np.sort(np.arange(_SAMPLE) * (5**0.5 - 1) / 2 % 1)


def sample(table: Table, column: int) -> list[str]:
    """Some of a column's cells, from all the way down, less those that say that there is no value."""
    texts = table.cells.to_series(column).drop_nulls()
    if len(texts) > 2 * _SAMPLE:
        texts = texts.gather((_SPREAD * len(texts)).astype(int))
    cells = (cell.strip() for cell in texts.to_list())
    return [cell for cell in cells if cell and cell.lower() not in NOT_OBSERVED + DASHES]


def share(table: Table, column: int, test: Callable[[str], object]) -> float:
    """The share of a column's sample that passes `test`."""
    cells = sample(table, column)
    return sum(bool(test(cell)) for cell in cells) / max(len(cells), 1)


def is_numeric(table: Table, column: int) -> bool:
    """Whether most cells are numbers."""
    return share(table, column, numeral) > 0.5


def is_text(table: Table, column: int) -> bool:
    """Whether the column has cells, and none is a number or a spreadsheet's error."""
    cells = sample(table, column)
    return bool(cells) and not any(numeral(cell) or cell.startswith("#") for cell in cells)


def is_dated(table: Table, column: int) -> bool:
    """Whether most cells are dates, in numbers or in English."""
    return share(table, column, is_date) > 0.5


def is_dated_abroad(table: Table, column: int) -> bool:
    """Whether most cells are dates in some other language. This is slower to tell."""
    cells = sample(table, column)
    if not any(character.isdigit() for cell in cells for character in cell):
        return False
    return 2 * sum(map(is_date, in_english(cells))) > len(cells)


def holds_documents(table: Table, column: int) -> bool:
    """Whether a column numbers orders or invoices. Shopify heads its #1001 as "Name"."""
    header = table.header[column]
    if header.lower() == "name":
        return share(table, column, lambda cell: cell[0] == "#" and cell[-1].isdigit()) > 0.5
    return is_document(header) and share(table, column, lambda cell: any(map(str.isdigit, cell))) > 0.5


def titles(table: Table, columns: Sequence[int], joint: str = ", ") -> str:
    """The first few of these columns, as a message names them."""
    more = ", ..." if len(columns) > _TITLES_SHOWN else ""
    return joint.join(map(table.title, columns[:_TITLES_SHOWN])) + more


def naming(role: str, header: str = "HEADER") -> str:
    """The argument that names the column for a role."""
    return argument("columns", {role: header})


def header_error(table: Table, text: str, code: str = "bad-layout") -> InputError:
    """An error at the table's header."""
    return InputError(Problem(text, place=table.place(), code=code))


def ask_for(table: Table, role: str, trouble: str) -> InputError:
    """An error that asks which column has this role."""
    headers = titles(table, range(len(table.header)))
    text = f"{trouble}. Name the column with {naming(role)}; the headers are {headers}."
    return header_error(table, text, "missing-column")


def only(table: Table, role: str, columns: Sequence[int]) -> int:
    """The one column that could have this role. Several are an error."""
    if len(columns) > 1:
        text = f"the {role} could be {titles(table, columns, ' or ')}. Choose with {naming(role)}."
        raise header_error(table, text, "rival-columns")
    return columns[0]
