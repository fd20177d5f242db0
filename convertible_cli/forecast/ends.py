"""Tell from the sales alone when the end of a history is not demand: zeros filled in, or a period cut off.

Both faults strike every item at once, and neither happened a cycle earlier. The clock is never asked.
"""

from dataclasses import replace

import numpy as np
from scipy.special import stdtr

from convertible_cli.arrays import Floats
from convertible_cli.forecast.history import CYCLES, PERIODS_A_YEAR, History
from convertible_cli.forecast.runs import chance_of_no_sales
from convertible_cli.messages import Notice, argument

# An end is doubted when sales like the earlier ones would give it less often than this.
_BY_CHANCE = 0.003
# A period with more than this share of its usual sales moves a plan too little to be worth leaving out.
_NEARLY_WHOLE = 0.85
# The share of the items, by weight, that must fall together.
_TOGETHER = 0.7
# An item weighs (mean / sd)², but no more than this, so that one very steady item cannot speak for all.
_MOST_WEIGHT = 25.0
_LEAST_SPREAD = 0.005
_FAST_MOVER = 10.0
_LEVEL_PERIODS = 5
_LEAST_ERRORS = 3
_SPIKE_ERRORS = 3.0
_PERIODS_COMPARED = 36
_MOST_ITEMS = 5_000


def without_doubtful_end(history: History, *, from_file: bool = True) -> History:
    """The history less a zero-filled tail and a cut-off last period, with a warning for each.

    Nothing is left out up to `history.finished`. With `keep_outliers` the end stays, and is only named.
    `from_file` says which argument the warnings offer: a reader's `until`, or else `finished`.
    """
    if is_finished(history):
        return history
    kept = history
    doubts: list[tuple[str, str, int]] = []

    zeros = _filled_zeros(kept)
    if zeros:
        stop = len(kept) - zeros
        span = kept.label(stop) if zeros == 1 else f"{kept.label(stop)} to {kept.label(len(kept) - 1)}"
        text = f"Nothing at all was sold in {span}, which looks like zeros filled in ahead of the sales."
        doubts.append(("zero-filled-end", text, kept.last))
        kept = kept.between(0, stop, "zero-filled")

    share = None if is_finished(kept) else _cut_off_share(kept)
    if share is not None:
        text = (
            f"The last {kept.period}, {kept.label(len(kept) - 1)}, has {share:.0%} of the usual sales, "
            "which looks like an export taken before it ended."
        )
        doubts.append(("cut-off-period", text, kept.last))
        kept = kept.between(0, len(kept) - 1, "unfinished")

    if not doubts:
        return history
    notices = [_notice(history, *doubt, from_file) for doubt in doubts]
    if history.keep_outliers:
        kept = history
    return replace(kept, finished=kept.last, warnings=(*history.warnings, *notices))


def ends_in_a_real_fall(history: History) -> bool:
    """Whether the last period looks cut off, and yet is known to be over."""
    return is_finished(history) and bool(_filled_zeros(history) or _cut_off_share(history))


def is_finished(history: History) -> bool:
    """Whether the last period is known to be over."""
    return history.finished is not None and history.last <= history.finished


def _notice(history: History, code: str, observation: str, last: int, from_file: bool) -> Notice:
    label = history.label(last - history.first)
    if history.keep_outliers:
        outcome = f"It counts as demand because of {argument('keep_outliers', True)}."
    else:
        overrule = argument("until", label) if from_file else argument("finished", last)
        outcome = f"It is left out. If demand really fell, give {overrule}."
    return Notice(code, f"{observation} {outcome}", last=label)


def _filled_zeros(history: History) -> int:
    """How many of the last periods have no sales at all, if that is too many to be a lull. Otherwise 0."""
    if (history.quantities[-1] > 0).any():
        return 0
    selling = np.flatnonzero((history.quantities > 0).any(axis=1))
    if not selling.size:
        return 0
    stop = int(selling[-1]) + 1
    zeros = len(history) - stop
    if np.isnan(history.quantities[stop:]).all():
        return 0
    in_stock = history.time_in_stock()
    last_sellers = history.quantities[stop - 1] > 0
    if in_stock is not None and (in_stock[stop, last_sellers] < 1).all():
        return 0
    # Sheets are laid out up to a year ahead. A lone item that is silent for longer has stopped selling.
    if zeros >= PERIODS_A_YEAR[history.period] and last_sellers.sum() == 1:
        return 0

    totals = np.nansum(history.quantities, axis=1, keepdims=True)
    totals[np.isnan(history.quantities).all(axis=1)] = np.nan
    chance = chance_of_no_sales(totals, np.array([stop]), CYCLES[history.period])
    return zeros if chance[0] < _BY_CHANCE else 0


