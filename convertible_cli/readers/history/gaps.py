"""Periods that a whole history skips, which are more often lost data than no demand."""

import numpy as np

from convertible_cli import limits
from convertible_cli.arrays import Indices, Mask
from convertible_cli.errors import InputError, quoted
from convertible_cli.forecast.history import period_label
from convertible_cli.messages import Notice, argument
from convertible_cli.readers.history.dates import Dates
from convertible_cli.readers.history.ends import chance_of_gaps
from convertible_cli.readers.history.spans import Bounds

# In a list of sales, a silence is worth a warning when it is this many days, and many times the usual one.
_LONG_SILENCE = 62
_TIMES_THE_USUAL = 10
_BY_CHANCE = 0.002


def gap_doubts(
    dates: Dates, rows: Indices, first: int, last: int, period: str, lists_every_period: bool, bounds: Bounds
) -> tuple[Mask, list[Notice]]:
    """The periods from `first` to `last` that no file covers, and warnings. `rows` has each date's."""
    count = last + 1 - first
    used = np.flatnonzero((rows >= 0) & (rows < count))
    order = used[np.unique(dates.days[used], return_index=True)[1]]
    gaps = np.diff(dates.days[order])
    if bounds.since is None and bounds.until is None:
        _refuse_decades(dates, order, gaps)

    unobserved = np.zeros(count, dtype=bool)
    notices = []
    between_files = _lies_between_files(dates, used, order)
    skipped = np.diff(rows[order]) - 1
    is_unusual = skipped > 0
    if lists_every_period:
        is_unusual &= (period != "day") | (gaps > 7)
    elif gaps.size:
        is_long = gaps > max(_LONG_SILENCE, _TIMES_THE_USUAL * np.median(gaps))
        is_longest = gaps > max(2 * gaps[~between_files].max(initial=0), 7)
        is_unusual &= is_long | _stands_alone(gaps) | (between_files & is_longest)

    for gap in np.flatnonzero(is_unusual & between_files).tolist():
        unobserved[rows[order[gap]] + 1 : rows[order[gap + 1]]] = True
    for among, outcome in (
        (between_files, f"No file covers those {period}s, so they are not observed."),
        (
            ~between_files,
            f"Each {period} skipped counts as zero demand; write NA for one that was not observed.",
        ),
    ):
        if (is_unusual & among).any():
            gap = int(np.argmax(skipped * (is_unusual & among)))
            text = (
                f"The history has nothing between {dates.cite(order[gap])} and {dates.cite(order[gap + 1])}."
            )
            notices.append(Notice("history-gap", f"{text} {outcome}"))

    after = int(rows[order[-1]]) + 1
    if after < count and not (rows == count).any():
        unobserved[after:] = lists_every_period
        outcome = "is not observed" if lists_every_period else "counts as zero demand"
        text = (
            f"The history ends at {dates.cite(order[-1])}, and each {period} from there to "
            f"{argument('until', period_label(period, last))} {outcome}."
        )
        notices.append(Notice("history-gap", text))
    return unobserved, notices


def _stands_alone(gaps: Indices) -> Mask:
    """The longest gap, if no file with gaps like the others would have it anywhere."""
    others = np.sort(gaps)[:-1]
    if not others.size:
        return np.zeros(1, dtype=bool)
    is_long = gaps > max(_LONG_SILENCE, 2 * others[-1])
    return is_long & (len(gaps) * chance_of_gaps(gaps, others) < _BY_CHANCE)


def _lies_between_files(dates: Dates, used: Indices, order: Indices) -> Mask:
    """For each gap between neighbouring dates, whether no one file has dates on both sides of it."""
    between = np.ones(len(order) - 1, dtype=bool)
    for file in np.unique(dates.files[used]):
        own = dates.days[used[dates.files[used] == file]]
        start, stop = np.searchsorted(dates.days[order], [own.min(), own.max()])
        between[start:stop] = False
    return between


def _refuse_decades(dates: Dates, order: Indices, gaps: Indices) -> None:
    """Too many dates to be strays, yet too far from the rest to be history, are likely placeholders."""
    if gaps.max(initial=0) <= 366 * limits.HISTORY_GAP_YEARS:
        return
    gap = int(np.argmax(gaps))
    far, near = order[gap], order[gap + 1]
    if 2 * gap >= len(gaps):
        far, near = near, far
    text = (
        f"is {gaps[gap] / 365.25:,.0f} years from the nearest other date, {quoted(dates.texts[near])}. "
        f"Mend it, or say which periods to use with {argument('since')} or {argument('until')}."
    )
    raise InputError(dates.problem(int(far), text))
