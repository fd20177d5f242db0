"""Postponement as a caller sees it."""

import numpy as np
import pytest
from scipy import stats

from convertible_cli import InputError, Instance, convert_after_seeing, limits, load, postpone, solve
from convertible_cli.analysis import postpone as analysis
from convertible_cli.solvers.postpone.estimate import estimate_savings
from tests.conftest import ROOT
from tests.instances import grades, paper
from tests.oracles import dynamic_program
from tests.solvers.postpone.oracles import enumerate_poisson, extensive_form
from tests.solvers.postpone.samples import divisible


@pytest.mark.parametrize("whole", [False, True])
def test_seeing_nothing_is_solve(whole):
    result, solution = postpone(paper(), 0, whole_units=whole), solve(paper(), whole_units=whole)
    assert (result.cost, result.standard_error, result.value_of_waiting) == (solution.cost, 0, 0)
    assert result.purchase.tolist() == solution.purchase.tolist()
    assert result.expected_convert.tolist() == solution.convert.tolist()


@pytest.mark.parametrize("changes", [{"convertible_units": 0}, {"conversion_cost": None}, {"sd": 0}])
def test_waiting_is_worth_exactly_nothing_without_units_or_doubt(changes):
    result = postpone(paper(**changes), 0.7)
    assert (result.value_of_waiting, result.standard_error, result.scenarios) == (0, 0, 0)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("seen", "cost", "purchase"), [(0.5, 75_034, [0, 0, 72, 160]), (1, 72_338, [0, 0, 72, 157])]
)
def test_the_papers_example(seen, cost, purchase, seed):
    result = postpone(paper(), seen, whole_units=False, seed=seed)
    assert result.cost == pytest.approx(cost, abs=3)
    assert result.purchase == pytest.approx(purchase, abs=1)
    assert 0 < result.standard_error < 1
    assert not result.kept_one_shot_purchases and not result.warnings


TWO_CLASSES = {
    "conversion_cost": [[18, 9], [25, 27]],
    "convertible_units": [2, 1],
    "convertible_salvage": [4, 7],
    "class_names": ["A", "B"],
}
PURCHASE_RULES = {"pack_size": [2, 1], "min_purchase": [0, 3], "order_cost": [6, 11]}


@pytest.mark.parametrize(
    ("seen", "changes"),
    [(0.4, {}), (1, {}), (0.4, TWO_CLASSES), (0.4, PURCHASE_RULES), (1, TWO_CLASSES | PURCHASE_RULES)],
)
def test_a_tiny_poisson_case_agrees_with_full_enumeration(seen, changes):
    instance = Instance(
        purchase_cost=[30, 42],
        conversion_cost=[18, 25],
        salvage=[8, 12],
        shortage_cost=[75, 110],
        mean=[2.5, 3.2],
        stock=[0, 1],
        model="poisson",
        convertible_units=3,
        convertible_salvage=4,
    ).replace(**changes)
    costs = enumerate_poisson(instance, seen)
    best = min(costs, key=costs.get)
    result = postpone(instance, seen, scenarios=4096)
    assert tuple(result.purchase) == best
    assert abs(result.cost - costs[best]) < 4 * result.standard_error < 0.1


def test_the_value_of_waiting_rises_with_what_is_seen():
    results = [postpone(paper(), seen, scenarios=512) for seen in np.linspace(0, 1, 6)]
    steps = np.diff([result.value_of_waiting for result in results])
    assert (steps > 4 * max(result.standard_error for result in results)).all()


def test_the_standard_error_is_the_spread_across_seeds():
    results = [postpone(paper(), 1, whole_units=False, scenarios=128, seed=seed) for seed in range(24)]
    stated = np.sqrt(np.mean([result.standard_error**2 for result in results]))
    assert 0.6 < np.std([result.cost for result in results], ddof=1) / stated < 1.5


