"""Section 4: how robust is the distribution-free plan on random instances?"""

from dataclasses import dataclass

import numpy as np

from convertible_cli import limits
from convertible_cli.analysis.evai import check_known_model, knowing_only_moments
from convertible_cli.arrays import Floats, Indices
from convertible_cli.errors import InputError, Problem
from convertible_cli.messages import Notice, argument, as_notice
from convertible_cli.model.coercion import whole_number
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import price_plan
from convertible_cli.progress import Progress, silent
from convertible_cli.solvers.optimum import best_outcome, optimise

PAPER_CV = (0.1, 0.3)
_LARGEST_CV = 100.0
_EMPIRICAL_VALUES = 24


@dataclass(frozen=True, eq=False)
class Experiment:
    """One entry an instance. Both costs are under the true demand, `model`."""

    model: str
    cv: tuple[float, float]
    seed: int
    whole_units: bool
    item_count: Indices
    units: Floats
    known_cost: Floats
    distribution_free_plan_cost: Floats
    warnings: tuple[str, ...]

    @property
    def ratio(self) -> Floats:
        """The distribution-free plan's cost over the best plan's."""
        return self.distribution_free_plan_cost / self.known_cost

    @property
    def min_ratio(self) -> float:
        return float(self.ratio.min())

    @property
    def max_ratio(self) -> float:
        return float(self.ratio.max())

    @property
    def mean_ratio(self) -> float:
        return float(self.ratio.mean())

    @property
    def standard_error(self) -> float | None:
        """Of the mean ratio; None for a single instance."""
        ratio = self.ratio
        if len(ratio) < 2:
            return None
        return float(ratio.std(ddof=1) / np.sqrt(len(ratio)))


def random_instance(
    rng: np.random.Generator, items: int | None = None, cv: tuple[float, float] = PAPER_CV, g0: float = 0.0
) -> Instance:
    """The paper's generator, which has 10 to 20 items. `cv` is the range of sd / mean."""
    count = int(rng.integers(10, 21)) if items is None else items
    purchase_cost = rng.uniform(300, 500, count)
    mean = rng.uniform(100, 300, count)
    conversion_cost = rng.uniform(0.5, 0.9, count) * purchase_cost
    return Instance(
        purchase_cost=purchase_cost,
        conversion_cost=conversion_cost,
        salvage=rng.uniform(0.5, 0.7, count) * conversion_cost,
        shortage_cost=rng.uniform(1.2, 1.5, count) * purchase_cost,
        mean=mean,
        sd=rng.uniform(*cv, count) * mean,
        stock=np.rint(rng.uniform(0.1, 0.5, count) * mean),
        convertible_units=np.rint(rng.uniform(0.1, 0.5) * mean.sum()),
        convertible_salvage=g0,
    )


def experiment(
    instances: int = 25,
    *,
    seed: int = 0,
    cv: tuple[float, float] = PAPER_CV,
    model: str = "normal",
    g0: float = 0.0,
    signed: bool = False,
    whole_units: bool = True,
    progress: Progress = silent,
) -> Experiment:
    """Table 4. `model` is the true demand; `signed` plans with the bound as the paper prints it."""
    model = check_known_model(model)
    if model == "auto":
        auto = argument("model", "auto")
        raise InputError(f"{auto} needs a sales history, and random instances have none. Name a model.")
    instances = whole_number(instances, argument("instances"), 1, limits.EXPERIMENT_INSTANCES)
    seed = whole_number(seed, argument("seed"), 0, limits.SEED)
    if not 0 <= cv[0] <= cv[1] <= _LARGEST_CV:
        text = f"give a low and then a high value, both from 0 to {_LARGEST_CV:g}."
        raise InputError(Problem(text, argument("cv")))

    rng = np.random.default_rng(seed)
    rows = np.empty((instances, 4))
    warned: dict[str, list[Notice]] = {}
    for number in range(instances):
        known = _with_true_demand(random_instance(rng, cv=cv, g0=g0), model, rng)
        cautious = optimise(knowing_only_moments(known, signed), whole_units).plan
        costs = best_outcome(known, whole_units).cost, price_plan(known, cautious).cost
        rows[number] = len(known), known.convertible_units[0], *costs
        for warning in map(as_notice, known.warnings[:1]):
            warned.setdefault(warning.code, []).append(warning.after(f"Instance {number + 1}: "))
        progress(number + 1, instances)
    counts, units, known_cost, cautious_cost = rows.T
    if (known_cost <= 0).any():
        raise _costs_not_positive(model, cv, g0)

    warnings = [_first_of(alike) for alike in warned.values()]
    if model == "poisson" and cv != PAPER_CV:
        text = f"{argument('cv')} has no effect on Poisson demand, whose sd is the root of its mean."
        warnings.append(Notice("cv-unused", text))
    return Experiment(
        model, cv, seed, whole_units, counts.astype(int), units, known_cost, cautious_cost, tuple(warnings)
    )


def _costs_not_positive(model: str, cv: tuple[float, float], g0: float) -> InputError:
    if g0 > 0:
        cause = f"{argument('g0')} of {g0:g}"
    else:
        cause = f"{argument('cv')} from {cv[0]:g} to {cv[1]:g}, with {model} demand far below zero,"
    return InputError(f"{cause} makes a plan's cost 0 or less, so its ratio means nothing. Lower it.")


def _first_of(alike: list[Notice]) -> Notice:
    """One warning for all the instances that had the same kind."""
    first, *others = alike
    if not others:
        return first
    text = f"{first.marked} The same goes for {len(others):,} more of the instances."
    return Notice(first.code, text, **first.facts)


def _with_true_demand(instance: Instance, model: str, rng: np.random.Generator) -> Instance:
    """The instance under `model`. Empirical demand is a few draws from the gamma with its moments."""
    if model == "empirical":
        draws = instance.with_model("gamma").demand.sample(rng, _EMPIRICAL_VALUES, instance.mean)
        return instance.replace(mean=None, sd=None, values=np.rint(draws).T.tolist())
    return instance.replace(model=model, sd=None if model == "poisson" else instance.sd)
