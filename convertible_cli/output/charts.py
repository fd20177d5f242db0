"""The charts. Each suits a wide figure or a phone's."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from convertible_cli.output.text import money, quantity, visible
from convertible_cli.output.views.common import cost_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from convertible_cli.analysis.backtest import Backtest
    from convertible_cli.analysis.postpone import Postponement
    from convertible_cli.analysis.risk import Simulation
    from convertible_cli.analysis.solution import Solution
    from convertible_cli.analysis.sweep import BudgetSweep, Sweep

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_BLUE, _ORANGE, _GREEN, _RED, _GREY, _INK = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#B8BEC8", "#1D2939"
_SKY = "#56B4E9"
_MOST_BARS, _MOST_MARKERS = 20, 40


def plan_chart(solution: "Solution", figure: "Figure") -> None:
    instance, rows = solution.instance, np.arange(len(solution.instance))
    title = "Supply against demand"
    if len(rows) > _MOST_BARS:
        rows = np.argsort(-solution.item_spend, kind="stable")[:_MOST_BARS]
        title += f":\nthe {_MOST_BARS} of {len(instance):,} items with the most spent"
    figure.set_figheight(1.9 + 0.3 * len(rows) + 0.3 * _is_narrow(figure))
    axes, places = _axes(figure, title, "Units", ""), np.arange(len(rows))
    stock, convert = instance.stock[rows], solution.convert[rows]
    bars = [
        axes.barh(places, np.maximum(stock, 0), 0.62, color=_GREY, label="Stock"),
        axes.barh(places, convert, 0.62, stock, color=_SKY, label="Convert"),
        axes.barh(places, solution.purchase[rows], 0.62, stock + convert, color=_ORANGE, label="Buy"),
    ]
    if (stock < 0).any():
        backlog = np.minimum(stock, 0)
        bars.append(axes.barh(places, backlog, 0.62, fill=False, hatch="///", linewidth=0, label="Backlog"))
    # A worst case has no percentiles of its own.
    known = instance.with_worst_cases_normal()
    demand = known.demand.take(rows)
    low, high = np.maximum(demand.quantile(np.array([[0.05], [0.95]]) * np.ones(len(rows))), 0.0)
    label = "Demand, 5% to 95%" + (" if normal" if known is not instance else "")
    span = axes.hlines(places, low, high, color=_INK, linewidth=1.4, label=label)
    axes.plot(np.concatenate([low, high]), np.tile(places, 2), "|", color=_INK)
    dots = axes.plot(
        demand.mean, places, "o", color=_INK, markerfacecolor="white", markersize=5, label="Mean demand"
    )
    longest = 12 if _is_narrow(figure) else 28
    axes.set_yticks(places, [_short(instance.names[row], longest) for row in rows.tolist()])
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.use_sticky_edges = False
    axes.set_xlim(min(stock.min() * 1.05, 0), None)
    axes.grid(False, axis="y")
    axes.tick_params(axis="y", length=0)
    _legend(figure, [*bars, span, *dots])


def sweep_chart(result: "Sweep", figure: "Figure") -> None:
    """The paper's Fig. 1."""
    order = np.argsort(result.n)
    has_saving = not np.isnan(result.saving).all()
    n, values = result.n[order], (result.saving if has_saving else result.cost)[order]
    what = f"class {_short(result.class_name, 20)}" if result.instance.has_classes else "convertible units"
    axes = _axes(
        figure,
        f"The value of {what}",
        "Units (N)",
        "Saving against N = 0" if has_saving else cost_label(result.instance),
    )
    _line(axes, n, values, _BLUE)
    if n[0] <= result.held <= n[-1]:
        label = f"Held today: {quantity(result.held)}"
        if (here := values[n == result.held]).size and has_saving:
            label += f", saving {money(here[0])}"
            axes.plot(result.held, here[0], "o", color=_RED, markersize=7)
        _legend(figure, [axes.axvline(result.held, color=_RED, linestyle="--", linewidth=1, label=label)])