def test_the_cost_is_that_of_following_the_advice():
    """Draw both parts of demand plainly, convert as told, and count the money."""
    instance = paper(model="gamma", max_convert=[60, None, None, 20])
    result, rng, costs = postpone(instance, 0.6, scenarios=512), np.random.default_rng(1), []
    shape, scale = (instance.mean / instance.sd) ** 2, instance.sd**2 / instance.mean
    for early in rng.gamma(0.6 * shape, scale, (150, 4)):
        later = convert_after_seeing(instance, 0.6, result.purchase, early)
        demand = early + rng.gamma(0.4 * shape, scale, (400, 4))

        def money(purchase, convert, demand=demand):
            left = instance.stock + purchase + convert - demand
            ending = -left * np.where(left < 0, instance.shortage_cost, instance.salvage)
            spent = purchase @ instance.purchase_cost + convert @ instance.conversion_cost[:, 0]
            return spent + ending.sum(axis=1).mean() - 5 * (150 - convert.sum())

        costs.append(
            money(result.one_shot.purchase, result.one_shot.convert) - money(result.purchase, later.convert)
        )
    assert abs(np.mean(costs) - result.value_of_waiting) < 3 * stats.sem(costs) < result.value_of_waiting / 3


def test_items_that_move_together_gain_less():
    values = [postpone(paper(), 0.5, correlation=r, scenarios=512).value_of_waiting for r in (0, 0.5, 1)]
    assert values[0] > values[1] + 50 > values[2] + 100


def test_an_item_that_cannot_be_converted_into_is_bought_as_without_waiting():
    instance = paper(
        conversion_cost=[150, 351, 280, None], shortage_cost=[400, 503, 320, 1e6], convertible_units=110
    )
    result = postpone(instance, 1, whole_units=False, scenarios=64)
    assert result.purchase[3] == pytest.approx(result.one_shot.purchase[3])
    assert not result.kept_one_shot_purchases


def test_purchases_that_measure_worse_give_way_to_the_one_shot_ones(monkeypatch):
    monkeypatch.setattr(analysis, "best_purchases", lambda sample, start: 0 * start)
    result = postpone(paper(), 0.5, scenarios=256)
    assert result.kept_one_shot_purchases and result.value_of_waiting > 900
    assert result.purchase.tolist() == solve(paper()).purchase.tolist()


@pytest.mark.parametrize(
    ("seed", "classes"), [*((seed, 1) for seed in range(12)), *((seed, 3) for seed in range(6))]
)
def test_awkward_instances_get_a_plan_within_their_limits(seed, classes, monkeypatch):
    savings = []

    def recording(*arguments):
        estimates = estimate_savings(*arguments)
        savings.extend(estimate.saving for estimate in estimates)
        return estimates

    monkeypatch.setattr(analysis, "estimate_savings", recording)
    instance = divisible(seed, classes=classes)
    whole = seed % 3 > 0
    result = postpone(
        instance, [0.2, 0.8, 1, 1e-9][seed % 4], whole_units=whole, scenarios=50, correlation=0.3
    )
    assert (result.purchase >= 0).all() and (result.purchase <= instance.max_purchase).all()
    assert not result.purchase[np.isinf(instance.purchase_cost)].any()
    assert not whole or not (result.purchase % 1).any()
    assert (result.expected_convert <= instance.max_convert + 1e-9).all()
    assert (result.expected_convert_from.sum(axis=0) <= instance.convertible_units + 1e-9).all()
    # With the one-shot purchases, converting late cannot lose. The result's floor of 0 would hide a loss.
    assert result.scenarios == 0 or savings[0] > -1e-3
    assert result.value_of_waiting == pytest.approx(max(savings, default=0), abs=1e-3)


