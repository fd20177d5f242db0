"""Section 2.4: what is each number of convertible units worth?"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from convertible_cli import limits
from convertible_cli.analysis.offers import Lot, Offer, best_acquisition, rank_offers, units_of_lot
from convertible_cli.analysis.points import checked_points, no_plan_warnings, solve_in_turn
from convertible_cli.analysis.solution import Solution
from convertible_cli.analysis.solve import FRACTION_WARNING
from convertible_cli.analysis.units import Supply, class_column
from convertible_cli.arrays import Floats, Mask
from convertible_cli.messages import Notice, argument
from convertible_cli.model.doubts import one_period_warnings
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import price_plan
from convertible_cli.progress import Progress, silent
from convertible_cli.solvers.aim import USUAL_GAP
from convertible_cli.solvers.optimum import check_feasible, worth_of_one_more
from convertible_cli.solvers.task import needs_search
from convertible_cli.solvers.unit_curve import cost_at_each

_USUAL_STEPS = 10


@dataclass(frozen=True, eq=False)
class Sweep:
    """One entry for each N, in the order given. NaN where no plan meets the limits.

    saving: against N = 0. marginal_saving: against the next smaller N, in all and for each added unit.
    lower_bound: below `cost` only where a plan is not proved optimal.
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
    warnings: tuple[Notice, ...]

    def __len__(self) -> int:
        return len(self.n)

    @property
    def best_offer(self) -> Offer | None:
        return self.offers[0] if self.offers and self.offers[0].cost is not None else None


def sweep(
    instance: Instance,
    n: Iterable[float] | None = None,
    *,
    model: str | None = None,
    whole_units: bool = True,
    class_name: str | None = None,
    offers: Iterable[Lot] = (),
    unit_price: float | None = None,
    gap: float = USUAL_GAP,
    progress: Progress = silent,
) -> Sweep:
    """Solve for each number of units in `n`; by default, from 0 to twice those held.

    `offers` are (units, total price) of lots on top of the units held. The units of a mixed lot are a mapping
    from classes. If that is all that is asked, the class that is varied is the first that a lot names.
    """
    instance = instance.with_model(model)
    lots = list(offers)
    if class_name is None and n is None and unit_price is None:
        class_name = _first_class_named(instance, lots)
    supply = Supply.named(instance, class_name, whole_units, gap)
    asked = supply.round_range(_USUAL_STEPS) if n is None else checked_points(n, "n", limits.MAGNITUDE)
    return sweep_supply(supply, asked, lots, unit_price, progress=progress)


def _first_class_named(instance: Instance, lots: Sequence[Lot]) -> str | None:
    """None unless every lot says which classes it holds."""
    amounts = [lot[0] for lot in lots if isinstance(lot, Sequence) and lot and isinstance(lot[0], Mapping)]
    names = [name for by_class in amounts for name in by_class]
    if not names or len(amounts) < len(lots):
        return None
    return instance.class_names[class_column(instance, names[0], "offers")]


def sweep_supply(
    supply: Supply,
    asked: Floats,
    lots: Sequence[Lot] = (),
    unit_price: float | None = None,
    solved: Solution | None = None,
    progress: Progress = silent,
) -> Sweep:
    """`solved` is the instance's own solution, if it has been found already."""
    instance = supply.instance
    lot_units = [units_of_lot(supply, lot) for lot in lots]
    ranked = rank_offers(supply, lots) if lots else ()
    if not ranked or ranked[0].cost is None:
        # With no plan anywhere, the error says what the most units on offer would still lack.
        most = max([asked.max(), *(supply.held + units[supply.column] for units in lot_units)])
        check_feasible(supply.with_units(most if unit_price is None else limits.MAGNITUDE), supply.whole)
    units = np.union1d(asked, [0.0])
    cost, lower_bound, value = _solve_at(supply, units, solved, progress)

    at = units.searchsorted(asked)
    distinct = np.unique(at)
    next_smaller = np.full(len(units), -1)
    next_smaller[distinct[1:]] = distinct[:-1]
    before = next_smaller[at]
    step = np.where(before < 0, np.nan, cost[before] - cost[at])

    warnings = _warnings(supply, asked, lot_units, np.isnan(cost[at]), has_saving=not np.isnan(cost[0]))
    acquisition = None if unit_price is None else best_acquisition(supply, unit_price)
    if acquisition is not None and math.isinf(acquisition.units):
        text = (
            f"At {unit_price:,.12g} a unit there is no best number: every further unit pays for itself in "
            f"salvage. Check the salvage values, or compare lots with {argument('offers')}."
        )
        warnings.append(Notice("no-best-number", text))
    return Sweep(
        instance=instance,
        class_name=instance.class_names[supply.column],
        held=supply.held,
        whole_units=supply.whole,
        n=asked,
        cost=cost[at],
        lower_bound=lower_bound[at],
        saving=cost[0] - cost[at],
        marginal_saving=step,
        marginal_saving_per_unit=step / (asked - units[before]),
        lambda_=value[at],
        offers=ranked,
        unit_price=unit_price,
        acquisition=acquisition,
        warnings=tuple(warnings),
    )


def _solve_at(supply: Supply, units: Floats, solved: Solution | None, progress: Progress) -> Floats:
    """Three rows: the cost, a lower bound on it, and λ* at each of the rising `units`."""
    instance = supply.instance
    if not instance.has_classes and not needs_search(instance):
        costs, values = cost_at_each(instance, units, supply.whole, progress)
        return np.array([costs, costs, values])

    figures = np.full((3, len(units)), np.nan)
    unsolved = np.arange(len(units))
    if solved is not None:
        is_held = units == supply.held
        figures[:, is_held] = [[solved.cost], [solved.lower_bound], [solved.unit_values[supply.column]]]
        unsolved = np.flatnonzero(~is_held)
    instances = (supply.with_units(units[place]) for place in unsolved)
    # A curve that is only drawn beside a solution needs no proofs.
    for step, varied, best, priced in solve_in_turn(
        instances, supply.whole, supply.gap, prove=solved is None
    ):
        cost = price_plan(varied, best.plan).cost
        figures[:, unsolved[step]] = cost, cost - best.gap, worth_of_one_more(varied, priced)[supply.column]
        progress(step + 1, len(unsolved))
    if solved is not None and not instance.has_classes and solved.cost_without_units is not None:
        # The saving on a chart must be the one that is printed beside it.
        figures[0, 0] = solved.cost_without_units
    figures[1] = np.minimum(figures[0], figures[1])
    return figures


def _warnings(
    supply: Supply, asked: Floats, lot_units: list[Floats], no_plan: Mask, has_saving: bool
) -> list[Notice]:
    warnings = [*one_period_warnings(supply.instance), *no_plan_warnings(no_plan, asked, "N")]
    if not has_saving:
        warnings.append(
            Notice("no-plan", "No plan meets the limits at N = 0, so there is no saving against it.")
        )
    if supply.whole and any((units % 1).any() for units in (asked, *lot_units)):
        warnings.append(FRACTION_WARNING)
    return warnings
