"""Words and columns that several results share, so that they read the same everywhere."""

from convertible_cli.arrays import Floats
from convertible_cli.demand.models import WORST_CASES
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Outcome, Plan
from convertible_cli.output.text import at_most, counted
from convertible_cli.output.view import Column, Figure, Kind
from convertible_cli.solvers.task import lumpy_rules

LAMBDA = "Worth of one more unit, beyond salvage (λ*)"
BUDGET_PRICE = "Saving from 1 more of budget (shadow price)"


def titled(
    what: str, instance: Instance, whole: bool, with_units: bool = True, with_horizon: bool = True
) -> str:
    lead = f"{instance.name}. {what}" if instance.name else what
    return f"{lead}: {facts(instance, whole, with_units, with_horizon)}"


def facts(instance: Instance, whole: bool, with_units: bool = True, with_horizon: bool = True) -> str:
    units = counted(float(instance.convertible_units.sum()), "convertible unit")
    if instance.has_classes:
        units += f" in {counted(len(instance.class_names), 'class')}"
    demand = "forecast (auto)" if instance.model == "auto" else instance.model
    demand += " demand"
    if (history := instance.demand_inputs.history) is not None and with_horizon:
        # A plan for one day, where a month was meant, looks like any other.
        demand += f" for {counted(instance.demand_inputs.horizon, history.period)}"
    return ", ".join([counted(len(instance), "item"), *[units] * with_units, demand, unit_words(whole)])


def unit_words(whole: bool) -> str:
    return "whole units" if whole else "continuous"


def settings(model: str, whole: bool) -> list[Figure]:
    return [Figure("model", "", model), Figure("whole_units", "", whole)]


def names(instance: Instance) -> Column:
    return Column("name", "Item", instance.names, Kind.TEXT)


def units(key: str, heading: str, values: Floats) -> Column:
    return Column(key, heading, values, Kind.QUANTITY, total=True)


def by_class(instance: Instance, plan: Plan) -> list[Column]:
    if not instance.has_classes:
        return []
    flows = zip(instance.class_names, plan.convert_from.T, strict=True)
    return [units(f"convert_from:{name}", "", flow) for name, flow in flows]


def service_columns(outcome: Outcome) -> list[Column]:
    return [
        Column("service_level", "Service\nlevel", outcome.service_level, Kind.SHARE),
        Column("fill_rate", "Fill\nrate", outcome.fill_rate, Kind.SHARE),
        Column("expected_shortage", "", outcome.expected_shortage, Kind.AMOUNT),
        Column("expected_leftover", "", outcome.expected_leftover, Kind.AMOUNT),
    ]


def cost_label(instance: Instance) -> str:
    return "Worst-case expected cost" if instance.item_demand.follows(*WORST_CASES).any() else "Expected cost"


def cost_heading(instance: Instance) -> str:
    return cost_label(instance).replace(" ", "\n")


def average_rates(instance: Instance) -> list[str]:
    if not lumpy_rules(instance):
        return []
    return ["Under order rules savings come in steps, so the worth of one more is an average rate."]


def unproved(cost: Floats, lower_bound: Floats) -> list[str]:
    """A sentence on how close the plans of a sweep are, if any is not proved optimal."""
    gaps = cost - lower_bound
    if not (gaps > 0).any():
        return []
    return [f"Each plan costs at most {at_most(gaps[gaps > 0].max())} more than the best within the limits."]


def cost_figures(outcome: Outcome, label: str) -> list[Figure]:
    parts = outcome.parts
    rules = outcome.instance.rules_in_use()
    fixed = {
        "setup_cost": Figure("cost_parts.setup", "Setting up", parts.setup, part=True),
        "order_cost": Figure("cost_parts.order", "Placing orders", parts.order, part=True),
    }
    return [
        Figure("cost", label, outcome.cost, strong=True),
        Figure("cost_parts.conversion", "Converting", parts.conversion, part=True),
        Figure("cost_parts.purchase", "Buying", parts.purchase, part=True),
        *(figure for rule, figure in fixed.items() if rule in rules),
        Figure("cost_parts.shortage", "Shortages", parts.shortage, part=True),
        Figure("cost_parts.leftover_salvage", "Salvage of leftover items", parts.leftover_salvage, part=True),
        Figure("cost_parts.unit_salvage", "Salvage of unconverted units", parts.unit_salvage, part=True),
    ]
