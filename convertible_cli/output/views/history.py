"""`fit` and `backtest`: what a sales history says."""

from convertible_cli.analysis.backtest import Backtest
from convertible_cli.analysis.fit import Fit
from convertible_cli.analysis.sales_review import SalesReview
from convertible_cli.output.text import counted, money
from convertible_cli.output.view import Column, Figure, Kind, Table, View
from convertible_cli.output.views import common


def fit_view(result: Fit) -> View:
    """Each item's demand, and a second table of the reasons."""
    names = Column("name", "Item", result.names, Kind.TEXT)
    columns = [
        names,
        Column("model", "Model", result.models, Kind.TEXT),
        Column("mean", "Mean\n(μ)", result.mean, Kind.AMOUNT),
        Column("sd", "Sd\n(σ)", result.sd, Kind.AMOUNT),
        Column("periods", "Periods\nobserved", result.periods.astype(float), Kind.QUANTITY),
        Column("reason", "", result.reasons, Kind.TEXT),
    ]
    ranking = result.mean, "with the most demand"
    figures = [
        Figure("period", "", result.period),
        Figure("horizon", "", result.horizon, Kind.PLAIN),
        Figure("first_period", "", result.first),
        Figure("last_period", "", result.last),
        Figure("half_life", "", result.half_life),
    ]
    ahead = result.period if result.horizon == 1 else counted(result.horizon, result.period)
    return View(
        f"Demand over the next {ahead}: {counted(len(result.names), 'item')}, from sales of "
        f"{result.first} to {result.last}",
        [
            Table("items", "Demand", columns, "", *ranking),
            Table("", "", [names, Column("reason", "Reason", result.reasons, Kind.TEXT)], "Why", *ranking),
        ],
        figures,
        result.warnings,
    )


def review_table(review: SalesReview) -> Table:
    """The figures behind `sales_chart`, for the coming period."""
    items = review.items
    columns = [
        Column("", "Item", [item.name for item in items], Kind.TEXT),
        Column("", "Forecast", [float(item.mean[0]) for item in items], Kind.AMOUNT),
        Column("", "Low\n(5%)", [float(item.low[0]) for item in items], Kind.AMOUNT, rounded=True),
        Column("", "High\n(95%)", [float(item.high[0]) for item in items], Kind.AMOUNT, rounded=True),
        Column("", "Reason", [item.reason for item in items], Kind.TEXT),
    ]
    return Table("", "", columns, f"Demand in the coming {review.period}")


def backtest_view(result: Backtest) -> View:
    """A row a model. One that is infeasible has no figures."""
    rows = result.rows
    normal = next(row.regret for row in rows if row.model == "normal")
    columns = [
        Column("model", "Model", [row.model for row in rows], Kind.TEXT),
        Column("cost", "Cost", [row.cost for row in rows], Kind.MONEY),
        Column("regret", "Regret", [row.regret for row in rows], Kind.MONEY),
        Column(
            "regret_ratio",
            "Against\nnormal",
            [row.regret / normal if normal > 0 else None for row in rows],
            Kind.FACTOR,
        ),
        Column("fill_rate", "Fill\nrate", [row.fill_rate for row in rows], Kind.SHARE),
    ]
    feasible = [row for row in rows if row.feasible]
    if len(feasible) < len(rows):
        outcomes = ["" if row.feasible else "infeasible" for row in rows]
        columns.append(Column("note", "Note", outcomes, Kind.TEXT))
    best = min(feasible, key=lambda row: row.regret)
    figures = [
        Figure("whole_units", "", result.whole_units),
        Figure("period", "", result.period),
        Figure("periods", "", len(result.labels), Kind.PLAIN),
        Figure("horizon", "", result.horizon, Kind.PLAIN),
        Figure("hindsight_cost", "Cost of the best plans in hindsight", result.hindsight_cost),
        Figure("hindsight_gap", "", result.hindsight_gap),
        Figure("item_periods", "Item-periods tested", result.item_periods, Kind.QUANTITY),
        Figure("best_model", "Model with the least regret", best.model, Kind.TEXT, strong=True),
    ]
    remarks = [
        "Each plan knew only earlier sales, and is priced at the demand that came. Regret is its "
        'cost less that of the best plan in hindsight. "mean" stocks the mean, with no safety stock.'
    ]
    if result.hindsight_gap:
        remarks.append(f"The best plans in hindsight could cost up to {money(result.hindsight_gap)} less.")
    return View(
        f"Backtest: {counted(len(result.labels), result.period)}, {result.labels[0]} to {result.labels[-1]}, "
        f"{common.unit_words(result.whole_units)}",
        [Table("rows", "Backtest", columns, bar="regret")],
        figures,
        result.warnings,
        remarks,
    )
