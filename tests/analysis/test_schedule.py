"""`schedule` as a caller meets it: its result, `decide`, its refusals and its command."""

from dataclasses import replace
from functools import cache

import numpy as np
import openpyxl
import pytest

from convertible_cli import History, InputError, load, schedule, solve
from convertible_cli.output.views.schedule import schedule_view
from convertible_cli.solvers.schedule import effort, search
from convertible_cli.solvers.schedule.simulation import draw, simulate
from tests.conftest import ROOT
from tests.solvers.schedule.oracles import plain_run, random_instance

SMALL = """
periods: 3
model: poisson
convertible: {units: 5, salvage: 10, holding_cost: 1, returns: [1, 2, 0]}
items:
  - {name: A, purchase_cost: none, conversion_cost: 90, shortage_cost: 500, holding_cost: 6, mean: [1, 2, 3]}
  - {name: B, purchase_cost: 200, conversion_cost: 80, shortage_cost: 400, holding_cost: 4, mean: 2}
"""


@pytest.fixture(scope="module")
def plan():
    changes = {"lead_time": [2, 0], "backorder_cost": [50, None], "on_order": [[1, 2], [0]], "returns_sd": 2}
    return schedule(random_instance(1, periods=4, returns=1.5, **changes), runs=4000)


def without_a_pool(**changes):
    """Quick to plan."""
    return random_instance(0, **{"periods": 3, "convertible_units": 0, "returns": 0} | changes)


@pytest.mark.parametrize("name", ["instance.yaml", "instances/phones.yaml", "instances/limits.yaml"])
def test_one_period_is_solve(name):
    instance = load(ROOT / name)
    plan, solution = schedule(instance, 1), solve(instance)
    assert (plan.cost, plan.standard_error, plan.cost_if_repeated) == (solution.cost, 0, solution.cost)
    assert np.array_equal(plan.convert_from, solution.convert_from)
    assert np.array_equal(plan.purchase, solution.purchase)


def test_one_period_has_no_use_for_what_comes_later():
    instance = random_instance(0, periods=1, lead_time=[1, 0], on_order=[[0], [1, 5]], convertible_units=1)
    plan = schedule(instance)
    assert (
        plan.cost
        == solve(instance.replace(purchase_cost=[None, instance.purchase_cost[1]], on_order=[0, 1])).cost
    )
    assert [warning.code for warning in plan.warnings] == ["arrives-too-late"] * 2
    assert "solve counts them as stock" in schedule_view(plan).remarks[0]
    in_time = schedule(instance.replace(lead_time=0, on_order=[0, 1]))
    assert "this is the plan of solve" in schedule_view(in_time).remarks[0]


@pytest.mark.parametrize(
    ("saving", "says"), [(-3, "solve each period costs less"), (-1, "no clear saving"), (3, "at most")]
)
def test_the_last_remark_owns_up_to_a_doubtful_or_negative_saving(plan, saving, says):
    result = replace(plan, cost_if_repeated=plan.cost + saving, saving_error=1.0)
    assert says in schedule_view(result).remarks[-1]


def plain_costs(plan, runs, returns):
    """The costs of a separate simulation that knows only `decide`."""

    @cache
    def decide_once(period, units, stock, on_order):
        return plan.decide(period, units, stock, on_order)

    def decide(period, units, stock, on_order):
        return decide_once(period, tuple(units), tuple(stock), tuple(map(tuple, on_order)))

    rng = np.random.default_rng(7)
    demand = plan.instance.mean_by_period.T
    return np.array(
        [plain_run(plan.instance, decide, rng.poisson(demand), returns(rng)) for _ in range(runs)]
    )


def test_the_cost_is_that_of_a_plain_simulation_of_decide(plan):
    costs = plain_costs(plan, 800, lambda rng: rng.negative_binomial(1.5**2 / 2.5, 1.5 / 4, (4, 1)))
    assert abs(costs.mean() - plan.cost) < 3 * np.hypot(costs.std() / np.sqrt(800), plan.standard_error)


def test_run_for_run_the_pricing_is_a_plain_simulation_of_decide(plan):
    (scenarios,) = draw(plan._stages, np.random.default_rng(0), 12)
    priced = sum(period.cost for period in simulate(plan._stages, plan._policy, scenarios))
    runs = zip(scenarios.demand.swapaxes(0, 1), scenarios.returns.swapaxes(0, 1), strict=True)
    assert [plain_run(plan.instance, plan.decide, *run) for run in runs] == pytest.approx(priced)


