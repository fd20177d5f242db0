"""Plans for one class, against dynamic programming and the optimality conditions."""

from itertools import product

import numpy as np
import pytest

from convertible_cli import InfeasibleError, Instance, Plan, solve
from convertible_cli.model.plan import price_plan
from tests.instances import awkward, paper
from tests.oracles import (
    assert_feasible,
    assert_kuhn_tucker,
    assert_no_move_of_one_unit_pays,
    dynamic_program,
)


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
    best = solve(instance)
    assert best.cost == pytest.approx(243.5452, abs=1e-4)
    assert best.cost == pytest.approx(dynamic_program(instance))

    # The best plan buys item 2, of which the continuous plan buys none, so no rounding up or down finds it.
    continuous = solve(instance, whole_units=False)
    quantities = [*continuous.convert, *continuous.purchase]
    roundings = np.array(list(product(*({np.floor(each), np.ceil(each)} for each in quantities))))
    plans = [Plan(row[:3], row[3:]) for row in roundings if row[:3].sum() <= 4]
    assert min(price_plan(instance, plan).cost for plan in plans) > best.cost + 1


@pytest.mark.parametrize("source", ["purchase", "convert"])
@pytest.mark.parametrize(
    ("mean", "shortage_cost", "nearest", "best"), [(2.0, 900, 2, 3), (3.0, 51, 3, 2)], ids=["up", "down"]
)
def test_the_nearest_whole_number_is_not_always_the_best(source, mean, shortage_cost, nearest, best):
    instance = Instance(
        purchase_cost=[50 if source == "purchase" else None],
        conversion_cost=[50 if source == "convert" else None],
        shortage_cost=shortage_cost,
        mean=mean,
        sd=0.2,
        convertible_units=10,
    )
    assert round(getattr(solve(instance, whole_units=False), source)[0]) == nearest
    solution = solve(instance)
    assert getattr(solution, source)[0] == best
    assert solution.cost == pytest.approx(dynamic_program(instance))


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
    assert_no_move_of_one_unit_pays(solve(instance))
    assert_kuhn_tucker(solve(instance, whole_units=False))


@pytest.mark.parametrize("seed", range(40))
def test_no_swap_improves_a_plan_with_too_many_units_to_price_one_by_one(seed):
    models = ("normal", "uniform", "poisson", "distribution-free")
    instance = awkward(seed, count=3_000 if seed < 6 else 12, limits=seed % 2, models=models)
    scaled = {name: 1000 * getattr(instance, name) for name in ("mean", "sd", "max_purchase", "max_convert")}
    # With both sources closed or capped, a floor could rule out every plan.
    can_be_bought = np.isfinite(instance.purchase_cost) & np.isinf(instance.max_purchase)
    instance = instance.replace(
        **scaled,
        service_level=instance.service_level * can_be_bought,
        convertible_units=400 * len(instance) * (1 + seed % 7),
    )
    assert_no_move_of_one_unit_pays(solve(instance))
    assert_kuhn_tucker(solve(instance, whole_units=False))


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("size", [1, 10_000])
@pytest.mark.parametrize("purchase_cost", [30, None], ids=["at a jump", "at a step of demand"])
def test_a_tie_goes_to_the_earlier_item(purchase_cost, size, whole):
    instance = Instance(
        purchase_cost=[purchase_cost] * 3,
        conversion_cost=10,
        shortage_cost=64,
        mean=4 * size,
        sd=0,
        convertible_units=6 * size,
    )
    assert solve(instance, whole_units=whole).convert.tolist() == [4 * size, 2 * size, 0]


@pytest.mark.parametrize("whole", [True, False])
def test_a_tie_goes_to_buying(whole):
    solution = solve(paper(conversion_cost=[295, None, None, None]), whole_units=whole)
    assert solution.purchase[0] > 0
    assert not solution.convert.any()


@pytest.mark.parametrize(("purchase_cost", "conversion_cost"), [(0.9, 0.2), (0.9, 0.3)])
def test_lambda_at_a_jump_is_exactly_the_margin(purchase_cost, conversion_cost):
    margin = purchase_cost - conversion_cost
    assert conversion_cost + margin != purchase_cost
    instance = Instance(
        purchase_cost=[purchase_cost],
        conversion_cost=conversion_cost,
        shortage_cost=2,
        mean=50,
        sd=5,
        convertible_units=20,
    )
    assert solve(instance).lambda_ == margin


def test_a_very_dear_item_that_takes_no_units_costs_the_others_no_precision():
    others = {"conversion_cost": [15, 35, 28, 4], "shortage_cost": [40, 50, 39, 17], "stock": [0] * 4}
    dear = {"conversion_cost": 1e11, "shortage_cost": 1e12, "stock": 1000}
    shared = {"purchase_cost": None, "mean": 80, "sd": 20, "convertible_units": 200}
    together = {name: [dear[name], *others[name]] for name in others}
    expected = solve(Instance(**others, **shared)).lambda_
    assert solve(Instance(**together, **shared)).lambda_ == pytest.approx(expected, abs=1e-9)
