"""Choose purchases on one set of scenarios, and measure them on others."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.model.plan import Plan
from convertible_cli.solvers.postpone.conversions import Conversions
from convertible_cli.solvers.postpone.corner import settle
from convertible_cli.solvers.postpone.descent import descend
from convertible_cli.solvers.postpone.sample import Sample
from convertible_cli.solvers.postpone.unit_moves import improve

USUAL_PASSES = 80
"""About how many passes over the scenarios `choose` makes on a large instance."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """Purchases, and what converting late is expected to save with them against the one-shot plan."""

    purchase: Floats
    expected_convert: Floats
    saving: float
    standard_error: float


def choose(sample: Sample, start: Floats) -> Floats:
    """The purchases found to cost least on the sample."""
    conversions, instance = sample.conversions, sample.conversions.instance
    if conversions.whole:
        relaxed = replace(sample, conversions=Conversions(instance, conversions.seen, whole=False))
        rounded = _rounded(descend(relaxed, start, precision=0.5))
        return improve(sample, rounded, np.ones(len(start), dtype=bool))
    purchase = descend(sample, start)
    if (counted := instance.demand.is_count() & (instance.sd > 0)).any():
        # Count demand has its corners where stock plus purchases is whole.
        cornered = purchase.copy()
        cornered[counted] = _rounded((instance.stock + purchase)[counted]) - instance.stock[counted]
        purchase = min(improve(sample, cornered, counted), purchase, key=sample.cost)
    return settle(sample, purchase) if conversions.seen == 1 else purchase


def _rounded(units: Floats) -> Floats:
    """The nearest whole numbers with the same sum, so that the call on convertible units stays as it was."""
    whole = np.floor(units)
    whole[np.argsort(whole - units, kind="stable")[: round(float((units - whole).sum()))]] += 1
    return whole


def measure(
    conversions: Conversions, replicates: Iterable[Floats], one_shot: Plan, candidates: list[Floats]
) -> list[Estimate]:
    """Each candidate's saving, on the same independent replicates.

    The one-shot plan meets the same scenarios, so the luck that both share cancels.
    """
    savings, converted = [], np.zeros((len(candidates), len(one_shot.purchase)))
    for scenarios in replicates:
        saving = np.zeros(len(candidates))
        for responses in zip(
            *(conversions.respond(purchase, scenarios) for purchase in candidates), strict=True
        ):
            fixed = conversions.cost(one_shot.purchase, responses[0].early, one_shot.convert)
            for number, response in enumerate(responses):
                saving[number] += (fixed - response.cost).sum()
                converted[number] += response.convert.sum(axis=0) / len(scenarios)
        savings.append(saving / len(scenarios))
    means, errors = np.mean(savings, axis=0), np.std(savings, axis=0, ddof=1) / np.sqrt(len(savings))
    return [
        Estimate(purchase, convert / len(savings), float(mean), float(error))
        for purchase, convert, mean, error in zip(candidates, converted, means, errors, strict=True)
    ]
