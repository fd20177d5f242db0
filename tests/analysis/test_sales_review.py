"""What the chart of sales and forecasts is drawn from."""

import numpy as np
import pytest

from convertible_cli import fit
from convertible_cli.analysis.sales_review import review_fit, review_plan
from convertible_cli.output.picture import render
from convertible_cli.output.sales_chart import sales_chart
from convertible_cli.output.views.history import review_table
from tests.forecast.histories import clean_sales, history, planned


def test_many_items_are_cut_to_those_with_the_most_money_at_stake():
    past = history(clean_sales("steady", 0, items=20))
    dear = np.where(np.arange(20) >= 8, 3000, 30)
    review = review_plan(planned(past, shortage_cost=dear))
    assert {item.name for item in review.items} == set(past.names[8:]) and review.count == 20
    units = np.maximum(fit(past).mean, past.quantities.mean(axis=0))
    assert [item.name for item in review_fit(past).items] == [f"P{row}" for row in np.argsort(-units)[:12]]


def test_the_first_coming_period_is_the_demand_planned_for():
    instance = planned(history(clean_sales("seasonal", 1, items=2)))
    columns = review_table(review_plan(instance)).columns
    assert columns[1].values == pytest.approx(instance.mean)
    assert columns[3].values == pytest.approx(instance.demand.quantile(np.full(2, 0.95)))


def test_items_with_typed_demand_are_not_reviewed():
    past = history(clean_sales("steady", 0, items=2))
    assert [item.name for item in review_plan(planned(past, mean=[5, None], sd=[1, None])).items] == ["P1"]
    assert review_plan(planned(past, mean=5, sd=1)) is None


@pytest.mark.parametrize(("model", "period"), [("distribution-free", "day"), ("empirical", "week")])
def test_odd_items_are_drawn_at_a_phones_width(model, period):
    past = history([[0, np.nan, 5], [0, 3, np.nan]], period)
    review = review_fit(past, model, horizon=2)
    picture, _ = render(lambda figure: sales_chart(review, figure), "svg", 3.6)
    assert all(f">{name}<" in picture.decode() for name in past.names)
