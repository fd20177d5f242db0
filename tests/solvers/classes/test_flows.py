"""Handing out a given answer. Three items want 4 units each, from two classes that both cost 10.

The box holds prices from 10 to 20. The first item pays any of them, the second up to 12, the third up to 18.
"""

import numpy as np
import pytest

from convertible_cli import Instance
from convertible_cli.solvers.classes.box import Box
from convertible_cli.solvers.classes.flows import hand_out
from convertible_cli.solvers.classes.pairs import Pairs
from convertible_cli.solvers.classes.program import BoxAnswer
from convertible_cli.solvers.curves import Curves

NOISE = 1e-8


def conversions(arc_units, step_units, units=(9, 9), whole=False, noise=NOISE):
    """A row an item and a column a class."""
    instance = Instance(
        purchase_cost=None,
        conversion_cost=[[10, 10]] * 3,
        shortage_cost=[100, 12, 18],
        mean=4,
        sd=0,
        convertible_units=units,
    )
    centre = np.array([5.0, 5.0])
    box = Box.around(centre, 5.0, Curves.of(instance, whole), Pairs.of(instance.conversion_cost), 99, 1e-9)
    answer = BoxAnswer(centre, True, np.array(arc_units, float), np.array([step_units], float), noise)
    return hand_out(box, answer, instance.convertible_units).T


def test_the_highest_steps_are_served_first_and_the_classes_in_turn():
    assert conversions([6, 3], 5).tolist() == [[4, 0], [1, 0], [1, 3]]


def test_whole_units_come_out_exactly_whole():
    assert conversions([6 + 1e-9, 3 - 1e-9], 5 + 1e-9, whole=True).tolist() == [[4, 0], [1, 0], [1, 3]]


@pytest.mark.parametrize("error", [-1e-10, 1e-10])
def test_no_item_gets_a_sliver_of_a_class(error):
    assert conversions([5 + error, 4 - error], 5).tolist() == [[4, 0], [1, 0], [0, 4]]


def test_much_of_an_items_order_is_never_taken_for_noise():
    assert conversions([6, 3], 5, noise=3.5).tolist() == [[4, 0], [1, 0], [0, 4]]
    assert conversions([7, 2], 5, noise=3.5).tolist() == [[4, 0], [1, 0], [2, 2]]


def test_no_class_is_overdrawn():
    used = conversions([6, 3 + 1e-7], 5 + 1e-7, units=(6, 3)).sum(axis=0)
    assert used == pytest.approx([6, 3], rel=1e-14, abs=0)
