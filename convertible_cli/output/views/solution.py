"""`solve`: the plan, its cost and its reasons."""

from dataclasses import replace

import numpy as np

from convertible_cli.analysis.explain import Explanation
from convertible_cli.analysis.solution import Solution
from convertible_cli.messages import argument
from convertible_cli.output.text import at_most, counted, quantity
from convertible_cli.output.view import Column, Figure, Kind, Table, View, off_screen
from convertible_cli.output.views import common

# A sum of fractions that reaches this share of the units is all of them.
_ALL = 1 - 1e-12
MOST_SPENT = "with the most spent on them"
LEGEND = (
    "Buying pays up to a stock of T, and converting up to S if units are plentiful. The service level is "
    "the chance of no shortage; the fill rate is the share of demand met."
)


def solution_view(
    solution: Solution, explanation: Explanation | None = None, table_only: bool = False
) -> View:
    """`table_only` leaves out the figures, some of which take a further solve."""
    instance = solution.instance
    spend = solution.item_spend
    columns = _plan_columns(solution)
    reasons = []
    remarks = [proof(solution)] if table_only else [*standing(solution), LEGEND]
    if not solution.proved_optimal and solution.gap and solution.whole_units:
        remarks[0] += f" {argument('gap', 0)} asks for a proof."
    if explanation is not None:
        for title, extra in _explaining(solution, explanation).items():
            columns += off_screen(extra)
            reasons.append(Table("", "", [common.names(instance), *extra], title, spend, MOST_SPENT))
        formula = (
            "v - (c + g0) / yield, for a success" if "yield" in instance.rules_in_use() else "v - c - g0"
        )
        remarks += [
            f"Saving per conversion is {formula}: what converting saves against buying. The critical "
            "ratio is the chance of no shortage that the plan aims at. α and β are what a first unit "
            "converted, or bought, would lose in the continuous plan."
        ]
    tables = [
        Table("items", "Plan", columns, "", spend, MOST_SPENT),
        *class_tables(solution),
        resource_table(solution),
        *reasons,
    ]
    title = common.titled("Plan", instance, solution.whole_units)
    figures = [] if table_only else solution_figures(solution)
    return View(title, tables, figures, solution.warnings, remarks, answer=decision(solution))


def _plan_columns(solution: Solution) -> list[Column]:
    instance = solution.instance

    def level(key: str, heading: str, values: np.ndarray) -> Column:
        return Column(key, heading, values, Kind.AMOUNT, rounded=solution.whole_units)

    own_models = (
        [Column("model", "", instance.item_demand.family_names(), Kind.TEXT)]
        if (instance.model in ("mixed", "auto"))
        else []
    )
    return [
        common.names(instance),
        common.units("convert", "Convert\n(R)", solution.convert),
        common.units("purchase", "Buy\n(Q)", solution.purchase),
        _worked_out(common.units("level", "Stock\nafter", solution.level), solution),
        level("purchase_level", "Buy\nup to\n(T)", solution.purchase_level),
        level("conversion_level", "Convert\nup to\n(S)", solution.conversion_level),
        *common.service_columns(solution),
        *common.by_class(instance, solution.plan),
        *own_models,
    ]


def _worked_out(column: Column, solution: Solution) -> Column:
    """Mark a column that a planner might edit, though a plan is not read from it."""
    conversions = "the convert_from columns" if solution.instance.has_classes else "convert"
    hint = (
        f"This cell is not read back. To change the plan, edit {conversions} and purchase on the Plan sheet."
    )
    return replace(column, hint=hint)


def class_tables(solution: Solution) -> list[Table]:
    """Each class's use and λ*, and with several classes, which becomes which item."""
    instance = solution.instance
    columns = [
        Column("name", "Class", instance.class_names, Kind.TEXT),
        common.units("units", "Units\n(N)", instance.convertible_units),
        common.units("used", "Converted", solution.plan.used),
        Column("lambda", "Worth of one more,\nbeyond salvage (λ*)", solution.unit_values, Kind.MONEY),
    ]
    if not instance.has_classes:
        return [Table("convertible", "", off_screen(columns))]
    classes, items = np.nonzero(solution.convert_from.T)
    moved = solution.convert_from[items, classes]
    flows = [
        Column("class", "Class", [instance.class_names[column] for column in classes.tolist()], Kind.TEXT),
        Column("item", "Becomes item", [instance.names[row] for row in items.tolist()], Kind.TEXT),
        _worked_out(common.units("units", "Units", moved), solution),
        Column("conversion_cost", "Cost each", instance.conversion_cost[items, classes], Kind.MONEY),
    ]
    return [
        Table("convertible", "Classes", columns, "Convertible units"),
        Table("", "Conversions", flows, "Which class becomes which item", moved, "with the most units"),
    ]


