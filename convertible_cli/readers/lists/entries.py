"""A list of items, classes or plan rows in columns, the same from a table as from YAML."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from convertible_cli.arrays import Floats, Mask
from convertible_cli.errors import SHOWN_PROBLEMS, Problem, quoted
from convertible_cli.readers.lists.schema import Schema


@dataclass(eq=False)
class Entries:
    """`numbers` is NaN where blank or faulty, and has `field:class` for a class's own column.

    `place(row, field)` names a file and its line or cell; no row is the list as a whole.
    `blanks` marks cells left empty, which in YAML excludes keys left out.
    `by_mapping` lists the rows that give a field as a mapping from classes, even an empty one.
    """

    schema: Schema
    count: int
    place: Callable[[int | None, str], str]
    is_table: bool
    names: Sequence[str] | None = None
    numbers: dict[str, Floats] = field(default_factory=dict)
    blanks: dict[str, Mask] = field(default_factory=dict)
    by_mapping: list[int] = field(default_factory=list)
    texts: dict[str, list[str | None]] = field(default_factory=dict)
    lists: dict[str, list[list[float] | None]] = field(default_factory=dict)
    currencies: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    _reported: set[tuple[int | None, str]] = field(default_factory=set)

    def column(self, name: str) -> Floats:
        return self.numbers[name] if name in self.numbers else np.full(self.count, np.nan)

    def by_class(self, name: str) -> dict[str, Floats]:
        """The `name:class` columns, by class."""
        return {
            key[len(name) + 1 :]: values for key, values in self.numbers.items() if key.startswith(name + ":")
        }

    def fault(self, row: int | None, name: str, text: str, place: str = "") -> None:
        """Report a cell, a whole row (no name) or a whole field (no row), unless it is already reported."""
        if self._reported.isdisjoint({(row, name), (None, name)} if name else ()) and (
            row is None or (row, "") not in self._reported
        ):
            self.hush(row, name)
            self.problems.append(Problem(text, name, row, place=place or self.place(row, name)))

    def hush(self, row: int | None, name: str) -> None:
        """Say no more of this cell: what is wrong with it follows from a fault already reported."""
        self._reported.add((row, name))

    def fault_where(self, bad: Mask, name: str, text: str | Callable[[int], str]) -> None:
        for row in np.flatnonzero(bad)[: SHOWN_PROBLEMS + 1].tolist():
            self.fault(row, name, text if isinstance(text, str) else text(row))

    def require(self, name: str, fix: str = "Give a number.") -> None:
        if name in self.numbers or not self.is_table:
            self.fault_where(
                np.isnan(self.column(name)), name, f"is {'blank' if self.is_table else 'missing'}. {fix}"
            )
        else:
            self.no_column(name)

    def no_column(self, name: str, fix: str = "") -> None:
        text = f"there is no such column. Add it, or name its header with --column {name}=HEADER. {fix}"
        self.fault(None, name, text.strip())

    def check_distinct(self, names: Iterable[object], name: str = "name") -> None:
        first: dict[object, int] = {}
        repeats = 0
        for row, key in enumerate(names):
            if (earlier := first.setdefault(key, row)) != row:
                where = self.place(earlier, name).rpartition(", ")[2]
                self.fault(row, name, f"is repeated: {where} has it too. Keep one, or merge them.")
                if (repeats := repeats + 1) > SHOWN_PROBLEMS:
                    return

    def report(self) -> list[Problem]:
        """The problems in the order of the file, each with its entry's name."""
        names = self.names or self.texts.get("item")
        return [
            problem
            if problem.row is None
            else replace(
                problem,
                name=names[problem.row] if names else str(problem.row + 1),
                subject=self.schema.subject,
            )
            for problem in sorted(
                self.problems, key=lambda problem: -1 if problem.row is None else problem.row
            )
        ]


def unknown_name(name: str, twin: str | None, noun: str) -> str:
    fix = (
        f"The instance has {quoted(twin)}: spell it the same way."
        if twin
        else "Mend the name, or take it out."
    )
    return f"{quoted(name)} is not {noun} of the instance. {fix}"
