"""Raise the lower bound, by searching every option that could be in a better plan.

An option's loss is how far its priced cost is above its item's bound. A plan costs at least the prices' bound
plus its losses. So list every option whose loss is within an allowance. A plan with any other option costs
more than the bound plus the allowance, and the best plan from the list settles all the rest.

A small allowance is quick to search, and a better plan from it narrows the gap. So the allowance starts
small, and widens until it covers the gap.
"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.solvers.shared.boxes import Boxes, Reach
from convertible_cli.solvers.shared.choices import Listing, options_up_to
from convertible_cli.solvers.shared.combinations import combine, unbeaten
from convertible_cli.solvers.shared.incumbent import Incumbent
from convertible_cli.solvers.shared.options import Options
from convertible_cli.solvers.shared.prices import Pricing
from convertible_cli.solvers.shared.program import choose_options
from convertible_cli.solvers.shared.ranges import Ranges

_FIRST_SHARE_OF_GAP = 1 / 16
_WIDENING = 2
# Each program has a cost of its own, however small it is, so there are fewer of them.
_WIDENING_FOR_HIGHS = 4
# An item whose conversions cannot fail is easier for HiGHS as a range than as more options than this.
_MOST_OPTIONS_AN_ITEM = 40


@dataclass(frozen=True)
class Effort:
    """The most options to list, work in combining them, options and ranges to give HiGHS, and its nodes."""

    options: int
    work: int
    columns: int
    ranges: int
    nodes: int


GLANCE = Effort(options=10_000, work=1_000_000, columns=0, ranges=0, nodes=0)
SHORT_TRY = Effort(options=60_000, work=3_000_000, columns=10_000, ranges=100, nodes=3_000)
TO_MEET_THE_GAP = Effort(options=200_000, work=6_000_000, columns=15_000, ranges=200, nodes=10_000)
FOR_A_PROOF = Effort(options=500_000, work=15_000_000, columns=50_000, ranges=1_000, nodes=200_000)


def raise_bound(best: Incumbent, reach: Reach, pricing: Pricing, effort: Effort) -> None:
    """Combine the options for as long as that is within the effort, and then let HiGHS choose among them."""

    if best.is_close:
        return

    def needed() -> float:
        """The allowance that would close the gap."""
        return best.cost - best.margin - pricing.bound

    allowance = _FIRST_SHARE_OF_GAP * needed()
    while not best.is_close:
        allowance = min(allowance, needed())
        listing = _listing(reach, pricing, allowance, effort)
        if not _search_by_combining(best, reach, listing, pricing, allowance, effort):
            break
        if allowance >= needed():
            return
        allowance *= _WIDENING

    while effort.nodes and not best.is_close:
        allowance = min(_WIDENING_FOR_HIGHS * allowance, needed())
        listing = _listing(reach, pricing, allowance, effort)
        reached = _search_by_program(best, reach, listing, pricing, effort)
        best.prove(min(reached, pricing.bound + allowance))
        is_out_of_work = reached < pricing.bound + min(allowance, needed()) - best.tolerance
        if allowance >= needed() or is_out_of_work:
            return


def _listing(reach: Reach, pricing: Pricing, allowance: float, effort: Effort) -> Listing:
    """Without the options that overfill a limit alone, or that another of the same item beats."""
    resources = reach.appraiser.task.resources
    listing = options_up_to(reach, pricing.prices, pricing.lowest + allowance, effort.options)
    options = listing.options.take(np.flatnonzero(~resources.overuse(listing.options.use).any(axis=1)))
    kept = unbeaten(options.item, options.use, options.cost, resources.capacity)
    return Listing(options.take(np.sort(kept)), listing.ranges)


def _lacks_an_item(best: Incumbent, listing: Listing) -> bool:
    return len(listing.options.starts) + len(listing.ranges) < len(best.chosen)


def _search_by_combining(
    best: Incumbent, reach: Reach, listing: Listing, pricing: Pricing, allowance: float, effort: Effort
) -> bool:
    """Search by dynamic programming. Says whether that could be done within the effort."""
    if _lacks_an_item(best, listing):
        best.prove(pricing.bound + allowance)
        return True
    if len(listing.ranges):
        return False
    options = listing.options
    capacity = reach.appraiser.task.resources.capacity
    loss = options.priced(pricing.prices) - pricing.lowest[options.item]
    found = combine(options, loss, pricing.prices, capacity, allowance + best.tolerance, effort.work)
    if found is None:
        return False
    best.offer(found.chosen)
    best.prove(pricing.bound + min(found.excess, allowance))
    return True


def _search_by_program(
    best: Incumbent, reach: Reach, listing: Listing, pricing: Pricing, effort: Effort
) -> float:
    """Search by integer programming. Returns a cost that no plan from the listing is below."""
    if _lacks_an_item(best, listing):
        return np.inf
    options = listing.options
    counts = np.diff(options.starts, append=len(options))
    can_fail = reach.appraiser.can_fail[options.item[options.starts]]
    as_range = (counts > _MOST_OPTIONS_AN_ITEM) & ~can_fail
    fewest_first = np.argsort(counts, kind="stable")
    columns = np.cumsum(np.where(as_range | (counts == 1), 0, counts)[fewest_first])
    as_range[fewest_first[columns > effort.columns]] = True

    boxes = Boxes.joined(listing.ranges, _around(reach, options.take(as_range[options.owner])))
    if len(boxes) > effort.ranges:
        return -np.inf
    ranges = None
    if len(boxes):
        leaders = pricing.known.leaders(pricing.prices)
        ranges = Ranges(reach, boxes, leaders.units[boxes.item])
        ranges.touch(best.chosen.units[boxes.item])
    listed = options.take(~as_range[options.owner])
    return choose_options(best, reach.appraiser, listed, ranges, best.margin, effort.nodes)


def _around(reach: Reach, options: Options) -> Boxes:
    """For each item, the box that holds its options."""
    counts = options.units.copy()
    counts[:, -1] /= reach.appraiser.allowed.pack[options.item]
    starts = options.starts
    return Boxes(
        options.item[starts], np.minimum.reduceat(counts, starts), np.maximum.reduceat(counts, starts)
    )
