"""The flags that say what to read, and how."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from convertible_cli.cli import options, values
from convertible_cli.errors import InputError, quoted
from convertible_cli.readers.options import ReadOptions

if TYPE_CHECKING:
    from convertible_cli.forecast.history import History
    from convertible_cli.model.instance import Instance
    from convertible_cli.readers.assembly.settings import HistoryArguments
    from convertible_cli.readers.reading import Reading

HistoryFiles = Annotated[
    list[Path] | None,
    Option("--history", metavar="FILE", help="Sales to forecast demand from. Repeat it to join files."),
]
Period = Annotated[
    str | None,
    Option(
        "--period",
        metavar="NAME",
        help="The period to plan for: day, week, month or quarter. [default: that of the history's dates]",
        autocompletion=options.completing("day", "week", "month", "quarter"),
    ),
]
Horizon = Annotated[int | None, Option("--horizon", metavar="COUNT", help="Periods that the plan covers.")]
Since = Annotated[
    str | None, Option("--since", metavar="PERIOD", help="The history's first period to use, as in 2025-01.")
]
Until = Annotated[str | None, Option("--until", metavar="PERIOD", help="The history's last period to use.")]
KeepOutliers = Annotated[bool, Option("--keep-outliers", help="Take every period of sales at face value.")]
NegativeSales = Annotated[
    bool, Option("--negative-sales", help="Sales are written as negative numbers, as in a stock ledger.")
]
Conditions = Annotated[
    list[str] | None,
    Option(
        "--where",
        metavar="HEADER=VALUES",
        help="Read only rows with one of these values; != drops them. Repeatable.",
    ),
]
Sheet = Annotated[str | None, Option("--sheet", metavar="NAME", help="The workbook sheet to read.")]
Columns = Annotated[
    list[str] | None,
    Option("--column", metavar="FIELD=HEADER", help="Read a field from this column. Repeatable."),
]
IgnoredColumns = Annotated[
    list[str] | None, Option("--ignore-column", metavar="HEADER", help="Leave a column unread. Repeatable.")
]
DecimalMark = Annotated[str | None, Option("--decimal", metavar="MARK", help="The decimal mark: . or ,")]
Encoding = Annotated[str | None, Option("--encoding", metavar="NAME", help="Text encoding, such as cp1251.")]
DateOrder = Annotated[
    str | None,
    Option(
        "--date-order",
        metavar="ORDER",
        help="Order in dates: dmy, mdy or ymd.",
        autocompletion=options.completing("dmy", "mdy", "ymd"),
    ),
]

Units = Annotated[
    list[str] | None,
    Option(
        "--n",
        metavar="UNITS",
        help="Convertible units held (N). CLASS=UNITS sets one class, and is repeatable.",
    ),
]
UnitSalvage = Annotated[
    str | None, Option("--g0", metavar="VALUE", help="Salvage value of an unconverted unit.")
]
Budget = Annotated[str | None, Option("--budget", metavar="AMOUNT", help="Cap on converting plus buying.")]
ServiceLevel = Annotated[
    str | None,
    Option("--service-level", metavar="SHARE", help="Least chance of no shortage, for every item."),
]
FillRate = Annotated[
    str | None,
    Option("--fill-rate", metavar="SHARE", help="Least expected share of demand met, for every item."),
]
Resources = Annotated[
    list[str] | None,
    Option(
        "--resource",
        metavar="NAME=AMOUNT",
        help="How much there is of a resource, as in hours=220. Repeatable.",
    ),
]


@dataclass(frozen=True)
class Files:
    """The files of one run, and how they are written."""

    file: options.File = None
    history: HistoryFiles = None
    period: Period = None
    horizon: Horizon = None
    since: Since = None
    until: Until = None
    keep_outliers: KeepOutliers = False
    negative_sales: NegativeSales = False
    where: Conditions = None
    sheet: Sheet = None
    column: Columns = None
    ignore_column: IgnoredColumns = None
    decimal: DecimalMark = None
    encoding: Encoding = None
    date_order: DateOrder = None

    @cached_property
    def reading(self) -> "Reading":
        from convertible_cli.readers.reading import Reading

        return Reading(
            ReadOptions(
                sheet=self.sheet,
                decimal=self.decimal,
                encoding=self.encoding,
                columns=_headers_by_field(self.column or ()),
                ignore_columns=self.ignore_column or (),
                date_order=self.date_order,
                where=self.where or (),
                negative_sales=self.negative_sales,
            )
        )

    @property
    def loaded_history(self) -> "History | None":
        """The sales history that this run has read, whether a flag or the instance named it."""
        return self.reading.loaded_history

    def instance(self, **overrides: Any) -> "Instance":
        """Read the instance. `overrides` are further arguments of `Reading.instance`."""
        overrides |= {"history": self.history or None, "horizon": self.horizon, **self._of_history()}
        return self.reading.instance(self.file or "instance.yaml", **overrides)

    def history_alone(self) -> "History":
        """Read the files of --history, with no instance."""
        return self.reading.history(self.history or (), **self._of_history())

    def _of_history(self) -> "HistoryArguments":
        return {
            "period": self.period,
            "since": self.since,
            "until": self.until,
            # A switch that is left off says nothing, so the instance's key holds.
            "keep_outliers": self.keep_outliers or None,
        }


@dataclass(frozen=True)
class Overrides:
    """The flags that overrule an instance's numbers, as they were typed."""

    n: Units = None
    g0: UnitSalvage = None
    budget: Budget = None
    service_level: ServiceLevel = None
    fill_rate: FillRate = None
    resource: Resources = None

    def numbers(self) -> dict[str, Any]:
        """The arguments for `Files.instance`."""
        return {
            "n": self._units(),
            "g0": values.optional_number(self.g0, "--g0"),
            "budget": values.optional_number(self.budget, "--budget"),
            "service_level": values.optional_number(self.service_level, "--service-level", share=True),
            "fill_rate": values.optional_number(self.fill_rate, "--fill-rate", share=True),
            "resources": _numbers_by_name(self.resource or (), "--resource", "hours=220") or None,
        }

    def _units(self) -> float | dict[str, float] | None:
        texts = self.n or []
        if any("=" in text for text in texts):
            return _numbers_by_name(texts, "--n", "grade-A=90")
        # As with any flag that takes one value, the last one holds.
        return _one_number(texts[-1], "--n") if texts else None


def texts_by_name(texts: Sequence[str], flag: str, example: str) -> dict[str, str]:
    """The values of a repeatable NAME=NUMBER flag. A name may hold "="."""
    return _pairs(texts, str.rpartition, flag, f"a name and a number, once a name, such as {example}")


def _numbers_by_name(texts: Sequence[str], flag: str, example: str) -> dict[str, float]:
    return {name: _one_number(text, flag) for name, text in texts_by_name(texts, flag, example).items()}


def _one_number(text: str, flag: str) -> float:
    if ":" in text:
        raise InputError(f"{flag} takes one number here. For a range, use the sweep command.")
    return values.number(text, flag)


def _headers_by_field(texts: Sequence[str]) -> dict[str, str]:
    """A header may hold "="."""
    return _pairs(texts, str.partition, "--column", 'FIELD=HEADER, once a field, such as "stock=Qty free"')


def _pairs(
    texts: Sequence[str], split: Callable[[str, str], tuple[str, str, str]], flag: str, form: str
) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in split(text, "="))
        if not name or not value or found.setdefault(name, value) != value:
            raise InputError(f"{flag} {quoted(text)}: give {form}.")
    return found
