"""Find a list's names among the instance's."""

import re
from collections.abc import Sequence
from unicodedata import normalize

import numpy as np

from convertible_cli.arrays import Indices
from convertible_cli.errors import SHOWN_PROBLEMS, lookalikes, quoted
from convertible_cli.readers.lists.entries import Entries


def find_rows(given: Sequence[str | None], known: Sequence[str]) -> Indices:
    """Where each of `given` is in `known`, or -1. A name also matches the only one that looks the same."""
    row_of: dict[str | None, int] = {own.strip(): row for row, own in enumerate(known)}
    rows = np.array([row_of.get(own, -1) for own in given], dtype=int)
    if (rows >= 0).all():
        return rows
    row_of_look: dict[str, int] = {}
    for row, own in enumerate(known):
        look = _as_it_looks(own)
        row_of_look[look] = -1 if look in row_of_look else row
    for place in np.flatnonzero(rows < 0).tolist():
        rows[place] = row_of_look.get(_as_it_looks(given[place] or ""), -1)
    return rows


def _as_it_looks(name: str) -> str:
    """A name without what cannot be seen: how its accents are stored, and what kind its spaces are."""
    return re.sub(r"\s", " ", normalize("NFC", name.strip()))


def rows_of(
    entries: Entries, given: Sequence[str | None], known: Sequence[str], name: str, noun: str
) -> Indices:
    """`find_rows`, with a fault of the field `name` for each that is not found."""
    rows = find_rows(given, known)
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
