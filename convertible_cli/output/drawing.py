"""The colours, axes and legends that every chart shares."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from convertible_cli.output.text import visible

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE = "#0072B2"
SKY = "#56B4E9"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
GREY = "#B8BEC8"
INK = "#1D2939"

_MOST_MARKERS = 40


def is_narrow(figure: "Figure") -> bool:
    return figure.get_figwidth() < 5


def add_axes(figure: "Figure", title: str, across: str, up: str, place: int = 111) -> "Axes":
    if title:
        figure.suptitle(title, fontsize=9.5 if is_narrow(figure) else None)
    axes = figure.add_subplot(place, xlabel=across, ylabel=up)
    axes.grid(True)
    axes.locator_params(axis="x", nbins=3 if is_narrow(figure) else 7)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda value, _: f"{round(value, 9):z,.12g}")
    return axes


def add_line(axes: "Axes", across: Any, up: Any, colour: str, label: str = "") -> None:
    axes.plot(
        across,
        up,
        color=colour,
        label=label,
        marker="o" if len(across) <= _MOST_MARKERS else "",
        markersize=3.5,
    )


def add_legend(figure: "Figure", entries: Sequence[Any], narrow_columns: int = 2) -> None:
    columns = narrow_columns if is_narrow(figure) else 5 if len(entries) <= 5 else 3
    figure.legend(
        handles=list(entries), loc="outside lower center", ncols=columns, columnspacing=1.1, handlelength=1.5
    )


def short_name(name: str, longest: int) -> str:
    """Both ends of a long name are kept, since part numbers often differ only at the end."""
    name = visible(name)
    return name if len(name) <= longest else f"{name[: longest // 2]}…{name[-(longest // 2 - 1) :]}"
