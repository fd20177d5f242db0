"""Tuning mends a playbook that is off."""

from dataclasses import replace
from functools import partial

import numpy as np

from convertible_cli.analysis.schedule_input import stages_of
from convertible_cli.progress import silent
from convertible_cli.solvers.schedule.playbook import Nudges
from convertible_cli.solvers.schedule.policy import decide
from convertible_cli.solvers.schedule.search import find_playbook
from convertible_cli.solvers.schedule.simulation import draw, steadied_cost
from convertible_cli.solvers.schedule.tuning import tune
from tests.solvers.schedule.oracles import random_instance


def test_a_playbook_that_hoards_units_is_nudged_back():
    stages, _ = stages_of(random_instance(0, periods=3))
    book, _, _ = find_playbook(stages, silent)
    hoarding = replace(book, nudges=Nudges(), keeping=replace(book.keeping, keep=book.keeping.keep + 3))
    trials, checks, unseen = (list(draw(stages, np.random.default_rng(seed), 500)) for seed in range(3))
    tuned = tune(hoarding, trials, checks, silent)

    good, bad, mended = (
        steadied_cost(stages, partial(decide, each), unseen[0]).mean() for each in (book, hoarding, tuned)
    )
    assert tuned.nudges.keep < 0
    assert mended - good < 0.3 * (bad - good)
