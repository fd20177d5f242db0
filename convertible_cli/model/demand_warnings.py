"""Say, once for all items, where a demand model does not do what its name suggests."""

from collections.abc import Sequence

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.demand.base import Demand
from convertible_cli.demand.models import CAN_BE_NEGATIVE, MODELS, too_steady_for_negative_binomial
from convertible_cli.errors import list_names

# A normal has 5% of its weight more than this many sd below its mean.
_FIVE_PERCENT = 1.645


def model_warnings(
    names: Sequence[str],
    families: Indices,
    mean: Floats,
    sd: Floats,
    typed_mean: Floats,
    typed_sd: Floats,
    demand: Demand,
) -> list[str]:
    warnings = []

    def warn(rows: Mask, before: str, after: str) -> None:
        if rows.any():
            warnings.append(f"{before} {list_names(names, np.flatnonzero(rows))}{after}")

    for family in np.flatnonzero(np.bincount(families)):
        model, rows = MODELS[family], families == family
        instead = "Use --model negative-binomial for counts, gamma for amounts, or distribution-free."
        if model == "normal":
            before = "Normal demand puts over 5% of its weight below zero for"
            warn(rows & (mean < _FIVE_PERCENT * sd), before, f", so their plan and cost are off. {instead}")
        elif model == "uniform":
            warn(
                rows & (mean * (1 + 1e-3) < np.sqrt(3) * sd),
                "Uniform demand goes below zero for",
                f". {instead}",
            )
        elif model == "negative-binomial":
            steady = rows & too_steady_for_negative_binomial(mean, sd) & (sd > 0)
            warn(steady, "A negative binomial needs a variance above its mean, so Poisson is used for", ".")
        elif model == "poisson":
            differs = rows & (np.abs(typed_sd - demand.sd) > 0.05 * demand.sd)
            after = ". Use negative-binomial for a wider spread."
            warn(differs, "A Poisson's sd is the root of its mean, not the sd given for", after)
        elif model == "empirical":
            slack = 0.01 * demand.mean
            differs = (np.abs(typed_mean - demand.mean) > slack) | (np.abs(typed_sd - demand.sd) > slack)
            warn(rows & differs, "Empirical demand follows its values, not the mean and sd typed for", ".")
        if model not in (*CAN_BE_NEGATIVE, "poisson", "empirical"):
            before = f"With mean 0, {model} demand is always 0, whatever the sd of"
            warn(rows & (mean == 0) & (sd > 0), before, ".")
    return warnings
