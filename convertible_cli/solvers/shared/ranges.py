"""An item with too many good options to list, as part of an integer program.

Its counts x from each source (packs, for buying) are whole variables within a range. For converting and for
buying, a switch z of 0 or 1 carries the fixed cost, with  fewest × z ≤ Σ x ≤ most × z.  The convex cost of
its expected stock is replaced by tangent lines, which lie below it. So the program's bound is a true one,
and for an item whose conversions cannot fail, its cost is exact once a line touches the answer.
"""

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.model.costs import Rates, StockCost
from convertible_cli.solvers.highs import Program
from convertible_cli.solvers.shared.boxes import Boxes, Reach

# The program has five blocks of rows, each with a row an item. Converting comes before buying.
_STOCK_ROWS = 0
_MOST_ROWS = 1
_FEWEST_ROWS = 3

_EVEN_TANGENTS = 17
_NEAR_TANGENTS = np.array([1, 2, 3, 4, 5, 6, 8, 11, 16, 23, 32, 64, 128, 256, 1024])


class Ranges:
    """`boxes` has a box an item, with a column a class and then packs bought."""

    def __init__(self, reach: Reach, boxes: Boxes, centre: Floats) -> None:
        """`centre` is the units of each item's best option, near which its cost is drawn most closely."""
        self.item = item = boxes.item
        appraiser = reach.appraiser
        self._allowed = appraiser.allowed
        self._costs = appraiser.costs.take(item)
        self._resources = appraiser.task.resources.take(item)
        self._good_units = reach.good_units[item]
        self._low = boxes.low
        self._room = boxes.high - boxes.low
        self._lowest_stock = (boxes.low * self._good_units).sum(axis=1)
        highest_stock = (boxes.high * self._good_units).sum(axis=1)
        least_stock = reach.least_stock(item, boxes.high[:, :-1], self._good_units[:, :-1])
        self._start = np.floor(np.maximum(self._lowest_stock, least_stock))
        self._least_stock = np.maximum(self._lowest_stock, least_stock)

        evenly = self._start + np.linspace(0, 1, _EVEN_TANGENTS)[:, None] * (highest_stock - self._start)
        offsets = np.concatenate([-_NEAR_TANGENTS, [0], _NEAR_TANGENTS])[:, None]
        self._touching = np.floor(np.vstack([evenly, self._held(centre) + offsets]))
        self._highest = np.maximum(np.ceil(highest_stock), self._start)

    def __len__(self) -> int:
        return len(self.item)

    def _held(self, units: Floats) -> Floats:
        return (units[:, :-1] * self._good_units[:, :-1]).sum(axis=1) + units[:, -1]

    def touch(self, units: Floats) -> bool:
        """Add tangents at these choices. Says whether any of them is new."""
        held = np.floor(self._held(units))
        is_new = not ((self._touching == held) | (self._touching == held - 1)).any(axis=0).all()
        self._touching = np.vstack([self._touching, held - 2, held - 1, held, held + 1])
        return is_new

    def _per_count(self, rates: Rates) -> tuple[Floats, Floats]:
        """What one count of each source takes, and what each of the two switches takes."""
        each = np.column_stack([rates.conversion, rates.purchase * self._good_units[:, -1]])
        fixed = np.zeros((len(self), 2))
        for switch, amounts in enumerate((rates.setup, rates.order)):
            if amounts is not None:
                fixed[:, switch] = amounts
        return np.where(np.isfinite(each), each, 0.0), fixed

    def least_use(self) -> Floats:
        """What the low ends take of each limit, fixed amounts aside. The program's counts start there."""
        others = [(self._per_count(rates)[0] * self._low).sum() for rates in self._resources.rates]
        return np.append(self._low[:, :-1].sum(axis=0), others)

    def row_bounds(self) -> tuple[Floats, Floats]:
        """The stock rows are equations. Those for the most are ≤ 0, and those for the fewest ≥ 0."""
        stock = self._start - self._lowest_stock
        zero = np.zeros(2 * len(self))
        endless = np.full(2 * len(self), np.inf)
        return np.concatenate([stock, -endless, zero]), np.concatenate([stock, zero, endless])

    def add_to(self, program: Program, first_row: int, money_unit: float, use_unit: Floats) -> float:
        """Add the columns. The limits are the program's first rows. Returns the cost that they leave out."""
        rows = first_row + np.arange(5 * len(self)).reshape(5, len(self))
        price, fixed_cost = self._per_count(self._costs.paid)
        price[:, :-1] += self._costs.unit_salvage
        self._add_counts(program, rows, price / money_unit, use_unit)
        self._add_switches(program, rows, fixed_cost / money_unit, use_unit)
        at_start = self._add_stock(program, rows, money_unit)
        return at_start + float((price * self._low).sum())

    def _add_counts(self, program: Program, rows: Indices, price: Floats, use_unit: Floats) -> None:
        classes = self._resources.classes
        self._cells = np.nonzero(self._room)
        owner, source = self._cells
        buys = (source == classes).astype(int)
        of_classes = np.eye(classes + 1, classes)[source]
        of_others = [self._per_count(rates)[0][owner, source] for rates in self._resources.rates]
        self._columns = program.add_table(
            price[owner, source],
            self._room[owner, source],
            np.column_stack([of_classes, *of_others]) / use_unit,
            (rows[_STOCK_ROWS, owner], self._good_units[owner, source]),
            (rows[_MOST_ROWS + buys, owner], 1.0),
            (rows[_FEWEST_ROWS + buys, owner], 1.0),
            whole=True,
        )

    def _add_switches(self, program: Program, rows: Indices, fixed_cost: Floats, use_unit: Floats) -> None:
        allowed = self._allowed
        converting = (slice(-1), allowed.fewest_converted, allowed.most_converted)
        buying = (slice(-1, None), allowed.fewest_packs, allowed.most_packs)
        for buys, (sources, fewest, most) in enumerate((converting, buying)):
            low = self._low[:, sources].sum(axis=1)
            room = np.minimum(self._room[:, sources].sum(axis=1), most[self.item] - low)
            lacking = np.maximum(fewest[self.item] - low, 0.0)
            of_classes = np.zeros((len(self), self._resources.classes))
            of_others = [self._per_count(rates)[1][:, buys] for rates in self._resources.rates]
            program.add_table(
                fixed_cost[:, buys],
                1.0,
                np.column_stack([of_classes, *of_others]) / use_unit,
                (rows[_MOST_ROWS + buys], -room),
                (rows[_FEWEST_ROWS + buys], -lacking),
                whole=True,
                lower=low > 0,
            )

    def _add_stock(self, program: Program, rows: Indices, money_unit: float) -> float:
        """A column for each tangent line. Returns the cost where the lines start."""
        touching = np.clip(self._touching, self._start, self._highest)
        lengths, slopes, at_start = _tangents(self._costs.stock, np.vstack([self._start, touching]))
        line, owner = np.nonzero(lengths > 0)
        # The first line is at least a unit long, so it holds the fraction by which a floor passes the start.
        is_first = line == (lengths > 0).argmax(axis=0)[owner]
        needed = np.where(is_first, (self._least_stock - self._start)[owner], 0.0)
        entry = (rows[_STOCK_ROWS, owner], -1.0)
        program.add(slopes[line, owner] / money_unit, lengths[line, owner], entry, lower=needed)
        return at_start

    def units(self, values: Floats) -> Floats:
        """Each item's choice in the program's answer."""
        units = self._low.copy()
        units[self._cells] += np.rint(values[self._columns])
        units[:, -1] *= self._good_units[:, -1]
        return units


def _tangents(stock: StockCost, points: Floats) -> tuple[Floats, Floats, float]:
    """The lines from each point to one unit more, as lengths and slopes, and the cost where they start."""
    points = np.sort(points, axis=0)
    height = stock.cost(points)
    slopes = stock.cost(points + 1) - height
    gaps = np.diff(points, axis=0)
    turns = np.diff(slopes, axis=0)
    run = (slopes[1:] * gaps - np.diff(height, axis=0)) / np.where(turns > 0, turns, 1.0)
    crossings = points[:-1] + np.clip(run, np.minimum(gaps, 1.0), gaps)
    ends = np.vstack([points[0], crossings, np.full(points.shape[1], np.inf)])
    return np.diff(ends, axis=0), slopes, float(height[0].sum())
