"""The fast way through a column of lists gives what the grammar gives cell by cell."""

import random

import polars as pl
import pytest

from convertible_cli.errors import InputError
from convertible_cli.readers import numerals
from convertible_cli.readers.lists import cell_lists

PARTS = ["0", "1", "12", "000", "050", "250", "1500", "2.5", "2,5", "1.250", "1,250", "0.125", "25%", "x", ""]
SEPARATORS = [";", "; ", " | ", ",", ", ", " "]


def random_cells(rng, count):
    cells = []
    for _ in range(count):
        kinds = rng.sample(PARTS, 2)
        text = rng.choice(SEPARATORS).join(rng.choices(kinds, k=rng.randint(1, 4))).strip()
        cells.append(rng.choice([text, text, f"[{text}]"]) or None)
    return cells


@pytest.mark.parametrize("percent", [False, True])
@pytest.mark.parametrize("mark", ".,")
def test_a_column_reads_as_its_cells_do(mark, percent):
    cells = random_cells(random.Random(1), 3000)
    lists, faulty = cell_lists.read_lists(pl.Series(cells), mark, percent)
    assert lists == [cell and cell_lists.read_list(cell, mark, percent) for cell in cells]
    assert faulty == [row for row, cell in enumerate(cells) if cell and lists[row] is None]


def test_a_few_cells_tell_the_decimal_mark_as_all_would():
    def mark_from(pairs):
        try:
            return numerals.decimal_mark(numerals.in_lists(pairs), None, point_is_usual=False)
        except InputError:
            return None

    rng = random.Random(2)
    marks = set()
    for _ in range(150):
        cells = [cell for cell in random_cells(rng, 4) if cell] or ["1"]
        mark = mark_from([(cell, "") for cell in cells])
        assert mark_from(cell_lists.telling_numerals(pl.Series(cells), str)) == mark, cells
        marks.add(mark)
    assert marks == {".", ",", None}


def test_plain_lists_never_reach_the_slow_grammar(monkeypatch):
    monkeypatch.setattr(numerals, "split_list", pytest.fail)
    cells = pl.Series(["0; 2; 5.5", "[1, 2]", "3 4", "5,6,7", "50%|50%", None])
    lists, _ = cell_lists.read_lists(cells, ".", percent=True)
    assert lists == [[0, 2, 5.5], [1, 2], [3, 4], [5, 6, 7], [0.5, 0.5], None]


def test_one_number_is_no_list():
    cells = {
        "1 000": False,
        "1,250.5": False,
        "2,5": False,
        "7": False,
        "4 5": True,
        "4,5,6": True,
        "[4]": True,
    }
    assert cell_lists.holds_several(pl.Series(list(cells))).to_list() == list(cells.values())
