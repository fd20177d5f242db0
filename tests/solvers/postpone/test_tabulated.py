"""Demand by look-up, against the distributions themselves."""

import numpy as np
import pytest
from scipy import stats

from convertible_cli.demand.models import from_moments
from convertible_cli.solvers.postpone.tabulated import gamma, tabulated

SHAPES = np.array([1e-9, 0.01, 0.05, 0.2, 0.7, 1, 2.5, 12, 400, 9e5, 1e12])
MEANS = np.array([5, 5, 3e-4, 20, 1e9, 7, 90, 200, 1, 1e6, 50])
SDS = MEANS / np.sqrt(SHAPES)


def test_tables_of_counts_give_what_the_distributions_do():
    mean, sd = np.array([0, 0.02, 3, 40, 900, 1e9]), np.array([0, 0.5, 1, 30, 31, 1e6])
    exact = from_moments("negative-binomial", mean, sd)
    table = tabulated(exact)
    levels = mean + (sd + 1) * np.linspace(-30, 60, 181)[:, None]
    tails = np.linspace(1e-6, 1 - 1e-6, 50)[:, None]
    assert table.tail(levels) == pytest.approx(exact.tail(levels), abs=1e-12)
    assert table.expected_shortage(levels) == pytest.approx(exact.expected_shortage(levels), abs=1e-9)
    assert table.tail_quantile(tails).tolist() == exact.tail_quantile(tails).tolist()


def test_gamma_splines_give_the_shortage_and_the_tail():
    exact = from_moments("gamma", MEANS, SDS)
    table = tabulated(exact)
    likely = exact.tail_quantile(np.linspace(1e-4, 1 - 1e-4, 300)[:, None])
    levels = np.vstack([likely, MEANS + SDS * np.linspace(-30, 60, 900)[:, None], 0 * MEANS])
    assert (np.abs(table.expected_shortage(levels) - exact.expected_shortage(levels)) < 1e-6 * SDS).all()
    assert table.tail(levels) == pytest.approx(exact.tail(levels), abs=5e-5)


def test_gamma_splines_keep_their_digits_in_the_tail_that_a_ruinous_shortage_needs():
    exact = from_moments("gamma", MEANS[2:-1], SDS[2:-1])
    tails = np.geomspace(1e-14, 1e-3, 60)[:, None] + 0 * exact.mean
    table = tabulated(exact)
    assert exact.tail(table.tail_quantile(tails)) == pytest.approx(tails, rel=1e-4, abs=0)
    assert table.tail(exact.tail_quantile(tails)) == pytest.approx(tails, rel=0.01, abs=0)


def test_gamma_splines_give_the_quantiles():
    table = tabulated(from_moments("gamma", MEANS, SDS))
    tails = np.concatenate([[0, 1e-20, 1 - 1e-15], np.linspace(1e-4, 1 - 1e-4, 300)])[:, None]
    assert table.tail_quantile(tails) / SDS == pytest.approx(
        stats.gamma.isf(tails, SHAPES, scale=MEANS / SHAPES) / SDS, rel=2e-5, abs=1e-6
    )


def test_some_items_of_a_gamma_table_answer_as_they_do_in_the_whole():
    table = tabulated(from_moments("gamma", MEANS, SDS))
    rows = np.array([7, 3, 3, 0, 4])
    for level in (MEANS, 1e-4 * MEANS):
        assert table.take(rows).tail(level[rows]).tolist() == table.tail(level)[rows].tolist()


def test_gamma_items_get_a_table_until_there_are_too_many(monkeypatch):
    monkeypatch.setattr(gamma, "_MOST_ITEMS", 3)
    (tabled, table), _ = tabulated(from_moments("gamma", MEANS[:8], SDS[:8])).parts
    assert isinstance(table, gamma.GammaTable)
    assert len(tabled) == 3
