"""The purchases that cost least on a sample: by slope first, and then by whatever finishes the job."""

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.solvers.postpone.box_program import exact_purchases
from convertible_cli.solvers.postpone.conversions import Conversions
from convertible_cli.solvers.postpone.descent import fractional_purchases
from convertible_cli.solvers.postpone.moves import improve_by_units
from convertible_cli.solvers.postpone.order_rules import Orders, ruled_purchases
from convertible_cli.solvers.postpone.sample import Sample, sensible_purchases
from convertible_cli.solvers.postpone.scope import purchase_rules

USUAL_PASSES = 80
"""About how many passes over the scenarios `best_purchases` makes on a large instance."""


def best_purchases(sample: Sample, start: Floats) -> Floats:
    """The purchases found to cost least on the sample, searching from the allowed ones at `start`."""
    conversions = sample.conversions
    if purchase_rules(conversions.instance):
        return ruled_purchases(sample, start)
    if conversions.whole:
        rounded = _rounded(fractional_purchases(sample.relaxed(), start, rounded=True))
        return improve_by_units(sample, rounded, movable=np.ones(len(start), dtype=bool))
    purchase = _onto_counts(sample, fractional_purchases(sample, start))
    if conversions.seen == 1 and not conversions.instance.has_classes:
        return exact_purchases(sample, purchase)
    return purchase


def made_sensible(conversions: Conversions, purchase: Floats) -> Floats:
    """Bring it within the range that the distributions give: a sample can miss a rare, dear shortage."""
    least, most = sensible_purchases(conversions)
    if purchase_rules(conversions.instance):
        return Orders.of(conversions.instance).within(purchase, least, most)
    return np.clip(purchase, least, most)


def _onto_counts(sample: Sample, purchase: Floats) -> Floats:
    """Count demand has its kinks where stock plus purchases is whole, so try those points too."""
    instance = sample.conversions.instance
    counted = instance.demand.is_count() & (instance.sd > 0)
    if not counted.any():
        return purchase
    stock = sample.conversions.stock[counted]
    at_kinks = purchase.copy()
    at_kinks[counted] = _rounded(stock + purchase[counted]) - stock
    return min(improve_by_units(sample, at_kinks, counted), purchase, key=sample.cost)


def _rounded(units: Floats) -> Floats:
    """The nearest whole numbers with the same sum, so that the call on convertible units stays as it was."""
    whole = np.floor(units)
    fractions = units - whole
    largest_first = np.argsort(-fractions, kind="stable")
    whole[largest_first[: round(float(fractions.sum()))]] += 1
    return whole