def test_decide_breaks_no_rule_of_classes_caps_and_lots(monkeypatch):
    # The rules hold however little the policy is polished.
    monkeypatch.setattr(effort, "_REPLANS", effort.Allowance(0, 0, 0))
    monkeypatch.setattr(search, "tune", lambda book, *_: book)
    instance = random_instance(
        2,
        items=3,
        periods=3,
        conversion_cost=[[60, 90], [70, np.inf], [50, 55]],
        convertible_units=[4, 6],
        returns=[1, 2],
        pack_size=[4, 1, 1],
        min_purchase=[0, 5, 0],
        max_purchase=[9, None, 1],
        min_convert=[0, 0, 3],
        max_convert=[2, None, 4],
        setup_cost=[0, 30, 0],
        lead_time=[1, 0, 0],
    )
    plan = schedule(instance, runs=200)
    # `plain_run` asserts each rule.
    costs = plain_costs(plan, 40, lambda rng: rng.poisson([1, 2], (3, 2)))
    assert abs(costs.mean() - plan.cost) < 3 * costs.std() / np.sqrt(40)


def test_today_is_decide_at_the_opening_state_and_the_first_row_of_the_path(plan):
    instance = plan.instance
    step = plan.decide(1, instance.convertible_units[0], instance.stock, [[1, 2], []])
    assert np.array_equal(step.convert, plan.convert) and np.array_equal(step.purchase, plan.purchase)
    assert (plan.path.convert.mean[0], plan.path.purchase.mean[0]) == (
        step.convert.sum(),
        step.purchase.sum(),
    )


def test_open_orders_lower_the_order_and_none_is_placed_too_late(plan):
    def bought(period, on_order):
        return plan.decide(period, 0, [0, 0], on_order).purchase[0]

    assert bought(1, None) > bought(1, [[0, 4], [0]]) > 0
    assert bought(3, None) == 0


def test_units_that_will_never_be_needed_are_sold(plan):
    step = plan.decide(1, 500, [0, 0])
    assert 450 < step.sell < 500 - step.convert.sum()


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ((0, 1, [0, 0]), "period: give a whole number from 1 to 4"),
        ((1, -1, [0, 0]), "units"),
        ((1, 1, [0]), "stock: give one for each item"),
        ((1, 1, [0, np.nan]), "stock"),
        ((1, 1, [0, 0], [[1]]), "on_order: give a row for each item"),
        ((1, 1, [0, 0], [["a"], [1]]), "on_order: give numbers"),
    ],
)
def test_decide_refuses_a_state_that_makes_no_sense(plan, arguments, says):
    with pytest.raises(InputError, match=says):
        plan.decide(*arguments)


def test_the_seed_changes_the_estimate_and_not_the_decision():
    first, again, other = (schedule(without_a_pool(), runs=100, seed=seed) for seed in (1, 1, 2))
    assert first.cost == again.cost != other.cost
    assert np.array_equal(first.purchase, other.purchase)


def test_the_standard_error_is_the_spread_of_the_estimate():
    plans = [schedule(without_a_pool(), runs=200, seed=seed) for seed in range(10)]
    spread = np.std([plan.cost for plan in plans], ddof=1)
    assert 0.5 < spread / np.mean([plan.standard_error for plan in plans]) < 1.6


def test_a_holding_rate_fills_in_for_items_that_give_no_cost():
    by_rate = without_a_pool(purchase_cost=[200, 300], holding_cost=[None, 9], holding_rate=0.05)
    by_cost = by_rate.replace(holding_cost=[10, 9], holding_rate=None)
    assert schedule(by_rate, runs=50).cost == schedule(by_cost, runs=50).cost


