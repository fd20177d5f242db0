"""The charts. Each suits a wide figure or a phone's."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.model.costs import starting_stock
from convertible_cli.output.drawing import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    RED,
    SKY,
    add_axes,
    add_legend,
    add_line,
    is_narrow,
    short_name,
)
from convertible_cli.output.text import money, quantity
from convertible_cli.output.views.common import cost_label

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from convertible_cli.analysis.backtest import Backtest
    from convertible_cli.analysis.capacity import BudgetSweep, ResourceSweep
    from convertible_cli.analysis.postpone import Postponement
    from convertible_cli.analysis.risk import Simulation
    from convertible_cli.analysis.solution import Solution
    from convertible_cli.analysis.sweep import Sweep

_MOST_BARS = 20
_NO_RANGE = 1e-9
_NARROWEST_RANGE = 1e-6


def plan_chart(solution: "Solution", figure: "Figure") -> None:
    instance = solution.instance
    rows = np.arange(len(instance))
    title = "Supply against demand"
    if len(rows) > _MOST_BARS:
        rows = np.argsort(-solution.item_spend, kind="stable")[:_MOST_BARS]
        title += f":\nthe {_MOST_BARS} of {len(instance):,} items with the most spent"
    figure.set_figheight(1.9 + 0.3 * len(rows) + 0.3 * is_narrow(figure))
    axes = add_axes(figure, title, "Units", "")
    places = np.arange(len(rows))
    stock = starting_stock(instance)[rows]
    convert = (solution.convert_from[rows] * instance.yield_[rows]).sum(axis=1)
    bars = [
        axes.barh(places, np.maximum(stock, 0), 0.62, color=GREY, label="Stock"),
        axes.barh(places, convert, 0.62, stock, color=SKY, label="Convert"),
        axes.barh(places, solution.purchase[rows], 0.62, stock + convert, color=ORANGE, label="Buy"),
    ]
    if (stock < 0).any():
        backlog = np.minimum(stock, 0)
        bars.append(axes.barh(places, backlog, 0.62, fill=False, hatch="///", linewidth=0, label="Backlog"))
    # A worst case has no percentiles of its own.
    known = instance.with_worst_cases_normal()
    demand = known.demand.take(rows)
    low, high = np.maximum(demand.quantile(np.array([[0.05], [0.95]]) * np.ones(len(rows))), 0.0)
    label = "Demand, 5% to 95%" + (" if normal" if known is not instance else "")
    span = axes.hlines(places, low, high, color=INK, linewidth=1.4, label=label)
    axes.plot(np.concatenate([low, high]), np.tile(places, 2), "|", color=INK)
    dots = axes.plot(
        demand.mean, places, "o", color=INK, markerfacecolor="white", markersize=5, label="Mean demand"
    )
    longest = 12 if is_narrow(figure) else 28
    axes.set_yticks(places, [short_name(instance.names[row], longest) for row in rows.tolist()])
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.use_sticky_edges = False
    axes.set_xlim(min(stock.min() * 1.05, 0), None)
    axes.grid(False, axis="y")
    axes.tick_params(axis="y", length=0)
    add_legend(figure, [*bars, span, *dots])


def sweep_chart(result: "Sweep", figure: "Figure") -> None:
    """The paper's Fig. 1."""
    order = np.argsort(result.n)
    has_saving = not np.isnan(result.saving).all()
    n = result.n[order]
    values = (result.saving if has_saving else result.cost)[order]
    what = (
        f"class {short_name(result.class_name, 20)}" if result.instance.has_classes else "convertible units"
    )
    axes = add_axes(
        figure,
        f"The value of {what}",
        "Units (N)",
        "Saving against N = 0" if has_saving else cost_label(result.instance),
    )
    add_line(axes, n, values, BLUE)
    if n[0] <= result.held <= n[-1]:
        label = f"Held today: {quantity(result.held)}"
        if (here := values[n == result.held]).size and has_saving:
            label += f", saving {money(here[0])}"
            axes.plot(result.held, here[0], "o", color=RED, markersize=7)
        add_legend(figure, [axes.axvline(result.held, color=RED, linestyle="--", linewidth=1, label=label)])


def capacity_chart(
    result: "BudgetSweep | ResourceSweep", name: str, capacity: Floats, figure: "Figure"
) -> None:
    order = np.argsort(capacity)
    name = short_name(name, 28)
    figure.set_figheight(5.2)
    cost = add_axes(figure, f"Cost and service against {name.lower()}", "", cost_label(result.instance), 211)
    add_line(cost, capacity[order], result.cost[order], BLUE)
    service = add_axes(figure, "", name, "Percent", 212)
    add_line(service, capacity[order], 100 * result.fill_rate[order], GREEN, "Fill rate")
    add_line(service, capacity[order], 100 * result.service_level[order], ORANGE, "Mean service level")
    add_legend(figure, service.lines)


def risk_chart(risk: "Simulation", figure: "Figure") -> None:
    axes = add_axes(figure, f"Cost in {risk.runs:,} simulated runs", "Cost", "Percent of runs")
    low = float(risk.costs.min())
    high = float(risk.costs.max())
    # A cost that never varies still needs a bar of some width.
    margin = max(_NARROWEST_RANGE * abs(high), 1.0) * (high - low <= _NO_RANGE * abs(high))
    weights = np.full(risk.runs, 100 / risk.runs)
    axes.hist(
        risk.costs, 40, range=(low - margin, high + margin), weights=weights, color=GREY, edgecolor="white"
    )
    marks = (
        ("Mean", risk.mean, BLUE, "-"),
        ("1 in 20 above", risk.p95, ORANGE, "--"),
        ("Worst 5%, mean", risk.cvar95, RED, ":"),
    )
    for label, value, colour, dashes in marks:
        axes.axvline(value, color=colour, linestyle=dashes, linewidth=1.8, label=f"{label}: {value:,.0f}")
    add_legend(figure, axes.lines, 1)


def backtest_chart(result: "Backtest", figure: "Figure") -> None:
    axes = add_axes(figure, "Regret, added up period by period", "", "Regret so far")
    places = np.arange(len(result.labels))
    colours = (GREY, INK, ORANGE, GREEN, BLUE)
    for row, regret, colour in zip(result.rows, result.regret_by_period, colours, strict=True):
        add_line(axes, places, np.cumsum(regret), colour, row.model)
    ticks = places[:: -(-len(places) // 6)]
    axes.set_xticks(ticks, [result.labels[place] for place in ticks])
    axes.set_ylim(0, None)
    add_legend(figure, axes.lines)


def waiting_chart(results: Sequence["Postponement"], figure: "Figure") -> None:
    axes = add_axes(
        figure,
        "The value of waiting",
        "Percent of demand seen before converting",
        "Saving against not waiting",
    )
    seen, value, error = np.array(
        sorted((100 * r.seen, r.value_of_waiting, r.standard_error) for r in results)
    ).T
    add_line(axes, seen, value, BLUE)
    bars = axes.errorbar(
        seen, value, 2 * error, fmt="none", ecolor=INK, capsize=3, label="± 2 standard errors"
    )
    axes.update_datalim([(0, 0), (100, 0)])
    add_legend(figure, [bars])
