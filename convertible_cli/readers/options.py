"""What a user can say about how their files are written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from convertible_cli.errors import InputError, Problem, quoted

_NO_USE = {
    "sheet": "No workbook was read.",
    "decimal": "No file that was read writes its numbers that way.",
    "encoding": "Every file that was read has an encoding of its own, such as UTF-8.",
    "date_order": "No history with dates was read.",
    "column": "No table that was read takes that field.",
    "ignore_column": "No table that was read has that header.",
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each settles something that is otherwise inferred from the file.

    sheet: the workbook sheet to read. decimal: "." or ",". encoding: such as "cp1251".
    columns: field to header, such as {"stock": "Qty free"}; a history has item, date and quantity.
    ignore_columns: headers to leave unread. date_order: "dmy", "mdy" or "ymd".
    """

    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    ignore_columns: Sequence[str] = ()
    date_order: str | None = None

    def __post_init__(self) -> None:
        if isinstance(self.ignore_columns, str):
            object.__setattr__(self, "ignore_columns", (self.ignore_columns,))
        object.__setattr__(
            self, "decimal", {"point": ".", "comma": ","}.get(self.decimal or "", self.decimal)
        )
        if self.decimal not in (None, ".", ","):
            raise InputError(Problem('give "." or ",".', "--decimal"))
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise InputError(Problem("give dmy, mdy or ymd.", "--date-order"))
        try:
            b"ab  ".decode("utf-8" if self.encoding is None else self.encoding, "ignore")
        except (LookupError, ValueError):
            text = (
                f"{quoted(str(self.encoding))} is not an encoding. Give one such as utf-8, cp1252 or cp1251."
            )
            raise InputError(Problem(text, "--encoding")) from None


class OptionUse:
    """Which options some file has had a use for, so that none is silently ignored."""

    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self._used: set[tuple[str, str]] = set()
        self._hints: dict[tuple[str, str], str] = {}

    def used(self, option: str, key: str = "") -> None:
        """`option` is a flag's name. `key` is the field of "column", or the header of "ignore_column"."""
        self._used.add((option, key))

    def missed(self, option: str, key: str, hint: str) -> None:
        """A file could have used the option, but `hint` is what it has instead."""
        self._hints.setdefault((option, key), hint)

    def unused(self, *, only_missed: bool = False) -> list[Problem]:
        options = self.options
        given = {
            (name, ""): getattr(options, name) for name in ("sheet", "decimal", "encoding", "date_order")
        }
        given |= {("column", key): f"{key}={header}" for key, header in options.columns.items()}
        given |= {("ignore_column", header): header for header in options.ignore_columns}
        return [
            Problem(
                f"{quoted(value)} could not be used. {self._hints.get(key, _NO_USE[key[0]])} "
                "Mend or drop the flag.",
                "--" + key[0].replace("_", "-"),
            )
            for key, value in given.items()
            if value is not None and key not in self._used and (key in self._hints or not only_missed)
        ]