@pytest.mark.parametrize(("money", "quantity"), [(1e-6, 1), (1e6, 1e-4), (1, 1e7)])
def test_the_units_of_measure_do_not_matter(money, quantity):
    plain = paper()
    prices = ("purchase_cost", "conversion_cost", "salvage", "shortage_cost", "convertible_salvage")
    changes = {field: getattr(plain, field) * money for field in prices}
    changes |= {
        field: getattr(plain, field) * quantity for field in ("mean", "sd", "stock", "convertible_units")
    }
    for seen in (0.5, 1):
        one, other = (
            postpone(each, seen, whole_units=False, scenarios=256) for each in (plain, paper(**changes))
        )
        assert other.value_of_waiting / money / quantity == pytest.approx(one.value_of_waiting, abs=0.1)


def test_a_seed_repeats_and_progress_runs_to_its_end():
    steps = []
    first = postpone(paper(), scenarios=64, seed=3, progress=lambda done, total: steps.append(done / total))
    assert first.cost == postpone(paper(), scenarios=64, seed=3).cost != postpone(paper(), scenarios=64).cost
    assert steps == sorted(steps) and (steps[0], steps[-1]) == (0, 1)


def test_the_printers_gain_from_waiting_without_a_warning():
    result = postpone(load(ROOT / "instances" / "printers.yaml"), scenarios=128)
    assert result.value_of_waiting > 20 * result.standard_error and not result.warnings


def test_auto_demand_is_split_by_the_family_it_chose():
    instance = load(ROOT / "instances" / "spares.yaml")
    assert instance.model == "auto"
    result = postpone(instance, scenarios=128)
    assert result.value_of_waiting > 4 * result.standard_error
    nothing = np.zeros(len(instance))
    unbought = solve(instance.replace(purchase_cost=None))
    assert convert_after_seeing(instance, 0, nothing, nothing).cost == pytest.approx(unbought.cost)


