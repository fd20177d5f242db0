"""How a sales history was read, so that a planner can see a misreading at a glance."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class FileSummary:
    """One file of a history.

    item, date, quantity: the header of the column read as each. Where the items or the dates are the
    headers themselves, that one and `quantity` are None. `quantity` alone is None if each row is one unit.
    rows_left_out: how many rows were not used, by the reason, such as "filtered" or "totals".
    """

    file: str
    item: str | None
    date: str | None
    quantity: str | None
    rows_used: int
    rows_left_out: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class ReadingSummary:
    """The files read, and what they came to: `total` units of `items` items over `periods` periods."""

    files: tuple[FileSummary, ...]
    period: str
    periods: int
    first_period: str
    last_period: str
    items: int
    total: float

    @property
    def rows_used(self) -> int:
        """The rows of all files that count as sales."""
        return sum(file.rows_used for file in self.files)

    @property
    def rows_left_out(self) -> dict[str, int]:
        """The other rows of all files, counted by the reason."""
        counts: dict[str, int] = {}
        for file in self.files:
            for reason, count in file.rows_left_out.items():
                counts[reason] = counts.get(reason, 0) + count
        return counts