def test_a_history_is_forecast_with_its_season():
    season = np.tile([10, 10, 10, 10, 10, 10, 60, 60, 60, 10, 10, 10], 4)
    sales = np.random.default_rng(0).poisson(season[:, None], (48, 2))
    history = History(["a", "b"], sales, first=2020 * 12)
    plan = schedule(
        without_a_pool(names=["a", "b"], history=history, mean=None, model=None, periods=9), runs=50
    )
    assert plan.path.purchase.mean[7] > 3 * plan.path.purchase.mean[3]


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"budget": 1000}, "budget: a schedule over several periods cannot"),
        ({"service_level": 0.9}, "service_level: a schedule"),
        ({"fill_rate_target": 0.9}, "fill_rate_target: a schedule"),
        ({"yield_": 0.9}, "yield: a schedule"),
        ({"resources": {"hours": 5}, "conversion_uses": {"hours": 1}}, "resources: a schedule"),
        ({"model": "distribution-free", "sd": 1}, "cannot plan distribution-free demand"),
        ({"holding_cost": None}, "holding_cost: is missing for every item"),
        ({"holding_cost": [None, 3]}, 'item "1", holding_cost: is missing'),
        ({"holding_cost": None, "holding_rate": 0.02, "purchase_cost": [None, 300]}, "needs a purchase cost"),
        ({"periods": None, "mean": 2}, "Say how many periods"),
        ({"periods": 261, "mean": 2}, "past the limit of 260"),
    ],
)
def test_what_a_schedule_cannot_plan_is_refused_by_name(changes, says):
    with pytest.raises(InputError, match=says):
        schedule(random_instance(0).replace(**changes))


def test_a_size_past_the_limit_is_refused():
    with pytest.raises(InputError, match="is 620,000, past a schedule's limit of 600,000"):
        schedule(random_instance(0, items=3100, mean=1), 200)


def test_doubtful_returns_and_free_units_are_warned_of():
    instance = random_instance(
        0, periods=2, returns=4, returns_sd=1, convertible_holding_cost=None, conversion_cost=None
    )
    codes = [warning.code for warning in schedule(instance, runs=10).warnings]
    assert codes == ["free-to-keep-units", "steady-returns"]


def test_the_command_gives_todays_decision_and_a_row_a_period(convert, folder):
    (folder / "small.yaml").write_text(SMALL)
    result = convert("schedule small.yaml --format json --runs 500 --strict --plot path.svg").json
    assert (
        result["lower_bound"] < result["cost"] < result["cost_if_repeated"] and result["standard_error"] > 0
    )
    assert [item["name"] for item in result["items"]] == ["A", "B"]
    first, second, _ = result["rows"]
    assert (first["period"], first["expected_units"]) == (1, 5)
    assert first["expected_convert"] == sum(item["convert"] for item in result["items"])
    assert second["expected_units"] == pytest.approx(5 - first["expected_convert"] + 1, abs=0.2)
    assert first["lambda"] > 0 and first["expected_shortage"] > 0 and first["expected_leftover"] > 0
    assert "Demand not met" in (folder / "path.svg").read_text()


def test_flags_give_what_a_table_cannot(convert):
    line = "schedule instances/paper.csv --n 0 --periods 2 --runs 20 --holding-rate 2%"
    flags = "--returns 30 --returns-sd 0 --convertible-holding-cost 1 --strict --format json"
    assert [row["expected_units"] for row in convert(f"{line} {flags}").json["rows"]] == [0, 30]
    assert "If some do, give --returns." in " ".join(convert(line).out.split())


def test_the_command_writes_every_format(convert, folder):
    (folder / "small.yaml").write_text(SMALL)
    line = "schedule small.yaml --n 0 --runs 50"
    assert "\nNow: convert 0 and buy" in convert(line).out
    assert convert("schedule --periods 1 --format csv").out.startswith("name,convert,purchase")
    assert convert("schedule instances/phones.yaml --periods 1 -o plan.xlsx").code == 0
    assert {"Plan", "Classes", "Periods"} <= set(openpyxl.load_workbook(folder / "plan.xlsx").sheetnames)


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("small.yaml --periods 4", "mean"),
        ("instance.yaml", "--periods 12"),
        ("small.yaml --returns -1", "--returns: -1 is negative"),
        ("instances/phones.yaml --periods 3 --returns 5", "--returns is for one class"),
        ("instance.yaml --periods 3", "--holding-rate"),
        ("instances/spares.yaml --periods 3 --holding-rate 2% --horizon 2", "horizon"),
    ],
)
def test_the_command_says_how_to_mend_bad_input(convert, folder, line, says):
    (folder / "small.yaml").write_text(SMALL)
    run = convert(f"schedule {line}")
    assert run.code == 2 and says in run.err
