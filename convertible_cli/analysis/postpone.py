"""What do I buy now if I can convert after seeing some demand?"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from convertible_cli import limits
from convertible_cli.analysis.solution import Solution
from convertible_cli.analysis.solve import solve
from convertible_cli.arrays import Floats
from convertible_cli.errors import InputError, Problem, list_names
from convertible_cli.messages import Notice, argument
from convertible_cli.model.allowed import broken_rules, usable_units
from convertible_cli.model.coercion import whole_number
from convertible_cli.model.costs import starting_stock
from convertible_cli.model.doubts import one_period_warnings
from convertible_cli.model.faults import Faults
from convertible_cli.model.instance import Instance
from convertible_cli.progress import Progress, silent
from convertible_cli.solvers.postpone.conversions import Conversions
from convertible_cli.solvers.postpone.estimate import Estimate, estimate_savings
from convertible_cli.solvers.postpone.sample import Sample
from convertible_cli.solvers.postpone.scenarios import blocks, draw
from convertible_cli.solvers.postpone.scope import check_supported
from convertible_cli.solvers.postpone.search import USUAL_PASSES, best_purchases, made_sensible
from convertible_cli.solvers.postpone.split import part_of_demand
from convertible_cli.solvers.postpone.tabulated import tabulated

_FEWEST_SCENARIOS = 16
_USUAL_SCENARIOS = (512, 4096)
_USUAL_CELLS = 1 << 19
_FEWER_WITH_CLASSES = 4
"""A scenario with several classes takes much longer, so the default is this many times fewer."""
_REPLICATES = 16
_TEST_MULTIPLE = 4
"""About this many times more scenarios price the purchases than choose them."""
_BAR_STEPS_FOR_CHOOSING = 3 * _REPLICATES


@dataclass(frozen=True, eq=False)
class Postponement:
    """What to buy now, when conversions wait until the share `seen` of demand is known.

    cost, standard_error, expected_convert: estimated on `test_scenarios` scenarios, none of them among the
    `scenarios` that chose `purchase`. Both counts are 0 where waiting can change nothing and all is exact.
    one_shot: the best plan that fixes conversions now too.
    kept_one_shot_purchases: `purchase` is that plan's, since no other was found to measure better.
    expected_convert_from: `expected_convert` by class, a row an item and a column a class.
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
    expected_convert_from: Floats = field(default_factory=lambda: np.empty((0, 0)))

    def __repr__(self) -> str:
        return f"<Postponement: seen {self.seen:g}, cost {self.cost:,.2f} ± {self.standard_error:,.2f}>"

    @property
    def cost_without_waiting(self) -> float:
        """The exact cost of `one_shot`."""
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
    _check_share(seen, argument("seen"))
    _check_share(correlation, argument("correlation"))
    seed = whole_number(seed, argument("seed"), 0, limits.SEED)
    instance = instance.with_model(model)
    check_supported(instance, fractional_purchases=not whole_units)
    count = _scenario_count(scenarios, instance)
    one_shot = solve(instance, whole_units=whole_units)
    if _can_gain(instance, seen, whole_units):
        best = _best_estimate(one_shot, seen, correlation, count, seed, progress)
        test_count = _REPLICATES * _replicate_size(count)
    else:
        best = Estimate(one_shot.purchase, one_shot.convert_from, saving=0.0, standard_error=0.0)
        count = test_count = 0
    return Postponement(
        instance=instance,
        seen=float(seen),
        correlation=float(correlation),
        whole_units=whole_units,
        purchase=best.purchase,
        expected_convert=best.expected_convert_from.sum(axis=1),
        expected_convert_from=best.expected_convert_from,
        one_shot=one_shot,
        # The one-shot conversions stay open in every scenario, so only rounding can show a loss.
        cost=one_shot.cost - max(best.saving, 0.0),
        standard_error=best.standard_error,
        scenarios=count,
        test_scenarios=test_count,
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
    _check_share(seen, argument("seen"))
    instance = instance.with_model(model)
    check_supported(instance)
    bought = _quantities(instance, purchase, argument("purchase"))
    early = _quantities(instance, observed, argument("observed"))
    if seen == 0 and early.any():
        text = (
            f"has demand, but {argument('seen', 0)} says that none is seen yet. "
            f"Set {argument('seen')} to the share that it covers."
        )
        raise InputError(Problem(text, argument("observed")))

    left = _what_is_left(instance, seen, starting_stock(instance) + bought - early)
    solution = solve(left, whole_units=whole_units)
    # What there is to say of the instance is said of the whole, not of this part.
    of_the_part = one_period_warnings(left)
    of_solving = [warning for warning in solution.warnings if warning not in of_the_part]
    of_purchases = _purchase_warnings(instance, bought, whole_units)
    return replace(solution, warnings=(*one_period_warnings(instance), *of_purchases, *of_solving))


def _what_is_left(instance: Instance, seen: float, position: Floats) -> Instance:
    """The second stage as an instance of its own."""
    late = part_of_demand(instance, 1 - seen)
    return Instance(
        name=instance.name,
        names=instance.names,
        purchase_cost=None,
        conversion_cost=instance.conversion_cost,
        shortage_cost=instance.shortage_cost,
        salvage=instance.salvage,
        stock=position,
        max_convert=instance.max_convert,
        model=instance.item_demand.family_names(),
        mean=late.mean,
        sd=late.sd,
        class_names=instance.class_names,
        convertible_units=instance.convertible_units,
        convertible_salvage=instance.convertible_salvage,
    )


def _best_estimate(
    one_shot: Solution, seen: float, correlation: float, count: int, seed: int, progress: Progress
) -> Estimate:
    """Choose purchases on `count` scenarios, and keep them if they beat the one-shot ones on others."""
    early = tabulated(part_of_demand(one_shot.instance, seen))
    passes = itertools.count(1)
    bar_steps = _BAR_STEPS_FOR_CHOOSING + _REPLICATES

    def after_pass() -> None:
        # Choosing takes an unknown number of passes, so its part of the bar fills ever more slowly.
        filled = 1 - np.exp(-2 * next(passes) / USUAL_PASSES)
        progress(int(_BAR_STEPS_FOR_CHOOSING * filled), bar_steps)

    def replicates() -> Iterator[Floats]:
        # Small replicates go in batches, since each call on the second stage has a fixed cost.
        size = _replicate_size(count)
        streams = range(1, _REPLICATES + 1)
        for batch in blocks(_REPLICATES, size * one_shot.convert_from.size):
            yield np.stack([draw(early, size, correlation, seed, stream) for stream in streams[batch]])
            progress(_BAR_STEPS_FOR_CHOOSING + streams[batch][-1], bar_steps)

    progress(0, bar_steps)
    conversions = Conversions(one_shot.instance, seen, one_shot.whole_units)
    sample = Sample(conversions, draw(early, count, correlation, seed), after_pass)
    chosen = made_sensible(conversions, best_purchases(sample, one_shot.purchase))
    estimates = estimate_savings(conversions, replicates(), one_shot.plan, [one_shot.purchase, chosen])
    return max(estimates, key=lambda estimate: estimate.saving)


def _can_gain(instance: Instance, seen: float, whole: bool) -> bool:
    """Whether anything uncertain is seen about an item that a unit could be converted into."""
    most = usable_units(np.minimum(instance.max_convert[:, None], instance.convertible_units), whole)
    pays = instance.conversion_cost + instance.convertible_salvage < instance.shortage_cost[:, None]
    convertible = (pays & (most > 0)).any(axis=1)
    return bool(seen > 0 and (convertible & (instance.sd > 0)).any())


def _check_share(share: float, name: str) -> None:
    if not isinstance(share, Real) or not 0 <= share <= 1:
        raise InputError(Problem(f"{share} is not a number from 0 to 1. Write a half as 0.5.", name))


def _scenario_count(asked: int | None, instance: Instance) -> int:
    """How many scenarios choose the purchases."""
    pairs = instance.conversion_cost.size
    most = limits.SCENARIO_CELLS // pairs
    if most < _FEWEST_SCENARIOS:
        largest = limits.SCENARIO_CELLS // _FEWEST_SCENARIOS
        what = "items × classes" if instance.has_classes else "items"
        raise InputError(
            f"postpone takes at most {largest:,} {what}, and there are {pairs:,}. Plan families apart."
        )
    if asked is not None:
        return whole_number(asked, argument("scenarios"), _FEWEST_SCENARIOS, most)
    usual = int(np.clip(_USUAL_CELLS // pairs, *_USUAL_SCENARIOS))
    if instance.has_classes:
        usual //= _FEWER_WITH_CLASSES
    # Sobol points are most even in powers of two.
    return 2 ** int(np.log2(min(usual, most)))


def _replicate_size(count: int) -> int:
    """The power of two that gives the replicates together about `_TEST_MULTIPLE` times `count`."""
    return 2 ** int(np.ceil(np.log2(count * _TEST_MULTIPLE // _REPLICATES)))


def _quantities(instance: Instance, given: ArrayLike, name: str) -> Floats:
    """The argument called `name`, checked to be a quantity for each item."""
    wrong_shape = InputError(Problem(f"give one number for each item, {len(instance):,} in all.", name))
    try:
        quantities = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise wrong_shape from None
    if quantities.shape != (len(instance),):
        raise wrong_shape
    faults = Faults(instance.names)
    faults.in_range(quantities, name)
    if faults.problems:
        raise InputError(faults.problems)
    return quantities


def _purchase_warnings(instance: Instance, bought: Floats, whole: bool) -> list[Notice]:
    closed = np.isinf(instance.purchase_cost)
    broken = broken_rules(instance, np.zeros(instance.conversion_cost.shape), bought)
    oddities = {
        "buys what has no purchase_cost": closed & (bought > 0),
        "buys more than max_purchase": ~closed & broken.get("max_purchase", False),
        "buys part of a pack_size": ~closed & broken.get("pack_size", False),
        "buys less than min_purchase": ~closed & broken.get("min_purchase", False),
        f"buys a fraction of a unit without {argument('whole_units', False)}": whole & (bought % 1 != 0),
    }
    warnings = []
    for oddity, rows in oddities.items():
        if rows.any():
            items = list_names(instance.names, np.flatnonzero(rows))
            warnings.append(Notice("odd-purchase", f"The plan {oddity}, for {items}. It is taken as bought."))
    return warnings
