"""Whole units under any shared limits and order rules.

    minimise Σ over items of the cost of its choice,
    with each choice allowed by the item's own rules, and their use of each limit within its capacity

Packs, minimums, fixed costs and yield make an item's cost non-convex, so no set of prices need give a plan
that fits. But every set gives a lower bound, and tells which options could be in a better plan. Each step
runs only while the gap between plan and bound is wider than was asked for:

1. `prices.py` finds prices and their bound.
2. `rounding.py` makes a plan from the options that are best at those prices.
3. `program.py` picks the best plan from the options nearest to best.
4. `choices.py` lists every option whose loss at the prices is within an allowance. A plan with any other
costs
   more than the bound plus that allowance, so the best from the list (`combinations.py`, or else
   `program.py`) raises the bound. The allowance widens until it covers the gap.

Every step is limited by a count of work, never by the clock, so the same input gives the same plan.
"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.model.plan import Plan
from convertible_cli.solvers.aim import USUAL_GAP, Aim
from convertible_cli.solvers.allocation import Allocation
from convertible_cli.solvers.shared.boxes import Boxes, Reach
from convertible_cli.solvers.shared.choices import Listing, options_up_to
from convertible_cli.solvers.shared.combinations import combine, unbeaten
from convertible_cli.solvers.shared.incumbent import Incumbent
from convertible_cli.solvers.shared.options import Appraiser, Options
from convertible_cli.solvers.shared.prices import Pricing, find_prices
from convertible_cli.solvers.shared.program import choose_options
from convertible_cli.solvers.shared.ranges import Ranges
from convertible_cli.solvers.shared.rounding import around_blend, best_blend, nearest_to_best, round_blend
from convertible_cli.solvers.task import Task

# The prices may leave this share of the gap that is asked for.
_SHARE_FOR_PRICES = 0.1
_FINEST_ACCURACY = 1e-7
_CORES = (100, 1_000)
_NODES_A_CORE = 200
_FEW_ITEMS = 24
_MOST_ITEMS_TO_TRY = 200
# An item whose conversions cannot fail is easier for HiGHS as a range than as more options than this.
_MOST_OPTIONS_AN_ITEM = 40


@dataclass(frozen=True)
class _Effort:
    """The most options to list, work in combining them, options to give HiGHS, and nodes for it to search."""

    options: int
    work: int
    columns: int
    nodes: int


_GLANCE = _Effort(options=10_000, work=1_000_000, columns=0, nodes=0)
_SHORT_TRY = _Effort(options=60_000, work=3_000_000, columns=10_000, nodes=3_000)
_TO_MEET_THE_GAP = _Effort(options=200_000, work=6_000_000, columns=15_000, nodes=10_000)
_FOR_A_PROOF = _Effort(options=500_000, work=60_000_000, columns=100_000, nodes=200_000)


def search(task: Task, fitting: Plan, aim: Aim, guess: Floats | None = None) -> Allocation:
    """Improve `fitting`, which is any plan within the rules and limits. `guess` is at the prices."""
    return _Search(task, fitting, aim).run(guess)


class _Search:
    def __init__(self, task: Task, fitting: Plan, aim: Aim) -> None:
        self.task = task
        self.aim = aim
        self.capacity = task.resources.capacity
        self.appraiser = Appraiser(task)
        self.reach = Reach(self.appraiser)
        self.best = Incumbent(self.appraiser, fitting)

    def allowed_gap(self) -> float:
        best = self.best
        if best.cost <= self.aim.good_enough:
            return np.inf
        return self.aim.gap * min(abs(best.cost + self.aim.offset), abs(best.bound + self.aim.offset))

    def is_close(self) -> bool:
        return self.best.gap <= self.allowed_gap()

    def run(self, guess: Floats | None) -> Allocation:
        best = self.best
        accuracy = max(_SHARE_FOR_PRICES * min(self.aim.gap, USUAL_GAP), _FINEST_ACCURACY)
        pricing = find_prices(self.reach, best.chosen, guess, accuracy)
        best.prove(pricing.bound)

        blend = best_blend(pricing, self.capacity)
        known = Options.joined(pricing.known, around_blend(self.appraiser, blend)).distinct()
        round_blend(best, blend, known, pricing.prices, self.capacity)

        items = len(self.task.costs)
        if _FEW_ITEMS < items <= _MOST_ITEMS_TO_TRY and not self.is_close():
            self.raise_bound(pricing, _GLANCE, to_proof=False)
        for size in _CORES if items > _FEW_ITEMS else ():
            if best.gap > max(self.allowed_gap(), USUAL_GAP * abs(best.cost)):
                core = Options.joined(nearest_to_best(known, pricing.prices, size), best.chosen).distinct()
                close = max(0.25 * self.allowed_gap(), best.tolerance)
                choose_options(best, self.appraiser, core, None, close, _NODES_A_CORE)

        if not self.is_close():
            self.raise_bound(pricing, _TO_MEET_THE_GAP if self.aim.gap else _FOR_A_PROOF, to_proof=False)
        if best.gap and self.is_close() and self.aim.try_proof and items <= _MOST_ITEMS_TO_TRY:
            self.raise_bound(pricing, _SHORT_TRY if items <= _FEW_ITEMS else _GLANCE, to_proof=True)
        return Allocation(best.chosen.as_plan(), self.task.resources, blend.prices, best.gap)

    def raise_bound(self, pricing: Pricing, effort: _Effort, to_proof: bool) -> None:
        """Step 4. A small allowance is quick to search, and a better plan from it narrows the next."""
        best = self.best

        def close() -> float:
            return 0.5 * best.tolerance if to_proof else max(0.99 * self.allowed_gap(), 0.5 * best.tolerance)

        def is_done() -> bool:
            return best.gap == 0 if to_proof else self.is_close()

        def needed() -> float:
            return best.cost - close() - pricing.bound

        allowance = needed() / 16
        combining = True
        while not is_done():
            allowance = min(allowance, needed())
            listing = self._listing(pricing, allowance, effort)
            reached = None
            if combining and not len(listing.ranges):
                reached = self._combine(listing.options, pricing, allowance, effort)
            if reached is None:
                if not effort.nodes:
                    return
                if combining and allowance < needed() and len(self.task.costs) <= _FEW_ITEMS:
                    allowance = needed()
                    combining = False
                    continue
                combining = False
                reached = self._program(listing, pricing, close(), effort)
            best.prove(min(reached, pricing.bound + allowance))
            out_of_work = reached < min(pricing.bound + allowance, best.cost - close()) - best.tolerance
            if allowance >= needed() or (out_of_work and not combining):
                return
            allowance *= 2 if combining else 4

    def _listing(self, pricing: Pricing, allowance: float, effort: _Effort) -> Listing:
        listing = options_up_to(self.reach, pricing.prices, pricing.lowest + allowance, effort.options)
        options = listing.options
        options = options.take(np.flatnonzero(~self.task.resources.overuse(options.use).any(axis=1)))
        kept = unbeaten(options.item, options.use, options.cost, self.capacity)
        return Listing(options.take(np.sort(kept)), listing.ranges)

    def _combine(self, options: Options, pricing: Pricing, allowance: float, effort: _Effort) -> float | None:
        """The cost that no plan within the allowance is below; None if that takes too much work."""
        if len(options.starts) < len(self.task.costs):
            return np.inf
        loss = options.priced(pricing.prices) - pricing.lowest[options.item]
        allowance += 0.1 * self.best.tolerance
        found = combine(options, loss, pricing.prices, self.capacity, allowance, effort.work)
        if found is None:
            return None
        self.best.offer(found.chosen)
        return pricing.bound + found.excess

    def _program(self, listing: Listing, pricing: Pricing, close: float, effort: _Effort) -> float:
        """The cost that no plan from the listing is below."""
        options = listing.options
        if len(options.starts) + len(listing.ranges) < len(self.task.costs):
            return np.inf
        counts = np.diff(options.starts, append=len(options))
        can_fail = self.appraiser.can_fail[options.item[options.starts]]
        as_range = (counts > _MOST_OPTIONS_AN_ITEM) & ~can_fail
        fewest_first = np.argsort(counts, kind="stable")
        columns = np.cumsum(np.where(as_range | (counts == 1), 0, counts)[fewest_first])
        as_range[fewest_first[columns > effort.columns]] = True

        ranged = options.take(as_range[options.owner])
        packs = ranged.units.copy()
        packs[:, -1] /= self.appraiser.allowed.pack[ranged.item]
        boxes = Boxes(
            np.concatenate([listing.ranges.item, ranged.item[ranged.starts]]),
            np.vstack([listing.ranges.low, np.minimum.reduceat(packs, ranged.starts)]),
            np.vstack([listing.ranges.high, np.maximum.reduceat(packs, ranged.starts)]),
        )
        ranges = None
        if len(boxes):
            leaders = pricing.known.least(pricing.known.priced(pricing.prices))
            ranges = Ranges(self.reach, boxes, pricing.known.units[leaders[boxes.item]])
            ranges.touch(self.best.chosen.units[boxes.item])
        listed = options.take(~as_range[options.owner])
        return choose_options(self.best, self.appraiser, listed, ranges, close, effort.nodes)
