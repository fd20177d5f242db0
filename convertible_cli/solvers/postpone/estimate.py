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
    conversions: Conversions, batches: Iterable[Floats], one_shot: Plan, candidates: Sequence[Floats]
) -> list[Estimate]:
    """Each candidate's saving, on the same independent replicates.

    A batch is replicates × scenarios × items. The one-shot plan meets the same scenarios, so the luck that
    both share cancels.
    """
    savings: list[list[float]] = [[] for _ in candidates]
    converted = np.zeros((len(candidates), *one_shot.convert_from.shape))
    count = 0
    for batch in batches:
        scenarios = batch.reshape(-1, len(one_shot.purchase))
        count += len(scenarios)
        without_waiting = conversions.costs_of_fixed(one_shot, scenarios)
        for number, purchase in enumerate(candidates):
            costs = []
            for response in conversions.respond(purchase, scenarios):
                costs.append(response.cost)
                converted[number] += response.convert_from.sum(axis=1).T
            saved = without_waiting - np.concatenate(costs)
            savings[number].extend(saved.reshape(len(batch), -1).mean(axis=1))

    return [
        Estimate(purchase, convert_from / count, float(np.mean(saved)), _standard_error(saved))
        for purchase, convert_from, saved in zip(candidates, converted, savings, strict=True)
    ]


def _standard_error(replicates: Sequence[float]) -> float:
    return float(np.std(replicates, ddof=1) / np.sqrt(len(replicates)))
