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
# Below this mean, whole numbers matter more than a variance a little under Poisson's.
_SMALL_COUNT = 5.0
_NEARLY_POISSON = 0.8


def find_model(text: str) -> str | None:
    """The model that `text` spells, in any case or spacing."""
    return _SPELLINGS.get("".join(letter for letter in text.lower() if letter not in " _-\t"))


def unknown_model(text: str) -> str:
    return f"{quoted(text)} is not a demand model. {suggestion(text.lower(), MODELS)}"


def model_name(text: str) -> str:
    name = find_model(text)
    if name is None:
        raise InputError(Problem(unknown_model(text), "model"))
    return name


def too_steady_for_negative_binomial(mean: Floats, sd: Floats) -> Mask:
    return (sd**2 <= mean * (1.0 + 1e-9)) & (mean > 0)


def from_moments(model: str, mean: Floats, sd: Floats) -> Demand:
    """The named family at these moments, or its limit where the family has no such member."""
    if model == "poisson":
        sd = np.sqrt(mean)
    certain = sd <= _NO_SPREAD * mean + 1e-100
    if model not in CAN_BE_NEGATIVE:
        certain |= mean <= 1e-100
    poisson = np.zeros_like(certain)
    if model == "negative-binomial":
        poisson = too_steady_for_negative_binomial(mean, sd) & ~certain
    if not (certain.any() or poisson.any()):
        return FAMILIES[model](mean, sd)
    groups = ((certain, Certain), (poisson, Poisson), (~certain & ~poisson, FAMILIES[model]))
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
