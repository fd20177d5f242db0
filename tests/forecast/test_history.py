"""A history keeps its own data, and its stock-outs follow their items and periods."""

from dataclasses import replace

import numpy as np
import pytest

from convertible_cli import History, InputError


def test_a_history_does_not_change_with_the_callers_data():
    names = ["A", "B"]
    sales = np.ones((3, 2))
    view = sales[:]
    view.flags.writeable = False
    histories = [History(names, sales), History(names, view)]
    sales[0, 0] = 99
    names[0] = "Z"
    assert [(past.quantities.sum(), list(past.names)) for past in histories] == [(6, ["A", "B"])] * 2


@pytest.mark.parametrize(
    ("names", "sales", "words"),
    [
        (["A", "B", "A"], np.ones((2, 3)), 'two columns are named "A"'),
        (["A", "B"], [[1, 2], [3]], "rows of one length"),
        (["A"], [["many"]], "table of numbers"),
        (["A"], [[-1]], "0 or more"),
    ],
)
def test_a_bad_table_is_refused(names, sales, words):
    with pytest.raises(InputError, match=words):
        History(names, sales)


def test_stock_outs_hold_for_any_part_of_the_history():
    past = History(["A", "B"], np.ones((3, 2)), first=10).with_stock_outs([[0, 0], [0, 0.25], [1, 0]])
    assert past.of(["B", "C"]).time_in_stock().tolist() == [[1, 1], [0.75, 1], [1, 1]]
    assert replace(past, names=["B"], quantities=np.ones((2, 1))).time_in_stock().tolist() == [[1], [0.75]]
    assert past.between(2, 3, "early").time_in_stock().tolist() == [[0, 1]]
    assert past.before(1).time_in_stock() is None
    with pytest.raises(InputError, match="share from 0 to 1"):
        past.with_stock_outs(np.full((3, 2), 18))
