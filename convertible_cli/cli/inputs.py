"""The flags that say what to read, and how."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from convertible_cli.cli import options, values
from convertible_cli.errors import InputError, quoted
from convertible_cli.readers.options import ReadOptions

if TYPE_CHECKING:
    from convertible_cli.model.instance import Instance
    from convertible_cli.readers.reading import Reading


@dataclass(frozen=True)
class Files:
    file: options.File = None
    history: Annotated[
        Path | None, Option("--history", metavar="FILE", help="Sales to forecast demand from.")
    ] = None
    period: Annotated[
        str | None,
        Option(
            "--period",
            metavar="NAME",
            help="The history's period: day, week, month or quarter.",
            autocompletion=options.completing("day", "week", "month", "quarter"),
        ),
    ] = None
    horizon: Annotated[
        int | None, Option("--horizon", metavar="COUNT", help="Periods that the plan covers.")
    ] = None
    sheet: Annotated[str | None, Option("--sheet", metavar="NAME", help="The workbook sheet to read.")] = None
    column: Annotated[
        list[str] | None,
        Option("--column", metavar="FIELD=HEADER", help="Read a field from this column. Repeatable."),
    ] = None
    ignore_column: Annotated[
        list[str] | None,
        Option("--ignore-column", metavar="HEADER", help="Leave a column unread. Repeatable."),
    ] = None
    decimal: Annotated[str | None, Option("--decimal", metavar="MARK", help="The decimal mark: . or ,")] = (
        None
    )
    encoding: Annotated[
        str | None, Option("--encoding", metavar="NAME", help="Text encoding, such as cp1251.")
    ] = None
    date_order: Annotated[
        str | None,
        Option(
            "--date-order",
            metavar="ORDER",
            help="Order in dates: dmy, mdy or ymd.",
            autocompletion=options.completing("dmy", "mdy", "ymd"),
        ),
    ] = None

    @cached_property
    def reading(self) -> "Reading":
        from convertible_cli.readers.reading import Reading

        columns: dict[str, str] = {}
        for text in self.column or ():
            field, _, header = (part.strip() for part in text.partition("="))
            if not field or not header or columns.setdefault(field, header) != header:
                raise InputError(
                    f'--column {quoted(text)}: give FIELD=HEADER, once a field, such as "stock=Qty free".'
                )
        return Reading(
            ReadOptions(
                sheet=self.sheet,
                decimal=self.decimal,
                encoding=self.encoding,
                columns=columns,
                ignore_columns=self.ignore_column or (),
                date_order=self.date_order,
            )
        )

    def instance(self, **overrides: Any) -> "Instance":
        overrides |= {"history": self.history, "period": self.period, "horizon": self.horizon}
        return self.reading.instance(self.file or "instance.yaml", **overrides)


@dataclass(frozen=True)
class Overrides:
    n: options.Units = None
    g0: options.UnitSalvage = None
    budget: options.Budget = None
    service_level: options.ServiceLevel = None

    def numbers(self) -> dict[str, Any]:
        if self.n is not None and ":" in self.n:
            raise InputError("--n takes one number here. For a range, use the sweep command.")
        return {
            "n": values.optional_number(self.n, "--n"),
            "g0": values.optional_number(self.g0, "--g0"),
            "budget": values.optional_number(self.budget, "--budget"),
            "service_level": values.optional_number(self.service_level, "--service-level", share=True),
        }
