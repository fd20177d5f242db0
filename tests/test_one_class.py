import numpy as np
import pytest

from convertible_cli import InfeasibleError, Instance, solve
from tests.instances import awkward, paper
from tests.oracles import assert_feasible, assert_kuhn_tucker, dynamic_program


@pytest.mark.parametrize("seed", range(300))
def test_whole_units_agree_with_dynamic_programming(seed):
    instance = awkward(seed, limits=seed % 2)
    expected = dynamic_program(instance)
    if np.isinf(expected):
        with pytest.raises(InfeasibleError):
            solve(instance)
        return
    solution = solve(instance)
    assert_feasible(solution)
    assert solution.cost == pytest.approx(expected, abs=1e-7)
    assert_kuhn_tucker(solve(instance, whole_units=False))


@pytest.mark.parametrize("seed", range(80))
def test_lambda_is_the_worth_of_one_more_unit(seed):
    instance, step = awkward(seed), 1e-6
    solution = solve(instance, whole_units=False)
    more = solve(instance.replace(convertible_units=instance.convertible_units + step), whole_units=False)
    worth = (solution.cost - more.cost) / step - instance.convertible_salvage[0]
    assert solution.lambda_ == pytest.approx(worth, abs=0.02)


@pytest.mark.parametrize(
    ("changes", "cost", "convert", "purchase"),
    [
        ({"stock": [140, 86, 20, 50]}, 34846.0799, [0, 8, 84, 58], [0, 0, 0, 107]),
        ({"convertible_units": 400, "convertible_salvage": 22}, 70556.5359, [69, 71, 0, 0], [0, 0, 80, 165]),
        (
            {"convertible_units": 60, "purchase_cost": [450, 400, 300, 50]},
            80020.6665,
            [60, 0, 0, 0],
            [0, 64, 80, 165],
        ),
        (
            {"convertible_units": 600, "conversion_cost": [100, 351, 280, 40]},
            60821.461,
            [530, 70, 0, 0],
            [0, 0, 80, 165],
        ),
        ({"stock": [-12, 20, 20, 50]}, 83956.4855, [104, 46, 0, 0], [0, 18, 80, 165]),
        (
            {
                "convertible_units": 100,
                "purchase_cost": [300, None, 300, 50],
                "conversion_cost": [None, 351, 280, 40],
            },
            *(84282.7003, [0, 71, 29, 0], [43, 0, 51, 165]),
        ),
    ],
    ids=["overstocked", "converting never pays", "buying never pays", "resale", "backlog", "one source"],
)
def test_outside_the_papers_assumptions(changes, cost, convert, purchase):
    solution = solve(paper(**changes))
    assert solution.cost == pytest.approx(cost, abs=1e-4)
    assert (solution.convert.tolist(), solution.purchase.tolist()) == (convert, purchase)


def test_rounding_the_continuous_plan_is_not_enough():
    instance = Instance(
        purchase_cost=[90, 70, 50],
        conversion_cost=[30, 25, 20],
        salvage=5,
        shortage_cost=[900, 400, 300],
        mean=[1.2, 2.1, 0.9],
        sd=[0.15, 0.3, 0.3],
        convertible_units=4,
        convertible_salvage=1,
    )
    assert solve(instance).cost == pytest.approx(243.5452, abs=1e-4)


@pytest.mark.parametrize(
    ("model", "cost"), [("distribution-free", 1694.0274), ("distribution-free-signed", 2061.2735)]
)
def test_the_two_bounds_differ_on_lumpy_demand(model, cost):
    instance = Instance(
        purchase_cost=[100, 80, 40],
        conversion_cost=[60, 55, 10],
        salvage=[20, 10, 5],
        shortage_cost=[260, 300, 70],
        mean=[2, 5, 1.5],
        sd=[6, 7, 4],
        convertible_units=8,
        convertible_salvage=2,
    )
    assert solve(instance, model=model).cost == pytest.approx(cost, abs=1e-4)


def test_a_different_distribution_for_each_item():
    instance = Instance(
        purchase_cost=[100, 80, 40, 60, 50],
        conversion_cost=[55, 40, 22, 35, 40],
        salvage=[20, 10, 5, 15, 20],
        shortage_cost=[260, 300, 95, 150, 70],
        mean=[3.2, 5, 45, 30, 230],
        sd=[1.79, 7, 40, 25, 60],
        stock=[0, 1, 6, 4, 50],
        model=["poisson", "negative-binomial", "gamma", "lognormal", None],
        convertible_units=70,
        convertible_salvage=3,
    )
    solution = solve(instance)
    assert (solution.cost, solution.model) == (pytest.approx(15516.6326, abs=1e-4), "mixed")


@pytest.mark.parametrize("model", ["normal", "distribution-free", "poisson", "negative-binomial", "gamma"])
@pytest.mark.parametrize("scale", [1e3, 1e8])
def test_huge_demand_is_no_harder(model, scale):
    base = paper(convertible_units=151.3)
    instance = paper(
        **{name: getattr(base, name) * scale for name in ("mean", "sd", "stock", "convertible_units")}
    )
    whole, fractional = solve(instance, model=model), solve(instance, model=model, whole_units=False)
    assert_feasible(whole)
    assert whole.cost == pytest.approx(fractional.cost, rel=1e-8)


def test_a_huge_shortage_cost_keeps_its_precision():
    instance = paper(shortage_cost=[1e12, 503, 320, 70])
    assert solve(instance).cost == pytest.approx(dynamic_program(instance), rel=1e-10)


@pytest.mark.parametrize("seed", range(3))
def test_no_swap_of_units_improves_a_large_plan(seed):
    instance = awkward(seed, count=70_000, models=("normal", "distribution-free", "poisson"))
    instance = instance.replace(convertible_units=40_000 * 3**seed)
    solution = solve(instance)
    assert_feasible(solution)
    assert_kuhn_tucker(solve(instance, whole_units=False))
    shortage, spread = instance.demand.expected_shortage, instance.shortage_cost - instance.salvage
    cost = instance.conversion_cost[:, 0] + instance.convertible_salvage
    following = instance.salvage + spread * (shortage(solution.level) - shortage(solution.level + 1))
    last = instance.salvage + spread * (shortage(solution.level - 1) - shortage(solution.level))
    gain = np.where(solution.purchase > 0, instance.purchase_cost, following) - cost
    loss = (np.minimum(last, instance.purchase_cost) - cost)[solution.convert > 0]
    assert gain.max() <= loss.min() + 1e-7
