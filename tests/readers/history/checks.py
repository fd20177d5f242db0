"""What the tests of the history reader share."""

import re

import numpy as np
import pytest

from convertible_cli import InputError
from convertible_cli.cli.flags import with_flags

NA = np.nan


def assert_holds(history, first, expected, *notes):
    """`notes` has some text of each warning, as the command line prints it."""
    assert (history.label(0), list(history.names)) == (first, list(expected))
    np.testing.assert_allclose(history.quantities.T, list(expected.values()))
    assert len(history.warnings) == len(notes), history.warnings
    for note, warning in zip(notes, history.warnings, strict=True):
        assert note in with_flags(warning)


def refused(pattern):
    """Expects an error that matches `pattern`, as the command line prints it."""
    return pytest.raises(InputError, check=lambda error: bool(re.search(pattern, with_flags(error.message))))


def codes(history):
    return [warning.code for warning in history.warnings]


def log(first, last, weekdays=range(7)):
    """One unit of A on each day."""
    days = np.arange(np.datetime64(first), np.datetime64(last) + 1).tolist()
    return "date,item|" + "|".join(f"{day},A" for day in days if day.weekday() in weekdays)


def months(count, first="2024-01"):
    return [str(month) for month in np.datetime64(first) + np.arange(count)]


def monthly(first="2024-01", **sales):
    """A row for each month and item."""
    rows = [
        f"{month},{name},{quantity}"
        for name, quantities in sales.items()
        for month, quantity in zip(months(len(quantities), first), quantities, strict=True)
    ]
    return "|".join(["month,item,qty", *rows])
