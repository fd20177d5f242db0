"""Section 2.4: what is each number of convertible units worth? And each size of budget?"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from convertible_cli import limits
from convertible_cli.analysis.offers import Offer, best_acquisition, rank_offers
from convertible_cli.analysis.solve import FRACTION_WARNING
from convertible_cli.analysis.units import Supply
from convertible_cli.arrays import Floats, Mask
from convertible_cli.errors import InfeasibleError, InputError
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import price_plan
from convertible_cli.progress import Progress, silent
from convertible_cli.solvers.feasibility import check_feasible
from convertible_cli.solvers.optimum import optimise_both, worth_of_one_more
from convertible_cli.solvers.unit_curve import cost_at_each


@dataclass(frozen=True, eq=False)
class Sweep:
    """One entry for each N, in the order given. NaN where no plan meets the limits.

    saving: against N = 0. marginal_saving: against the next smaller N, in all and for each added unit.
    lower_bound: below `cost` only where a whole-unit plan under a budget is not proved optimal.
    offers: best first. acquisition: the best number of further units at `unit_price`.
    """

    instance: Instance
    class_name: str
    held: float
    whole_units: bool
    n: Floats
    cost: Floats
    lower_bound: Floats
    saving: Floats
    marginal_saving: Floats
    marginal_saving_per_unit: Floats
    lambda_: Floats
    offers: tuple[Offer, ...]
    unit_price: float | None
    acquisition: Offer | None
    warnings: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.n)

    @property
    def best_offer(self) -> Offer | None:
        return self.offers[0] if self.offers and self.offers[0].cost is not None else None


@dataclass(frozen=True, eq=False)
class BudgetSweep:
    """One entry for each budget. NaN where no plan meets the limits; `service_level` is the items' mean."""

    instance: Instance
    whole_units: bool
    budget: Floats
    cost: Floats
    lower_bound: Floats
    spend: Floats
    budget_price: Floats
    service_level: Floats
    fill_rate: Floats
    warnings: tuple[str, ...]


def sweep(
    instance: Instance,
    n: Iterable[float] | None = None,
    *,
    model: str | None = None,
    whole_units: bool = True,
    class_name: str | None = None,
    offers: Iterable[tuple[float, float]] = (),
    unit_price: float | None = None,
    progress: Progress = silent,
) -> Sweep:
    """Solve for each number of units in `n`; by default, from 0 to twice those held.

    `offers` are (units, total price) of lots on top of the units held.
    """
    supply = Supply.named(instance.with_model(model), class_name, whole_units)
    asked = supply.round_range(10) if n is None else _points(n, "--n", limits.MAGNITUDE)
    return sweep_supply(supply, asked, list(offers), unit_price, progress)


def sweep_supply(
    supply: Supply,
    asked: Floats,
    lots: Sequence[tuple[float, float]] = (),
    unit_price: float | None = None,
    progress: Progress = silent,
) -> Sweep:
    instance, whole_units = supply.instance, supply.whole
    ranked = rank_offers(supply, lots) if lots else ()
    within_reach = [asked.max(), *(supply.held + offer.units for offer in ranked)]
    most = max(within_reach) if unit_price is None else limits.MAGNITUDE
    check_feasible(supply.with_units(most), whole_units)
    units = np.union1d(asked, [0.0])
    if instance.has_classes or instance.budget is not None:
        cost, gap, value = _solve_one_by_one(supply, units, progress)
    else:
        (cost, value), gap = cost_at_each(instance, units, whole_units, progress), np.zeros(len(units))

    at = units.searchsorted(asked)
    before = np.full(len(units), -1)
    before[np.unique(at)[1:]] = np.unique(at)[:-1]
    step = np.where(before[at] < 0, np.nan, cost[before[at]] - cost[at])
    acquisition = None if unit_price is None else best_acquisition(supply, unit_price)
    warnings = [*instance.warnings, *_no_plan(np.isnan(cost[at]), asked, "N")]
    if np.isnan(cost[0]):
        warnings.append("No plan meets the limits at N = 0, so there is no saving against it.")
    if whole_units and ((asked % 1).any() or any(lot[0] % 1 for lot in lots)):
        warnings.append(FRACTION_WARNING)
    if acquisition is not None and math.isinf(acquisition.units):
        warnings.append(
            f"At {unit_price:,.12g} a unit there is no best number: every further unit pays for itself in "
            "salvage. Check the salvage values, or compare lots with --offer."
        )
    return Sweep(
        instance=instance,
        class_name=instance.class_names[supply.column],
        held=supply.held,
        whole_units=whole_units,
        n=asked,
        cost=cost[at],
        lower_bound=(cost - gap)[at],
        saving=cost[0] - cost[at],
        marginal_saving=step,
        marginal_saving_per_unit=step / (asked - units[before[at]]),
        lambda_=value[at],
        offers=ranked,
        unit_price=unit_price,
        acquisition=acquisition,
        warnings=tuple(warnings),
    )


def sweep_budget(
    instance: Instance,
    budgets: Iterable[float],
    *,
    model: str | None = None,
    whole_units: bool = True,
    progress: Progress = silent,
) -> BudgetSweep:
    """Cost and service at each cap on spending."""
    instance = instance.with_model(model)
    asked = _points(budgets, "--budget", limits.MAGNITUDE**2)
    check_feasible(instance.replace(budget=asked.max()), whole_units)
    rows = np.full((len(asked), 6), np.nan)
    for row, budget in enumerate(asked):
        capped = instance.replace(budget=budget)
        try:
            best, continuous = optimise_both(capped, whole_units)
        except InfeasibleError:
            continue
        outcome = price_plan(capped, best.plan)
        money = outcome.cost, outcome.cost - best.gap, outcome.parts.spend, continuous.budget_price
        rows[row] = *money, outcome.service_level.mean(), outcome.overall_fill_rate
        progress(row + 1, len(asked))
    cost, bound, spend, price, service, fill = rows.T
    warnings = (*instance.warnings, *_no_plan(np.isnan(cost), asked, "a budget"))
    return BudgetSweep(instance, whole_units, asked, cost, bound, spend, price, service, fill, warnings)


def _points(given: Iterable[float], flag: str, largest: float) -> Floats:
    try:
        points = np.fromiter(islice(given, limits.SWEEP_POINTS + 1), dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{flag}: give a list or a range of numbers.") from None
    if not 1 <= len(points) <= limits.SWEEP_POINTS:
        raise InputError(f"{flag}: give from 1 to {limits.SWEEP_POINTS:,} values.")
    if not ((points >= 0) & (points <= largest)).all():
        raise InputError(f"{flag}: every value must be from 0 to {largest:g}.")
    return points


def _solve_one_by_one(supply: Supply, units: Floats, progress: Progress) -> Floats:
    """Three rows: the cost, its gap and λ* at each number of units."""
    rows = np.full((len(units), 3), np.nan)
    for row, amount in enumerate(units):
        instance = supply.with_units(amount)
        # A chart prints today's saving, so the two costs behind it are never rough.
        rough = supply.rough and amount not in (0, supply.held)
        try:
            best, continuous = optimise_both(instance, supply.whole, rough)
        except InfeasibleError:
            continue
        value = worth_of_one_more(instance, continuous)[supply.column]
        rows[row] = price_plan(instance, best.plan).cost, best.gap, value
        progress(row + 1, len(units))
    return rows.T


def _no_plan(infeasible: Mask, points: Floats, what: str) -> list[str]:
    if not infeasible.any():
        return []
    return [f"No plan meets the limits with {what} of {points[infeasible].max():,.12g} or less."]
