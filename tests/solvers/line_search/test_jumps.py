"""Three items with certain demand of 10, whose margins are 1, 2 and 3. The second can buy only 4."""

import numpy as np
import pytest

from convertible_cli import Instance
from convertible_cli.solvers.curves import Curves
from convertible_cli.solvers.line_search.jumps import Jumps, Reading
from convertible_cli.solvers.line_search.wants import Point, Wants


def jumps_between(more, fewer):
    instance = Instance(
        purchase_cost=[11, 12, 13],
        conversion_cost=10,
        shortage_cost=50,
        mean=10,
        sd=0,
        max_purchase=[None, 4, None],
        convertible_units=0,
    )
    wants = Wants(Curves.of(instance, whole=False), instance.conversion_cost[:, 0])
    return Jumps(wants, Point(0.5, np.array(more), sum(more)), Point(3.0, np.array(fewer), sum(fewer)))


def test_a_jump_is_what_could_be_bought():
    jumps = jumps_between([10, 10, 10], [0, 6, 0])
    assert [jumps.at(value) for value in (1, 1.5, 2, 3)] == [10, 0, 4, 10]
    assert [jumps.above(value) for value in (0.5, 1, 2, 3)] == [24, 14, 10, 0]
    assert jumps.total() == 24


def test_only_the_part_of_a_jump_between_the_ends_counts():
    jumps = jumps_between([7, 10, 10], [0, 6, 8])
    assert [jumps.at(value) for value in (1, 2, 3)] == [7, 4, 2]


@pytest.mark.parametrize(
    ("units", "expected"),
    [(28.5, (0.75, False)), (23, (1, True)), (17, (1.5, False)), (14, (2, True)), (11, (2.5, False))],
)
def test_the_prediction_is_where_the_line_and_the_jumps_together_cross(units, expected):
    """The line is 6 - 2λ."""
    jumps = jumps_between([10, 10, 10], [0, 6, 0])
    assert jumps.predict(Reading(0, 6), Reading(3, 0), units, 0.5, 3) == expected
