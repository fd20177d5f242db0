"""What do I buy now if I can convert after seeing some demand?"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from convertible_cli import limits
from convertible_cli.analysis.solution import Solution
from convertible_cli.analysis.solve import solve
from convertible_cli.arrays import Floats
from convertible_cli.errors import InputError, Problem, list_names
from convertible_cli.model.coercion import whole_number
from convertible_cli.model.faults import Faults
from convertible_cli.model.instance import Instance
from convertible_cli.progress import Progress, silent
from convertible_cli.solvers.curves import usable_units
from convertible_cli.solvers.postpone.conversions import Conversions
from convertible_cli.solvers.postpone.sample import Sample, sensible_purchases
from convertible_cli.solvers.postpone.scenarios import draw
from convertible_cli.solvers.postpone.search import USUAL_PASSES, Estimate, choose, measure
from convertible_cli.solvers.postpone.split import check_supported, part_of_demand
from convertible_cli.solvers.postpone.tabulated import tabulated

_FEWEST_SCENARIOS = 16
_USUAL_SCENARIOS = (512, 4096)
_USUAL_CELLS = 1 << 19
_REPLICATES = 16


@dataclass(frozen=True, eq=False)
class Postponement:
    """What to buy now, when conversions wait until the share `seen` of demand is known.

    cost, standard_error, expected_convert: estimated on `test_scenarios` scenarios, none of them among the
    `scenarios` that chose `purchase`. Both counts are 0 where waiting can change nothing and all is exact.
    one_shot: the best plan that fixes conversions now too.
    kept_one_shot_purchases: `purchase` is that plan's, since no other was found to measure better.
    """

    instance: Instance
    seen: float
    correlation: float
    whole_units: bool
    purchase: Floats
    expected_convert: Floats
    one_shot: Solution
    cost: float
    standard_error: float
    scenarios: int
    test_scenarios: int
    kept_one_shot_purchases: bool
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Postponement: seen {self.seen:g}, cost {self.cost:,.2f} ± {self.standard_error:,.2f}>"

    @property
    def cost_without_waiting(self) -> float:
        return self.one_shot.cost

    @property
    def value_of_waiting(self) -> float:
        """It has the same standard error as `cost`."""
        return self.cost_without_waiting - self.cost


def postpone(
    instance: Instance,
    seen: float = 0.5,
    *,
    model: str | None = None,
    whole_units: bool = True,
    correlation: float = 0.0,
    scenarios: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Postponement:
    """What to buy now, if the share `seen` of each item's mean and variance is known before converting.

    `correlation` is that of any two items' early demand, on the normal scale. Calls with the same `seed`
    and `scenarios` use the same random numbers, so their results compare closely.
    """
    _check_share(seen, "--seen")
    _check_share(correlation, "--correlation")
    seed = whole_number(seed, "--seed", 0, limits.SEED)
    instance = instance.with_model(model)
    check_supported(instance)
    count = _scenario_count(scenarios, len(instance))
    one_shot = solve(instance, whole_units=whole_units)
    if _can_gain(instance, seen, whole_units):
        replicate = 1 << max(count // 4 - 1, 1).bit_length()
        best = _estimate(one_shot, seen, correlation, count, replicate, seed, progress)
    else:
        best, count, replicate = Estimate(one_shot.purchase, one_shot.convert, 0.0, 0.0), 0, 0
    return Postponement(
        instance=instance,
        seen=float(seen),
        correlation=float(correlation),
        whole_units=whole_units,
        purchase=best.purchase,
        expected_convert=best.expected_convert,
        one_shot=one_shot,
        # The one-shot conversions stay open in every scenario, so only rounding can show a loss.
        cost=one_shot.cost - max(best.saving, 0.0),
        standard_error=best.standard_error,
        scenarios=count,
        test_scenarios=_REPLICATES * replicate,
        kept_one_shot_purchases=np.array_equal(best.purchase, one_shot.purchase),
        warnings=one_shot.warnings,
    )


def convert_after_seeing(
    instance: Instance,
    seen: float,
    purchase: ArrayLike,
    observed: ArrayLike,
    *,
    model: str | None = None,
    whole_units: bool = True,
) -> Solution:
    """The best conversions, given each item's `purchase` and the early demand `observed`.

    The solution is that of what is left: its instance holds stock plus purchases less the demand observed,
    faces the remaining demand, and cannot buy. Its cost runs from now on, so it leaves out the purchases.
    """
    _check_share(seen, "--seen")
    instance = instance.with_model(model)
    check_supported(instance)
    bought, early = _quantities(instance, purchase, "--plan"), _quantities(instance, observed, "--observed")
    if seen == 0 and early.any():
        text = "has demand, but --seen 0 says that none is seen yet. Set --seen to the share that it covers."
        raise InputError(Problem(text, "--observed"))
    remaining = part_of_demand(instance, 1 - seen)
    left = instance.replace(
        **dict.fromkeys(("purchase_cost", "max_purchase", "price", "values", "probabilities", "history")),
        stock=instance.stock + bought - early,
        model=instance.item_demand.family_names(),
        mean=remaining.mean,
        sd=remaining.sd,
        horizon=1,
    )
    solution = solve(left, whole_units=whole_units)
    # What there is to say about demand was said of the whole, not of this part.
    of_solving = solution.warnings[len(left.warnings) :]
    return replace(
        solution, warnings=instance.warnings + _purchase_warnings(instance, bought, whole_units) + of_solving
    )


def _estimate(
    one_shot: Solution,
    seen: float,
    correlation: float,
    count: int,
    replicate: int,
    seed: int,
    progress: Progress,
) -> Estimate:
    # Choosing takes an unknown number of passes, so its part of the bar fills ever more slowly.
    passes, choosing = itertools.count(1), 3 * _REPLICATES
    total = choosing + _REPLICATES

    def tick() -> None:
        progress(int(choosing * -np.expm1(-2 * next(passes) / USUAL_PASSES)), total)

    def replicates() -> Iterator[Floats]:
        for stream in range(1, _REPLICATES + 1):
            yield draw(early, replicate, correlation, seed, stream)
            progress(choosing + stream, total)

    progress(0, total)
    early = tabulated(part_of_demand(one_shot.instance, seen))
    conversions = Conversions(one_shot.instance, seen, one_shot.whole_units)
    chosen = choose(Sample(conversions, draw(early, count, correlation, seed), tick), one_shot.purchase)
    # A sample can miss a rare, dear shortage that the distribution itself warns of.
    chosen = np.clip(chosen, *sensible_purchases(conversions))
    estimates = measure(conversions, replicates(), one_shot.plan, [one_shot.purchase, chosen])
    return max(estimates, key=lambda estimate: estimate.saving)


def _can_gain(instance: Instance, seen: float, whole: bool) -> bool:
    """Whether anything uncertain is seen about an item that a unit could be converted into."""
    most = usable_units(np.minimum(instance.max_convert, instance.convertible_units), whole)
    pays = instance.conversion_cost[:, 0] + instance.convertible_salvage < instance.shortage_cost
    return bool(seen > 0 and (pays & (most > 0) & (instance.sd > 0)).any())


def _check_share(share: float, flag: str) -> None:
    if not isinstance(share, Real) or not 0 <= share <= 1:
        raise InputError(Problem(f"{share} is not a number from 0 to 1. Write a half as 0.5.", flag))


def _scenario_count(asked: int | None, items: int) -> int:
    most = limits.SCENARIO_CELLS // items
    if most < _FEWEST_SCENARIOS:
        largest = limits.SCENARIO_CELLS // _FEWEST_SCENARIOS
        raise InputError(
            f"postpone takes at most {largest:,} items, and there are {items:,}. Plan families apart."
        )
    if asked is None:
        usual = min(int(np.clip(_USUAL_CELLS // items, *_USUAL_SCENARIOS)), most)
        return 1 << (usual.bit_length() - 1)
    return whole_number(asked, "--scenarios", _FEWEST_SCENARIOS, most)


def _quantities(instance: Instance, given: ArrayLike, flag: str) -> Floats:
    wrong_shape = InputError(Problem(f"give one number for each item, {len(instance):,} in all.", flag))
    try:
        quantities = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise wrong_shape from None
    if quantities.shape != (len(instance),):
        raise wrong_shape
    faults = Faults(instance.names)
    faults.in_range(quantities, flag)
    if faults.problems:
        raise InputError(faults.problems)
    return quantities


def _purchase_warnings(instance: Instance, bought: Floats, whole: bool) -> tuple[str, ...]:
    closed = np.isinf(instance.purchase_cost)
    oddities = {
        "buys what has no purchase_cost": closed & (bought > 0),
        "buys more than max_purchase": ~closed & (bought > instance.max_purchase),
        "buys a fraction of a unit without --continuous": whole & (bought % 1 != 0),
    }
    return tuple(
        f"The plan {oddity}, for {list_names(instance.names, np.flatnonzero(rows))}. It is taken as bought."
        for oddity, rows in oddities.items()
        if rows.any()
    )
