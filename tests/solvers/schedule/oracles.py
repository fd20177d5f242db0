"""The model over several periods, written out plainly and apart from the product's solver."""

import numpy as np
from scipy import stats

from convertible_cli import Instance

MOST_IN_A_PERIOD = 60


def count_chances(mean, sd):
    """P(0), P(1), ... of a Poisson count, a certain one at sd 0, or a negative binomial."""
    counts = np.arange(MOST_IN_A_PERIOD)
    if mean == 0 or sd == 0:
        return (counts == mean).astype(float)
    if not sd**2 > mean:
        return stats.poisson.pmf(counts, mean)
    return stats.nbinom.pmf(counts, mean**2 / (sd**2 - mean), mean / sd**2)


def in_period(table, row, period):
    return table[row, min(period, table.shape[1] - 1)]


def due(instance, item, period):
    return int(instance.on_order[item, period]) if period < instance.on_order.shape[1] else 0


class JointProgram:
    """The exact dynamic program on the pool, every stock and every order on its way, for count demand.

    The table has an axis for each class, each item's stock, and each period of an item's lead time.
    The ranges are cut at the given sizes, which must be generous.
    """

    def __init__(self, instance, most_units=36, most_stock=16, most_owed=20, most_ordered=12):
        self.instance = instance
        self.units = np.arange(most_units + 1)
        self.orders = np.arange(most_ordered + 1)
        lowest = np.where(np.isnan(instance.backorder_cost), np.minimum(instance.stock, 0), -most_owed)
        self.stocks = [np.arange(int(low), most_stock + 1) for low in lowest]
        self.leads = instance.lead_time.astype(int)
        self.classes = range(len(instance.class_names))
        self.items = range(len(instance))

    def least_cost(self):
        instance = self.instance
        self.axes = [("units", k) for k in self.classes] + [("stock", j) for j in self.items]
        self.axes += [("due", j, wait) for j in self.items for wait in range(1, self.leads[j])]
        table = np.zeros([len(self.values(axis)) for axis in self.axes])
        for period in reversed(range(instance.periods)):
            for k in self.classes:
                table = self.returns(table, k, period)
            for j in self.items:
                table = self.demand(table, j, period)
            for j in self.items:
                table = self.buy(table, j)
            for j in self.items:
                table = self.convert(table, j)
            for k in self.classes:
                table = self.sell(table, k)
        start = {("units", k): instance.convertible_units[k] for k in self.classes}
        start |= {
            ("stock", j): instance.stock[j] + due(instance, j, 0) - self.stocks[j][0] for j in self.items
        }
        return float(table[tuple(int(start.get(axis, 0)) for axis in self.axes)])

    def values(self, axis):
        return (
            {"units": self.units, "due": self.orders}.get(axis[0])
            if axis[0] != "stock"
            else self.stocks[axis[1]]
        )

    def along(self, axis, values):
        return np.reshape(values, [-1 if other == axis else 1 for other in self.axes])

    def moved(self, table, axis, steps):
        """The table as seen after a move along one axis; infinite where that leaves the range."""
        result = np.full_like(table, np.inf)
        source, target = (np.moveaxis(each, self.axes.index(axis), 0) for each in (table, result))
        if 0 < steps < len(source):
            target[:-steps] = source[steps:]
        elif steps < 0:
            target[-steps:] = source[:steps]
        return result

    def returns(self, table, k, period):
        instance = self.instance
        if period == instance.periods - 1:
            return table - self.along(("units", k), instance.convertible_salvage[k] * self.units)
        chances = count_chances(
            in_period(instance.returns, k, period), in_period(instance.returns_sd, k, period)
        )
        move = np.zeros((len(self.units), len(self.units)))
        for count, chance in enumerate(chances):
            move[self.units, np.minimum(self.units + count, self.units[-1])] += chance
        place = self.axes.index(("units", k))
        table = np.moveaxis(np.tensordot(table, move, (place, 1)), -1, place)
        return table + self.along(("units", k), instance.convertible_holding_cost[k] * self.units)

    def demand(self, table, j, period):
        """Back through the item's demand and its next arrival. Its later orders each wait a period more."""
        instance, stock = self.instance, self.stocks[j]
        sd = in_period(instance.sd_by_period, j, period)
        waits = not np.isnan(instance.backorder_cost[j])
        short_cost = instance.backorder_cost[j] if waits else instance.shortage_cost[j]
        left_cost = instance.holding_cost[j]
        if period == instance.periods - 1:
            short_cost, left_cost = instance.shortage_cost[j], -instance.salvage[j]
        arriving = self.orders if self.leads[j] else [0]
        move = np.zeros((len(stock), len(arriving), len(stock)))
        cost = np.zeros(len(stock))
        for count, chance in enumerate(count_chances(in_period(instance.mean_by_period, j, period), sd)):
            closing = stock - count
            cost += chance * np.where(closing < 0, -short_cost, left_cost) * closing
            for order in arriving:
                opening = (
                    (closing if waits else np.maximum(closing, 0)) + order + due(instance, j, period + 1)
                )
                move[stock - stock[0], order, np.clip(opening, stock[0], stock[-1]) - stock[0]] += chance
        table = np.tensordot(table, move, (self.axes.index(("stock", j)), 2))
        self.axes.remove(("stock", j))
        self.axes = [("due", j, axis[2] + 1) if axis[:2] == ("due", j) else axis for axis in self.axes]
        self.axes.append(("stock", j))
        if self.leads[j]:
            self.axes.append(("due", j, 1))
        else:
            table = table[..., 0]
        return table + self.along(("stock", j), cost)

    def buy(self, table, j):
        instance = self.instance
        amounts = np.arange(1, len(self.orders if self.leads[j] else self.stocks[j]))
        allowed = (amounts % instance.pack_size[j] == 0) & (amounts >= instance.min_purchase[j])
        allowed &= amounts <= instance.max_purchase[j]
        costs = np.where(allowed, instance.order_cost[j] + instance.purchase_cost[j] * amounts, np.inf)
        if self.leads[j]:
            axis = ("due", j, self.leads[j])
            table = (table + self.along(axis, [0.0, *costs])).min(axis=self.axes.index(axis))
            self.axes.remove(axis)
            return table
        best = table
        for amount, cost in zip(amounts[allowed], costs[allowed], strict=True):
            best = np.minimum(best, cost + self.moved(table, ("stock", j), amount))
        return best

    def convert(self, table, j):
        instance = self.instance
        best = table
        for amount in range(1, int(min(instance.max_convert[j] + 1, len(self.stocks[j])))):
            table = self.moved(table, ("stock", j), 1)
            by_class = [
                instance.conversion_cost[j, k] + self.moved(table, ("units", k), -1) for k in self.classes
            ]
            table = np.minimum.reduce(by_class)
            if amount >= instance.min_convert[j]:
                best = np.minimum(best, table + instance.setup_cost[j])
        return best

    def sell(self, table, k):
        income = self.along(("units", k), self.instance.convertible_salvage[k] * self.units)
        return np.minimum.accumulate(table + income, axis=self.axes.index(("units", k))) - income


