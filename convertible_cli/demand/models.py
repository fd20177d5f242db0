"""The demand models by name, and the corners where one stands in for another."""

from collections.abc import Callable

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.demand.base import Demand
from convertible_cli.demand.certain import Certain
from convertible_cli.demand.distribution_free import SignedWorstCase, WorstCase
from convertible_cli.demand.gamma import Gamma
from convertible_cli.demand.lognormal import Lognormal
from convertible_cli.demand.mixed import combine
from convertible_cli.demand.negative_binomial import NegativeBinomial
from convertible_cli.demand.normal import Normal
from convertible_cli.demand.poisson import Poisson
from convertible_cli.demand.uniform import Uniform
from convertible_cli.errors import InputError, Problem, quoted, suggestion

FAMILIES: dict[str, Callable[[Floats, Floats], Demand]] = {
    "normal": Normal,
    "distribution-free": WorstCase,
    "distribution-free-signed": SignedWorstCase,
    "gamma": Gamma,
    "lognormal": Lognormal,
    "uniform": Uniform,
    "poisson": Poisson,
    "negative-binomial": NegativeBinomial,
}
"""The models that a mean and an sd define."""

MODELS = (*FAMILIES, "empirical", "auto")
WORST_CASES = ("distribution-free", "distribution-free-signed")
CAN_BE_NEGATIVE = ("normal", "uniform", "distribution-free-signed")

_SPELLINGS = {name.replace("-", ""): name for name in MODELS}
# Below this share of the mean, a spread is lost in the distribution functions' rounding.
_NO_SPREAD = 1e-9
# Below this share, a gamma cannot be told from a normal, and its own functions lose their precision.
_GAMMA_IS_NORMAL = 1e-5
# A mean or sd this small would underflow in the families' formulas.
_NOTHING = 1e-60
# A variance within this share of the mean is the mean, after rounding.
_VARIANCE_ROUNDING = 1e-9
# Below this mean, whole numbers matter more than a variance a little under Poisson's.
_SMALL_COUNT = 5.0
_NEARLY_POISSON = 0.8


def find_model(text: str) -> str | None:
    """The model that `text` spells, in any case or spacing."""
    return _SPELLINGS.get("".join(letter for letter in text.lower() if letter not in " _-\t"))


def unknown_model(text: str) -> str:
    """The words for a name that is no model's."""
    return f"{quoted(text)} is not a demand model. {suggestion(text.lower(), MODELS)}"


def model_name(text: str) -> str:
    """The model that `text` spells. Raises InputError if it is none."""
    name = find_model(text)
    if name is None:
        raise InputError(Problem(unknown_model(text), "model"))
    return name


def too_steady_for_negative_binomial(mean: Floats, sd: Floats) -> Mask:
    """Where the variance is not above the mean, as that of every negative binomial is."""
    return (sd**2 <= mean * (1.0 + _VARIANCE_ROUNDING)) & (mean > 0)


def from_moments(model: str, mean: Floats, sd: Floats) -> Demand:
    """The named family at these moments, or its limit where the family has no such member."""
    if model == "poisson":
        sd = np.sqrt(mean)
    certain = sd <= _NO_SPREAD * mean + _NOTHING
    if model not in CAN_BE_NEGATIVE:
        certain |= mean <= _NOTHING
    limit: Callable[[Floats, Floats], Demand] = Normal
    at_limit = np.zeros_like(certain)
    if model == "negative-binomial":
        limit = Poisson
        at_limit = too_steady_for_negative_binomial(mean, sd) & ~certain
    elif model == "gamma":
        at_limit = (sd < _GAMMA_IS_NORMAL * mean) & ~certain
    if not (certain.any() or at_limit.any()):
        return FAMILIES[model](mean, sd)
    groups = ((certain, Certain), (at_limit, limit), (~certain & ~at_limit, FAMILIES[model]))
    sd = np.where(certain, 0.0, sd)
    return combine([(np.flatnonzero(rows), family(mean[rows], sd[rows])) for rows, family in groups])


def choose_family(mean: Floats, sd: Floats, is_count: Mask) -> Indices:
    """Each item's place in MODELS: a count distribution for whole sales where one fits, or else gamma."""
    steady = too_steady_for_negative_binomial(mean, sd)
    near_poisson = (sd > 0) & ((mean < _SMALL_COUNT) | (sd**2 > _NEARLY_POISSON * mean))
    return np.select(
        [is_count & ~steady, is_count & near_poisson],
        [MODELS.index("negative-binomial"), MODELS.index("poisson")],
        MODELS.index("gamma"),
    )
