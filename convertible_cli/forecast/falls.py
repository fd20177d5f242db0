"""Name a deep fall that nearly all items share at the end of a history.

Orders dated ahead look just like demand that has collapsed. The sales alone cannot tell which, so they stay.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtr

from convertible_cli.arrays import Floats
from convertible_cli.forecast.ends import comparable_sales, item_weights, sales_index
from convertible_cli.forecast.history import CYCLES, PERIODS_A_YEAR, History
from convertible_cli.messages import Notice, argument, as_notice

# A fall is deep when it leaves less than this share of the sales before it.
_DEEP = 1 / 3
# An item shares in the fall, or the season fails to explain it, below this share.
_CLEARLY_LOWER = 0.5
_TOGETHER = 0.7
_BY_CHANCE = 0.001
_LEAST_BEFORE = 4
_USUAL_PERIODS = 14


@dataclass(frozen=True)
class Fall:
    """From the history's row `start` to its end, sales are `share` of those in the rows `before`."""

    start: int
    share: float
    before: slice


def with_fall_named(history: History, *, from_file: bool = True) -> History:
    """The history, with a warning if it ends in a deep fall. `from_file` chooses the argument offered."""
    codes = {as_notice(warning).code for warning in history.warnings}
    if "deep-fall" in codes or (history.keep_outliers and "cut-off-period" in codes):
        return history
    fall = deep_fall(history)
    if fall is None:
        return history
    until = history.label(fall.start - 1)
    if from_file:
        shorten = f"give {argument('until', until)}"
        confirm = argument("until", history.label(len(history) - 1))
    else:
        shorten = f"use the history's before({fall.start})"
        confirm = argument("finished", history.last)
    text = (
        f"From {history.label(fall.start)} on, sales are {fall.share:.0%} of what they were, and that counts "
        f"as demand. If those are open orders or incomplete figures, {shorten}. "
        f"If demand really fell, give {confirm}."
    )
    notice = Notice("deep-fall", text, until=until, share=fall.share)
    return replace(history, warnings=(*history.warnings, notice))


def deep_fall(history: History) -> Fall | None:
    """A fall within the last year that lasts to the end, and that neither chance nor the season explains."""
    cycle = CYCLES[history.period]
    year = PERIODS_A_YEAR[history.period]
    usual_periods = max(cycle, _USUAL_PERIODS)
    if len(history) <= _LEAST_BEFORE:
        return None
    sales = comparable_sales(history, year + usual_periods)
    if np.isnan(sales[-1]).all():
        return None
    index, least_spread = sales_index(sales)

    start = _sharpest_step(np.sqrt(index), year, usual_periods)
    first = max(start - usual_periods, 0)
    before = index[first:start]
    after = index[start:]
    offset = len(history) - len(index)
    has_sales = (history.quantities[offset + start :] > 0).any()
    last_month = after[-max(year // 12, 1) :]
    if not has_sales or max(after.mean(), last_month.mean()) >= _DEEP * before.mean():
        return None
    if start >= cycle and after.mean() >= _CLEARLY_LOWER * np.resize(before[-cycle:], len(after)).mean():
        return None
    if _chance(before, after, least_spread) >= _BY_CHANCE or not _is_shared(
        sales[first:start], sales[start:]
    ):
        return None
    return Fall(offset + start, float(after.mean() / before.mean()), slice(offset + first, offset + start))


def _sharpest_step(roots: Floats, longest: int, usual_periods: int) -> int:
    """The row from which the rest lie most surely below the periods just before."""
    starts = np.arange(max(len(roots) - longest, _LEAST_BEFORE), len(roots))
    firsts = np.maximum(starts - usual_periods, 0)
    sums = np.concatenate([[0], np.cumsum(roots)])
    lengths = len(roots) - starts
    steps = (sums[starts] - sums[firsts]) / (starts - firsts) - (sums[-1] - sums[starts]) / lengths
    return int(starts[np.argmax(steps * np.sqrt(lengths))])


def _chance(before: Floats, after: Floats, least_spread: float) -> float:
    """How often periods like those before would average as little, by a t test on their roots."""
    spread = max(float(np.sqrt(before).std(ddof=1)), least_spread)
    error = spread * np.sqrt(1 / len(before) + 1 / len(after))
    return float(stdtr(len(before) - 1, (np.sqrt(after).mean() - np.sqrt(before).mean()) / error))


def _is_shared(before: Floats, after: Floats) -> bool:
    """Whether most of the items, by weight, fell."""
    selling = (before > 0).any(axis=0) & ~np.isnan(after).all(axis=0)
    weights = item_weights(before[:, selling])
    fell = np.nanmean(after[:, selling], axis=0) <= _CLEARLY_LOWER * np.nanmean(before[:, selling], axis=0)
    return bool(fell @ weights > _TOGETHER * weights.sum())
