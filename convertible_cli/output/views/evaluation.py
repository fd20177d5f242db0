"""`evaluate`: a plan against the best one, and its risk."""

import numpy as np

from convertible_cli.analysis.evaluate import Evaluation
from convertible_cli.analysis.risk import Simulation
from convertible_cli.demand.models import WORST_CASES
from convertible_cli.errors import quoted
from convertible_cli.model.instance import Instance
from convertible_cli.output.text import money
from convertible_cli.output.view import Column, Figure, Kind, Table, View
from convertible_cli.output.views import common
from convertible_cli.solvers.task import needs_search

# An excess under this share of the cost, or this amount, is rounding error.
_NO_SHARE = 1e-12
_NO_AMOUNT = 1e-9
_HALF_A_CENT = 0.005


def evaluation_view(result: Evaluation) -> View:
    instance = result.instance
    best = result.optimum
    unknown = np.full(len(instance), np.nan)
    word = "optimal" if best is None or best.proved_optimal else "best found"
    columns = [
        common.names(instance),
        common.units("convert", "Convert\n(R)", result.plan.convert),
        common.units("purchase", "Buy\n(Q)", result.plan.purchase),
        common.units("level", "", result.level),
        common.units("optimal_convert", f"Convert,\n{word}", unknown if best is None else best.convert),
        common.units("optimal_purchase", f"Buy,\n{word}", unknown if best is None else best.purchase),
        Column("excess_cost", "Excess\ncost", result.item_excess, Kind.MONEY, total=True),
        *common.service_columns(result),
        *common.by_class(instance, result.plan),
    ]
    excess = np.nan_to_num(result.item_excess)
    broken = [Column("text", "", result.broken_limits, Kind.TEXT)]
    figures = [
        *common.settings(instance.model, best is None or best.whole_units),
        *common.cost_figures(result, f"{common.cost_label(instance)} of this plan"),
        Figure("spend", "", result.parts.spend),
        Figure("optimal_cost", f"Cost of the {word} plan", result.optimal_cost),
        Figure("excess_cost", "Excess cost", result.excess_cost, strong=True),
        Figure("within_limits", "", not result.broken_limits),
    ]
    if best is not None and needs_search(instance):
        figures.append(
            Figure("lower_bound", "" if best.proved_optimal else "No plan costs less than", best.lower_bound)
        )
    return View(
        common.titled("Evaluation", instance, best is None or best.whole_units),
        [
            Table("items", "Plan", columns, "", excess, "with the most excess cost"),
            Table("broken_limits", "", broken),
        ],
        figures + risk_figures(result.simulation),
        result.warnings,
        [*_verdict(result, excess), *risk_remarks(instance)],
    )


def _verdict(result: Evaluation, excess: np.ndarray) -> list[str]:
    if result.broken_limits:
        return ["This plan cannot be carried out within the limits.", *result.broken_limits]
    if result.optimum is None or excess.sum() <= _NO_SHARE * abs(result.cost) + _NO_AMOUNT:
        return ["This plan is optimal."] if result.optimum and result.optimum.proved_optimal else []
    row = int(excess.argmax())
    remarks = [f"Item {quoted(result.instance.names[row])} adds the most: {money(excess[row])}."]
    if excess.min() < -_HALF_A_CENT:
        remarks.append("A negative excess is an item that gains from units or money that others needed more.")
    return remarks


def risk_figures(risk: Simulation) -> list[Figure]:
    return [
        Figure("simulation.mean", f"Mean cost in {risk.runs:,} simulated runs", risk.mean, strong=True),
        Figure("simulation.standard_error", "Its standard error", risk.standard_error, part=True),
        Figure("simulation.p5", "The best 1 run in 20 costs at most", risk.p5, part=True),
        Figure("simulation.p50", "Half the runs cost at most", risk.p50, part=True),
        Figure("simulation.p95", "The worst 1 run in 20 costs at least", risk.p95, part=True),
        Figure("simulation.cvar95", "Mean of the worst 5%", risk.cvar95, part=True),
        Figure("simulation.runs", "", risk.runs, Kind.PLAIN),
        Figure("simulation.seed", "", risk.seed, Kind.PLAIN),
        Figure("simulation.drawn_from", "", risk.drawn_from),
    ]


def risk_remarks(instance: Instance) -> list[str]:
    remarks = ["The simulation draws each item's demand independently; items that move together are riskier."]
    if "yield" in instance.rules_in_use():
        remarks.append("It also draws which conversions succeed.")
    if instance.item_demand.follows(*WORST_CASES).any():
        remarks.append(
            "Distribution-free demand is drawn from the two-point distribution that is the worst case "
            "for this plan's mean cost. Another distribution could have a worse tail."
        )
    return remarks
