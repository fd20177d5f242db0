"""The quantities of a history, as numbers that can be sales."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Floats
from convertible_cli.errors import SHOWN_PROBLEMS, InputError, Problem
from convertible_cli.messages import Notice, argument
from convertible_cli.readers.history.layouts import Layout
from convertible_cli.readers.history.survey import DASHES, NOT_OBSERVED, naming
from convertible_cli.readers.tables.table import Rule, Table

UNOBSERVED = -np.inf
"""Any sum that includes it is the same, so a period with a part not observed is itself not observed."""

_WORDS = dict.fromkeys(NOT_OBSERVED, UNOBSERVED) | dict.fromkeys(DASHES, 0.0)
_QUANTITY = Rule("quantity", _WORDS, advice="NA if sales were not observed")
# With more than this many returns for each sale, the signs are taken to be the other way round.
_MOST_RETURNS_A_SALE = 2


def lenient_quantities(table: Table, layout: Layout) -> Floats:
    """A row for each column of quantities: NaN where there is no number, and -inf where not observed."""
    if not layout.quantities:
        return np.ones((1, len(table)))
    values = table.numbers(layout.quantities, _QUANTITY).values
    # A number past the limit is refused later, and must not overflow a sum before then.
    return np.where(np.isfinite(values), values.clip(-limits.MAGNITUDE, limits.MAGNITUDE), values)


def read_quantities(
    table: Table, layout: Layout, item_at: Callable[[int], str | None]
) -> tuple[Floats, list[Notice]]:
    """As `lenient_quantities`, but a cell that is neither a number nor blank is an error."""
    if not layout.quantities:
        return np.ones((1, len(table))), []
    rules = [_QUANTITY]
    if not layout.has_a_row_a_sale:
        rules = [replace(_QUANTITY, field=f"column {table.title(column)}") for column in layout.quantities]
    numbers = table.numbers(layout.quantities, rules)
    values = numbers.values
    problems = list(numbers.problems)
    huge = (values > limits.MAGNITUDE) | ((values < -limits.MAGNITUDE) & (values != UNOBSERVED))
    if huge.any():
        for index, row in np.argwhere(huge)[: SHOWN_PROBLEMS + 1].tolist():
            limit = f"is past the limit of {limits.MAGNITUDE:g}. Mend it, or use a larger unit."
            place = table.place(row, layout.quantities[index])
            problems.append(Problem(f"{values[index, row]:g} {limit}", rules[index].field, row, place=place))
    if problems:
        raise InputError(replace(problem, name=item_at(problem.row or 0)) for problem in problems)
    if not np.isfinite(values).any():
        raise InputError(Problem("has no quantities: every one is blank or NA.", place=table.label))

    warnings = []
    for currency, place in numbers.currencies[:1]:
        text = (
            f"{place}: the quantity is in {currency}, but demand is counted in units. "
            f"Name their column with {naming('quantity')}."
        )
        warnings.append(Notice("money-for-units", text, currency=currency))
    return values, warnings


def with_sales_positive(values: Floats, negative_sales: bool) -> Floats:
    """The quantities with their signs turned, if the file writes sales as negative numbers."""
    return np.where(values == UNOBSERVED, values, 0.0 - values) if negative_sales else values


def reversed_signs(values: Floats, negative_sales: bool) -> str:
    """What is wrong if there are far more returns than sales, and otherwise ""."""
    returns = np.count_nonzero((values < 0) & (values != UNOBSERVED))
    if not returns:
        return ""
    sales = np.count_nonzero(values > 0)
    if returns <= _MOST_RETURNS_A_SALE * sales:
        return ""
    option = argument("negative_sales", True)
    if negative_sales:
        return (
            f"the signs look reversed: {option} says that sales are negative, but {returns:,} quantities "
            f"are positive and {sales:,} negative. "
            f"Leave it out, or drop the receipts with {argument('where')}."
        )
    return (
        f"the signs look reversed: {returns:,} quantities are negative and {sales:,} positive, as in a stock "
        f"ledger. If sales are the negative ones, give {option}, "
        f"and drop any receipts with {argument('where')}."
    )
