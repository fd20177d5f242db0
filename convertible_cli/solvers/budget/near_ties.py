"""Prove a whole-unit plan by trying every combination of the items' nearly tied choices.

At the shadow prices each choice of an item has a loss against its best, and a plan costs the relaxed bound
plus those losses plus the worth of the money and units it leaves unused. So a plan within G of the bound
uses only choices whose losses add up to G or less. Where items have like margins, branch and bound is slow
and these combinations are few.
"""

from dataclasses import dataclass

import numpy as np

from convertible_cli.arrays import Floats, Indices
from convertible_cli.model.plan import Plan, item_costs, outlay
from convertible_cli.solvers.allocation import Allocation
from convertible_cli.solvers.budget.incumbent import Incumbent
from convertible_cli.solvers.curves import required_units, usable_units

_MOST_WORK = 12_000_000
_WORK_OF_A_STEP = 3_000
_WIDENINGS = 1.5 ** np.arange(-9.0, 1.0)


class _TooMuchWork(Exception):
    pass


@dataclass(frozen=True, eq=False)
class _Choices:
    """A row a choice: its item, its units from each class and then bought, and its loss."""

    item: Indices
    units: Floats
    loss: Floats


def search_near_ties(best: Incumbent, prices: Allocation) -> None:
    """Widen G until the plan is proved, or the work allowed is used up."""
    search = _Search(best, prices)
    try:
        for allowed in (best.cost - search.floor) * _WIDENINGS:
            if not best.gap:
                return
            allowed = min(allowed, best.cost - search.floor)
            reached = search.combine(allowed)
            best.bound = max(best.bound, min(reached, best.cost))
    except _TooMuchWork:
        return


class _Search:
    def __init__(self, best: Incumbent, prices: Allocation) -> None:
        self.best, self.instance, self.work = best, best.instance, 0
        instance = self.instance
        self.base = np.column_stack([prices.plan.convert_from, prices.plan.purchase])
        self.unit_cost = np.column_stack([instance.conversion_cost, instance.purchase_cost])
        required = required_units(instance, whole=True)
        self.required = np.zeros(len(instance)) if required is None else required
        # The resources are each class's units, and then money.
        self.shadow = np.append(prices.unit_values, prices.budget_price)
        held = usable_units(instance.convertible_units, whole=True)
        rows = np.arange(len(instance))
        self.base_value, self.base_use = self._value(rows, self.base), self._use(rows, self.base)
        self.held = np.append(held, best.budget)
        self.spare = self.held - self.base_use.sum(axis=0)
        all_salvaged = instance.convertible_salvage @ instance.convertible_units
        self.floor = float(self.base_value.sum() - all_salvaged - self.shadow @ self.held)

    def combine(self, allowed: float) -> float:
        """Offer the best plan whose losses are within `allowed`, and return the cost that no other beats."""
        choices = self._choices(allowed)
        gain = np.zeros(len(self.instance))
        np.minimum.at(gain, choices.item, choices.loss)
        # The base plan may miss an item's best choice by a rounding error.
        slack = allowed - gain.sum()
        counts = np.bincount(choices.item)
        change = self._use(choices.item, choices.units) - self.base_use[choices.item]
        use, loss, trail = np.zeros((1, len(self.shadow))), np.zeros(1), []
        open_ = np.flatnonzero(counts > 1)
        for item in open_[np.argsort(counts[open_], kind="stable")]:
            own = np.flatnonzero(choices.item == item)
            self._spend(len(loss) * len(own) // 8)
            state, choice = np.nonzero(loss[:, None] + choices.loss[own] <= slack)
            self._spend(len(state) * len(self.shadow))
            use, loss = use[state] + change[own[choice]], loss[state] + choices.loss[own[choice]]
            keep = self._undominated(use, loss)
            use, loss = use[keep], loss[keep]
            trail.append((state[keep], own[choice[keep]]))

        fits = (use <= self.spare + 1e-14 * self.held).all(axis=1)
        excess = np.where(fits, loss + (self.spare - use) @ self.shadow, np.inf)
        units, place = self.base.copy(), int(excess.argmin())
        for states, picks in reversed(trail):
            units[choices.item[picks[place]]], place = choices.units[picks[place]], states[place]
        if fits.any():
            self.best.offer(Plan(units[:, :-1], units[:, -1]))
        return self.floor + min(allowed + float(gain.sum()), float(excess.min()))

    def _choices(self, allowed: float) -> _Choices:
        """Walk out from the base plan a unit at a time. Convexity keeps the low-loss choices connected."""
        sources = self.base.shape[1]
        self._spend(len(self.base) * sources**3)
        single = np.eye(sources + 1, sources)
        moves = (single[:, None] - single)[~np.eye(sources + 1, dtype=bool)]
        layers = [np.empty((0, sources + 1)), np.column_stack([np.arange(len(self.base)), self.base])]
        losses = [np.zeros(len(self.base))]
        while len(layers[-1]):
            self._spend(len(layers[-1]) * len(moves) * sources)
            reached = (layers[-1][:, None] + np.pad(moves, ((0, 0), (1, 0)))).reshape(-1, sources + 1)
            reached = reached[self._allowed(reached[:, 0].astype(np.intp), reached[:, 1:])]
            rows = reached[:, 0].astype(np.intp)
            loss = self._value(rows, reached[:, 1:]) - self.base_value[rows]
            reached, loss = reached[loss <= allowed], loss[loss <= allowed]
            known = len(layers[-2]) + len(layers[-1])
            first = np.unique(np.vstack([*layers[-2:], reached]), axis=0, return_index=True)[1]
            fresh = first[first >= known] - known
            layers.append(reached[fresh])
            losses.append(loss[fresh])
        table = np.vstack(layers)
        return _Choices(table[:, 0].astype(np.intp), table[:, 1:], np.concatenate(losses))

    def _allowed(self, rows: Indices, units: Floats) -> np.ndarray:
        instance = self.instance
        return (
            ((units >= 0) & ((units == 0) | np.isfinite(self.unit_cost[rows]))).all(axis=1)
            & (units[:, -1] <= usable_units(instance.max_purchase[rows], whole=True))
            & (units[:, :-1].sum(axis=1) <= usable_units(instance.max_convert[rows], whole=True))
            & (units.sum(axis=1) >= self.required[rows])
        )

    def _use(self, rows: Indices, units: Floats) -> Floats:
        return np.column_stack([units[:, :-1], outlay(self.unit_cost[rows], units).sum(axis=1)])

    def _value(self, rows: Indices, units: Floats) -> Floats:
        cost = item_costs(self.instance, Plan(units[:, :-1], units[:, -1]), rows)
        return cost + self._use(rows, units) @ self.shadow

    def _undominated(self, use: Floats, loss: Floats) -> Indices:
        """Of the states that use the same units, those that cost less than every one that spends less."""
        cost = loss - use @ self.shadow
        order = np.lexsort((cost, np.rint(use[:, -1] / (1e-15 * self.best.size)), *use[:, :-1].T))
        group = np.append(0, np.cumsum((np.diff(use[order, :-1], axis=0) != 0).any(axis=1)))
        # Ranks let one running minimum serve all groups exactly.
        steps = np.rint(cost[order] / (1e-3 * self.best.tolerance))
        rank = np.unique(steps, return_inverse=True)[1] - group * len(order)
        return order[np.append(True, rank[1:] < np.minimum.accumulate(rank)[:-1])]

    def _spend(self, work: int) -> None:
        self.work += work + _WORK_OF_A_STEP
        if self.work > _MOST_WORK:
            raise _TooMuchWork
