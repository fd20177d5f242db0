"""Plans for several classes, against an integer program and the optimality conditions."""

import numpy as np
import pytest

from convertible_cli import Instance, solve
from tests.instances import awkward, grades
from tests.oracles import (
    assert_agrees_with_the_integer_program,
    assert_feasible,
    assert_kuhn_tucker,
    unit_program,
)


@pytest.mark.parametrize("seed", range(150))
def test_classes_agree_with_the_integer_program(seed):
    assert_agrees_with_the_integer_program(awkward(seed, classes=2 + seed % 3, limits=seed % 2))


@pytest.mark.parametrize("seed", range(40))
def test_splitting_a_class_changes_nothing(seed):
    instance = awkward(seed)
    half = instance.convertible_units[0] // 2
    split = instance.replace(convertible_units=[half, instance.convertible_units[0] - half], class_names=None)
    for whole in (True, False):
        one, two = solve(instance, whole_units=whole), solve(split, whole_units=whole)
        assert two.cost == pytest.approx(one.cost, abs=1e-6)
        assert two.unit_values == pytest.approx([one.lambda_] * 2, abs=1e-4)


@pytest.mark.parametrize("seed", range(25))
def test_each_lambda_is_the_worth_of_one_more_unit(seed):
    instance, step = awkward(seed, classes=3), 1e-4
    solution = solve(instance, whole_units=False)
    for number, more in enumerate(instance.convertible_units + step * np.eye(3)):
        saved = solution.cost - solve(instance.replace(convertible_units=more), whole_units=False).cost
        assert solution.unit_values[number] == pytest.approx(
            saved / step - instance.convertible_salvage[number], abs=0.1
        )


@pytest.mark.parametrize("seed", range(3))
def test_many_items_start_from_an_estimate_and_end_exact(seed):
    instance = awkward(seed, classes=5, count=700).replace(convertible_units=np.arange(5) * 60 * 2**seed)
    instance = instance.replace(max_convert=40)
    assert solve(instance).cost == pytest.approx(unit_program(instance, most=70, whole=False), abs=1e-4)
    assert_kuhn_tucker(solve(instance, whole_units=False))


def test_one_more_unit_is_worth_what_the_units_that_it_frees_can_do():
    """A replaces a B, which replaces a C, which meets a shortage: (100 - 10) + (20 - 15) + (30 - 28)."""
    instance = Instance(
        purchase_cost=None,
        conversion_cost=[[28, 30, None], [None, 15, 20], [None, None, 10]],
        shortage_cost=[500, 500, 100],
        mean=[4, 4, 50],
        sd=0,
        convertible_units=[2, 4, 6],
    )
    assert solve(instance).unit_values == pytest.approx([97, 95, 90])


@pytest.mark.parametrize(("quantity", "money"), [(1e9, 1), (1e-4, 1), (1, 1e8), (1, 1e-8)])
def test_the_plan_does_not_depend_on_the_units_of_measure(quantity, money):
    usual = grades()
    quantities = ("mean", "sd", "stock", "convertible_units")
    prices = ("purchase_cost", "conversion_cost", "salvage", "shortage_cost", "convertible_salvage")
    scaled = usual.replace(
        **{name: quantity * getattr(usual, name) for name in quantities},
        **{name: money * getattr(usual, name) for name in prices},
    )
    expected = solve(usual, whole_units=False)
    found = solve(scaled, whole_units=False)
    assert_feasible(found)
    assert found.convert_from / quantity == pytest.approx(expected.convert_from, abs=1e-4)
    assert found.unit_values / money == pytest.approx(expected.unit_values, rel=1e-7)


@pytest.mark.parametrize("whole", [True, False])
def test_copies_of_the_items_cost_as_much_each(whole):
    """Copies share rows of the program, whose units must then be handed out among them."""
    one = grades()
    copies = 9
    fields = ("purchase_cost", "conversion_cost", "salvage", "shortage_cost", "mean", "sd", "stock")
    many = Instance(
        **{name: np.concatenate([getattr(one, name)] * copies) for name in fields},
        convertible_units=copies * one.convertible_units,
        convertible_salvage=one.convertible_salvage,
    )
    solution = solve(many, whole_units=whole)
    assert_feasible(solution)
    assert solution.cost == pytest.approx(copies * solve(one, whole_units=whole).cost, rel=1e-11)


def test_costs_that_differ_by_a_hair_are_told_apart():
    hair = 1e-6
    instance = Instance(
        purchase_cost=None,
        conversion_cost=[[10, 10 + hair], [10 + hair, 10]] * 2,
        shortage_cost=100,
        mean=5,
        sd=0,
        convertible_units=[10, 10],
    )
    assert solve(instance).convert_from.tolist() == [[5, 0], [0, 5]] * 2


@pytest.mark.parametrize(
    "changes",
    [{"shortage_cost": [1e12, 503, 320, 70], "max_purchase": 0}, {"convertible_units": [1e12, 20]}],
    ids=["shortage cost", "class"],
)
def test_one_huge_number_costs_the_others_no_precision(changes):
    assert_kuhn_tucker(solve(grades(**changes), whole_units=False))


def test_classes_that_can_become_no_item_are_left_over():
    solution = solve(grades(conversion_cost=[[None, None]] * 4))
    assert not solution.convert_from.any()
    assert solution.unit_values.tolist() == [0, 0]


def twelve_items(spare=300.0, first_shortage=1e4, first_cost=10.0):
    """The first has certain demand and its own class. The second class is short, and the third may not be."""
    rng = np.random.default_rng(0)
    cost = np.column_stack([np.full(12, np.inf), rng.uniform(10, 20, 12), rng.uniform(25, 35, 12)])
    cost[0] = first_cost, np.inf, np.inf
    instance = Instance(
        purchase_cost=None,
        conversion_cost=cost,
        shortage_cost=[first_shortage, *rng.uniform(60, 90, 11)],
        mean=50,
        sd=[0] + [10] * 11,
        convertible_units=[60, 200, spare],
    )
    return solve(instance, whole_units=False)


@pytest.mark.parametrize(
    ("usual", "huge", "tolerance"),
    [
        ({"spare": 1e3}, {"spare": 1e12}, 1e-6),
        ({}, {"first_shortage": 1e12}, 1e-6),
        ({}, {"first_shortage": 1e12, "first_cost": 1e9}, 1e-2),
    ],
    ids=["class", "shortage cost", "conversion cost"],
)
def test_a_huge_number_that_changes_nothing_changes_nothing(usual, huge, tolerance):
    expected = twelve_items(**usual)
    found = twelve_items(**huge)
    assert found.convert_from == pytest.approx(expected.convert_from, abs=tolerance)
    assert found.unit_values == pytest.approx(expected.unit_values, abs=tolerance)


def test_a_unit_is_worth_what_lies_beyond_the_step_at_which_an_item_stops():
    """The item has its certain demand exactly, so one more unit of either class can only be left over."""
    instance = Instance(
        purchase_cost=None,
        conversion_cost=[[10, 10]],
        shortage_cost=100,
        mean=0.8,
        sd=0,
        convertible_units=[0.1, 0.7],
    )
    assert solve(instance).unit_values.tolist() == [0, 0]
