"""Each item's sales, what was left out of them or limited, and its forecast."""

from typing import TYPE_CHECKING, Any

import numpy as np

from convertible_cli.analysis.sales_review import ItemReview, SalesReview
from convertible_cli.forecast.history import period_label
from convertible_cli.output.drawing import BLUE, GREY, INK, ORANGE, RED, SKY, is_narrow, short_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# More periods than these would crowd out the forecast.
_PERIODS_SHOWN = {"day": 112, "week": 156, "month": 72, "quarter": 40}
_MOST_MARKERS = 40
_HEADROOM = 1.18
# A spike this many times above all else is drawn at the top edge, so that the rest stays readable.
_OFF_SCALE = 2.0
_YEARLY_STEPS = {"month": (3, 6, 12, 24, 36), "quarter": (1, 2, 4, 8, 16, 24)}


def sales_chart(review: SalesReview, figure: "Figure") -> None:
    """A panel for each item."""
    count = len(review.items)
    narrow = is_narrow(figure)
    columns = 1 if narrow or count <= 2 else 2
    rows = max(-(-count // columns), 1)
    figure.set_figheight(1.2 + rows * (2.2 if count <= 2 and not narrow else 1.45))
    title = "Sales and forecast"
    if count < review.count:
        most = "money at stake" if review.by_money else "demand"
        title += f":\nthe {count} of {review.count:,} items with the most {most}"
    figure.suptitle(title, fontsize=9 if narrow else None)

    legend: dict[str, Any] = {}
    for place, item in enumerate(review.items):
        axes = figure.add_subplot(rows, columns, place + 1)
        axes.set_title(short_name(item.name, 34), loc="left", fontsize=9.5, pad=3)
        _draw(axes, review, item, most_ticks=7 if columns == 1 and not narrow else 4)
        handles, labels = axes.get_legend_handles_labels()
        legend |= dict(zip(labels, handles, strict=True))
    figure.legend(
        legend.values(), legend, loc="outside lower center", ncols=2 if narrow else 4, columnspacing=1.1
    )


def _draw(axes: "Axes", review: SalesReview, item: ItemReview, most_ticks: int) -> None:
    past = review.first + np.arange(len(item.sales))
    coming = past[-1] + 1 + np.arange(len(item.mean))
    cut_periods, cut_sales = item.left_out
    start = max(min(past[0], cut_periods.min(initial=past[0])), coming[0] - _PERIODS_SHOWN[review.period])
    stop = max(coming[-1], min(cut_periods.max(initial=0), coming[-1] + len(coming)))
    shown = past >= start

    limited = ~np.isnan(item.limits)
    counted = np.where(limited, item.limits, item.sales)
    counted[item.before_launch | item.out_of_stock] = np.nan
    top = float(np.nanmax([*np.where(limited, item.limits, item.sales)[shown], *item.high, *cut_sales, 0.0]))
    spikes = item.sales[limited & shown]
    top = max(top, spikes[spikes <= _OFF_SCALE * top].max(initial=0.0)) or 1.0

    marker = "o" if shown.sum() <= _MOST_MARKERS else ""
    axes.plot(past, counted, color=INK, linewidth=1, marker=marker, markersize=2.5, label="Sales")
    # A period between two gaps has no line to show it.
    gaps = np.pad(np.isnan(counted), 1, constant_values=True)
    alone = gaps[:-2] & gaps[2:]
    axes.plot(past[alone], counted[alone], "o", color=INK, markersize=2.5)

    edges = np.append(coming, coming[-1] + 1) - 0.5
    axes.stairs(item.mean, edges, baseline=None, color=BLUE, linewidth=1.6, zorder=3, label="Forecast")
    axes.stairs(
        item.high, edges, baseline=item.low, fill=True, color=SKY, alpha=0.35, linewidth=0, label="5% to 95%"
    )

    def mark(periods: Any, sales: Any, label: str, symbol: str, colour: str) -> None:
        inside = (periods >= start) & (periods <= stop) & ~np.isnan(sales)
        if inside.any():
            style: dict[str, Any] = {"color": colour, "markersize": 4.5, "clip_on": False, "zorder": 4}
            axes.plot(periods[inside], sales[inside], symbol, label=label, **style)

    mark(past[item.before_launch], item.sales[item.before_launch], "Before launch", ".", GREY)
    mark(past[item.out_of_stock], item.sales[item.out_of_stock], "Out of stock", "s", ORANGE)
    mark(cut_periods, cut_sales, "Left out", "x", RED)
    for row in np.flatnonzero(limited & shown).tolist():
        height = min(item.sales[row], top * 1.1)
        axes.vlines(past[row], item.limits[row], height, color=RED, linestyle=":", linewidth=1)
        mark(past[[row]], np.array([height]), "Spike, limited", "^", RED)
        if height < item.sales[row]:
            style: dict[str, Any] = {"color": RED, "fontsize": 8, "ha": "right", "va": "center"}
            words = f"{item.sales[row]:,.0f}"
            axes.annotate(words, (past[row], height), (-5, 0), textcoords="offset points", **style)

    axes.set_xlim(start - 0.8, stop + 0.8)
    axes.set_ylim(-0.03 * top, _HEADROOM * top)
    ticks = _ticks(review.period, int(start), int(stop), most_ticks)
    axes.set_xticks(ticks, [period_label(review.period, number) for number in ticks])
    axes.locator_params(axis="y", nbins=4, integer=top >= 3)
    axes.yaxis.set_major_formatter(lambda value, _: f"{round(value, 9):z,.12g}")
    axes.tick_params(labelsize=8)
    axes.grid(True)


def _ticks(period: str, start: int, stop: int, most: int) -> list[int]:
    """Period numbers to label: months and quarters in step with the year, and others evenly."""
    if period == "day":
        most -= 1
    least_step = -(-(stop - start + 1) // most)
    step = next((step for step in _YEARLY_STEPS.get(period, ()) if step >= least_step), least_step)
    return list(range(-(-start // step) * step, stop + 1, step))
