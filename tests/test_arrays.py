import numpy as np
import pytest

from convertible_cli.arrays import (
    BLOCK,
    blocks,
    differing_rows,
    fill_in_order,
    more_than_enough,
    places_in_runs,
    rows_among,
)


@pytest.mark.parametrize("count", [0, 1, BLOCK, 2 * BLOCK + 1])
def test_blocks_cover_each_row_once(count):
    assert [row for block in blocks(count) for row in range(count)[block]] == list(range(count))


@pytest.mark.parametrize("differing", [[], [0], [29], [3, 17], list(range(30)), [0, *range(2, 25)]])
def test_differing_rows_miss_none_and_add_few(differing):
    other = np.zeros(30)
    other[differing] = 1
    found = np.arange(30)[differing_rows(np.zeros(30), other)]
    assert set(differing) <= set(found)
    assert len(found) <= 1.12 * len(differing)


def test_nearly_all_the_leading_rows_make_a_slice():
    assert differing_rows(np.zeros(30), np.arange(30) < 20) == slice(20)


@pytest.mark.parametrize("rows", [slice(None), slice(6), slice(2, 8), np.array([7, 1, 4, 0])])
def test_rows_among_a_selection_are_numbered_as_in_the_whole(rows):
    places = np.array([0, 3])
    assert rows_among(rows, places).tolist() == np.arange(10)[rows][places].tolist()


@pytest.mark.parametrize(("total", "shares"), [(-1, [0, 0, 0, 0]), (4, [2, 0, 2, 0]), (99, [2, 0, 3, 1])])
def test_earlier_entries_are_filled_first(total, shares):
    assert fill_in_order(np.array([2.0, 0, 3, 1]), total).tolist() == shares


def test_places_in_runs():
    run, offset = places_in_runs(np.array([2.0, 0, 3]))
    assert run.tolist() == [0, 0, 2, 2, 2]
    assert offset.tolist() == [0, 1, 0, 1, 2]


@pytest.mark.parametrize("units", [0, 0.2, 7, 1e12])
def test_more_than_enough_is_whole_and_more(units):
    assert more_than_enough(units) > units
    assert more_than_enough(units) % 1 == 0
