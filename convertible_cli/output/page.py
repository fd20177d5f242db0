"""A report as one HTML file that needs no network and no script."""

import re
from functools import partial

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from convertible_cli.analysis.report import Report
from convertible_cli.output import charts, text
from convertible_cli.output.picture import Chart, render
from convertible_cli.output.sales_chart import sales_chart
from convertible_cli.output.schedule_chart import schedule_chart
from convertible_cli.output.view import Kind
from convertible_cli.output.views import common, evaluation, information, solution
from convertible_cli.output.views.history import review_table
from convertible_cli.output.views.inputs import input_tables
from convertible_cli.output.views.reading import reading_text
from convertible_cli.output.views.schedule import schedule_view
from convertible_cli.solvers.task import needs_search
from convertible_cli.version import __version__

_MOST_ROWS = 10_000
_WIDTHS = {"wide": 7.2, "narrow": 3.6}
_UNNEEDED_INLINE = re.compile(
    r'(?<=<g) id="[^"]*"|(?<=") xmlns(?::xlink)?="[^"]*"|(?<=<svg) xmlns:xlink="[^"]*"'
)


def report_html(report: Report) -> str:
    """The page for a `report`."""
    plan = report.solution
    instance = plan.instance
    history = instance.demand_inputs.history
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
        subtitle=common.facts(instance, plan.whole_units, with_horizon=report.schedule is None),
        decision=solution.decision(plan),
        cost_label=common.cost_label(instance),
        legend=solution.LEGEND,
        standing=solution.standing(plan),
        cost_figures=[figure for figure in solution.solution_figures(plan) if figure not in limits],
        limit_figures=limits,
        resource_table=solution.resource_table(plan),
        is_convex=not (plan.whole_units and needs_search(instance)),
        reading=history and history.reading and reading_text(history.reading),
        sales_chart=report.sales and _inline(partial(sales_chart, report.sales), "sales"),
        sales_table=report.sales and review_table(report.sales),
        schedule=report.schedule and schedule_view(report.schedule),
        schedule_chart=report.schedule and _inline(partial(schedule_chart, report.schedule), "schedule"),
        no_evai=information.NO_CAUTIOUS_PLAN,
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
        input_tables=input_tables(instance, plan.item_spend),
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
