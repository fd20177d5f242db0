"""A report as one HTML file that needs no network and no script."""

import re
from functools import partial

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from convertible_cli.analysis.report import Report
from convertible_cli.model.instance import Instance
from convertible_cli.output import charts, text
from convertible_cli.output.picture import Chart, render
from convertible_cli.output.view import Column, Kind, Table
from convertible_cli.output.views import common, evaluation, information, solution
from convertible_cli.version import __version__

_MOST_ROWS, _MOST_CLASS_COLUMNS = 10_000, 4
_WIDTHS = {"wide": 7.2, "narrow": 3.6}
_UNNEEDED_INLINE = re.compile(
    r'(?<=<g) id="[^"]*"|(?<=") xmlns(?::xlink)?="[^"]*"|(?<=<svg) xmlns:xlink="[^"]*"'
)


def report_html(report: Report) -> str:
    """The page for a `report`."""
    plan, instance = report.solution, report.solution.instance
    limits = solution.limit_figures(plan)
    pages = Environment(
        loader=PackageLoader("convertible_cli.output"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: text.visible(value) if type(value) is str else value,
    )
    pages.globals |= {
        "show": text.show,
        "figure_text": text.figure_text,
        "money": text.money,
        "TEXT": Kind.TEXT,
    }
    return pages.get_template("report.html").render(
        plan=plan,
        risk=report.simulation,
        title=instance.name or "Conversion and purchase plan",
        subtitle=common.facts(instance, plan.whole_units),
        decision=solution.decision(plan),
        cost_label=common.cost_label(instance),
        legend=solution.LEGEND,
        standing=solution.standing(plan),
        cost_figures=[figure for figure in solution.solution_figures(plan) if figure not in limits],
        limit_figures=limits,
        plan_table=solution.solution_view(plan).tables[0],
        plan_chart=_inline(partial(charts.plan_chart, plan), "plan"),
        class_tables=solution.class_tables(plan) if instance.has_classes else [],
        value_charts=[
            _inline(partial(charts.sweep_chart, curve), f"value{number}")
            for number, curve in enumerate(report.sweeps)
        ],
        risk_chart=_inline(partial(charts.risk_chart, report.simulation), "risk"),
        risk_figures=evaluation.risk_figures(report.simulation),
        risk_remarks=evaluation.risk_remarks(instance),
        evai_figures=report.evai and information.evai_figures(report.evai),
        evai_sentence=report.evai and information.evai_sentence(report.evai),
        input_tables=_inputs(instance, plan.item_spend),
        warnings=report.warnings,
        most_rows=_MOST_ROWS,
        version=__version__,
    )


def _inline(chart: Chart, name: str) -> dict[str, Markup]:
    """The chart at each width. Scaling a wide one down would leave its words too small for a phone."""
    pictures = {}
    for size, width in _WIDTHS.items():
        svg = render(chart, "svg", width, name + size)[0].decode()
        pictures[size] = Markup(_UNNEEDED_INLINE.sub("", svg[svg.index("<svg") :]))
    return pictures


def _inputs(instance: Instance, spend: np.ndarray) -> list[Table]:
    def optional(heading: str, values: np.ndarray, kind: Kind) -> list[Column]:
        given = np.where(np.isfinite(values), values, np.nan)
        return [] if np.isnan(given).all() else [Column("", heading, given, kind)]

    headings = [f"Conversion\nfrom {name}" for name in instance.class_names]
    conversions = dict(zip(headings, instance.conversion_cost.T, strict=True))
    if not 1 < len(conversions) <= _MOST_CLASS_COLUMNS:
        heading = "Conversion\ncost, least" if instance.has_classes else "Conversion\ncost (c)"
        conversions = {heading: instance.conversion_cost.min(axis=1)}
    items = [
        common.names(instance),
        *optional("Purchase\ncost (v)", instance.purchase_cost, Kind.MONEY),
        *(column for heading, cost in conversions.items() for column in optional(heading, cost, Kind.MONEY)),
        Column("", "Salvage\n(g)", instance.salvage, Kind.MONEY),
        Column("", "Shortage\ncost (B)", instance.shortage_cost, Kind.MONEY),
        Column("", "Mean\n(μ)", instance.mean, Kind.AMOUNT),
        Column("", "Sd\n(σ)", instance.sd, Kind.AMOUNT),
        Column("", "Stock\n(I)", instance.stock, Kind.QUANTITY),
        Column("", "Demand\nmodel", instance.item_demand.family_names(), Kind.TEXT),
        *optional("Price", instance.price, Kind.MONEY),
        *optional(
            "Least\nservice", np.where(instance.service_level > 0, instance.service_level, np.nan), Kind.SHARE
        ),
        *optional("Most\nbought", instance.max_purchase, Kind.QUANTITY),
        *optional("Most\nconverted", instance.max_convert, Kind.QUANTITY),
    ]
    classes = [
        Column("", "Class", instance.class_names, Kind.TEXT),
        Column("", "Units (N)", instance.convertible_units, Kind.QUANTITY),
        Column("", "Salvage (g0)", instance.convertible_salvage, Kind.MONEY),
    ]
    return [
        Table("", "", classes, "Convertible units"),
        Table("", "", items, "Items", spend, solution.MOST_SPENT),
    ]
