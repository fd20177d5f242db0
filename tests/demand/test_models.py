"""Each distribution against summation, quadrature and scipy's own."""

import numpy as np
import pytest
from scipy import integrate, stats

from convertible_cli import Demand, InputError, solve
from convertible_cli.demand.custom import custom_demand
from convertible_cli.demand.empirical import Empirical
from convertible_cli.demand.models import FAMILIES, WORST_CASES, from_moments
from tests.instances import PAPER, paper
from tests.oracles import distribution, dynamic_program, shortage_by_integration

KNOWN = [model for model in FAMILIES if model not in WORST_CASES]
MOMENTS = [(0.2, 0.7), (3.0, 2.5), (80.0, 20.0), (12.0, 30.0)]
TAILS = np.array([0.999, 0.8, 0.51, 0.23, 0.013, 1e-6])


def one(model, mean, sd):
    """One item, whose methods broadcast over a list of levels."""
    return from_moments(model, np.array([float(mean)]), np.array([float(sd)]))


def at(method, points):
    return method(np.asarray(points, dtype=float)[:, None])[:, 0]


def single(**demand):
    costs = {"purchase_cost": 10, "conversion_cost": 6, "shortage_cost": 40, "salvage": 2, "stock": 0}
    return paper(**costs | {"convertible_units": 3, "convertible_salvage": 0, "sd": None} | demand)


@pytest.mark.parametrize("model", KNOWN)
@pytest.mark.parametrize(("mean", "sd"), MOMENTS)
def test_formulas_agree_with_integration(model, mean, sd):
    demand, reference = one(model, mean, sd), distribution(model, mean, sd)
    levels = [-2.5, 0, 0.4, 1, mean, mean + 0.7 * sd, np.ceil(mean + 3 * sd)]
    shortage = [shortage_by_integration(model, mean, sd, level) for level in levels]
    assert at(demand.expected_shortage, levels) == pytest.approx(shortage, rel=1e-6, abs=1e-8)
    assert at(demand.tail, levels) == pytest.approx(reference.sf(levels), rel=1e-9, abs=1e-14)
    assert at(demand.cdf, levels) == pytest.approx(reference.cdf(levels), abs=1e-12)
    assert at(demand.tail_quantile, TAILS) == pytest.approx(reference.isf(TAILS), rel=1e-8)
    assert (demand.mean[0], demand.sd[0]) == pytest.approx((reference.mean(), reference.std()))


@pytest.mark.parametrize("model", ["poisson", "negative-binomial"])
def test_a_count_quantile_is_the_lowest_count_that_covers(model):
    rng = np.random.default_rng(0)
    mean = 10 ** rng.uniform(-3, 6, 3000)
    demand = from_moments(model, mean, np.sqrt(mean * (1 + 10 ** rng.uniform(-6, 4, 3000))))
    tail = 10 ** rng.uniform(-12, 0, 3000)
    level = demand.tail_quantile(tail)
    assert (demand.tail(level) <= tail).all() and (demand.tail(level - 1) > tail).all()


@pytest.mark.parametrize("seed", range(10))
def test_listed_values_agree_with_a_plain_sum(seed):
    rng = np.random.default_rng(seed)
    values = rng.integers(0, 12, (5, 7)) / 2
    weights = rng.integers(0, 4, values.shape) * 1.0
    values[:, 1:][rng.random((5, 6)) < 0.3], weights[:, 0] = np.nan, 1
    demand, levels = Empirical(values, weights), np.arange(-1, 7, 0.25)
    for item, kept in enumerate(~np.isnan(values)):
        own, chance = values[item, kept], weights[item, kept] / weights[item, kept].sum()
        part = demand.take(np.array([item]))
        assert at(part.expected_shortage, levels) == pytest.approx(
            np.maximum(own - levels[:, None], 0) @ chance
        )
        assert at(part.tail, levels) == pytest.approx((own > levels[:, None]) @ chance)
        lowest = [min(value for value in own if (own > value) @ chance <= tail) for tail in TAILS]
        assert at(part.tail_quantile, TAILS).tolist() == lowest


