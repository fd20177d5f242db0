"""The quantities of a history, as numbers that can be sales."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats
from convertible_cli.errors import SHOWN_PROBLEMS, InputError, Problem
from convertible_cli.readers.history.layouts import DASHES, NOT_OBSERVED, Layout
from convertible_cli.readers.history.sums import UNOBSERVED
from convertible_cli.readers.tables.table import Rule, Table

_QUANTITY = Rule("quantity", dict.fromkeys(NOT_OBSERVED, UNOBSERVED) | dict.fromkeys(DASHES, 0.0))


def read_quantities(table: Table, layout: Layout, item_at: Callable[[int], str]) -> tuple[Floats, list[str]]:
    """A row for each column of quantities: NaN where blank, and -inf where not observed."""
    if not layout.quantities:
        return np.ones((1, len(table))), []
    rules = [_QUANTITY] * len(layout.quantities)
    if layout.date is None or layout.item is None:
        rules = [replace(_QUANTITY, field=f"column {table.title(column)}") for column in layout.quantities]
    numbers = table.numbers(layout.quantities, rules)
    values = numbers.values
    # "none" is read, but it sounds like zero, so it is not what to advise.
    problems = [
        replace(one, text=one.text.replace(", or none.", ", or NA if sales were not observed."))
        for one in numbers.problems
    ]
    negative = (values < 0) & (values != UNOBSERVED)
    huge = (values > limits.MAGNITUDE) | (negative & (values < -limits.MAGNITUDE))
    for at, row in np.argwhere(huge)[: SHOWN_PROBLEMS + 1].tolist() if huge.any() else ():
        text = (
            f"{values[at, row]:g} is past the limit of {limits.MAGNITUDE:g}. Mend it, or use a larger unit."
        )
        problems.append(Problem(text, rules[at].field, row, place=table.place(row, layout.quantities[at])))
    if layout.item is not None:
        problems = [replace(one, name=item_at(one.row or 0) or None) for one in problems]
    if (returns := np.count_nonzero(negative)) and returns > 2 * (sales := np.count_nonzero(values > 0)):
        text = (
            f"the signs look reversed: {returns:,} quantities are negative and {sales:,} positive, as in a "
            "list of goods issues. Sales must be positive and returns negative. Delete any goods receipts, "
            "and multiply the quantities by -1."
        )
        problems.append(Problem(text, place=table.label))
    if problems:
        raise InputError(problems)
    if not np.isfinite(values).any():
        raise InputError(Problem("has no quantities: every one is blank or NA.", place=table.label))
    return values, [
        f"{place}: the quantity is in {currency}, but demand is counted in units. Name their column with "
        "--column quantity=HEADER."
        for currency, place in numbers.currencies[:1]
    ]