def resource_table(solution: Solution) -> Table:
    resources = solution.instance.resources
    columns = [
        Column("name", "Resource", list(resources), Kind.TEXT),
        Column("capacity", "Capacity", list(resources.values()), Kind.QUANTITY),
        Column("used", "Used", list(solution.resource_use.values()), Kind.QUANTITY),
        Column("price", "Saving from\none more", list(solution.resource_prices.values()), Kind.MONEY),
    ]
    return Table("resources", "Resources" if resources else "", columns)


def solution_figures(solution: Solution) -> list[Figure]:
    instance = solution.instance
    figures = [
        *common.settings(solution.model, solution.whole_units),
        Figure("lambda", "" if instance.has_classes else common.LAMBDA, solution.lambda_),
        *common.cost_figures(solution, common.cost_label(instance)),
    ]
    if solution.cost_if_normal is not None:
        figures.append(Figure("cost_if_normal", "Expected cost if demand is normal", solution.cost_if_normal))
    figures += [
        Figure("cost_without_units", "Cost with no convertible units", solution.cost_without_units),
        Figure("saving", "Saving from the convertible units", solution.saving),
        Figure("optimal", "", solution.proved_optimal),
        Figure("lower_bound", "", solution.lower_bound),
    ]
    if solution.expected_profit is not None:
        figures.append(Figure("expected_profit", "Expected profit", solution.expected_profit))
    return figures + limit_figures(solution)


def limit_figures(solution: Solution) -> list[Figure]:
    instance = solution.instance
    figures = []
    if instance.is_constrained:
        either, both = (
            ("limits or rules", "limits and rules") if instance.rules_in_use() else ("limits", "limits")
        )
        figures += [
            Figure("cost_without_limits", f"Cost with no {either}", solution.cost_without_limits),
            Figure("cost_of_limits", f"What the {both} cost", solution.cost_of_limits),
        ]
    if instance.budget is not None:
        figures += [
            Figure("budget", "Budget", instance.budget),
            Figure("spend", "Spent on converting and buying", solution.spend),
            Figure("budget_price", common.BUDGET_PRICE, solution.budget_price, Kind.FACTOR),
        ]
    if not solution.proved_optimal:
        figures.append(Figure("", "No plan costs less than", solution.lower_bound))
    return figures


def decision(solution: Solution) -> str:
    return f"{converting(solution)} and buy {quantity(float(solution.purchase.sum()))}."


def converting(solution: Solution) -> str:
    held = float(solution.instance.convertible_units.sum())
    converted = float(solution.convert.sum())
    if not converted:
        return "Convert nothing"
    if held > 1 and converted >= held * _ALL:
        return f"Convert all {quantity(held)} units"
    return f"Convert {quantity(converted)} of the {counted(held, 'unit')}"


def standing(solution: Solution) -> list[str]:
    """What is proved of the plan, and what its figures mean where that is not the usual."""
    remarks = [proof(solution)]
    if solution.cost_if_normal is not None:
        remarks.append(
            "For distribution-free items, no demand with the same mean and sd could bring a higher cost, or "
            "a lower service level or fill rate."
        )
    remarks += common.average_rates(solution.instance)
    if "yield" in solution.instance.rules_in_use():
        remarks.append(
            "Convert counts attempts, and the stock after is what to expect once some have failed."
        )
    if solution.cost_without_units is None:
        remarks.append("Without convertible units, no plan would meet the limits.")
    if solution.instance.is_constrained and solution.cost_without_limits is None:
        remarks.append("Without the limits, there would be no end to what is worth buying.")
    return remarks


def proof(solution: Solution, subject: str = "This plan") -> str:
    if solution.proved_optimal:
        return f"{subject} is optimal."
    gap = solution.cost - solution.lower_bound
    share = f" ({gap / abs(solution.cost):.4%})" if solution.cost else ""
    return f"{subject} costs at most {at_most(gap)}{share} more than the best within the limits."


def _explaining(solution: Solution, why: Explanation) -> dict[str, list[Column]]:
    groups = {
        "What decides each item": [
            Column("saving_per_conversion", "Saving per\nconversion", why.saving_per_conversion, Kind.MONEY),
            Column("critical_ratio", "Critical\nratio", why.critical_ratio, Kind.FACTOR),
            Column("alpha", "Loss if\nconverted (α)", why.alpha, Kind.MONEY),
            Column("beta", "Loss if\nbought (β)", why.beta, Kind.MONEY),
        ],
        "Why": [Column("reason", "Reason", why.reasons, Kind.TEXT)],
    }
    if solution.cost_if_normal is not None:
        groups["The worst demand for this plan takes two values"] = [
            Column("worst_case_low", "Low", why.worst_case_low, Kind.AMOUNT),
            Column("worst_case_high", "High", why.worst_case_high, Kind.AMOUNT),
            Column("worst_case_chance", "Chance\nof high", why.worst_case_chance, Kind.SHARE),
        ]
    return groups