def test_poisson_needs_no_sd_and_takes_a_mean_of_a_million():
    solution = solve(single(mean=1e6, model="poisson"))
    level = stats.poisson(1e6).ppf(30 / 38)
    assert (solution.level[0], solution.warnings) == (level, ())
    assert solution.expected_shortage[0] == pytest.approx(shortage_by_integration("poisson", 1e6, 1e3, level))


@pytest.mark.parametrize("sd", [1.0, 2.0, 2.0 + 1e-12])
def test_a_negative_binomial_with_too_little_variance_is_poisson_and_says_so(sd):
    solution = solve(single(mean=4, sd=sd, model="negative-binomial"))
    assert solution.cost == solve(single(mean=4, model="poisson")).cost
    assert "Poisson is used" in solution.warnings[0]


def test_a_negative_binomial_just_above_poisson_is_close_to_it():
    nearly, poisson, levels = one("negative-binomial", 4, 2 + 1e-7), one("poisson", 4, 2), range(12)
    assert at(nearly.expected_shortage, levels) == pytest.approx(
        at(poisson.expected_shortage, levels), abs=1e-6
    )


@pytest.mark.parametrize("model", FAMILIES)
def test_mean_0_is_no_demand_and_sd_0_is_certain_demand(model):
    assert solve(single(mean=0, sd=0, model=model)).cost == 0
    if model != "poisson":
        assert solve(single(mean=7, sd=0, model=model)).cost == 3 * 6 + 4 * 10


@pytest.mark.parametrize("model", ["gamma", "lognormal", "negative-binomial", "distribution-free"])
def test_demand_that_cannot_be_negative_is_none_at_mean_0_whatever_its_sd(model):
    solution = solve(single(mean=0, sd=3, model=model))
    assert solution.cost == 0 and "always 0" in solution.warnings[0]


@pytest.mark.parametrize("model", KNOWN)
@pytest.mark.parametrize(("mean", "sd"), MOMENTS)
def test_the_distribution_free_bounds_hold_for_other_distributions(model, mean, sd):
    other = one(model, mean, sd)
    levels = np.linspace(-sd, mean + 6 * sd, 200)
    for bound in WORST_CASES[model in ("normal", "uniform") :]:
        worst = one(bound, mean, other.sd[0])
        assert (at(worst.expected_shortage, levels) >= at(other.expected_shortage, levels) - 1e-12).all()
        assert (at(worst.cdf, levels) <= at(other.cdf, levels) + 1e-12).all()


@pytest.mark.parametrize("bound", WORST_CASES)
@pytest.mark.parametrize(("mean", "sd"), MOMENTS)
def test_two_points_with_the_same_moments_meet_the_bound(bound, mean, sd):
    levels = np.linspace(0, mean + 6 * sd, 50)
    worst = from_moments(bound, np.full(50, mean), np.full(50, sd))
    low, high, chance = worst.worst_case(levels)
    points, chances = np.array([low, high]), np.array([1 - chance, chance])
    assert (chances * points).sum(axis=0) == pytest.approx(mean)
    assert (chances * (points - mean) ** 2).sum(axis=0) == pytest.approx(sd**2)
    assert (chances * np.maximum(points - levels, 0)).sum(axis=0) == pytest.approx(
        worst.expected_shortage(levels)
    )
    assert bound == "distribution-free-signed" or (low >= 0).all()
    slope = (worst.expected_shortage(levels) - worst.expected_shortage(levels + 1e-7)) / 1e-7
    assert worst.tail(levels) == pytest.approx(slope, abs=1e-5)


@pytest.mark.parametrize("model", FAMILIES)
def test_draws_have_the_expected_shortage(model):
    demand, level = one(model, 6, 4), np.array([7.0])
    draws = demand.sample(np.random.default_rng(0), 40_000, level)
    short = np.maximum(draws - level, 0)
    assert short.mean() == pytest.approx(demand.expected_shortage(level)[0], abs=4 * stats.sem(short)[0])


