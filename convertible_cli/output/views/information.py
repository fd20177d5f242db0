"""`evai` and `experiment`: what knowing the distribution is worth."""

import numpy as np

from convertible_cli.analysis.evai import Evai
from convertible_cli.analysis.experiment import Experiment
from convertible_cli.output.text import counted, money
from convertible_cli.output.view import Column, Figure, Kind, Table, View
from convertible_cli.output.views import common
from convertible_cli.output.views.solution import proof, solution_view

NO_CAUTIOUS_PLAN = (
    "The distribution-free plan is infeasible: knowing only each item's mean and sd, no plan could guarantee "
    "the service levels within the limits. The plan for the known demand rests on its distribution being "
    "right."
)


def evai_view(result: Evai) -> View:
    known = result.known
    cautious = result.distribution_free
    instance = known.instance
    unknown = np.full(len(instance), np.nan)
    convert = unknown if cautious is None else cautious.convert
    purchase = unknown if cautious is None else cautious.purchase
    columns = [
        common.names(instance),
        common.units("known_convert", "Known:\nconvert\n(R)", known.convert),
        common.units("known_purchase", "Known:\nbuy\n(Q)", known.purchase),
        common.units("distribution_free_convert", "Distribution-\nfree: convert\n(R)", convert),
        common.units("distribution_free_purchase", "Distribution-\nfree: buy\n(Q)", purchase),
    ]
    moved = np.nan_to_num(np.abs(known.convert - convert) + np.abs(known.purchase - purchase))
    tables = [Table("items", "Plans", columns, "", moved, "where the plans differ most")]
    figures = common.settings(known.model, known.whole_units)
    plans = {"known": known}
    if cautious is None:
        figures.append(Figure("distribution_free", "", None))
    else:
        plans["distribution_free"] = cautious

    headings = {key: key.replace("_", "-") for key in plans}
    if instance.has_classes:
        worth = [Column("name", "Class", instance.class_names, Kind.TEXT)]
        for key, plan in plans.items():
            worth.append(Column(f"{key}_lambda", headings[key].capitalize(), plan.unit_values, Kind.MONEY))
        tables.append(Table("", "Classes", worth, common.LAMBDA))
    else:
        figures += [
            Figure("", f"{common.LAMBDA}, {headings[key]}", plan.lambda_) for key, plan in plans.items()
        ]
    unproved = [
        proof(plan, f"The {headings[key]} plan") for key, plan in plans.items() if not plan.proved_optimal
    ]
    return View(
        common.titled("The value of knowing the distribution", instance, known.whole_units),
        tables,
        figures + evai_figures(result),
        result.warnings,
        [evai_sentence(result), *unproved],
        {key: solution_view(plan) for key, plan in plans.items()},
    )


def evai_figures(result: Evai) -> list[Figure]:
    worst_case = None if result.distribution_free is None else result.distribution_free.cost
    return [
        Figure("", "Expected cost, distribution known", result.known.cost),
        Figure(
            "distribution_free_plan_cost",
            "Expected cost of the distribution-free plan",
            result.distribution_free_plan_cost,
        ),
        Figure("", "Its worst case over all distributions", worst_case, part=True),
        Figure("evai", "Value of knowing the distribution (EVAI)", result.evai, strong=True),
        Figure("ratio", "Ratio of the two costs", result.ratio, Kind.RATIO),
    ]


def evai_sentence(result: Evai) -> str:
    if result.evai is None:
        return NO_CAUTIOUS_PLAN
    model = result.known.model
    truth = "as modelled here" if model in ("mixed", "auto", "custom", "empirical") else model
    return (
        f"If demand is really {truth}, planning from its mean and sd alone costs {money(result.evai)} more. "
        "That is the most it is worth paying to learn the distribution."
    )


def experiment_view(result: Experiment) -> View:
    ratio = result.ratio
    columns = [
        Column("instance", "Instance", np.arange(1.0, len(ratio) + 1), Kind.PLAIN),
        Column("items", "Items", result.item_count.astype(float), Kind.QUANTITY),
        Column("n", "Units\n(N)", result.units, Kind.QUANTITY),
        Column("known_cost", "Cost,\nknown", result.known_cost, Kind.MONEY),
        Column(
            "distribution_free_plan_cost",
            "Cost,\ndistribution-free",
            result.distribution_free_plan_cost,
            Kind.MONEY,
        ),
        Column("ratio", "Ratio", ratio, Kind.RATIO),
    ]
    low, high = result.cv
    figures = [
        *common.settings(result.model, result.whole_units),
        Figure("seed", "", result.seed, Kind.PLAIN),
        Figure("cv.low", "", low),
        Figure("cv.high", "", high),
        Figure("min_ratio", "Smallest ratio", result.min_ratio, Kind.RATIO),
        Figure("max_ratio", "Largest ratio", result.max_ratio, Kind.RATIO),
        Figure("mean_ratio", "Mean ratio", result.mean_ratio, Kind.RATIO, strong=True),
        Figure("standard_error", "", result.standard_error),
    ]
    error = "" if result.standard_error is None else f", with a standard error of {result.standard_error:.4%}"
    return View(
        f"{counted(len(ratio), 'random instance')}: {result.model} demand, sd {low:g} to {high:g} of "
        f"the mean, {common.unit_words(result.whole_units)}",
        [Table("rows", "Instances", columns, "", ratio, "with the largest ratio")],
        figures,
        result.warnings,
        [
            f"On average the distribution-free plan costs {result.mean_ratio - 1:.4%} more than the "
            f"best plan{error}."
        ],
    )
