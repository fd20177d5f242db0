"""A deep fall at the end of a history stays demand, and is named."""

import numpy as np
import pytest

from convertible_cli import fit
from convertible_cli.forecast.falls import deep_fall
from tests.forecast.histories import KINDS, clean_sales, history


@pytest.mark.parametrize("kind", ["steady", "seasonal"])
@pytest.mark.parametrize("period", ["month", "week", "day"])
def test_a_fall_is_found_where_it_starts(kind, period):
    for seed in range(8):
        sales = clean_sales(kind, seed, period)
        sales[-3 - seed :] //= 12
        assert deep_fall(history(sales, period)).start == pytest.approx(len(sales) - 3 - seed, abs=1)


def test_a_fall_is_named_until_the_end_is_confirmed():
    sales = clean_sales("steady", 0, items=3)
    sales[-4:] //= 10
    past = history(sales)
    found = fit(past)
    [warning] = found.warnings
    assert (warning.code, warning.facts["until"]) == ("deep-fall", past.label(len(past) - 5))
    assert found.last == past.label(len(past) - 1)
    assert fit(history(sales, finished=past.last)).warnings == ()


def test_a_low_season_or_one_item_is_no_fall():
    assert deep_fall(history([*[100] * 9, 8, 9, 7] * 3)) is None
    assert deep_fall(history(np.column_stack([[*[900] * 20, 9, 9, 9], [50] * 23]))) is None


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("period", ["month", "week", "day"])
def test_clean_histories_have_none(kind, period):
    assert not any(deep_fall(history(clean_sales(kind, seed, period), period)) for seed in range(100))