@pytest.mark.parametrize(
    "own",
    [stats.weibull_min(0.7, scale=9), stats.triang(0.3, 2, 20), stats.t(4, 15, 3), stats.pareto(3, scale=5)],
)
def test_a_continuous_distribution_of_ones_own_is_integrated(own):
    levels = [0, 3.5, 10, 21]
    expected = [
        integrate.quad(own.sf, y, 22, points=[2, 5, 8])[0] + integrate.quad(own.sf, 22, np.inf)[0]
        for y in levels
    ]
    assert at(custom_demand([own]).expected_shortage, levels) == pytest.approx(expected, rel=1e-6)


def test_a_discrete_distribution_of_ones_own_is_summed():
    table = stats.rv_discrete(values=([0, 4, 9], [0.5, 0.3, 0.2]))
    counts, levels = np.arange(300), np.array([0, 2.5, 7])
    for own in (stats.binom(20, 0.3), stats.geom(0.2), table, table(), table(loc=2)):
        expected = np.maximum(counts - levels[:, None], 0) @ own.pmf(counts)
        assert at(custom_demand([own]).expected_shortage, levels) == pytest.approx(expected)


def test_scipy_normals_give_the_papers_plan():
    own = [stats.norm(mean, sd) for mean, sd in zip(PAPER["mean"], PAPER["sd"], strict=True)]
    assert solve(paper(mean=None, sd=None, demand=own)).cost == pytest.approx(76_076.21, abs=0.005)


class Exponential(Demand):
    def tail(self, level):
        return np.exp(-np.maximum(level, 0) / self.mean)

    def tail_quantile(self, tail):
        with np.errstate(divide="ignore"):
            return -self.mean * np.log(tail)

    def expected_shortage(self, level):
        return self.mean * self.tail(level) + np.maximum(-level, 0)


def test_a_demand_subclass_solves_as_the_built_in_model_does():
    mean = np.array(PAPER["mean"], dtype=float)
    own = paper(mean=None, sd=None, demand=Exponential(mean, mean))
    assert solve(own).cost == pytest.approx(solve(paper(sd=mean, model="gamma")).cost, rel=1e-12)
    assert solve(own).cost == pytest.approx(dynamic_program(own), rel=1e-12)


@pytest.mark.parametrize("own", [5, stats.cauchy(), stats.norm([1, 2], 1), stats.gamma])
def test_what_is_no_usable_distribution_is_refused(own):
    with pytest.raises(InputError, match="demand: entry 1"):
        single(mean=None, demand=[own])


def test_a_frozen_list_of_values_keeps_its_fractions_and_shift():
    listed = stats.rv_discrete(values=([0.5, 2.25, 7], [0.2, 0.5, 0.3]))
    for given, shift in ((listed, 0), (listed(), 0), (listed(loc=3), 3)):
        demand = paper(mean=None, sd=None, demand=[given] * 4).demand
        assert demand.expected_shortage(np.full(4, 2.0 + shift)) == pytest.approx(0.5 * 0.25 + 0.3 * 5)


@pytest.mark.parametrize("mean", [3e6, 1e8])
def test_the_far_tail_of_a_large_poisson_mean(mean):
    demand = paper(mean=mean, sd=None, model="poisson").demand
    level = np.floor(mean + np.array([4.3, 4.6, 5.5, 7]) * mean**0.5)
    counts = [np.arange(start + 1, mean + 14 * mean**0.5) for start in level]
    chances = [stats.poisson.pmf(above, mean) for above in counts]
    assert demand.tail(level) == pytest.approx([chance.sum() for chance in chances], rel=1e-4, abs=0)
    shortage = [(above - above[0] + 1) @ chance for above, chance in zip(counts, chances, strict=True)]
    assert demand.expected_shortage(level) == pytest.approx(shortage, rel=1e-3, abs=0)
