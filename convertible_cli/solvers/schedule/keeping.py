"""The worth of keeping a convertible unit, found backwards from simulated runs.

A unit kept in period t is worth the price that it will fetch in period t + 1, less its holding cost:

    worth_t(u) = E[ the price at which period t + 1's market clears with u + returns units ] - holding cost.

The runs supply what the items ask of that market at every rung. What its own future asks is known from the
step before. Here u counts the units beyond what items with a lead time have claimed.
The same sums give the chances of the next period's rung, for the items' dynamic programs.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.demand.base import Demand
from convertible_cli.solvers.schedule.ladder import Ladder, chances_of_rungs
from convertible_cli.solvers.schedule.market import Market
from convertible_cli.solvers.schedule.playbook import Keeping, Playbook, State
from convertible_cli.solvers.schedule.policy import decide
from convertible_cli.solvers.schedule.problem import Stages
from convertible_cli.solvers.schedule.sharing import total
from convertible_cli.solvers.schedule.simulation import Scenarios, luck, simulate

_POOL_SIZES = 96
# The nth unit is priced with n - ½ in the pool, clear of the steps in what is asked.
_HALF = 0.5
# A few long runs stand for the items, but returns need more draws than that.
_FEWEST_RETURNS = 256


@dataclass(frozen=True, eq=False)
class Asked:
    """What the runs saw, each by class, period and run. `wanted` and `claimable` also have an entry a rung.

    `cost` is the policy's mean in these runs. The rest are as in `Decision`.
    """

    wanted: Floats
    claimable: Floats
    claimed: Floats
    claimed_after_orders: Floats
    price: Floats
    cost: float


def at_usual_prices(stages: Stages, ladder: Ladder) -> Keeping:
    """A first guess: every unit is worth its usual price, however many there are."""
    plenty = stages.pool.most[:, None, None] + stages.mean.sum()
    keep = np.where(ladder.prices < ladder.usual[..., None], plenty, -plenty)
    keep[:, -1] = 0.0
    return Keeping(keep, keep, [[(np.zeros(1), np.full(1, price)) for price in row] for row in ladder.usual])


def observe(book: Playbook, blocks: Sequence[Scenarios]) -> Asked:
    """Run the policy, and note what every market is asked at every rung."""
    classes, periods, rungs = book.ladder.prices.shape
    shape = (classes, periods, sum(block.runs for block in blocks))
    wanted, claimable = np.empty((2, *shape, rungs))
    claimed, claimed_after_orders, price = np.empty((3, *shape))
    runs = slice(0)
    cost = 0.0

    def watch(market: Market) -> None:
        cell = (market.column, market.state.period, runs)
        wanted[cell], claimable[cell] = _asked_at_every_rung(market)

    for block in blocks:
        runs = slice(runs.stop, runs.stop + block.runs)
        for number, period in enumerate(simulate(book.stages, partial(decide, book, watch=watch), block)):
            claimed[:, number, runs] = period.decision.claimed.T
            claimed_after_orders[:, number, runs] = period.decision.claimed_after_orders.T
            price[:, number, runs] = period.decision.price.T
            cost += float((period.cost - luck(book.stages, period, block)).sum())
    return Asked(wanted, claimable, claimed, claimed_after_orders, price, cost / runs.stop)


def _asked_at_every_rung(market: Market) -> tuple[Floats, Floats]:
    """Runs × rungs: the units wanted now, and those claimed for later."""
    rungs = [np.full(len(market.state.units), rung) for rung in range(market.book.ladder.rungs)]
    wanted = [total(market.wanted(rung)) for rung in rungs]
    return np.transpose(wanted), np.transpose([market.claimed(rung) for rung in rungs])


def keeping_nothing(book: Playbook, state: State) -> Keeping:
    """For a policy of one period: the prices to expect of each class, in states like these."""
    prices_by_units = list(book.keeping.prices_by_units)

    def watch(market: Market) -> None:
        wanted = np.minimum.accumulate(_asked_at_every_rung(market)[0], axis=1)
        prices_by_units[market.column] = [_prices_by_units(wanted, book.ladder.prices[market.column, 0])]

    decide(book, state, watch)
    return replace(book.keeping, prices_by_units=prices_by_units)


def revalue(book: Playbook, asked: Asked, rng: "np.random.Generator") -> tuple[Keeping, Ladder]:
    """The worth of keeping that these runs show, and the ladder with the moves that follow from it."""
    pool = book.stages.pool
    ladder = book.ladder
    keep, keep_if_owing = np.zeros((2, *ladder.prices.shape))
    moves, moves_if_owing = np.zeros((2, *ladder.moves.shape))
    prices_by_units: list[list[tuple[Floats, Floats]]] = [[] for _ in pool.units]
    runs = asked.price.shape[2]
    rows = np.arange(runs * -(-_FEWEST_RETURNS // runs)) % runs
    for period in reversed(range(book.stages.periods)):
        before = period - 1
        returns = _even_draws(pool.returns[before], len(rows), rng)
        for column, prices in enumerate(ladder.prices[:, period]):
            kept = np.maximum(keep[column, period] + asked.claimable[column, period], 0.0)
            in_all = np.minimum.accumulate(asked.wanted[column, period] + kept, axis=1)
            if len(pool) > 1:
                prices_by_units[column].insert(0, _prices_by_units(in_all, prices))
            if not period:
                continue
            cell = (column, before)
            lacking = in_all[rows] - returns[:, column, None]
            break_even = ladder.prices[cell] + pool.holding_cost[column]
            # However much is claimed, no real unit is worth more than the first one kept.
            claims = asked.claimed[column, before, rows, None]
            keep[cell], moves[cell] = _worth_keeping(lacking, claims, prices, break_even, fewest=_HALF)
            if column in book.pipelines:
                claims = asked.claimed_after_orders[column, before, rows, None]
                keep_if_owing[cell], moves_if_owing[cell] = _worth_keeping(
                    lacking, claims, prices, break_even
                )
    ladder = replace(ladder, moves=moves, moves_if_owing=moves_if_owing, usual=asked.price.mean(axis=2))
    return Keeping(keep, keep_if_owing, prices_by_units), ladder


def _worth_keeping(
    lacking: Floats, claims: Floats, prices: Floats, break_even: Floats, fewest: float = -np.inf
) -> tuple[Floats, Floats]:
    """For each price that breaks even: the unclaimed units that fetch it, and the chances of each next rung.

    `lacking` is what each run's next market asks beyond its returns, at each of `prices`.
    """
    sizes = _telling_sizes(lacking - claims)
    price_by_size = _mean_price(lacking, np.maximum(sizes + claims, fewest), prices)
    keep = np.interp(-break_even, np.maximum.accumulate(-price_by_size), sizes)
    rungs = _clearing_rungs(lacking, np.maximum(keep + claims, fewest - 1.0))
    return keep, chances_of_rungs(rungs, len(prices))


def _even_draws(returns: Demand, runs: int, rng: "np.random.Generator") -> Floats:
    """Runs × classes: a draw from each of `runs` equally likely slices, in random order."""
    tails = (np.arange(runs)[:, None] + 0.5) / runs + np.zeros_like(returns.mean)
    return rng.permuted(returns.tail_quantile(tails), axis=0)


def _prices_by_units(asked: Floats, prices: Floats) -> tuple[Floats, Floats]:
    sizes = _telling_sizes(asked)
    return sizes, _mean_price(asked, sizes[None, :], prices)


def _telling_sizes(asked: Floats) -> Floats:
    """Sizes of the pool that span what is asked, and crowd where the price changes most."""
    sample = np.sort(asked[:: max(len(asked) // _POOL_SIZES, 1)], axis=None)
    crowded = sample[np.linspace(0, len(sample) - 1, _POOL_SIZES).astype(np.intp)]
    even = np.linspace(asked.min() - 1.0, asked[:, 1].max() + 1.0, _POOL_SIZES // 2)
    return np.unique(np.floor(np.concatenate([crowded, crowded - 1.0, even]))) + _HALF


def _mean_price(asked: Floats, units: Floats, prices: Floats) -> Floats:
    """For each column of `units`, the mean price at which the runs' markets clear."""
    return np.interp(_clearing_rungs(asked, units), np.arange(len(prices)), prices).mean(axis=0)


def _clearing_rungs(asked: Floats, units: Floats) -> Floats:
    """The rung, with a fraction, at which each run's market clears for each of its `units`.

    `asked` falls along each row. With the rows set far apart on one line, one interpolation serves all.
    """
    runs, rungs = asked.shape
    most = asked[:, :1]
    spare = np.clip(most - units, 0.0, most - asked[:, -1:])
    apart = np.arange(runs)[:, None] * ((most - asked[:, -1:]).max() + 1.0)
    found = np.interp(spare + apart, (most - asked + apart).ravel(), np.tile(np.arange(float(rungs)), runs))
    return np.where(units >= most, 0.0, found)
