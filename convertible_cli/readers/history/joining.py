"""The fifth stage: the sales of several files as one, with a warning where two seem to overlap."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, combinations

import numpy as np
import polars as pl

from convertible_cli.arrays import Indices
from convertible_cli.forecast.history import PERIODS, period_label, period_numbers
from convertible_cli.messages import Notice, argument
from convertible_cli.readers.history.dates import Dates
from convertible_cli.readers.history.periods import spacing
from convertible_cli.readers.history.sales import Sales

# Two files hold the same sales if this share of the figures that either has for a shared date are equal.
_MOSTLY_EQUAL = 0.5
_PAIRS_NAMED = 5


def join(files: Sequence[Sales]) -> Sales:
    """One list of entries. Every entry counts, even where files overlap."""
    if len(files) == 1:
        return files[0]
    names = list(dict.fromkeys(name for sales in files for name in sales.names))
    place_of = {name: place for place, name in enumerate(names)}
    items = [
        np.array([place_of[name] for name in sales.names], dtype=np.int32)[sales.what] for sales in files
    ]
    first_dates = list(accumulate((len(sales.dates) for sales in files), initial=0))
    first_entries = list(accumulate((len(sales.when) for sales in files), initial=0))
    return Sales(
        dates=_joined_dates([sales.dates for sales in files], first_dates),
        names=names,
        when=np.concatenate(
            [sales.when.astype(np.int32) + first_dates[at] for at, sales in enumerate(files)]
        ),
        what=np.concatenate(items),
        quantities=np.concatenate([sales.quantities for sales in files]),
        lists_every_period=all(sales.lists_every_period for sales in files),
        files=[summary for sales in files for summary in sales.files],
        widths=[width for sales in files for width in sales.widths],
        stock=[
            replace(one, start=first_entries[at]) for at, sales in enumerate(files) for one in sales.stock
        ],
        warnings=[*(notice for sales in files for notice in sales.warnings), *_overlaps(files, items)],
    )


def _joined_dates(parts: Sequence[Dates], starts: Sequence[int]) -> Dates:
    files = np.repeat(np.arange(len(parts)), [len(dates) for dates in parts])
    return Dates(
        kinds=[kind for dates in parts for kind in dates.kinds],
        days=np.concatenate([dates.days for dates in parts]),
        texts=[text for dates in parts for text in dates.texts],
        place=lambda index: parts[files[index]].place(index - starts[files[index]]),
        files=files,
        extra_weeks=np.concatenate([dates.extra_weeks for dates in parts]),
        is_fiscal=any(dates.is_fiscal for dates in parts),
        warnings=tuple(notice for dates in parts for notice in dates.warnings),
    )


def _overlaps(files: Sequence[Sales], items: Sequence[Indices]) -> list[Notice]:
    grains = [_grain(sales.dates) for sales in files]
    notices: list[Notice] = []
    for one, other in combinations(range(len(files)), 2):
        grain = max(grains[one], grains[other], key=PERIODS.index)
        ours = _numbers(files[one].dates, grain)
        theirs = _numbers(files[other].dates, grain)
        if ours.max() < theirs.min() or theirs.max() < ours.min():
            continue
        our_sums = _sums(files[one], ours, items[one])
        their_sums = _sums(files[other], theirs, items[other])
        labels = files[one].files[0].file, files[other].files[0].file
        notices += _same_sales(labels, grain, our_sums, their_sums) or _ending_apart(
            labels, grain, our_sums, their_sums
        )
        if len(notices) >= _PAIRS_NAMED:
            break
    return notices


def _grain(dates: Dates) -> str:
    if dates.kinds[0] != "day":
        return dates.kinds[0]
    days = np.unique(dates.days)
    return (len(days) > 1 and spacing(days)) or "day"


def _numbers(dates: Dates, grain: str) -> Indices:
    # An extra week has the day of the next year's first, and comes before it.
    return period_numbers(grain, dates.days - 7 * dates.extra_weeks)


def _sums(sales: Sales, numbers: Indices, items: Indices) -> pl.DataFrame:
    """Units by period and item, where there are any."""
    entries = pl.DataFrame({"period": numbers[sales.when], "item": items, "units": sales.quantities})
    sums = entries.filter(pl.col("units").is_finite()).group_by("period", "item").agg(pl.col("units").sum())
    return sums.filter(pl.col("units") != 0)


def _same_sales(
    labels: tuple[str, str], grain: str, ours: pl.DataFrame, theirs: pl.DataFrame
) -> list[Notice]:
    """Two stores sell the same items in the same months, but not the same amounts."""
    both = ours.join(theirs, on=["period", "item"])
    if both.is_empty():
        return []
    periods = both["period"].to_numpy()
    first = int(periods.min())
    last = int(periods.max())
    is_shared = pl.col("period").is_between(first, last) & pl.col("item").is_in(
        both["item"].unique().implode()
    )
    either = len(ours.filter(is_shared)) + len(theirs.filter(is_shared)) - len(both)
    equal = np.count_nonzero(np.isclose(both["units"], both["units_right"]))

    earlier, later = sorted((_span(ours), _span(theirs)))
    overlap = earlier[1] - later[0]
    follows_on = 2 * overlap < min(earlier[1] - earlier[0], later[1] - later[0])
    if equal >= _MOSTLY_EQUAL * either:
        sign = f"{equal:,} of their {either:,} figures there are equal"
    elif follows_on:
        sign = "otherwise one follows the other"
    else:
        return []
    span = period_label(grain, first) + (f" to {period_label(grain, last)}" if last > first else "")
    text = (
        f"{labels[0]} and {labels[1]} overlap in {span}, and {sign}. Both count, so the same sales may be "
        "counted twice. Take them out of one file."
    )
    return [Notice("histories-overlap", text, files=list(labels))]


def _ending_apart(
    labels: tuple[str, str], grain: str, ours: pl.DataFrame, theirs: pl.DataFrame
) -> list[Notice]:
    """Of two files that run side by side, the one exported earlier leaves the last periods short."""
    if ours.is_empty() or theirs.is_empty():
        return []
    (end, label, shorter), (later_end, _, _) = sorted(
        [(_span(ours)[1], labels[0], ours), (_span(theirs)[1], labels[1], theirs)], key=lambda file: file[0]
    )
    longest_lull = np.diff(np.unique(shorter["period"].to_numpy())).max(initial=1) - 1
    if later_end - end <= 2 * longest_lull + (7 if grain == "day" else 0):
        return []
    last = period_label(grain, end)
    text = (
        f"{label} ends at {last}, but the file beside it runs to {period_label(grain, later_end)}. Its sales "
        f"count as zero after its end. If it was only exported earlier, give {argument('until', last)}."
    )
    return [Notice("histories-end-apart", text, file=label)]


def _span(sums: pl.DataFrame) -> tuple[int, int]:
    periods = sums["period"].to_numpy()
    return int(periods.min()), int(periods.max())
