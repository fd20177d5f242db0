"""Warn of rows that a sheet hides.

They are read too: a filter that was left on says what someone last looked at, not what counts.
"""

from dataclasses import replace

import numpy as np

from convertible_cli.arrays import Indices, Mask
from convertible_cli.messages import Notice, argument, as_notice
from convertible_cli.readers.conditions import condition_text
from convertible_cli.readers.tables.table import Table

_CODE = "hidden-rows"
_LISTED_RUNS = 6
_MOST_VALUES = 5


def with_hidden_rows_noted(table: Table) -> Table:
    """The table with a warning of the hidden rows that it has now, in place of any earlier one."""
    if not table.hidden_lines:
        return table
    table = replace(table, warnings=tuple(one for one in table.warnings if as_notice(one).code != _CODE))
    hidden = np.isin(table.lines, table.hidden_lines)
    lines = table.lines[hidden]
    if not len(lines):
        return table

    if len(lines) == 1:
        found = f"row {lines[0]} is hidden, and is read too"
    else:
        found = f"{len(lines):,} hidden rows ({_as_runs(lines)}) are read too"
    condition = _condition_for_shown(table, hidden)
    remedy = argument("where", [condition] if condition else None)
    text = f"{table.label}: {found}. To read only what is on show, delete the rest or use {remedy}."
    return table.noting(Notice(_CODE, text, count=len(lines), where=condition))


def _as_runs(lines: Indices) -> str:
    """Such as "3, 5 to 9, 12"."""
    starts = lines[np.diff(lines, prepend=-1) > 1]
    ends = lines[np.diff(lines, append=lines[-1] + 2) > 1]
    runs = [
        str(start) if start == end else f"{start} to {end}"
        for start, end in zip(starts[:_LISTED_RUNS], ends, strict=False)
    ]
    return ", ".join(runs) + (", ..." if len(starts) > _LISTED_RUNS else "")


def _condition_for_shown(table: Table, hidden: Mask) -> str | None:
    """The shortest condition that keeps just the rows on show, if a column of words tells them apart."""
    options = []
    for column, header in enumerate(table.header):
        if not header or "=" in header or table.header.count(header) > 1:
            continue
        texts = table.text(column).fill_null("")
        if not texts.str.contains(r"\p{L}").any():
            continue
        shown = set(texts.filter(~hidden).unique())
        unshown = set(texts.filter(hidden).unique())
        if shown and shown.isdisjoint(unshown):
            options += [(header, shown, True), (header, unshown, False)]
    if not options:
        return None
    header, values, keeps = min(options, key=lambda option: len(option[1]))
    return condition_text(header, sorted(values), keeps) if len(values) <= _MOST_VALUES else None