def budget_chart(result: "BudgetSweep", figure: "Figure") -> None:
    order = np.argsort(result.budget)
    figure.set_figheight(5.2)
    cost = _axes(figure, "Cost and service against budget", "", cost_label(result.instance), 211)
    _line(cost, result.budget[order], result.cost[order], _BLUE)
    service = _axes(figure, "", "Budget", "Percent", 212)
    _line(service, result.budget[order], 100 * result.fill_rate[order], _GREEN, "Fill rate")
    _line(service, result.budget[order], 100 * result.service_level[order], _ORANGE, "Mean service level")
    _legend(figure, service.lines)


def risk_chart(risk: "Simulation", figure: "Figure") -> None:
    axes = _axes(figure, f"Cost in {risk.runs:,} simulated runs", "Cost", "Percent of runs")
    low, high = float(risk.costs.min()), float(risk.costs.max())
    margin = max(1e-6 * abs(high), 1.0) * (high - low <= 1e-9 * abs(high))
    weights = np.full(risk.runs, 100 / risk.runs)
    axes.hist(
        risk.costs, 40, range=(low - margin, high + margin), weights=weights, color=_GREY, edgecolor="white"
    )
    marks = (
        ("Mean", risk.mean, _BLUE, "-"),
        ("1 in 20 above", risk.p95, _ORANGE, "--"),
        ("Worst 5%, mean", risk.cvar95, _RED, ":"),
    )
    for label, value, colour, dashes in marks:
        axes.axvline(value, color=colour, linestyle=dashes, linewidth=1.8, label=f"{label}: {value:,.0f}")
    _legend(figure, axes.lines, 1)


def backtest_chart(result: "Backtest", figure: "Figure") -> None:
    axes = _axes(figure, "Regret, added up period by period", "", "Regret so far")
    places = np.arange(len(result.labels))
    colours = (_GREY, _INK, _ORANGE, _GREEN, _BLUE)
    for row, regret, colour in zip(result.rows, result.regret_by_period, colours, strict=True):
        _line(axes, places, np.cumsum(regret), colour, row.model)
    ticks = places[:: -(-len(places) // 6)]
    axes.set_xticks(ticks, [result.labels[place] for place in ticks])
    axes.set_ylim(0, None)
    _legend(figure, axes.lines)


def waiting_chart(results: Sequence["Postponement"], figure: "Figure") -> None:
    axes = _axes(
        figure,
        "The value of waiting",
        "Percent of demand seen before converting",
        "Saving against not waiting",
    )
    seen, value, error = np.array(
        sorted((100 * r.seen, r.value_of_waiting, r.standard_error) for r in results)
    ).T
    _line(axes, seen, value, _BLUE)
    bars = axes.errorbar(
        seen, value, 2 * error, fmt="none", ecolor=_INK, capsize=3, label="± 2 standard errors"
    )
    axes.update_datalim([(0, 0), (100, 0)])
    _legend(figure, [bars])


def _is_narrow(figure: "Figure") -> bool:
    return figure.get_figwidth() < 5


def _axes(figure: "Figure", title: str, across: str, up: str, place: int = 111) -> "Axes":
    if title:
        figure.suptitle(title, fontsize=9.5 if _is_narrow(figure) else None)
    axes = figure.add_subplot(place, xlabel=across, ylabel=up)
    axes.grid(True)
    axes.locator_params(axis="x", nbins=3 if _is_narrow(figure) else 7)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda value, _: f"{round(value, 9):z,.12g}")
    return axes


def _line(axes: "Axes", across: Any, up: Any, colour: str, label: str = "") -> None:
    axes.plot(
        across,
        up,
        color=colour,
        label=label,
        marker="o" if len(across) <= _MOST_MARKERS else "",
        markersize=3.5,
    )


def _legend(figure: "Figure", entries: Sequence[Any], narrow_columns: int = 2) -> None:
    columns = narrow_columns if _is_narrow(figure) else 5 if len(entries) <= 5 else 3
    figure.legend(
        handles=list(entries), loc="outside lower center", ncols=columns, columnspacing=1.1, handlelength=1.5
    )


def _short(name: str, longest: int) -> str:
    """Both ends of a long name are kept, since part numbers often differ only at the end."""
    name = visible(name)
    return name if len(name) <= longest else f"{name[: longest // 2]}…{name[-(longest // 2 - 1) :]}"
