"""How many to convert and to buy of each item?"""

import numpy as np

from convertible_cli.analysis.solution import Solution
from convertible_cli.errors import list_names
from convertible_cli.messages import Notice, argument
from convertible_cli.model.columns import distinct_values
from convertible_cli.model.doubts import one_period_warnings
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Outcome, price_plan
from convertible_cli.model.resources import Kind
from convertible_cli.solvers.aim import USUAL_GAP
from convertible_cli.solvers.optimum import optimise_both, worth_of_one_more

FRACTION_WARNING = Notice(
    "fraction-of-unit",
    f"A fraction of a convertible unit is only salvaged. Use {argument('whole_units', False)} to convert it.",
)

# A unit with less than this chance of meeting demand is there only to be salvaged.
_IDLE_CHANCE = 0.01


def solve(
    instance: Instance, *, model: str | None = None, whole_units: bool = True, gap: float = USUAL_GAP
) -> Solution:
    """The plan of least expected cost. `model` puts every item under that demand model.

    Under a budget, resources or order rules, a whole-unit search may stop once the plan is within `gap` of
    the lower bound, as a share of the cost. 0 asks for a proof.
    """
    instance = instance.with_model(model)
    best, priced = optimise_both(instance, whole_units, gap=gap)
    outcome = price_plan(instance, best.plan)
    named = priced.resources.rows(Kind.NAMED)
    return Solution(
        **vars(outcome),
        whole_units=whole_units,
        unit_values=worth_of_one_more(instance, priced),
        proved_optimal=bool(best.gap == 0),
        lower_bound=outcome.cost - float(best.gap),
        budget_price=None if instance.budget is None else priced.budget_price,
        continuous=priced,
        warnings=(*one_period_warnings(instance), *_warnings(outcome, whole_units)),
        resource_prices=dict(zip(instance.resources, priced.prices[named].tolist(), strict=True)),
        gap=gap,
    )


def _warnings(outcome: Outcome, whole: bool) -> list[Notice]:
    instance = outcome.instance
    warnings = _converted_to_resell(outcome)
    if instance.demand_inputs.history is not None:
        is_added_to = outcome.plan.convert + outcome.plan.purchase > 0
        warnings += instance.item_demand.beyond_sales(outcome.level, is_added_to)
    unpriced = np.isnan(distinct_values(instance.price))
    if unpriced.any() and not unpriced.all():
        items = list_names(instance.names, np.flatnonzero(unpriced))
        warnings.append(Notice("missing-price", f"There is no expected profit without a price for {items}."))
    if whole and (instance.convertible_units % 1).any():
        warnings.append(FRACTION_WARNING)
    return warnings


def _converted_to_resell(outcome: Outcome) -> list[Notice]:
    """Items whose salvage pays for converting, and whose last unit converted is all but sure to be left."""
    instance = outcome.instance
    pays = distinct_values(instance.conversion_cost).min(axis=1) + instance.convertible_salvage.min()
    rows = np.flatnonzero(instance.salvage >= pays)
    if not rows.size:
        return []
    fetches = instance.salvage[rows, None] * instance.yield_[rows]
    pays_alone = (fetches > 0) & (fetches >= instance.conversion_cost[rows] + instance.convertible_salvage)
    rows = rows[(pays_alone & (outcome.plan.convert_from[rows] > 0)).any(axis=1)]
    demand = instance.demand.take(rows)
    last_unit = outcome.level[rows] - np.minimum(outcome.plan.convert[rows], 1.0)
    rows = rows[demand.tail(last_unit) < _IDLE_CHANCE]
    if not rows.size:
        return []
    first = rows[0]
    text = (
        f"The plan converts units into {list_names(instance.names, rows)} only to resell them, because "
        f"salvage pays for the conversion: a stock of {outcome.level[first]:,.0f} for a mean demand of "
        f"{instance.mean[first]:,.1f}. salvage should be what any number of leftovers would really fetch. "
        "Lower it, or set max_convert."
    )
    return [Notice("converted-to-resell", text)]
