"""Quantities that are cumulative."""

import numpy as np
import pytest

from tests.readers.history.checks import codes, monthly


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("restart", [None, 12, 5])
def test_running_totals_are_named_by_their_values_alone(read, seed, restart):
    sales = np.random.default_rng(seed).poisson([[10], [40]], (2, 24))
    years = np.split(sales, [] if restart is None else range(restart, 24, 12), axis=1)
    totals = np.hstack([year.cumsum(axis=1) for year in years])
    assert "cumulative-quantity" in codes(read(monthly(P=totals[0], V=totals[1])))
    assert codes(read(monthly(P=sales[0], V=sales[1]))) == []


@pytest.mark.parametrize(
    "text",
    [
        "month,item,Qty YTD|2025-01,P,8",
        "month,item,Quantity (cumulative)|2025-01,P,8",
        "Monat,Artikel,Menge kumuliert|2025-01,P,8",
        "Units sold, year to date|month,P,V|2025-01,8,1|2025-02,21,3",
    ],
)
def test_a_header_or_a_title_is_enough(read, text):
    assert codes(read(text)) == ["cumulative-quantity"]


@pytest.mark.parametrize(
    "text",
    [
        monthly(P=[100, 104, 111, 115, 122, 126, 133, 140]),
        monthly(P=range(10, 130, 10)),
        monthly(P=[10, 14, 19, 25, 30, 33, 30, 24, 18, 13, 10, 9] * 2),
        monthly(P=[40, 8, 12, 30, 70, 110, 160, 200, 250, 290, 330, 370] * 2),
        "Sales year to date|" + monthly(P=[8, 13, 9, 12, 7, 11]),
    ],
)
def test_growth_seasons_and_a_range_of_dates_are_not(read, text):
    assert codes(read(text)) == []
