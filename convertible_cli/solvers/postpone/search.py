"""Choose purchases on one set of scenarios, and measure them on others."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.model.plan import Plan
from convertible_cli.solvers.postpone.conversions import Conversions
from convertible_cli.solvers.postpone.purchases import MOST_SLOPES, descend
from convertible_cli.solvers.postpone.unit_moves import MOST_TRIALS, improve

MOST_PASSES = MOST_SLOPES + MOST_TRIALS
"""About the most passes over the scenarios that `choose` makes."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """Purchases, and what converting late is expected to save with them against the one-shot plan."""

    purchase: Floats
    expected_convert: Floats
    saving: float
    standard_error: float


def choose(conversions: Conversions, scenarios: Floats, start: Floats, tick: Callable[[], None]) -> Floats:
    """The purchases found to cost least on these scenarios. `tick` is called after each pass over them."""
    if not conversions.whole:
        return descend(conversions, scenarios, start, tick)
    fractional = descend(Conversions(conversions.instance, conversions.seen, False), scenarios, start, tick)
    # Rounding the running total keeps the sum, and with it the demand for convertible units.
    return improve(conversions, scenarios, np.diff(np.rint(np.cumsum(fractional)), prepend=0.0), tick)


def measure(
    conversions: Conversions, replicates: Iterable[Floats], one_shot: Plan, candidates: list[Floats]
) -> list[Estimate]:
    """Each candidate's saving, on the same independent replicates.

    The one-shot plan meets the same scenarios, so the luck that both share cancels.
    """
    savings, converted = [], np.zeros((len(candidates), len(one_shot.purchase)))
    for scenarios in replicates:
        saving = np.zeros(len(candidates))
        for number, purchase in enumerate(candidates):
            for response in conversions.respond(purchase, scenarios):
                fixed = conversions.cost(one_shot.purchase, response.early, one_shot.convert)
                saving[number] += (fixed - response.cost).sum()
                converted[number] += response.convert.sum(axis=0) / len(scenarios)
        savings.append(saving / len(scenarios))
    means, errors = np.mean(savings, axis=0), np.std(savings, axis=0, ddof=1) / np.sqrt(len(savings))
    return [
        Estimate(purchase, convert / len(savings), float(mean), float(error))
        for purchase, convert, mean, error in zip(candidates, converted, means, errors, strict=True)
    ]
