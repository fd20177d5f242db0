"""Every figure that Silver & Moon (2001) print."""

import pytest

from convertible_cli import evai, experiment, solve, sweep
from tests.instances import paper

MORE_STOCK = [80, 20, 41, 50]


def test_table_2():
    solution = solve(paper())
    assert solution.purchase_level.round().tolist() == [73, 84, 100, 215]
    assert solution.conversion_level.round().tolist() == [105, 95, 106, 230]


@pytest.mark.parametrize(
    ("stock", "convert", "purchase", "cost", "worth"),
    [
        ([30, 20, 20, 50], [70, 71, 9, 0], [0, 0, 71, 165], 76_076.21, 15),
        (MORE_STOCK, [20, 71, 59, 0], [0, 0, 0, 165], 61_276.21, 14.85),
    ],
)
def test_examples(stock, convert, purchase, cost, worth):
    solution = solve(paper(stock=stock))
    assert (solution.convert.tolist(), solution.purchase.tolist()) == (convert, purchase)
    assert (round(solution.cost, 2), round(solution.lambda_, 2)) == (cost, worth)


def test_table_3():
    result = sweep(paper(), range(0, 301, 50))
    costs = [88_247.51, 80_876.97, 78_048.49, 76_076.21, 75_076.21, 74_316.55, 73_816.55]
    assert result.cost.round(2).tolist() == costs
    assert result.saving == pytest.approx([costs[0] - cost for cost in costs], abs=0.011)


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize(
    ("stock", "convert", "purchase", "cost", "value"),
    [
        ([30, 20, 20, 50], [68, 71, 11, 0], [0, 0, 69, 168], 76_082.00, 5.79),
        (MORE_STOCK, [19, 71, 60, 0], [0, 0, 0, 168], 61_279.43, 3.22),
    ],
)
def test_distribution_free_examples(signed, stock, convert, purchase, cost, value):
    result = evai(paper(stock=stock), signed=signed)
    plan = result.distribution_free
    assert (plan.convert.tolist(), plan.purchase.tolist()) == (convert, purchase)
    assert round(result.distribution_free_plan_cost, 2) == round(plan.cost_if_normal, 2) == cost
    assert round(result.evai, 2) == value


def test_table_4():
    result = experiment(1000)
    assert 1.00012 <= result.mean_ratio <= 1.00015
    assert 1 <= result.min_ratio < result.max_ratio < 1.001
    assert (result.item_count.min(), result.item_count.max()) == (10, 20)


@pytest.mark.parametrize(
    "model", ["gamma", "lognormal", "uniform", "poisson", "negative-binomial", "empirical"]
)
def test_no_plan_beats_the_one_that_knows_the_distribution(model):
    assert experiment(5, model=model).min_ratio >= 1 - 1e-12


def test_the_penalty_grows_past_the_papers_range():
    usual, lumpy = (experiment(10, model="gamma", cv=cv).mean_ratio - 1 for cv in [(0.1, 0.3), (1, 2)])
    assert lumpy > 20 * usual
