"""With all demand seen the sample's problem is a linear program. Find its corner from a point near by.

Inside a small box of purchases, nearly every item in every scenario is sure to be covered by conversions,
left short or left over. Only the rest need rows of their own, so the program for the box is small.
"""

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.errors import SolverError
from convertible_cli.solvers.highs import Program
from convertible_cli.solvers.postpone.sample import Sample

_MOST_BOXES = 20
_MOST_DOUBTS = 10_000
_MOST_CELLS = 500_000
_DEVEX = 1


def settle(sample: Sample, purchase: Floats) -> Floats:
    """Move the box until its best point is inside it. Where the program would be large, stay put."""
    if sample.scenarios.size > _MOST_CELLS:
        return purchase
    least, most = sample.purchase_range
    # An item whose scenarios lie far apart here has a flat cost, and may have further to go.
    gaps = np.abs(sample.scenarios - sample.conversions.instance.stock - purchase)
    reach = np.clip(np.partition(gaps, 1, axis=0)[1], 0.002 * sample.width, 0.05 * sample.width)
    for _ in range(_MOST_BOXES):
        low, high = np.maximum(purchase - reach, least), np.minimum(purchase + reach, most)
        if (best := _best_in_box(sample, low, high)) is None:
            break
        purchase, slope = best
        held_back = ((slope > 0) & (low > least)) | ((slope < 0) & (high < most))
        if not held_back.any():
            break
        reach = reach * np.where(held_back, 4.0, 0.6)
    return purchase


def _best_in_box(sample: Sample, low: Floats, high: Floats) -> tuple[Floats, Floats] | None:
    """The best purchases from `low` to `high`, and the cost's slope against the side that each is on."""
    conversions, instance = sample.conversions, sample.conversions.instance
    salvage, most, side = instance.salvage, conversions.most, high - low
    lacking = sample.scenarios - instance.stock - low
    # λ falls as any purchase rises, so two corners bound it over the whole box.
    convert, dearest = conversions.allocate(-lacking)
    cheapest = conversions.allocate(side - lacking)[1]
    sample.tick()
    margin, resale = instance.shortage_cost - conversions.unit_cost, salvage - conversions.unit_cost
    slack = 1e-9 * (dearest + np.abs(conversions.unit_cost[margin > 0]).max(initial=0.0))
    # Where λ holds still, it prices the convertible units and their limit needs no row.
    moves = dearest - cheapest > slack
    price = conversions.unit_cost + np.where(moves, 0.0, dearest)[:, None]
    dearest, cheapest = (dearest + slack)[:, None], (cheapest - slack)[:, None]
    tied = ((cheapest <= margin) & (margin <= dearest) & (lacking > 0)) | (
        (cheapest <= resale) & (resale <= dearest)
    )
    doubtful = ((lacking > 0) & (lacking < side)) | ((lacking > most) & (lacking < most + side))
    doubtful |= tied & moves[:, None]
    scenario, item = np.nonzero(doubtful)
    if item.size > _MOST_DOUBTS:
        return None

    # A covered item converts one unit fewer for each unit bought.
    covered = ~doubtful & (margin > dearest) & (resale < cheapest) & (lacking > 0) & (lacking <= most)
    converted = np.where(resale > dearest, most, np.where(margin > dearest, convert, 0.0))
    short = ~doubtful & (lacking > converted + 0.5 * side)
    worth = np.where(covered, price, np.where(short, instance.shortage_cost, salvage))
    buying = np.where(side > 0, (instance.purchase_cost - worth).sum(axis=0), 0.0)
    converting = np.where(most > 0, price - salvage, 0.0)[doubtful]
    spare = conversions.units - (converted * ~doubtful).sum(axis=1)

    # Rows: what each doubtful item lacks, then the spare units of each scenario whose λ moves.
    bounds = np.concatenate([-lacking[doubtful], spare[moves]])
    program, own = Program(np.full(len(bounds), -np.inf), bounds), np.arange(item.size)
    units_row = item.size + np.cumsum(moves) - 1
    row_of = np.where(covered & moves[:, None], units_row[:, None], -1)
    row_of[doubtful] = own
    rows = row_of.T[row_of.T >= 0]
    bought = program.add_uneven(buying, side, (row_of >= 0).sum(axis=0), rows, -np.ones(len(rows)))
    priced, limited = own[~moves[scenario]], own[moves[scenario]]
    program.add(converting[priced], most[item[priced]], (priced, -1.0))
    program.add(
        converting[limited], most[item[limited]], (limited, -1.0), (units_row[scenario[limited]], 1.0)
    )
    program.add(conversions.need.spread[item], np.inf, (own, -1.0))
    try:
        answer = program.solve(simplex_dual_edge_weight_strategy=_DEVEX, primal_feasibility_tolerance=1e-7)
    except SolverError:
        return None
    slope = answer.slopes[bought]
    return np.clip(low + answer.values[bought], low, high), np.where(np.abs(slope) > slack.sum(), slope, 0.0)
