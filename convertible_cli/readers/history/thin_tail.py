"""Leave out a few lines that trail on after a list of sales has ended, as open orders do."""

from dataclasses import replace

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.forecast.ends import without_doubtful_end
from convertible_cli.forecast.falls import deep_fall
from convertible_cli.forecast.history import PERIODS_A_YEAR, History
from convertible_cli.messages import Notice, argument
from convertible_cli.readers.history.periods import Calendar
from convertible_cli.readers.history.sales import Sales

# A tail is thin when its periods have this share of the usual lines,
_THIN = 0.15
# and all of them together have no more than this many usual months do. More lines are a drop that lasts.
_MOST_MONTHS_OF_LINES = 0.5


def without_thin_tail(history: History, sales: Sales, calendar: Calendar) -> History:
    """The history less a deep fall at its end, if that rests on very few lines."""
    if sales.lists_every_period or history.keep_outliers:
        return history
    fall = deep_fall(history)
    if fall is None:
        return history
    lines = _lines_by_period(history, sales, calendar)
    usual = float(lines[fall.before].mean())
    periods_a_month = max(PERIODS_A_YEAR[history.period] / 12, 1)
    # The fall may begin with the period in which the export was taken, which has more lines.
    for start in range(fall.start, min(fall.start + 2, len(history))):
        tail = lines[start:]
        is_thin = tail.mean() <= _THIN * usual
        if is_thin and tail.sum() <= _MOST_MONTHS_OF_LINES * periods_a_month * usual:
            notice = _notice(history, start, int(tail.sum()), usual)
            kept = history.between(0, start, "stray lines")
            return without_doubtful_end(replace(kept, finished=None, warnings=(*kept.warnings, notice)))
    return history


def _lines_by_period(history: History, sales: Sales, calendar: Calendar) -> Floats:
    rows = calendar.rows - (history.first - calendar.first)
    used = (rows >= 0) & (rows < len(history))
    return np.bincount(rows[used], sales.entries_by_date()[used], len(history)).astype(float)


def _notice(history: History, start: int, lines: int, usual: float) -> Notice:
    last = history.label(len(history) - 1)
    until = history.label(start - 1)
    span = last if start == len(history) - 1 else f"{history.label(start)} to {last}"
    text = (
        f"The history has only {lines:,} {'line' if lines == 1 else 'lines'} in {span}, after about "
        f"{usual:,.0f} a {history.period}. That looks like open orders or stray dates, and is left out. "
        f"Confirm it with {argument('until', until)}, "
        f"or give {argument('until', last)} if demand really fell."
    )
    return Notice("thin-tail", text, until=until, last=last, lines=lines)
