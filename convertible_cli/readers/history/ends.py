"""What the dates show of a history's ends: periods not filled in yet, stray dates, and periods cut short.

All of it comes from the data. The clock is never asked.
"""

import numpy as np
from scipy.special import betaln

from convertible_cli import limits
from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.forecast.history import period_numbers
from convertible_cli.messages import Notice, argument
from convertible_cli.readers.history.dates import Dates
from convertible_cli.readers.history.spans import Bounds, first_days

# A gap is doubted when gaps like the file's others would be as long less often than this.
_BY_CHANCE = 0.005
# It must also be this many times the longest of them, and over this many days.
_TIMES_THE_LONGEST = 2
_LEAST_GAP = 31
# Beyond such a gap, a few dates or a small share of the entries are strays. More are history.
_MOST_STRAY_DATES = 3
_MOST_STRAY_SHARE = 0.02
_THIN = 0.5
_SEVERAL_ENTRIES = 3
_STRAYS_NAMED = 3
_ENOUGH_DATES = 10
_ENOUGH_PERIODS = 4
_LONG_WEEKEND = 3
_CLEARLY_LONGER = 1.5


def blank_end(dates: Dates, is_filled: Mask, bounds: Bounds) -> tuple[Mask, list[Notice]]:
    """The last dates that a sheet has laid out but not filled in. `is_filled` marks those with any entry."""
    blank = dates.days > dates.days[is_filled].max()
    if bounds.until is not None or not blank.any():
        return np.zeros(len(dates), dtype=bool), []
    first = int(np.flatnonzero(blank)[dates.days[blank].argmin()])
    return blank, [Notice("blank-end", f"The history is blank from {dates.cite(first)} on, and ends there.")]


def stray_dates(dates: Dates, entries: Indices, bounds: Bounds) -> tuple[Mask, list[Notice]]:
    """The few dates that lie far before or after the rest. `entries` counts each date's.

    An end that the user has named is not examined.
    """
    strays = np.zeros(len(dates), dtype=bool)
    examined = entries > 0
    if bounds.since is not None:
        examined &= dates.days >= bounds.since.first
    if bounds.until is not None:
        examined &= dates.days <= bounds.until.last
    days, group = np.unique(dates.days[examined], return_inverse=True)
    if len(days) < 3:
        return strays, []
    weights = np.bincount(group, entries[examined]).astype(float)
    early, late = _strays_at_each_end(np.diff(days), weights)
    notices = []
    if early and bounds.since is None:
        found = dates.days < days[early]
        notices.append(_stray_notice(dates, found & examined, entries, int(days[early]), "since"))
        strays |= found
    if late and bounds.until is None:
        found = dates.days > days[-late - 1]
        notices.append(_stray_notice(dates, found & examined, entries, int(days[-late - 1]), "until"))
        strays |= found
    return strays, notices


def _strays_at_each_end(gaps: Indices, weights: Floats) -> tuple[int, int]:
    """How many dates are strays at the start, and at the end."""
    reach_early = _reach(weights)
    reach_late = _reach(weights[::-1])
    inner = gaps[reach_early : len(gaps) - reach_late]
    if not inner.size:
        inner = gaps[[gaps.argmin()]]
    is_long = gaps > max(_TIMES_THE_LONGEST * inner.max(), _LEAST_GAP)
    # Other gaps that are only a little long are evidence that long ones happen.
    others = gaps[~is_long | ((gaps < gaps.max()) & (gaps <= _TIMES_THE_LONGEST**2 * inner.max()))]
    is_stray = is_long & (
        chance_of_gaps(gaps, others) < (_BY_CHANCE if _are_even(others) else _BY_CHANCE / 5)
    )
    is_stray |= is_long & (gaps > 366 * limits.HISTORY_GAP_YEARS)
    # Where every date has several entries and none is skipped, one skipped before a thin date is enough.
    usual = np.median(weights)
    if usual >= _SEVERAL_ENTRIES and _are_even(inner) and len(inner) > 2:
        skips_one = gaps > max(_CLEARLY_LONGER * inner.max(), _LEAST_GAP)
        is_stray |= skips_one & (np.minimum(weights[:-1], weights[1:]) <= _THIN * usual)
    early = _count_beyond(is_stray[:reach_early], gaps, weights)
    late = _count_beyond(is_stray[::-1][:reach_late], gaps[::-1], weights[::-1])
    return early, late


def _are_even(gaps: Indices) -> bool:
    return bool(gaps.max() < _CLEARLY_LONGER * gaps.min())