def _cut_off_share(history: History) -> float | None:
    """The last period's sales as a share of the usual, if they fell too far and too widely for chance."""
    cycle = CYCLES[history.period]
    sales = comparable_sales(history, max(cycle + _PERIODS_COMPARED, PERIODS_A_YEAR[history.period]))
    if len(sales) < _LEAST_ERRORS + 2 or np.isnan(sales[-1]).all():
        return None
    index, least_spread = sales_index(sales)

    plain = _recent_level(index)
    seasonal = _level_with_season(index, cycle)
    expected = plain
    if np.count_nonzero(seasonal[:-1] > 0) >= 2 * _LEAST_ERRORS:
        expected = min(plain, seasonal, key=lambda guess: _root_errors(index, guess)[1])
    shares = index / np.where(expected > 0, expected, np.nan)
    share = float(shares[-1])
    if not (0 < share < _NEARLY_WHOLE and plain[-1] > 0):
        return None

    fell_last_cycle_too = index[-1] >= _NEARLY_WHOLE * seasonal[-1]
    drop_has_lasted = share >= _NEARLY_WHOLE * shares[-2] > 0
    has_fallen_as_far = ((shares[:-1] > 0) & (shares[:-1] <= share)).any()
    if fell_last_cycle_too or drop_has_lasted or has_fallen_as_far:
        return None
    if not _fell_together(sales, expected[-1] / plain[-1] * (1 + share) / 2):
        return None

    count, spread = _root_errors(index, expected)
    spread = max(spread, least_spread / np.sqrt(expected[-1]))
    if count < _LEAST_ERRORS or stdtr(count, (np.sqrt(share) - 1) / spread) >= _BY_CHANCE:
        return None
    return share


def comparable_sales(history: History, periods: int) -> Floats:
    """The last periods of the items that sell often enough to show a fall. Stock-outs are NaN."""
    step = max(-(-len(history.names) // _MOST_ITEMS), 1)
    sales = history.quantities[-periods:, ::step]
    in_stock = history.time_in_stock()
    if in_stock is not None:
        sales = np.where(in_stock[-periods:, ::step] < 1, np.nan, sales)
    sales = sales[:, np.count_nonzero(sales[:-1] > 0, axis=0) >= _LEAST_ERRORS]
    # Part of a period would still hold some sales of a fast mover. With none, it has stopped on its own.
    has_stopped = (sales[-1] == 0) & (sales[-1 - _LEVEL_PERIODS : -1] >= _FAST_MOVER).all(axis=0)
    return sales[:, ~has_stopped]


def item_weights(sales: Floats) -> Floats:
    """How much each item says about a fall that all of them share."""
    square = np.nanmean(sales, axis=0) ** 2
    return square / np.maximum(np.nanvar(sales, axis=0), square / _MOST_WEIGHT)


def sales_index(sales: Floats) -> tuple[Floats, float]:
    """Each period's sales over all items, near 1, and the least sd that the root of this index can have.

    Whole units arriving at random vary that much, however even the few periods seen happen to be.
    """
    mean = np.nanmean(sales[:-1], axis=0)
    weights = item_weights(sales[:-1])
    weight_seen = ~np.isnan(sales) @ weights
    index = np.nan_to_num(sales) @ (weights / mean) / np.where(weight_seen > 0, weight_seen, np.nan)
    is_count = (np.nan_to_num(sales) % 1 == 0).all(axis=0)
    variance = (weights**2 * is_count / mean).sum() / weights.sum() ** 2
    return np.where(np.isnan(index), np.nanmedian(index), index), max(np.sqrt(variance) / 2, _LEAST_SPREAD)


def _fell_together(sales: Floats, share: float) -> bool:
    """Whether most of the items sold no more in the last period than this share of their recent sales."""
    recent = sales[-1 - _LEVEL_PERIODS : -1]
    selling = (recent > 0).any(axis=0) & ~np.isnan(sales[-1])
    recent = recent[:, selling]
    weights = item_weights(recent)
    fell = sales[-1, selling] <= share * np.nanmean(recent, axis=0)
    return bool(fell @ weights > _TOGETHER * weights.sum())


def _recent_level(index: Floats) -> Floats:
    """For each period, the median of the few before it. NaN for the first."""
    padded = np.concatenate([np.full(_LEVEL_PERIODS, np.nan), index[:-1]])
    windows = np.sort(np.lib.stride_tricks.sliding_window_view(padded, _LEVEL_PERIODS), axis=1)
    known = np.count_nonzero(~np.isnan(windows), axis=1)
    rows = np.arange(len(index))
    return (windows[rows, (known - 1) // 2] + windows[rows, known // 2]) / 2


def _level_with_season(index: Floats, cycle: int) -> Floats:
    """For each period, its usual value in earlier cycles, times the recent growth. NaN in the first cycle."""
    expected = np.full(len(index), np.nan)
    if len(index) > cycle:
        earlier = index[:-cycle].copy()
        for row in range(cycle, len(earlier)):
            earlier[row] = (earlier[row] + earlier[row - cycle]) / 2
        growth = _recent_level(index[cycle:] / np.where(earlier > 0, earlier, np.nan))
        expected[cycle:] = earlier * np.where(np.isnan(growth), 1.0, growth)
    return expected


def _root_errors(index: Floats, expected: Floats) -> tuple[int, float]:
    """How many earlier periods had an expectation, and the typical error in the root of their share of it."""
    known = expected[:-1] > 0
    if not known.any():
        return 0, np.inf
    errors = np.sqrt(index[:-1][known] / expected[:-1][known]) - 1
    # A past spike says nothing of how far sales can fall.
    errors = np.minimum(errors, _SPIKE_ERRORS * np.median(np.abs(errors)))
    return len(errors), float(np.sqrt(np.mean(errors**2)))
