"""What a user can say about how their files are written, and the record of what was used."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from convertible_cli.errors import InputError, Problem, quoted
from convertible_cli.messages import argument
from convertible_cli.readers.conditions import Condition, Where, not_overruled, parse_conditions

_DECIMAL_WORDS = {"point": ".", "comma": ","}
_NO_USE = {
    "sheet": "No workbook was read.",
    "decimal": "No file that was read writes its numbers that way.",
    "encoding": "Every file that was read has an encoding of its own, such as UTF-8.",
    "date_order": "No history with dates was read.",
    "negative_sales": "No sales history was read.",
    "column": "No table that was read takes that field.",
    "ignore_column": "No table that was read has that header.",
    "where": "No table was read.",
}
_ARGUMENTS = {"column": "columns", "ignore_column": "ignore_columns", "where value": "where"}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each settles something that is otherwise inferred from the file.

    sheet: the workbook sheet to read. decimal: "." or ",". encoding: such as "cp1251".
    columns: field to header, such as {"stock": "Qty free"}; a history has item, date and quantity.
    ignore_columns: headers to leave unread. date_order: "dmy", "mdy" or "ymd".
    where: the rows to read, as ["Status=Done,Shipped", "Site!=North"] or {"Status": ["Done", "Shipped"]}.
    negative_sales: a history writes its sales as negative numbers, as a stock ledger does.
    """

    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    ignore_columns: Sequence[str] = ()
    date_order: str | None = None
    where: Where = ()
    negative_sales: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.ignore_columns, str):
            object.__setattr__(self, "ignore_columns", (self.ignore_columns,))
        if self.decimal in _DECIMAL_WORDS:
            object.__setattr__(self, "decimal", _DECIMAL_WORDS[self.decimal])
        object.__setattr__(self, "where", tuple(map(str, self.conditions)))
        if self.decimal not in (None, ".", ","):
            raise InputError(Problem('give "." or ",".', argument("decimal")))
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise InputError(Problem("give dmy, mdy or ymd.", argument("date_order")))
        if self.encoding is not None:
            _check_encoding(self.encoding)

    @property
    def conditions(self) -> tuple[Condition, ...]:
        """`where`, parsed."""
        return parse_conditions(self.where)


def _check_encoding(encoding: str) -> None:
    try:
        b"ab  ".decode(encoding, "ignore")
    except (LookupError, TypeError, ValueError):
        text = f"{quoted(str(encoding))} is not an encoding. Give one such as utf-8, cp1252 or cp1251."
        raise InputError(Problem(text, argument("encoding"))) from None


class OptionUse:
    """Which options some file has had a use for, so that none is silently ignored.

    An option serves every file of a run, so only at the end is it known to have had no use.
    `conditions` are those that apply to every table that has their column.
    """

    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self._used: set[tuple[str, str]] = set()
        self._hints: dict[tuple[str, str], str] = {}
        self._given = _given(options)
        self.conditions: list[Condition] = []
        self._add(options.conditions)

    def add_conditions(self, conditions: Sequence[Condition]) -> None:
        """Add an instance's conditions, which act as the options' own do unless those overrule them."""
        self._add(not_overruled(conditions, self.options.conditions))

    def _add(self, conditions: Sequence[Condition]) -> None:
        self.conditions += conditions
        for condition in conditions:
            self.require("where", str(condition))

    def used(self, option: str, key: str = "") -> None:
        """`key` is the field of "column", the header of "ignore_column", or the condition of "where"."""
        self._used.add((option, key))

    def missed(self, option: str, key: str, hint: str) -> None:
        """A file could have used the option, but `hint` is what it has instead."""
        self._hints.setdefault((option, key), hint)

    def require(self, option: str, key: str) -> None:
        """Some file of the run must have a use for this too, as for each value of a condition."""
        self._given[option, key] = key

    def unused(self, *, only_missed: bool = False) -> list[Problem]:
        """A problem for each option that had no use, or only for those that some file just missed."""
        problems = []
        for (option, key), value in self._given.items():
            hint = self._hints.get((option, key))
            if (option, key) in self._used or (only_missed and hint is None):
                continue
            subject = f"{quoted(value)} could" if value else "could"
            text = f"{subject} not be used. {hint or _NO_USE[option]} Mend it, or leave it out."
            name = _ARGUMENTS.get(option, option)
            problems.append(Problem(text, argument(name), code="unused-option", facts={"option": name}))
        return problems


def _given(options: ReadOptions) -> dict[tuple[str, str], str]:
    """Each option that is set, by its name and key, with its value as the user wrote it."""
    given = {}
    for name in ("sheet", "decimal", "encoding", "date_order"):
        if getattr(options, name) is not None:
            given[name, ""] = getattr(options, name)
    if options.negative_sales:
        given["negative_sales", ""] = ""
    for name, header in options.columns.items():
        given["column", name] = f"{name}={header}"
    for header in options.ignore_columns:
        given["ignore_column", header] = header
    return given
