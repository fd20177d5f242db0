"""Find a list's names among the instance's."""

from collections.abc import Sequence

import numpy as np

from convertible_cli.arrays import Indices
from convertible_cli.errors import SHOWN_PROBLEMS, lookalikes, quoted
from convertible_cli.readers.lists.entries import Entries


def rows_of(
    entries: Entries, given: Sequence[str | None], known: Sequence[str], name: str, noun: str
) -> Indices:
    """Where each of `given` is in `known`. It is -1 where it is not, and a fault of the field `name`."""
    row_of: dict[str | None, int] = {own.strip(): row for row, own in enumerate(known)}
    rows = np.array([row_of.get(own, -1) for own in given], dtype=int)
    lost = np.flatnonzero(rows < 0)[: SHOWN_PROBLEMS + 1].tolist()
    texts = [given[row] or "" for row in lost]
    for row, text, twin in zip(lost, texts, lookalikes(texts, known), strict=True):
        entries.fault(row, name, _unknown(text, twin, noun))
    return rows


def _unknown(text: str, twin: str | None, noun: str) -> str:
    if not text:
        return "is blank. Give a name."
    fix = "Mend the name, or take it out."
    if twin:
        fix = f"The instance has {quoted(twin)}: spell it the same way."
    return f"{quoted(text)} is not {noun} of the instance. {fix}"
