"""`postpone`: what to buy now, the value of waiting, and what to convert when the time comes."""

from collections.abc import Sequence

import numpy as np

from convertible_cli.analysis.postpone import Postponement
from convertible_cli.analysis.solution import Solution
from convertible_cli.arrays import Floats
from convertible_cli.messages import argument
from convertible_cli.model.costs import Rates
from convertible_cli.model.instance import Instance
from convertible_cli.output.text import at_most, quantity
from convertible_cli.output.view import Column, Figure, Kind, Table, View
from convertible_cli.output.views import common
from convertible_cli.output.views.solution import MOST_SPENT, class_tables, converting

_MEASURES = {
    "cost": "Expected\ncost",
    "standard_error": "Standard\nerror",
    "cost_without_waiting": "",
    "value_of_waiting": "Value of\nwaiting",
}
_NOT_WAITING = "Expected cost without waiting"


def postponement_view(result: Postponement) -> View:
    """What to buy now, beside the plan that does not wait."""
    instance = result.instance
    one_shot = result.one_shot
    columns = [
        common.names(instance),
        common.units("purchase", "Buy now\n(Q)", result.purchase),
        Column(
            "expected_convert", "Expect to\nconvert later", result.expected_convert, Kind.AMOUNT, total=True
        ),
        common.units("one_shot_purchase", "Without\nwaiting:\nbuy", one_shot.purchase),
        common.units("one_shot_convert", "Without\nwaiting:\nconvert", one_shot.convert),
    ]
    tables = []
    if instance.has_classes:
        flows = zip(instance.class_names, result.expected_convert_from.T, strict=True)
        columns += [
            Column(f"expected_convert_from:{name}", "", flow, Kind.AMOUNT, total=True) for name, flow in flows
        ]
        tables.append(_class_table(result))
    spend = Rates.of_money(instance).taken(result.expected_convert_from, result.purchase)
    figures = [
        *_settings(result),
        Figure("seen", "", result.seen),
        Figure("cost", "Expected cost", result.cost, strong=True),
        Figure("standard_error", "Its standard error", result.standard_error, part=True),
        Figure("cost_without_waiting", _NOT_WAITING, result.cost_without_waiting),
        Figure("value_of_waiting", "Value of waiting", result.value_of_waiting, strong=True),
        Figure("scenarios", "", result.scenarios, Kind.PLAIN),
        Figure("test_scenarios", "", result.test_scenarios, Kind.PLAIN),
    ]
    if result.test_scenarios:
        remarks = [
            f"Hold the convertible units. Once early demand is in, {argument('plan')} and "
            f"{argument('observed')} give the conversions.",
            f"The purchases were chosen on {result.scenarios:,} scenarios and priced on "
            f"{result.test_scenarios:,} others. {_dependence(result)}",
        ]
        if result.kept_one_shot_purchases:
            remarks.append(
                "The purchases stay those of the plan without waiting: none were found to do better."
            )
    else:
        remarks = ["Nothing is seen that could change the conversions, so this is the plan of solve."]
    remarks += _doubt_of_baseline(result)
    return View(
        common.titled(f"Convert after seeing {100 * result.seen:g}% of demand", instance, result.whole_units),
        [Table("items", "Plan", columns, "", spend, MOST_SPENT), *tables],
        figures,
        result.warnings,
        remarks,
        answer=f"Buy {quantity(float(result.purchase.sum()))} now.",
    )


def _class_table(result: Postponement) -> Table:
    instance = result.instance
    expected_used = result.expected_convert_from.sum(axis=0)
    columns = [
        Column("name", "Class", instance.class_names, Kind.TEXT),
        common.units("units", "Units\n(N)", instance.convertible_units),
        Column("expected_used", "Expect to\nconvert later", expected_used, Kind.AMOUNT, total=True),
        common.units("one_shot_used", "Without\nwaiting:\nconvert", result.one_shot.plan.used),
    ]
    return Table("convertible", "Classes", columns, "Convertible units")


def waiting_curve_view(results: Sequence[Postponement]) -> View:
    """A row for each share of demand seen."""
    first = results[0]
    columns = [
        Column("seen", "Demand\nseen", [result.seen for result in results], Kind.SHARE),
        Column(
            "total_purchase", "Buy now,\nin all", [result.purchase.sum() for result in results], Kind.QUANTITY
        ),
        *(
            Column(key, heading, [getattr(result, key) for result in results], Kind.MONEY)
            for key, heading in _MEASURES.items()
        ),
    ]
    return View(
        common.titled("The value of waiting", first.instance, first.whole_units),
        [Table("rows", "Waiting", columns, bar="value_of_waiting")],
        [*_settings(first), Figure("cost_without_waiting", _NOT_WAITING, first.cost_without_waiting)],
        first.warnings,
        [
            f"Each cost is estimated on scenarios that did not choose its plan. {_dependence(first)}",
            *_doubt_of_baseline(first),
        ],
    )


def conversions_view(
    instance: Instance, seen: float, bought: Floats, observed: Floats, rest: Solution
) -> View:
    """`rest` is the solution of what is left of `instance` once `observed` demand is in."""
    columns = [
        common.names(instance),
        common.units("convert", "Convert\nnow (R)", rest.convert),
        common.units("purchase", "Bought\n(Q)", bought),
        common.units("observed", "Demand\nseen", observed),
        common.units("level", "Stock\nafter", rest.level + observed),
        Column("remaining_mean", "Demand\nto come", rest.instance.mean, Kind.AMOUNT),
        Column("service_level", "Service\nlevel", rest.service_level, Kind.SHARE),
        Column("expected_shortage", "", rest.expected_shortage, Kind.AMOUNT),
        Column("expected_leftover", "", rest.expected_leftover, Kind.AMOUNT),
        *common.by_class(instance, rest.plan),
    ]
    paid = float(Rates.of_money(instance).taken(np.zeros(rest.convert_from.shape), bought).sum())
    figures = [
        *common.settings(instance.model, rest.whole_units),
        Figure("seen", "", seen),
        Figure("lambda", "" if instance.has_classes else common.LAMBDA, rest.lambda_),
        Figure("cost", "Expected cost, given what was seen", rest.cost + paid, strong=True),
        Figure("purchase_spend", "Already spent on buying", paid, part=True),
        Figure("cost_from_now", "From now on", rest.cost, part=True),
    ]
    return View(
        common.titled(f"Conversions, with {100 * seen:g}% of demand seen", instance, rest.whole_units),
        [Table("items", "Plan", columns, "", rest.convert, "with the most conversions"), *class_tables(rest)],
        figures,
        rest.warnings,
        ["These conversions are optimal for what was bought and seen."],
        answer=f"{converting(rest)}.",
    )


def _settings(result: Postponement) -> list[Figure]:
    return [
        *common.settings(result.instance.model, result.whole_units),
        Figure("correlation", "", result.correlation),
    ]


def _doubt_of_baseline(result: Postponement) -> list[str]:
    if result.one_shot.proved_optimal:
        return []
    gap = at_most(result.one_shot.cost - result.one_shot.lower_bound)
    return [f"The plan without waiting is not proved optimal, and may cost up to {gap} more than the best."]


def _dependence(result: Postponement) -> str:
    if result.correlation:
        return f"Items' early demands have a correlation of {result.correlation:g}."
    together = argument("correlation")
    return f"Items are taken as independent; if they move together ({together}), waiting is worth less."
