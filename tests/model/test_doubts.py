"""Costs and rules that are probably mistakes get a warning, and sound ones get none."""

import pytest

from convertible_cli import solve
from tests.instances import paper


@pytest.mark.parametrize(
    ("changes", "code", "says"),
    [
        ({"price": [400, 600, 320, 70]}, "shortage-below-price", 'item "2"'),
        (
            {"pack_size": [1, 1, 12, 1], "max_purchase": 10},
            "rules-close-source",
            'max_purchase together for item "3"',
        ),
        (
            {"min_convert": [20, 0, 0, 0], "max_convert": 10},
            "rules-close-source",
            'max_convert together for item "1"',
        ),
        ({"resources": {"hours": 5}}, "unused-resource", '"hours"'),
        ({"holding_cost": 2, "returns": 4}, "left-aside", "holding_cost, returns"),
        ({"mean": [[80, 70], 90, 120, 230]}, "left-aside", "mean after the first period"),
        ({"salvage": [170, 250, 151, 20], "convertible_units": 600}, "converted-to-resell", 'item "1"'),
    ],
)
def test_the_doubt_is_named(changes, code, says):
    (warning,) = solve(paper(**changes)).warnings
    assert warning.code == code and says in warning


@pytest.mark.parametrize(
    "changes",
    [
        {"price": [400, 450, 320, 60]},
        {"pack_size": 12, "max_purchase": [0, 24, 24, 24]},
        {"mean": [[80, 80], 90, 120, 230]},
        {"salvage": [170, 250, 151, 20], "convertible_units": 40},
        {"salvage": [170, 250, 151, 20], "convertible_units": 600, "yield_": [0.8, 1, 1, 1]},
    ],
)
def test_sound_costs_get_no_warning(changes):
    assert solve(paper(**changes)).warnings == ()
