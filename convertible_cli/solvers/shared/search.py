"""Whole units under any shared limits and order rules.

    minimise Σ over items of the cost of its choice,
    with each choice allowed by the item's own rules, and their use of each limit within its capacity

Packs, minimums, fixed costs and yield make an item's cost non-convex, so no set of prices need give a plan
that fits. But every set gives a lower bound, and tells which options could be in a better plan. Each step
runs only while the gap between plan and bound is wider than was asked for:

1. `prices.py` finds prices and their bound.
2. `rounding.py` makes a plan from the options that are best at those prices.
3. `program.py` picks the best plan from the options nearest to best.
4. `proof.py` searches all the options that could be in a better plan, which raises the bound.

Every step is limited by a count of work, never by the clock, so the same input gives the same plan.
"""

from dataclasses import replace

from convertible_cli.arrays import Floats
from convertible_cli.model.plan import Plan
from convertible_cli.solvers.aim import USUAL_GAP, Aim
from convertible_cli.solvers.allocation import Allocation
from convertible_cli.solvers.shared.boxes import Reach
from convertible_cli.solvers.shared.core import nearest_to_best
from convertible_cli.solvers.shared.incumbent import Incumbent
from convertible_cli.solvers.shared.options import Appraiser, Options
from convertible_cli.solvers.shared.prices import find_prices
from convertible_cli.solvers.shared.program import choose_options
from convertible_cli.solvers.shared.proof import FOR_A_PROOF, GLANCE, SHORT_TRY, TO_MEET_THE_GAP, raise_bound
from convertible_cli.solvers.shared.rounding import around_blend, polish, round_blend
from convertible_cli.solvers.task import Task

# The prices, and the search of a core, may each leave this share of the gap that is asked for.
_SHARE_FOR_PRICES = 0.1
_SHARE_FOR_A_CORE = 0.25
_FINEST_ACCURACY = 1e-7
# A core is this many options beside each item's best.
_CORES = (100, 1_000)
_NODES_A_CORE = 200
_FEW_ITEMS = 24
_MOST_ITEMS_TO_TRY = 200


def search(task: Task, fitting: Plan, aim: Aim, guess: Floats | None = None) -> Allocation:
    """Improve `fitting`, which is any plan within the rules and limits. `guess` is at the prices."""
    capacity = task.resources.capacity
    items = len(task.costs)
    appraiser = Appraiser(task)
    reach = Reach(appraiser)
    best = Incumbent(appraiser, fitting, aim)
    will_try_proof = aim.try_proof and items <= _MOST_ITEMS_TO_TRY

    accuracy = _FINEST_ACCURACY if will_try_proof else _SHARE_FOR_PRICES * min(aim.gap, USUAL_GAP)
    pricing = find_prices(reach, best.chosen, guess, max(accuracy, _FINEST_ACCURACY))
    best.prove(pricing.bound)

    blend = pricing.blend
    known = Options.joined(pricing.known, around_blend(appraiser, blend)).distinct()
    round_blend(best, blend, known, blend.prices, capacity)
    if not best.is_close:
        polish(best, appraiser, blend.prices)

    # Step 3 is for many items. With few, step 4 soon finds a better plan by itself, so a glance at it comes
    # first.
    if items > _FEW_ITEMS:
        if items <= _MOST_ITEMS_TO_TRY:
            raise_bound(best, reach, pricing, GLANCE)
        for size in _CORES:
            # Once a plan is as close as is usual, it is the bound that keeps it from a proof.
            if best.is_close or best.gap <= USUAL_GAP * abs(best.cost):
                break
            core = Options.joined(nearest_to_best(known, blend.prices, size), best.chosen).distinct()
            choose_options(best, appraiser, core, None, _SHARE_FOR_A_CORE * best.margin, _NODES_A_CORE)

    raise_bound(best, reach, pricing, TO_MEET_THE_GAP if aim.gap else FOR_A_PROOF)
    if will_try_proof and best.is_close:
        # The gap is met. Step 4 runs once more, briefly, with no gap allowed.
        best.aim = replace(aim, gap=0.0)
        raise_bound(best, reach, pricing, SHORT_TRY if items <= _FEW_ITEMS else GLANCE)
    if best.gap and items <= _MOST_ITEMS_TO_TRY:
        polish(best, appraiser, blend.prices)
    return Allocation(best.chosen.as_plan(), task.resources, blend.prices, best.gap)
