"""A list of items, classes or plan rows in columns, the same from a table as from YAML."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from convertible_cli.arrays import Floats, Mask
from convertible_cli.errors import SHOWN_PROBLEMS, Problem, quoted
from convertible_cli.messages import Notice, argument, marked_text
from convertible_cli.readers.lists.schema import Schema

if TYPE_CHECKING:
    from convertible_cli.readers.tables.table import Table

NUMBER_OR_LIST = "could be one number or one for each period. Write a list as 0; 2; 5."
_NO_NAME = {"", "-", "–", "—", "none", "n/a", "null", "0"}


@dataclass(frozen=True)
class ListRequest:
    """What list is wanted, and what the instance has already settled about it.

    key: where the list stands in a YAML or JSON file.
    known_names: the only names that an entry can have, as in a plan.
    periods: how many are planned for, if the instance or its caller says.
    """

    schema: Schema
    key: str = "items"
    class_names: Sequence[str] = ()
    known_names: Sequence[str] | None = None
    periods: float | None = None

    @property
    def number_or_list(self) -> str | None:
        """A pattern for text that could be either: over three periods, "100 120 140" may be a list."""
        if self.periods not in (3, 4, 5):
            return None
        return rf"^[0-9]{{1,3}}(?:[ ,][0-9]{{3}}){{{int(self.periods) - 1}}}$"


@dataclass(eq=False)
class Entries:
    """Columns by field, with what is wrong or doubtful in them.

    place: names the file and the line or cell of a row and field. No row is the list as a whole.
    table: the rows that they were read from, or None for YAML and JSON.
    numbers: NaN where blank, faulty or a list. A class's or resource's own column is `field:key`.
    blanks: the cells left empty, which in YAML excludes keys left out.
    mapped_rows: by field, the rows that give it as a mapping, even an empty one.
    lists, name_lists: None for a row that has no list.
    currencies: each one seen, with its place.
    """

    schema: Schema
    count: int
    place: Callable[[int | None, str], str]
    table: "Table | None" = None
    names: Sequence[str] | None = None
    numbers: dict[str, Floats] = field(default_factory=dict)
    blanks: dict[str, Mask] = field(default_factory=dict)
    mapped_rows: dict[str, list[int]] = field(default_factory=dict)
    texts: dict[str, list[str | None]] = field(default_factory=dict)
    lists: dict[str, list[list[float] | None]] = field(default_factory=dict)
    name_lists: dict[str, list[list[str] | None]] = field(default_factory=dict)
    currencies: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    _reported: set[tuple[int | None, str]] = field(default_factory=set)

    @property
    def is_table(self) -> bool:
        return self.table is not None

    def has(self, name: str) -> bool:
        """Whether any entry gives this field, or a table has its column."""
        return any(name in columns for columns in (self.numbers, self.texts, self.lists, self.name_lists))

    def column(self, name: str) -> Floats:
        """A field's numbers, all NaN if no entry gives it."""
        if name in self.numbers:
            return self.numbers[name]
        return np.full(self.count, np.nan)

    def keyed(self, name: str) -> dict[str, Floats]:
        """The `name:key` columns, by their class or resource."""
        lead = name + ":"
        return {
            own.removeprefix(lead): values for own, values in self.numbers.items() if own.startswith(lead)
        }

    def fault(self, row: int | None, name: str, text: str, place: str = "") -> None:
        """Report a cell, a whole row (no name) or a whole field (no row), unless it is already reported."""
        covering: set[tuple[int | None, str]] = set()
        if name:
            covering.update([(row, name), (None, name)])
        if row is not None:
            covering.add((row, ""))
        if self._reported.isdisjoint(covering):
            self.mark_reported(row, name)
            self.problems.append(Problem(text, name, row, place=place or self.place(row, name)))

    def mark_reported(self, row: int | None, name: str) -> None:
        """Say no more of this cell: what is wrong with it follows from a fault already reported."""
        self._reported.add((row, name))

    def fault_where(self, bad: Mask, name: str, text: str | Callable[[int], str]) -> None:
        """Report the first of these rows. `text` may depend on the row."""
        for row in np.flatnonzero(bad)[: SHOWN_PROBLEMS + 1].tolist():
            self.fault(row, name, text if isinstance(text, str) else text(row))

    def require(self, name: str, fix: str = "Give a number.") -> None:
        """Report each entry that has no number for this field."""
        if not self.is_table:
            self.fault_where(np.isnan(self.column(name)), name, f"is missing. {fix}")
        elif name in self.numbers:
            self.fault_where(np.isnan(self.column(name)), name, f"is blank. {fix}")
        else:
            self.no_column(name)

    def no_column(self, name: str, fix: str = "") -> None:
        """Report that a table lacks this field."""
        mapping = argument("columns", {name: "HEADER"})
        text = f"there is no such column. Add it, or name its header with {mapping}. {fix}"
        self.fault(None, name, text.strip())

    def check_distinct(
        self, keys: Iterable[object], name: str = "name", fix: str = "Keep one, or merge them."
    ) -> None:
        """Report the rows whose key an earlier row has."""
        first_rows: dict[object, int] = {}
        repeats = 0
        for row, key in enumerate(keys):
            first = first_rows.setdefault(key, row)
            if first == row:
                continue
            line_or_cell = self.place(first, name).rpartition(", ")[2]
            self.fault(row, name, f"is repeated: {line_or_cell} has it too. {fix}")
            repeats += 1
            if repeats > SHOWN_PROBLEMS:
                return

    def report(self) -> list[Problem]:
        """The problems in the order of the file, each with its entry's name."""
        names = self.names or self.texts.get("item")
        of_the_list = [problem for problem in self.problems if problem.row is None]
        of_rows = [problem for problem in self.problems if problem.row is not None]
        named = []
        for problem in sorted(of_rows, key=lambda problem: problem.row or 0):
            row = problem.row or 0
            name = names[row] if names else str(row + 1)
            named.append(replace(problem, name=name, subject=self.schema.subject))
        return of_the_list + named


def unfit_column(place: str, header: str, name: str, cause: str) -> Notice:
    """The warning for a tentative column that is left unread. `cause` ends in how to mend it."""
    text = (
        f"{place}: did not use the column {quoted(header)} as {name}: {marked_text(cause)} "
        f"If it is something else, confirm with {argument('ignore_columns', [header])}."
    )
    return Notice("unfit-column", text, header=header, field=name)


def split_names(text: str) -> list[str]:
    """The names in "A-1; A-2". A comma may be part of a name."""
    names = [name.strip() for name in re.split(r"[;|\n]", text)]
    return [name for name in names if name.casefold() not in _NO_NAME]