def _reach(weights: Floats) -> int:
    """How many of the first dates could be strays, by their number or by their share of the entries."""
    few = max(min(_MOST_STRAY_DATES, len(weights) // 6), 1)
    light = np.count_nonzero(np.cumsum(weights) <= _MOST_STRAY_SHARE * weights.sum())
    return max(few, min(int(light), len(weights) // 4))


def _count_beyond(is_stray: Mask, gaps: Indices, weights: Floats) -> int:
    """The most dates at the start that a stray gap cuts off, and that are not a run of ordinary ones."""
    for count in np.flatnonzero(is_stray)[::-1] + 1:
        is_thin = np.median(weights[:count]) <= _THIN * np.median(weights[count:])
        are_apart = is_stray[:count].all()
        is_brief = (
            count <= _MOST_STRAY_DATES and 5 * (gaps[: count - 1].sum() + gaps.min()) <= gaps[count - 1]
        )
        if is_thin or are_apart or is_brief:
            return int(count)
    return 0


def chance_of_gaps(gaps: Indices, usual: Indices) -> Floats:
    """The chance of a gap as long as each, if steps of the least usual gap have a sale at some rate."""
    step = usual.min()
    empty = np.maximum(np.rint(usual / step) - 1, 0).sum()
    skipped = np.maximum(np.rint(gaps / step) - 1, 0)
    # Jeffreys' prior for the rate, so that a file with no empty step yet may still have one.
    return np.exp(betaln(empty + 0.5 + skipped, len(usual) + 0.5) - betaln(empty + 0.5, len(usual) + 0.5))


def _stray_notice(dates: Dates, found: Mask, entries: Indices, nearest_day: int, name: str) -> Notice:
    strays = np.flatnonzero(found)
    strays = strays[np.argsort(-np.abs(dates.days[strays] - nearest_day))]
    nearest = int(np.argmax(dates.days == nearest_day))
    listed = " and ".join(dates.cite(int(index)) for index in strays[:_STRAYS_NAMED])
    if len(strays) > _STRAYS_NAMED:
        listed += f" and {len(strays) - _STRAYS_NAMED:,} more dates"
    verb = "lies" if len(strays) == 1 else "lie"
    side, edge = ("before", "start") if name == "since" else ("after", "end")
    outermost = str(np.datetime64(int(dates.days[strays[0]]), "D"))
    if dates.kinds[strays[0]] == "month":
        outermost = outermost[:-3]
    count = int(entries[found].sum())
    lost = "Its quantity is" if count == 1 else f"{count:,} quantities are"
    text = (
        f"{listed} {verb} far {side} the other dates, which {edge} at {dates.texts[nearest]}. "
        f"{lost} left out. Mend the date, or give {argument(name, outermost)} if it is right."
    )
    return Notice(
        "stray-date",
        text,
        dates=[dates.texts[at] for at in strays.tolist()],
        entries=count,
    )


def partial_ends(days: Indices, grain: str | None, period: str) -> tuple[bool, bool]:
    """Whether sorted, distinct dates start after their first period does, and end before their last does.

    `grain` is what each date stands for, which is shorter than `period`, or None for scattered days.
    """
    first, last = period_numbers(period, days[[0, -1]]).tolist()
    start, last_start, stop = first_days(period, np.array([first, last, last + 1])).tolist()
    before = np.arange(start, days[0])
    after = np.arange(days[-1] + 1, stop)
    if grain == "week":
        return len(before) >= 7, len(after) >= 7
    if grain == "month":
        months = period_numbers("month", days[[0, -1]])
        return bool(months[0] % 3 != 0), bool(months[1] % 3 != 2)
    if len(days) == 1:
        return False, False
    if _are_period_ends(days[:-1], period):
        # Each date closes its period, so the last is the day of the export.
        return False, len(after) > _LONG_WEEKEND

    # A weekday that never has a sale is not a missing day, nor is a lull of the usual length.
    is_open = np.ones(7, dtype=bool)
    if len(days) >= _ENOUGH_DATES:
        is_open = np.bincount(days % 7, minlength=7) > 0
    opened = np.cumsum(is_open[np.arange(days[0], days[-1] + 1) % 7])
    lulls = np.diff(opened[days - days[0]]) - 1
    starts_late = grain == "day" and is_open[before % 7].sum() > lulls.max()
    days_left = int(is_open[after % 7].sum())
    ends_early = days_left > min(np.quantile(lulls, 0.9), (stop - last_start) // 7)
    # A history of a few dates in a few periods cannot show what a lull is.
    is_brief = len(days) <= _ENOUGH_DATES and last - first < _ENOUGH_PERIODS
    return bool(starts_late), bool(ends_early and (is_brief or _is_no_lull(days_left, lulls)))


def _are_period_ends(days: Indices, period: str) -> bool:
    numbers = period_numbers(period, days)
    are_last_days = first_days(period, numbers + 1) - 1 - days <= _LONG_WEEKEND
    return bool(period != "week" and len(days) > 2 and (np.diff(numbers) == 1).all() and are_last_days.all())


def _is_no_lull(days_left: int, lulls: Indices) -> bool:
    """Whether so many days without a sale are too many for chance."""
    if days_left > _CLEARLY_LONGER * lulls.max():
        return True
    idle_share = lulls.sum() / (lulls.sum() + len(lulls))
    return bool(idle_share**days_left < _BY_CHANCE)
