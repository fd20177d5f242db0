"""`schedule`: today's decision, the path to expect, and what it costs."""

import numpy as np

from convertible_cli.analysis.schedule import Schedule
from convertible_cli.messages import argument
from convertible_cli.model.costs import outlay
from convertible_cli.model.plan import Plan
from convertible_cli.output.text import counted, quantity
from convertible_cli.output.view import Column, Figure, Kind, Table, View, off_screen
from convertible_cli.output.views import common

# A saving within this many standard errors of nothing may be luck.
_CLEAR = 2.0
# One within this share of the cost is rounding.
_ROUNDING = 1e-9


def schedule_view(result: Schedule) -> View:
    history = result.instance.demand_inputs.history
    span = counted(result.periods, "period" if history is None else history.period)
    return View(
        common.titled(f"Schedule for {span}", result.instance, whole=True, with_horizon=False),
        [_today(result), _classes(result), _path(result)],
        _figures(result),
        result.warnings,
        _remarks(result),
        answer=_decision(result),
    )


def _decision(result: Schedule) -> str:
    converted = quantity(float(result.convert.sum()))
    bought = quantity(float(result.purchase.sum()))
    sold = float(np.sum(result.sell))
    selling = f" Sell {counted(sold, 'convertible unit')}." if sold else ""
    return f"Now: convert {converted} and buy {bought}.{selling}"


def _today(result: Schedule) -> Table:
    instance = result.instance
    on_order = instance.on_order.sum(axis=1)
    waits = bool(instance.lead_time.any())
    arrival = np.where(result.purchase > 0, instance.lead_time + 1, np.nan)
    columns = [
        common.names(instance),
        common.units("convert", "Convert\nnow", result.convert),
        common.units("purchase", "Buy\nnow", result.purchase),
        Column("arrives_in_period", "Arrives in\nperiod" if waits else "", arrival, Kind.PLAIN),
        common.units("stock", "Stock\nbefore", instance.stock),
        common.units("on_order", "Already\non order" if on_order.any() else "", on_order),
        Column("mean", "Demand\nthis period", result.mean_demand[0], Kind.AMOUNT, total=True),
        *common.by_class(instance, Plan(result.convert_from, result.purchase)),
    ]
    spend = outlay(instance.purchase_cost, result.purchase)
    spend = spend + outlay(instance.conversion_cost, result.convert_from).sum(axis=1)
    return Table("items", "Plan", columns, "", spend, "with the most spent on them now")


def _classes(result: Schedule) -> Table:
    instance = result.instance
    columns = [
        Column("name", "Class", instance.class_names, Kind.TEXT),
        common.units("units", "Units\n(N)", instance.convertible_units),
        common.units("used", "Convert\nnow", result.convert_from.sum(axis=0)),
        common.units("sell", "Sell\nnow", np.atleast_1d(result.sell)),
        Column("lambda", "Worth of one more,\nbeyond salvage (λ)", result.path.unit_values[0], Kind.MONEY),
    ]
    if instance.has_classes:
        return Table("convertible", "Classes", columns)
    return Table("convertible", "", off_screen(columns))


def _path(result: Schedule) -> Table:
    instance = result.instance
    path = result.path
    columns = [
        Column("period", "Period", np.arange(1.0, result.periods + 1), Kind.PLAIN),
        Column("expected_units", "Units at\nthe start", path.units.mean, Kind.AMOUNT),
        Column("expected_demand", "Demand", result.mean_demand.sum(axis=1), Kind.AMOUNT),
        Column("expected_convert", "Convert", path.convert.mean, Kind.AMOUNT),
        Column("expected_purchase", "Buy", path.purchase.mean, Kind.AMOUNT),
        Column("expected_sell", "Sell" if path.sell.mean[:-1].any() else "", path.sell.mean, Kind.AMOUNT),
        Column("expected_shortage", "Short", path.shortage.mean, Kind.AMOUNT),
        Column("expected_leftover", "Left\nover", path.leftover.mean, Kind.AMOUNT),
        Column("expected_spend", "", path.spend.mean, Kind.MONEY),
    ]
    if instance.has_classes:
        columns.append(Column("lambda", "", np.full(result.periods, np.nan), Kind.MONEY))
        for name, values in zip(instance.class_names, path.unit_values.T, strict=True):
            columns.append(Column(f"lambda_by_class:{name}", "", values, Kind.MONEY))
    else:
        columns.append(Column("lambda", "Worth of\na unit (λ)", path.unit_values[:, 0], Kind.MONEY))
    return Table("rows", "Periods", columns, "What to expect, for all items together")


def _figures(result: Schedule) -> list[Figure]:
    return [
        *common.settings(result.instance.model, whole=True),
        Figure("periods", "", result.periods, Kind.PLAIN),
        Figure("cost", "Expected cost", result.cost, strong=True),
        Figure("standard_error", "Its standard error", result.standard_error, part=True),
        Figure("lower_bound", "No policy costs less than", result.lower_bound),
        Figure("cost_if_repeated", "Cost of running solve each period", result.cost_if_repeated),
        Figure("saving", "Saving from planning ahead", result.saving, strong=True),
        Figure("saving_standard_error", "Its standard error", result.saving_error, part=True),
        Figure("runs", "", result.runs, Kind.PLAIN),
        Figure("seed", "", result.seed, Kind.PLAIN),
    ]


def _remarks(result: Schedule) -> list[str]:
    if result.periods == 1:
        return [_one_period_remark(result)]
    remarks = [
        "Act on the first period only, and run this again in the next with the new stock and open orders. "
        f"The rest are means of {result.runs:,} simulated runs. λ is the worth of one more convertible unit, "
        "beyond its salvage value."
    ]
    if not result.instance.returns.any():
        fix = "give each class its returns" if result.instance.has_classes else f"give {argument('returns')}"
        remarks.append(f"No convertible units are taken to come back. If some do, {fix}.")
    if result.lower_bound > 0:
        gap = result.cost / result.lower_bound - 1
        loose = " The bound ignores lead times, so the true gap is smaller." * bool(
            result.instance.lead_time.any()
        )
        remarks.append(f"The expected cost is at most {gap:.2%} above the best policy's.{loose}")
    doubt = _CLEAR * result.saving_error + _ROUNDING * abs(result.cost)
    if result.saving < -doubt:
        remarks.append("Here running solve each period costs less than this schedule, so use solve instead.")
    elif result.saving <= doubt:
        remarks.append("Here planning ahead shows no clear saving over running solve each period.")
    return remarks


def _one_period_remark(result: Schedule) -> str:
    if any(warning.code == "arrives-too-late" for warning in result.warnings):
        return (
            "This plan leaves out the purchases and open orders that would arrive after its one period. "
            "solve counts them as stock, so its plan can differ. The cost is exact."
        )
    return "With one period this is the plan of solve, and its cost is exact."
