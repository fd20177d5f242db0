"""Find a good policy for the problem of `problem.py`, price it, and bound the best one.

1. `bound.py` finds the price of a convertible unit in each period at which the pool suffices on average.
2. `targets.py` works out what each item wants at a ladder of prices about those.
3. `keeping.py` simulates the policy of `policy.py`, and learns what a kept unit is worth and how prices move.
   Steps 2 and 3 alternate a few times.
4. `tuning.py` nudges the result, and `pricing.py` runs it on new scenarios beside `repeated.py`.

Every step's work is a count that `effort.py` sets by the problem's size, so a seed gives one answer.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.progress import Progress, part_of
from convertible_cli.solvers.schedule.bound import best_prices, lower_bound
from convertible_cli.solvers.schedule.effort import Effort
from convertible_cli.solvers.schedule.grid import Band, lay_out
from convertible_cli.solvers.schedule.keeping import at_usual_prices, observe, revalue
from convertible_cli.solvers.schedule.ladder import Ladder
from convertible_cli.solvers.schedule.pipeline import Pipeline
from convertible_cli.solvers.schedule.playbook import Keeping, Playbook
from convertible_cli.solvers.schedule.policy import decide
from convertible_cli.solvers.schedule.pricing import Priced, price
from convertible_cli.solvers.schedule.problem import Stages
from convertible_cli.solvers.schedule.repeated import Repeated
from convertible_cli.solvers.schedule.simulation import draw
from convertible_cli.solvers.schedule.targets import homes, plan_targets
from convertible_cli.solvers.schedule.tuning import tune

_GRID_CELLS = 100_000
_MOST_LEVELS = 1024
_STEPS = 4


@dataclass(frozen=True, eq=False)
class Found:
    """The policy, what it cost in `runs` scenarios, and a cost that no policy beats."""

    book: Playbook
    priced: Priced
    runs: int
    lower_bound: float


def search(stages: Stages, runs: int | None, seed: int, progress: Progress) -> Found:
    """`runs` and `seed` are those of the pricing. The policy depends on neither."""
    book, prices, effort = find_playbook(stages, progress)
    runs = runs or effort.pricing_runs
    rival = Repeated(stages, effort.rungs)
    rng = np.random.default_rng([seed, 1])
    priced = price(stages, partial(decide, book), rival.decide, rng, runs, part_of(progress, 3, _STEPS))
    return Found(book, priced, runs, lower_bound(stages, prices))


def find_playbook(stages: Stages, progress: Progress) -> tuple[Playbook, Floats, Effort]:
    """The playbook, the prices that give the bound, and the effort that suits the problem."""
    rng = np.random.default_rng([0, 0])
    progress(0, _STEPS)
    bands = list(lay_out(stages, _GRID_CELLS, _MOST_LEVELS))
    effort = Effort.of(stages, bands)
    prices = best_prices(stages, bands)
    progress(1, _STEPS)
    book = _learn(stages, bands, prices, effort, rng, part_of(progress, 1, _STEPS))
    trials = list(draw(stages, rng, effort.tuning_runs))
    checks = list(draw(stages, rng, 2 * effort.tuning_runs))
    return tune(book, trials, checks, part_of(progress, 2, _STEPS)), prices, effort


def _learn(
    stages: Stages,
    bands: Sequence[Band],
    prices: Floats,
    effort: Effort,
    rng: "np.random.Generator",
    progress: Progress,
) -> Playbook:
    """The cheapest playbook of several rounds of simulating and revaluing."""
    ladder = Ladder.about(stages, prices.T, effort.rungs)
    # Homes stay as they are: what is learned of a class's claims holds only for the same items.
    home = homes(stages, ladder)
    book = _playbook(stages, bands, ladder, home, at_usual_prices(stages, ladder), effort)
    scenarios = list(draw(stages, rng, effort.learning_runs))
    asked = observe(book, scenarios)
    best = None
    least_cost = np.inf
    for number in range(effort.rounds):
        keeping, ladder = revalue(book, asked, rng)
        # Whole steps overshoot: dear units bring more orders, which make units cheap.
        if number:
            ladder = ladder.halfway_to(book.ladder)
        if number < effort.replans:
            del book
            book = _playbook(stages, bands, ladder, home, keeping, effort)
        else:
            book = replace(book, keeping=keeping)
        asked = observe(book, scenarios)
        if number >= effort.first_compared and asked.cost < least_cost:
            best = book
            least_cost = asked.cost
        progress(number + 1, effort.rounds)
    return best or book


def _playbook(
    stages: Stages, bands: Sequence[Band], ladder: Ladder, home: Indices, keeping: Keeping, effort: Effort
) -> Playbook:
    targets = plan_targets(stages, bands, ladder, home)
    columns = np.unique(home[stages.lead_time > 0]).tolist()
    pipelines = {column: Pipeline.of(stages, ladder, targets, column, effort.paths) for column in columns}
    return Playbook(stages, ladder, targets, keeping, pipelines)