@pytest.mark.parametrize(
    ("instance", "named"),
    [
        (paper(model="lognormal"), "lognormal"),
        (
            paper(model=["normal", "distribution-free", "gamma", "normal"]),
            'distribution-free demand .item "2"',
        ),
        (paper(mean=None, sd=None, demand=[stats.norm(90, 9)] * 4), "custom"),
        (paper(budget=40_000), "budget"),
        (paper(service_level=0.9), "service_level"),
        (paper(fill_rate_target=[0, 0.9, 0, 0]), 'fill_rate_target .item "2"'),
        (paper(min_convert=5), "min_convert"),
        (paper(setup_cost=[0, 0, 80, 0]), 'setup_cost .item "3"'),
        (grades(yield_=[[1, 1], [1, 1], [1, 0.8], [1, 1]]), 'yield .item "3"'),
        (paper(resources={"hours": 9}, conversion_uses={"hours": 1}), "resources"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(instance, named):
    with pytest.raises(InputError, match=named):
        postpone(instance, 0)
    with pytest.raises(InputError, match=named):
        convert_after_seeing(instance, 0.5, [0] * 4, [0] * 4)


@pytest.mark.parametrize(
    ("option", "value"),
    [
        *(("seen", value) for value in (-0.1, 50, np.nan, "half")),
        *(("correlation", value) for value in (-0.2, 1.1)),
        *(("scenarios", value) for value in (0, 100.5, limits.SCENARIO_CELLS)),
        ("seed", -1),
    ],
)
def test_a_bad_option_names_its_argument(option, value):
    with pytest.raises(InputError, match=f"`{option}`"):
        postpone(paper(), **{option: value})


@pytest.mark.parametrize("seen", [0.25, 1])
def test_conversions_after_seeing_agree_with_dynamic_programming(seen):
    instance, bought, early = paper(price=70), np.array([0, 0, 72, 160]), np.array([95.5, 10, 130, 240])
    left = paper(
        stock=instance.stock + bought - early,
        mean=(1 - seen) * instance.mean,
        sd=np.sqrt(1 - seen) * instance.sd,
        purchase_cost=None,
    )
    solution = convert_after_seeing(instance, seen, bought, early)
    assert solution.cost == pytest.approx(dynamic_program(left))
    assert not solution.purchase.any() and solution.expected_profit is None and not solution.warnings


def test_odd_purchases_are_taken_as_bought_with_a_warning_each():
    instance = paper(purchase_cost=[None, 400, 300, 50], max_purchase=[None, 5, None, None])
    solution = convert_after_seeing(instance, 0.5, [3, 9, 0.5, 0], [0] * 4)
    assert solution.instance.stock.tolist() == [33, 29, 20.5, 50]
    for warning, words in zip(solution.warnings, ("purchase_cost", "max_purchase", "fraction"), strict=True):
        assert words in warning


@pytest.mark.parametrize(
    ("seen", "purchase", "observed", "named"),
    [
        (0.5, [1, 2, 3], [0] * 4, "`purchase`: give one number for each item"),
        (0.5, [0] * 4, 7, "`observed`: give one number for each item"),
        (0.5, [0, -1, 0, 0], [0] * 4, '"2", `purchase`: -1 is negative'),
        (0.5, [0] * 4, [0, 0, np.nan, 0], '"3", `observed`: is missing'),
        (0, [0] * 4, [1, 0, 0, 0], "`seen=0`"),
    ],
)
def test_bad_purchases_or_observations_are_refused(seen, purchase, observed, named):
    with pytest.raises(InputError, match=named):
        convert_after_seeing(paper(), seen, purchase, observed)


def test_what_is_on_order_counts_as_stock():
    on_order = paper(on_order=[10, [5, 15], 0, 30], model=["normal", "poisson", "gamma", "normal"])
    in_stock = on_order.replace(on_order=None, stock=[40, 40, 20, 80])
    for seen, whole in ((0.5, True), (1, False)):
        one, other = (postpone(each, seen, whole_units=whole, scenarios=64) for each in (on_order, in_stock))
        assert one.cost == pytest.approx(other.cost)
        assert one.purchase == pytest.approx(other.purchase)
    one, other = (convert_after_seeing(each, 0.5, [9] * 4, [50] * 4) for each in (on_order, in_stock))
    assert one.cost == pytest.approx(other.cost)


def test_rules_that_change_nothing_are_no_reason_to_refuse():
    neutral = paper(pack_size=1, yield_=1, min_convert=0, setup_cost=0, order_cost=0)
    one, other = (postpone(each, whole_units=False, scenarios=32) for each in (neutral, paper()))
    assert one.cost == other.cost


def test_keys_for_several_periods_are_left_aside_with_one_warning():
    instance = paper(lead_time=2)
    for result in (postpone(instance, 0), convert_after_seeing(instance, 0.5, [0] * 4, [0] * 4)):
        assert [warning.code for warning in result.warnings] == ["left-aside"]


@pytest.mark.parametrize("seen", [0.5, 1])
def test_a_class_cut_in_two_is_worth_what_it_was(seen):
    plain = paper()
    halves = paper(conversion_cost=np.tile(plain.conversion_cost, 2), convertible_units=[100, 50])
    one, other = (postpone(each, seen, scenarios=128) for each in (plain, halves))
    assert other.cost == pytest.approx(one.cost, abs=0.2 * one.standard_error)
    assert other.expected_convert == pytest.approx(one.expected_convert, abs=1)


def test_one_empty_class_does_not_hide_what_the_other_gains():
    assert postpone(grades(convertible_units=[0, 120]), scenarios=16).value_of_waiting > 100


def test_with_classes_conversions_after_seeing_meet_the_linear_program():
    bought = np.array([0, 20, 72, 160])
    early = np.array([95.5, 110, 130, 240])
    solution = convert_after_seeing(grades(), 1, bought, early, whole_units=False)
    paid = grades().purchase_cost @ bought
    assert solution.cost + paid == pytest.approx(extensive_form(grades(), early[None], bought))


def test_a_warning_on_the_conversions_is_passed_on():
    solution = convert_after_seeing(paper(convertible_units=150.5), 0.5, [0] * 4, [0] * 4)
    assert [warning.code for warning in solution.warnings] == ["fraction-of-unit"]
