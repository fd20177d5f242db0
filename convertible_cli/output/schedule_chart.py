"""The chart of a schedule: the pool, the stock and the shortages over time."""

from typing import TYPE_CHECKING

import numpy as np

from convertible_cli.output.drawing import (
    BLUE,
    GREEN,
    GREY,
    INK,
    RED,
    add_axes,
    add_legend,
    add_line,
    is_narrow,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from convertible_cli.analysis.schedule import Schedule

_HEIGHT = 6.2


def schedule_chart(result: "Schedule", figure: "Figure") -> None:
    """Three panels on one axis of periods, each a mean with the band that holds 8 runs in 10."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch
    from matplotlib.ticker import MaxNLocator

    figure.set_figheight(_HEIGHT)
    periods = np.arange(1, result.periods + 1)
    panels = (
        ("Convertible units at the start", result.path.units, BLUE),
        ("Items in stock at the end", result.path.leftover, GREEN),
        ("Demand not met", result.path.shortage, RED),
    )
    for number, (heading, course, colour) in enumerate(panels, start=1):
        across = "Period" if number == len(panels) else ""
        axes = add_axes(figure, "What to expect, period by period", across, "Units", 310 + number)
        axes.set_title(heading, loc="left", fontsize=9.5, fontweight="normal")
        axes.fill_between(periods, course.low, course.high, color=colour, alpha=0.18, linewidth=0)
        add_line(axes, periods, course.mean, colour)
        axes.set_xlim(0.6, result.periods + 0.4)
        axes.set_ylim(0, 1.08 * max(course.high.max(), course.mean.max(), 1.0))
        axes.xaxis.set_major_locator(MaxNLocator(6 if is_narrow(figure) else 13, integer=True, min_n_ticks=1))
    entries = [Line2D([], [], color=INK, label="Mean"), Patch(color=GREY, label="8 runs in 10")]
    add_legend(figure, entries if result.runs else entries[:1])
