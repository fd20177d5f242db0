"""Collect what is wrong with whole columns without a loop over the good rows."""

from collections.abc import Callable, Sequence

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats, Mask
from convertible_cli.errors import SHOWN_PROBLEMS, Problem


class Faults:
    """The problems of one list of items or classes. A cell is reported once."""

    def __init__(self, names: Sequence[str], subject: str = "item") -> None:
        self.names = names
        self.subject = subject
        self.problems: list[Problem] = []
        self._seen: set[tuple[int, str]] = set()

    def add(self, row: int, field: str, text: str, code: str = "bad-input", **facts: object) -> None:
        if (row, field) not in self._seen:
            self._seen.add((row, field))
            self.problems.append(
                Problem(text, field, row, self.names[row], subject=self.subject, code=code, facts=facts)
            )

    def where(self, bad: Mask, field: str, text: str | Callable[[int], str]) -> None:
        for row in np.flatnonzero(bad)[: SHOWN_PROBLEMS + 1].tolist():
            self.add(row, field, text if isinstance(text, str) else text(row))

    def missing(self, bad: Mask, field: str, fix: str) -> None:
        """A reader can tell by the code that a whole column is lacking, and say so once."""
        for row in np.flatnonzero(bad)[: SHOWN_PROBLEMS + 1].tolist():
            self.add(row, field, f"is missing. {fix}", "missing", fix=fix)

    def in_range(
        self, values: Floats, field: str, *, signed: bool = False, absent: float | None = None
    ) -> None:
        """Every value must be of a sane size, or be `absent`: this field's mark for "none"."""
        least = -limits.MAGNITUDE if signed else 0.0
        bad = ~((values >= least) & (values <= limits.MAGNITUDE))
        if absent is not None:
            bad &= ~np.isnan(values) if np.isnan(absent) else values != absent
        self.where(bad, field, lambda row: out_of_range(values[row]))


def out_of_range(value: float) -> str:
    if np.isnan(value):
        return "is missing or not a number. Give a number."
    if abs(value) > limits.MAGNITUDE:
        return f"{value:g} is past the limit of {limits.MAGNITUDE:g}. Use a larger unit of money or quantity."
    return f"{value:.12g} is negative. Give 0 or more."
