"""Ranges of one item's choices, and a quick lower bound on the priced cost of every choice in a range.

A box gives each of an item's sources, its classes and buying, a least and a most. Conversions count in units
and purchases in packs. The bound lets those counts be fractions, and takes the stock to be its expected
value, which by Jensen's inequality can only lower a convex cost. What is left is the paper's problem for one
item: fill from the cheapest source first, up to the stock that is worth that source's price.
"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.model.yields import LIKELY_SDS
from convertible_cli.solvers.shared.luck import most_luck
from convertible_cli.solvers.shared.options import Appraiser

# A count further than this from a whole number is a fraction.
_FRACTION = 1e-7
# Effort counts in sure choices. Averaging over this many results of a yield is as much work as pricing one.
_RESULTS_A_CHOICE = 16
_MOST_EFFORT = 10
_EFFORT_OF_A_FLOOR = 2.0


@dataclass(frozen=True, eq=False)
class Boxes:
    """A row a box, and a column a source. In a search the columns are in the order of `Sources`."""

    item: Indices
    low: Floats
    high: Floats

    def __len__(self) -> int:
        return len(self.item)

    def take(self, rows: Indices | Mask) -> "Boxes":
        return Boxes(self.item[rows], self.low[rows], self.high[rows])

    @classmethod
    def joined(cls, *parts: "Boxes") -> "Boxes":
        columns = zip(*((part.item, part.low, part.high) for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    @property
    def is_point(self) -> Mask:
        return np.asarray((self.low == self.high).all(axis=1))


class Reach:
    """What does not depend on prices: the most worth taking from each source, and the good units in one.

    Tables have a row an item, a column a class, and a last column for buying.
    """

    def __init__(self, appraiser: Appraiser) -> None:
        self.appraiser = appraiser
        allowed = appraiser.allowed
        costs = appraiser.costs
        resources = appraiser.task.resources

        # Caps that the shared limits imply are kept loose, so that it is a limit's price that holds it.
        most_of_class = 2 * resources.capacity[: resources.classes] + 2
        most_converted = np.minimum(allowed.most_converted[:, None], most_of_class)
        # Shared limits only make buying dearer, so no plan needs more than is wanted without them.
        wanted = np.maximum(costs.stock.units_wanted(costs.paid.purchase), allowed.required)
        wanted = np.minimum(wanted, resources.most_bought(len(costs)))
        most_packs = np.maximum(np.ceil(wanted / allowed.pack), allowed.fewest_packs)
        most_packs = np.minimum(most_packs, allowed.most_packs)
        self.most = np.column_stack([most_converted, most_packs]) * appraiser.is_open

        yields = np.ones(most_converted.shape) if costs.yields is None else costs.yields
        self.good_units = np.column_stack([yields, allowed.pack])
        open_classes = appraiser.is_open[:, :-1]
        best_yield = np.where(open_classes, yields, 0.0).max(axis=1)
        self.yields_differ = (open_classes & (yields < best_yield[:, None])).any(axis=1)
        self._luck = most_luck(appraiser, np.where(open_classes, yields, 1.0).min(axis=1))

        # Pricing a choice with many uncertain attempts takes as long as pricing many sure ones.
        attempts = np.minimum(np.maximum(costs.stock.demand.mean, 0.0), most_converted.sum(axis=1))
        widest_sd = 0.5 * np.sqrt(attempts)
        results = np.minimum(attempts, 2 * LIKELY_SDS * widest_sd)
        self.effort = 1 + appraiser.can_fail * np.minimum(results / _RESULTS_A_CHOICE, _MOST_EFFORT)
        self.effort *= np.where(appraiser.can_fail & (allowed.required > 0), _EFFORT_OF_A_FLOOR, 1.0)
        # With more sources a box takes longer to bound, and more cuts to bring down to a point.
        sources = np.maximum(appraiser.is_open.sum(axis=1) / 2, 1.0)
        self.effort *= np.where(appraiser.can_fail, sources, sources**2)

    def least_stock(self, item: Indices, attempts: Floats, yields: Floats) -> Floats:
        """With at most these attempts, no choice meets the floors with fewer expected good units."""
        failures = (attempts * (1 - yields)).sum(axis=1)
        return self.appraiser.allowed.required[item] - np.minimum(self._luck[item], failures)


class Sources:
    """Each item's open sources at given prices, the cheapest for a good unit first."""

    def __init__(self, reach: Reach, prices: Floats) -> None:
        self.reach = reach
        self.appraiser = appraiser = reach.appraiser
        self.allowed = appraiser.allowed
        rates = appraiser.task.resources.priced(appraiser.costs, prices)
        assert rates.setup is not None and rates.order is not None
        self.setup = rates.setup
        self.order = rates.order

        price = np.column_stack([rates.conversion, rates.purchase * self.allowed.pack])
        price_of_good = np.where(reach.most > 0, price / reach.good_units, np.inf)
        most_open = max(int((reach.most > 0).sum(axis=1).max()), 1)
        self.column = np.argsort(price_of_good, axis=1, kind="stable")[:, :most_open]
        self.most = self._sorted(reach.most)
        self.price = np.where(self.most > 0, self._sorted(price), 0.0)
        self.good_units = self._sorted(reach.good_units)
        self.buys = self.column == price.shape[1] - 1
        self.converts = ~self.buys
        self.wanted = appraiser.costs.stock.units_wanted(self._sorted(price_of_good).T).T

    def _sorted(self, table: Floats) -> Floats:
        return np.take_along_axis(table, self.column, axis=1)

    def units(self, item: Indices, counts: Floats) -> Floats:
        """Counts by source, as units from each class and then units bought."""
        units = np.zeros((len(item), self.reach.most.shape[1]))
        np.put_along_axis(units, self.column[item], counts, axis=1)
        units[:, -1] *= self.allowed.pack[item]
        return units

    def first_boxes(self) -> Boxes:
        """Four an item, which buy or do not and convert or do not, so that fixed costs are known in each."""
        count = len(self.most)
        fewest_packs = self.buys * self.allowed.fewest_packs[:, None]
        low = np.vstack([0 * fewest_packs, fewest_packs, 0 * fewest_packs, fewest_packs])
        high = np.vstack([0 * self.most, self.most * self.buys, self.most * self.converts, self.most])
        can_buy = (self.most * self.buys).any(axis=1)
        can_convert = (self.most * self.converts).any(axis=1)
        exists = np.concatenate([np.ones(count, dtype=bool), can_buy, can_convert, can_buy & can_convert])
        return self._tightened(Boxes(np.tile(np.arange(count), 4), low, high).take(exists))

    def _tightened(self, boxes: Boxes) -> Boxes:
        """Without the counts, and the boxes, that the fewest and most conversions or the floors rule out."""
        item = boxes.item
        converts = self.converts[item]
        least_sum = (boxes.low * converts).sum(axis=1, keepdims=True)
        most_sum = (boxes.high * converts).sum(axis=1, keepdims=True)
        fewest = self.allowed.fewest_converted[item, None] * (most_sum > 0)
        most = self.allowed.most_converted[item, None]
        low = np.where(converts, np.maximum(boxes.low, fewest - (most_sum - boxes.high)), boxes.low)
        high = np.where(converts, np.minimum(boxes.high, most - (least_sum - boxes.low)), boxes.high)
        boxes = Boxes(item, low, high).take(np.asarray((low <= high).all(axis=1)))
        if self.appraiser.task.required is None:
            return boxes
        return boxes.take(
            self.appraiser.meets_floors(boxes.item, self.units(boxes.item, self.fullest(boxes)))
        )

    def fullest(self, boxes: Boxes) -> Floats:
        """The choice in each box that gives the most stock."""
        converts = self.converts[boxes.item]
        spare = self.allowed.most_converted[boxes.item] - (boxes.low * converts).sum(axis=1)
        surest_first = np.argsort(-self.good_units[boxes.item], axis=1, kind="stable")
        room = np.take_along_axis((boxes.high - boxes.low) * converts, surest_first, axis=1)
        added = np.empty(room.shape)
        np.put_along_axis(added, surest_first, _fill_rows(room, spare[:, None]), axis=1)
        return np.where(converts, boxes.low + added, boxes.high)

    def relax(self, boxes: Boxes) -> tuple[Floats, Floats]:
        """Each box's bound, and the counts that reach it."""
        item = boxes.item
        converts = self.converts[item]
        good_units = self.good_units[item]
        converting = (boxes.high * converts).any(axis=1)
        buying = (boxes.high * self.buys[item]).any(axis=1)

        # Cheapest first is the best way to meet the fewest and most conversions only if all yield alike.
        alike = ~self.reach.yields_differ[item]
        least_sum = (boxes.low * converts).sum(axis=1)
        lacking = self.allowed.fewest_converted[item] * (converting & alike) - least_sum
        spare = np.where(alike, self.allowed.most_converted[item] - least_sum, np.inf)
        room = boxes.high - boxes.low
        low = boxes.low + _fill_rows(room * converts, lacking[:, None])
        high = np.where(converts, boxes.low + _fill_rows(room * converts, spare[:, None]), boxes.high)

        wanted = np.maximum(
            self.wanted[item], self.reach.least_stock(item, boxes.high * converts, good_units)[:, None]
        )
        sure = (low * good_units).sum(axis=1, keepdims=True)
        counts = low + _fill_rows((high - low) * good_units, wanted - sure) / good_units
        counts = np.clip(counts, low, high)
        paid = (
            (counts * self.price[item]).sum(axis=1)
            + self.setup[item] * converting
            + self.order[item] * buying
        )
        return paid + self._stock_cost(item, (counts * good_units).sum(axis=1)), counts

    def _stock_cost(self, item: Indices, held: Floats) -> Floats:
        """Stock comes in whole units, so the line between two whole amounts is still a lower bound."""
        stock = self.appraiser.costs.stock
        below = np.floor(held)
        cost = stock.take(item).cost(below)
        if (rows := np.flatnonzero(held > below)).size:
            above = stock.take(item[rows]).cost(below[rows] + 1)
            cost[rows] += (held - below)[rows] * (above - cost[rows])
        return cost

    def split(self, boxes: Boxes, counts: Floats, at_fractions: bool) -> Boxes:
        """Each box as two: cut at a relaxed count that is a fraction, or else across its widest side."""
        rows = np.arange(len(boxes))
        width = (boxes.high - boxes.low) * self.good_units[boxes.item]
        is_fraction = (np.abs(counts - np.rint(counts)) > _FRACTION) & at_fractions
        side = np.where(is_fraction.any(axis=1), is_fraction.argmax(axis=1), width.argmax(axis=1))
        low = boxes.low[rows, side]
        high = boxes.high[rows, side]
        count = counts[rows, side]
        # A side may reach far past anything of use, and halving would be slow to come back.
        middle = np.minimum(0.5 * (low + high), 2 * count + 2)
        cut = np.clip(np.floor(np.where(is_fraction[rows, side], count, middle)), low, high - 1)

        lower_high = boxes.high.copy()
        lower_high[rows, side] = cut
        upper_low = boxes.low.copy()
        upper_low[rows, side] = cut + 1
        item = np.tile(boxes.item, 2)
        halves = Boxes(item, np.vstack([boxes.low, upper_low]), np.vstack([lower_high, boxes.high]))
        # A half that can convert nothing is already among the first boxes.
        converted = (boxes.high * self.converts[boxes.item]).any(axis=1)
        still_converts = (halves.high * self.converts[item]).any(axis=1)
        return self._tightened(halves.take(still_converts == np.tile(converted, 2)))


def _fill_rows(room: Floats, total: Floats) -> Floats:
    """Fill each row from the left until it holds `total`, which may fall from one column to the next."""
    before = np.zeros(room.shape)
    np.cumsum(room[:, :-1], axis=1, out=before[:, 1:])
    return np.minimum(np.maximum(total - before, 0.0), room)
