"""The policy: what to convert, buy and sell in any state, for many runs at once.

The simulation and a caller's own `decide` both come here, so what is priced is what is decided.

Each class is sold in a `market.py`, in turn, the largest last. At first an item passes over a class if it
expects a later one to be cheaper. A second turn offers what is left to whoever still wants it. Purchases
then fill each item to its level, or under a lead time come from `orders.py`.
"""

from collections.abc import Callable, Sequence

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.model.allowed import round_down
from convertible_cli.solvers.schedule.market import Market
from convertible_cli.solvers.schedule.orders import Orders
from convertible_cli.solvers.schedule.playbook import Decision, Playbook, State
from convertible_cli.solvers.schedule.sharing import fill_up, laid_out, total


def decide(book: Playbook, state: State, watch: Callable[[Market], None] | None = None) -> Decision:
    """`watch` is shown each class's market before its first turn."""
    stages = book.stages
    convert_from = laid_out(np.zeros((len(stages.pool), *state.stock.shape)))
    converted = np.zeros_like(state.stock)
    left = state.units.copy()
    price = np.full_like(left, -np.inf)
    surplus = np.empty_like(left)
    claimed = np.empty_like(left)
    rungs = np.empty(left.shape, dtype=np.intp)
    # Lots can leave units over too.
    turns = 2 if len(stages.pool) > 1 or book.lots else 1
    for turn in range(turns):
        for place, column in enumerate(book.class_order):
            rivals = book.class_order[place + 1 :] if turn == 0 else []
            market = Market(book, state, column, converted, _rival_price(book, state, rivals))
            if watch and turn == 0:
                watch(market)
            sale = market.allot(left[:, column])
            convert_from[column] += sale.convert
            converted = converted + sale.convert
            left[:, column] -= total(sale.convert)
            price[:, column] = np.maximum(price[:, column], sale.price)
            surplus[:, column] = sale.surplus
            claimed[:, column] = sale.claimed
            rungs[:, column] = sale.rung

    stock = state.stock + converted
    purchase = _purchases_at_once(book, state.period, rungs[:, book.targets.home], stock)
    claimed_after_orders = np.zeros_like(left)
    for column, pipeline in book.pipelines.items():
        orders = Orders(book, state, column, stock[:, pipeline.items], left)
        ordered = orders.place(left[:, column])
        if pipeline.stages.waits.any():
            ordered = np.maximum(ordered, orders.overdue(left, state.due[:, :, pipeline.items]))
        purchase[:, pipeline.items] = ordered
        claimed_after_orders[:, column] = total(orders.projection.claim(ordered))
    is_last = state.period == stages.periods - 1
    sell = left if is_last else np.minimum(np.rint(surplus), round_down(left))
    return Decision(convert_from, purchase, np.maximum(sell, 0.0), price, claimed, claimed_after_orders)


def _rival_price(book: Playbook, state: State, rivals: Sequence[int]) -> Floats | None:
    """Runs × items: the least that a conversion is expected to cost from these classes."""
    if not rivals:
        return None
    best = np.full_like(state.stock, np.inf)
    for column in rivals:
        units = state.units[:, column]
        expected = np.interp(units, *book.keeping.prices_by_units[column][state.period])
        expected[units < 1] = np.inf
        best = np.minimum(best, expected[:, None] + book.stages.conversion_cost[:, column])
    return best


def _purchases_at_once(book: Playbook, period: int, rung: Indices, stock: Floats) -> Floats:
    """What each item would buy if it had no lead time. `rung` is that of its home class."""
    stages = book.stages
    level = book.targets.buy[period][rung, np.arange(len(stages))] + book.level_nudge(period)
    purchase = fill_up(level, stock, np.where(stages.can_order(period), stages.buying.most, 0.0))
    if book.lots:
        items = book.lots.items
        purchase[:, items] = book.lots.purchase(period, rung[:, items], stock[:, items])
    return purchase
