"""What waiting saves with given purchases, measured on scenarios that did not choose them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.model.plan import Plan
from convertible_cli.solvers.postpone.conversions import Conversions


@dataclass(frozen=True, eq=False)
class Estimate:
    """Purchases, and what converting late is expected to save with them against the one-shot plan.

    `expected_convert_from` has a row an item and a column a class.
    """

    purchase: Floats
    expected_convert_from: Floats
    saving: float
    standard_error: float


def estimate_savings(
    conversions: Conversions, replicates: Iterable[Floats], one_shot: Plan, candidates: Sequence[Floats]
) -> list[Estimate]:
    """Each candidate's saving, on the same independent replicates.

    The one-shot plan meets the same scenarios, so the luck that both share cancels.
    """
    savings = []
    converted = np.zeros((len(candidates), *one_shot.convert_from.shape))
    for scenarios in replicates:
        saving = np.full(len(candidates), conversions.cost_of_fixed(one_shot, scenarios))
        for number, purchase in enumerate(candidates):
            for response in conversions.respond(purchase, scenarios):
                saving[number] -= response.cost.sum()
                converted[number] += response.convert_from.sum(axis=1).T / len(scenarios)
        savings.append(saving / len(scenarios))

    means = np.mean(savings, axis=0)
    errors = np.std(savings, axis=0, ddof=1) / np.sqrt(len(savings))
    return [
        Estimate(purchase, convert_from / len(savings), float(mean), float(error))
        for purchase, convert_from, mean, error in zip(candidates, converted, means, errors, strict=True)
    ]
