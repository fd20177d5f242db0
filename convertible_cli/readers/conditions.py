"""A condition on a table's rows, written as "Status=Done,Shipped" or "Status!=Cancelled"."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from convertible_cli.errors import InputError, Problem, quoted
from convertible_cli.messages import argument

Where = str | Sequence[str] | Mapping[str, Any]
"""One condition, several, or a mapping from a header to the value or values to keep."""

_EXAMPLES = '"Status=Done,Shipped" or "Status!=Cancelled"'


@dataclass(frozen=True)
class Condition:
    """Keeps, or else drops, the rows that have one of `values` under `header`. "" is a blank cell.

    `listed` is the values as they were written. A cell may hold all of it, as "Acme, Inc." does.
    """

    header: str
    keeps: bool
    values: tuple[str, ...]
    listed: str

    def __str__(self) -> str:
        sign = "=" if self.keeps else "!="
        return f"{self.header}{sign}{self.listed}"


def parse_conditions(where: Where | None) -> tuple[Condition, ...]:
    """The conditions in any of the forms that a caller may give."""
    if where is None:
        return ()
    if isinstance(where, str):
        return (_parse(where),)
    if isinstance(where, Mapping):
        return tuple(_parse(condition_text(str(header), _as_list(where[header]))) for header in where)
    if not isinstance(where, Iterable):
        raise _not_a_condition(where)
    return tuple(_parse(text) for text in where)


def not_overruled(own: Iterable[Condition], overruling: Iterable[Condition]) -> list[Condition]:
    """An instance's conditions, less those on a column that the caller has a condition for."""

    def column(condition: Condition) -> str:
        return "".join(condition.header.casefold().split())

    settled = set(map(column, overruling))
    return [condition for condition in own if column(condition) not in settled]


def condition_text(header: str, values: Iterable[object], keeps: bool = True) -> str:
    """The condition as a user writes it, with quotes round any value that holds a comma."""
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow("" if value is None else value for value in values)
    listed = "" if line.getvalue() == '""' else line.getvalue()
    return str(Condition(header, keeps, (), listed))


def _as_list(values: Any) -> Iterable[object]:
    is_one_value = isinstance(values, str) or not isinstance(values, Iterable)
    return [values] if is_one_value else values


def _parse(text: object) -> Condition:
    if not isinstance(text, str):
        raise _not_a_condition(text)
    header, sign, listed = text.partition("=")
    keeps = not header.endswith("!")
    header = header.removesuffix("!").strip()
    if not sign or not header:
        raise _not_a_condition(text)
    listed = listed.strip()
    try:
        values = next(csv.reader([" ".join(listed.splitlines())], skipinitialspace=True)) or [""]
    except csv.Error:
        raise _not_a_condition(text) from None
    return Condition(header, keeps, tuple(value.strip() for value in values), listed)


def _not_a_condition(given: object) -> InputError:
    text = f"{quoted(str(given))} is not a condition. Write one such as {_EXAMPLES}."
    return InputError(Problem(text, argument("where"), code="bad-condition"))