def plain_run(instance, decide, demand, returns):
    """One run's cost, checking every rule on the way. `demand` and `returns` have a row a period."""
    periods, items = demand.shape
    units = instance.convertible_units.copy()
    stock = instance.stock.copy()
    longest_wait = int(instance.lead_time.max())
    on_order = [[due(instance, j, period) for period in range(periods + longest_wait)] for j in range(items)]
    cost = 0.0
    for period in range(periods):
        last = period == periods - 1
        step = decide(period + 1, units, stock, on_order)
        units = units - step.convert_from.sum(axis=0) - step.sell
        assert (units > -1e-9).all() and np.min(step.sell) >= 0
        cost -= np.sum(step.sell * instance.convertible_salvage)
        cost += units @ (-instance.convertible_salvage if last else instance.convertible_holding_cost)
        for j in range(items):
            cost += checked_spend(instance, j, step.convert_from[j], step.purchase[j])
            on_order[j][int(instance.lead_time[j])] += step.purchase[j]
            stock[j] += on_order[j].pop(0) + step.convert[j] - demand[period, j]
            if stock[j] >= 0:
                cost += stock[j] * (-instance.salvage[j] if last else instance.holding_cost[j])
            elif last or np.isnan(instance.backorder_cost[j]):
                cost -= stock[j] * instance.shortage_cost[j]
                stock[j] = 0
            else:
                cost -= stock[j] * instance.backorder_cost[j]
        units = units + returns[period]
    return cost


def checked_spend(instance, j, converted, bought):
    assert bought >= 0 and (converted >= 0).all() and not (converted % 1).any()
    spend = 0.0
    if bought:
        assert instance.min_purchase[j] <= bought <= instance.max_purchase[j]
        assert bought % instance.pack_size[j] == 0
        spend += instance.order_cost[j] + bought * instance.purchase_cost[j]
    if converted.any():
        assert instance.min_convert[j] <= converted.sum() <= instance.max_convert[j]
        spend += (
            instance.setup_cost[j] + converted[converted > 0] @ instance.conversion_cost[j, converted > 0]
        )
    return spend


def random_instance(seed, items=2, periods=6, **changes):
    """Slow movers with a trend, and a pool that covers part of their demand."""
    rng = np.random.default_rng(seed)
    price = rng.integers(100, 350, items)
    level = rng.uniform(0.8, 3.0, (items, 1))
    mean = level * (1 + rng.uniform(-0.5, 0.5, (items, 1)) * np.linspace(-1, 1, periods))
    arguments = {
        "periods": periods,
        "model": "poisson",
        "mean": mean.round(2).tolist(),
        "purchase_cost": price,
        "conversion_cost": (price * rng.uniform(0.3, 0.85, items)).round(),
        "shortage_cost": (price * rng.uniform(1.5, 4.0, items)).round(),
        "salvage": (price * rng.uniform(0.0, 0.25, items)).round(),
        "holding_cost": (price * rng.uniform(0.02, 0.07, items)).round(),
        "stock": rng.integers(0, 3, items),
        "convertible_units": round(level.sum() * rng.uniform(0.5, 3.5)),
        "convertible_salvage": 10,
        "convertible_holding_cost": 1,
        "returns": round(level.sum() * rng.uniform(0.0, 0.7), 1),
    }
    return Instance(**arguments | changes)
