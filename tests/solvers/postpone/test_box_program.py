"""The programs for small boxes, with no good starting point to hide a fault."""

import numpy as np
import pytest

from convertible_cli.solvers.postpone import box_program
from tests.instances import paper
from tests.solvers.postpone.oracles import extensive_form
from tests.solvers.postpone.samples import sample_of

CASES = {
    "plain": paper(),
    "caps that bind": paper(max_convert=[30, 25, 10, 40], convertible_units=90),
    "leftovers pay": paper(conversion_cost=[150, 351, 140, 40], convertible_units=260),
    "leftovers pay up to a cap": paper(conversion_cost=[110, 351, 140, 10], max_convert=[70, None, 50, 60]),
}


@pytest.mark.parametrize("end", [0, 1])
@pytest.mark.parametrize("case", CASES)
def test_from_either_end_of_the_range_the_boxes_reach_the_optimum(case, end):
    sample = sample_of(CASES[case], 1, False, 32)
    best = box_program.exact_purchases(sample, sample.purchase_range[end])
    assert sample.cost(best) == pytest.approx(extensive_form(CASES[case], sample.scenarios), abs=1e-6)


@pytest.mark.parametrize("limit", ["_MOST_CELLS", "_MOST_DOUBTS"])
def test_a_program_that_would_be_large_is_left_out(monkeypatch, limit):
    monkeypatch.setattr(box_program, limit, -1)
    sample = sample_of(paper(), 1, False, 32)
    start = sample.purchase_range[1]
    assert np.array_equal(box_program.exact_purchases(sample, start), start)
