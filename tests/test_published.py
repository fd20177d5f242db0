"""Newsvendor figures published by others: one item and no convertible units.

They are from the tests of stockpyl, by Larry Snyder (github.com/LarrySnyder/stockpyl at 0bae176,
tests/test_newsvendor.py and tests/test_loss_functions.py).
"""

from math import exp, expm1, sqrt

import pytest

from convertible_cli import Instance, Plan, solve
from convertible_cli.model.plan import price_plan


def demand(model, mean, sd=None):
    return {"model": model, "mean": mean, "sd": sd}


def lognormal(log_mean, log_sd):
    mean = exp(log_mean + log_sd**2 / 2)
    return demand("lognormal", mean, mean * sqrt(expm1(log_sd**2)))


def gamma(shape, scale):
    return demand("gamma", shape * scale, sqrt(shape) * scale)


def item(**fields):
    return Instance(conversion_cost=None, convertible_units=0, **fields)


def buying(instance, quantity):
    return price_plan(instance, Plan([0], [quantity]))


TABLE = {"values": [range(1, 9)], "probabilities": [[0.25, 0.05, 0.1, 0.2, 0.15, 0.1, 0.1, 0.05]]}


@pytest.mark.parametrize(
    ("given", "over", "under", "best", "cost", "other", "other_cost"),
    [
        (demand("normal", 50, 8), 0.18, 0.7, 56.60395593, 1.997605193, 40, 7.356131553),
        (demand("normal", 900, 60), 43, 79, 922.7214038, 2718.196782, 1040, 6044.298415),
        (demand("poisson", 6), 1, 4, 8, 3.570106946, 5, 6.590296025),
        (demand("poisson", 18), 200, 270, 19, 786.0884409, 13, 1445.751063),
        (lognormal(6, 0.3), 1, 0.1765, 295.6266448, 29.44254358, 350, 34.58883669),
        (TABLE, 500_000, 1_000_000, 5, 1_225_000, 3, 1_725_000),
    ],
)
def test_cost_of_mismatch(given, over, under, best, cost, other, other_cost):
    instance = item(purchase_cost=0, salvage=-over, shortage_cost=under, **given)
    solution = solve(instance, whole_units=False)
    assert (solution.purchase[0], solution.cost) == pytest.approx((best, cost), rel=1e-7)
    assert buying(instance, other).cost == pytest.approx(other_cost, rel=1e-7)


@pytest.mark.parametrize(
    ("given", "price", "unit_cost", "salvage", "best", "profit", "other", "other_profit"),
    [
        (demand("normal", 50, 8), 1, 0.3, 0.12, 56.60395593, 33.00239481, 40, 27.64386845),
        (demand("normal", 50, 10), 7, 2.5, 1.5, 59.08457869, 210.4768083, 62, 209.9143652),
        (demand("poisson", 50), 1, 0.3, 0.12, 56, 33.20276479, 40, 27.81143223),
        (demand("poisson", 50), 7, 2.5, 1.5, 56, 214.5172799, 62, 212.1430953),
    ],
)
def test_expected_profit(given, price, unit_cost, salvage, best, profit, other, other_profit):
    instance = item(purchase_cost=unit_cost, salvage=salvage, price=price, **given)
    solution = solve(instance, whole_units=False)
    assert (solution.purchase[0], solution.expected_profit) == pytest.approx((best, profit), rel=1e-8)
    assert price * 50 - buying(instance, other).cost == pytest.approx(other_profit, rel=1e-8)


@pytest.mark.parametrize(
    ("given", "quantity", "shortage", "leftover"),
    [
        (gamma(2, 3), 4, 2.635971381, 0.635971381),
        (gamma(0.5, 1), 0.4, 0.276296169, 0.176296169),
        (gamma(9, 0.5), 7, 0.057910792, 2.557910792),
        (demand("negative-binomial", 70 / 3, 8.819171037), 14, 9.740089476, 0.406758475),
        (demand("negative-binomial", 70 / 3, 8.819171037), 28, 1.805485506, 6.472154142),
        (demand("negative-binomial", 15, 6.123724357), 10, 5.533809275, 0.533809275),
        (lognormal(2, 0.3), 10, 0.283649739, 2.554491201),
        (lognormal(1, 0.5), 2.5, 0.887025638, 0.306808789),
    ],
)
def test_expected_shortage_and_leftover(given, quantity, shortage, leftover):
    outcome = buying(item(purchase_cost=1, shortage_cost=2, **given), quantity)
    # The source holds its negative binomial figures to four decimal places only.
    tolerance = 5e-5 if given["model"] == "negative-binomial" else 1e-7
    found = outcome.expected_shortage[0], outcome.expected_leftover[0]
    assert found == pytest.approx((shortage, leftover), abs=tolerance)
