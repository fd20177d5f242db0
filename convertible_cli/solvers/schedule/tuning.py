"""Choose the policy's few nudges by simulation.

The dynamic programs take each item alone, and miss how its demand moves the price of units. The nudges make
up for that. Every trial runs on the same scenarios, so that differences in cost are not luck, and the best
is kept only if it also wins on scenarios that did not choose it.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.progress import Progress
from convertible_cli.solvers.schedule.playbook import Nudges, Playbook
from convertible_cli.solvers.schedule.policy import decide
from convertible_cli.solvers.schedule.simulation import Scenarios, steadied_cost

_FIRST_STEP = 0.5
_LAST_STEP = 0.03
_WIDEST = 3.0
_FEWEST_TRIALS = 10
_TRIALS_A_NUDGE = 5


def tune(
    book: Playbook, trials: Sequence[Scenarios], checks: Sequence[Scenarios], progress: Progress
) -> Playbook:
    """Give a playbook that has no nudges the best on the `trials`, unless they lose on the `checks`."""
    from scipy.optimize import minimize

    names = _nudges_that_matter(book)
    if not names:
        return book
    most_trials = _FEWEST_TRIALS + _TRIALS_A_NUDGE * len(names)
    untuned = _mean_cost(book, trials)
    done = 0

    def nudged(values: Floats) -> Playbook:
        return replace(book, nudges=Nudges(**dict(zip(names, values.tolist(), strict=True))))

    def extra_cost(values: Floats) -> float:
        nonlocal done
        done += 1
        progress(min(done, most_trials), most_trials)
        return _mean_cost(nudged(values), trials) - untuned if values.any() else 0.0

    # The cost is a staircase in the nudges, so the method fits a bowl to wide steps and uses no gradient.
    found = minimize(
        extra_cost,
        np.zeros(len(names)),
        method="COBYQA",
        bounds=[(-_WIDEST, _WIDEST)] * len(names),
        options={"maxfev": most_trials, "initial_tr_radius": _FIRST_STEP, "final_tr_radius": _LAST_STEP},
    )
    tuned = nudged(found.x)
    return tuned if found.fun < 0 and _mean_cost(tuned, checks) < _mean_cost(book, checks) else book


def _nudges_that_matter(book: Playbook) -> list[str]:
    stages = book.stages
    if not stages.sd.any():
        return []
    converts = stages.converting.is_open.any()
    matters = {
        "level": converts,
        "keep": converts,
        "order_level": bool(book.pipelines),
        "order_keep": converts and bool(book.pipelines),
        "last_order_level": bool(book.pipelines),
    }
    return [name for name, does in matters.items() if does]


def _mean_cost(book: Playbook, blocks: Sequence[Scenarios]) -> float:
    costs = [steadied_cost(book.stages, partial(decide, book), block) for block in blocks]
    return float(np.concatenate(costs).mean())
