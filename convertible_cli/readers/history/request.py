"""What a caller asks of a sales history. It imports no table library."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from convertible_cli.readers.source import Source

ROLES = ("item", "date", "quantity", "out_of_stock")
"""What a column of a history can be named as."""


@dataclass(frozen=True)
class HistoryFile:
    """One file of sales. `columns`, `where` and `negative_sales` add to the request's, for this file."""

    source: str | Path | Source
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    where: Sequence[str] = ()
    negative_sales: bool = False


@dataclass(frozen=True)
class HistoryRequest:
    """The files to join, and how to read them. What `ReadOptions` says of a column overrules this.

    period: day, week, month or quarter; inferred where it is plain.
    columns: a header for any of `ROLES`.
    where: conditions on rows, such as "Status=Done,Shipped" or "Status!=Cancelled".
    since, until: the first and last period used, such as "2025-12".
    negative_sales: sales are written as negative numbers, as in a stock ledger.
    keep_outliers: every period is taken at face value.
    item_names: the items planned for, which help to tell columns and layouts apart.
    replaces: for an item, the earlier part numbers whose sales count as its own.
    """

    files: Sequence[HistoryFile]
    period: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    where: Sequence[str] = ()
    since: str | None = None
    until: str | None = None
    negative_sales: bool = False
    keep_outliers: bool = False
    item_names: Sequence[str] = ()
    replaces: Mapping[str, Sequence[str]] = field(default_factory=dict)
