"""A typed column as the text that a person would write for its values."""

import json
import re

import polars as pl

_OFFSET = re.compile(r"(?:UTC|GMT)?([-+])([0-9]{1,2}):?([0-9]{2})")
_UUID_BYTES = 16
_LONGEST_KEY_BYTES = 64
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_WEEK_ENDS = ("SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT")
_FIRST_WEEK = -10
"""pandas' week 0 that ends on a Sunday starts this many days from 1970."""

_SECONDS_A_PERIOD = {"D": 86_400, "h": 3600, "H": 3600, "min": 60, "T": 60, "s": 1, "S": 1}
_NOT_A_TIME = -(2**63)


def as_text(column: pl.Series) -> pl.Series:
    """Null where the column is null or empty."""
    kind = column.dtype
    if isinstance(kind, pl.Extension):
        values = column.ext.storage()
        if kind.ext_name() == "pandas.period":
            return _periods(values, json.loads(kind.ext_metadata() or "{}")["freq"])
        return as_text(values)
    if isinstance(kind, pl.Datetime):
        return _moments(_local_time(column, kind))
    if kind.is_float():
        return column.cast(pl.String).str.strip_suffix(".0")
    try:
        if kind == pl.Binary:
            return _bytes(column)
        if kind.is_nested():
            # A gap in a list must show, or the rest would move up or the whole list count as blank.
            entries = column.cast(pl.List(pl.String)).list.eval(pl.element().fill_null("null"))
            column = entries.list.join("; ")
        return column.cast(pl.String).replace("", None)
    except pl.exceptions.PolarsError:
        # A picture or a duration matters only if its column is used, and then it is no number.
        return pl.Series([str(kind)] * len(column), dtype=pl.String)


def _local_time(column: pl.Series, kind: pl.Datetime) -> pl.Series:
    """polars knows zones only by name, so one such as +05:30 is added to the time by hand."""
    offset = _OFFSET.fullmatch(kind.time_zone or "")
    if offset is None:
        return column
    sign, hours, minutes = offset.groups()
    in_utc = column.to_physical().cast(pl.Datetime(kind.time_unit))
    return in_utc.dt.offset_by(f"{sign.strip('+')}{int(hours)}h{int(minutes)}m")


def _moments(column: pl.Series) -> pl.Series:
    return column.dt.to_string("%Y-%m-%dT%H:%M:%S").str.strip_suffix("T00:00:00")


def _bytes(column: pl.Series) -> pl.Series:
    """Text where the bytes are text. Otherwise they are keys, such as UUIDs, and must stay distinct."""
    sizes = set(column.bin.size().drop_nulls().unique())
    try:
        texts = column.cast(pl.String)
        if not texts.str.contains(r"[\x00-\x08]").any():
            return texts.replace("", None)
    except pl.exceptions.PolarsError:
        if max(sizes) > _LONGEST_KEY_BYTES:
            raise
    digits = column.bin.encode("hex")
    if sizes == {_UUID_BYTES}:
        return digits.str.replace("(.{8})(.{4})(.{4})(.{4})", "${1}-${2}-${3}-${4}-")
    return digits


def _periods(counts: pl.Series, frequency: str) -> pl.Series:
    """pandas counts periods from 1970. Each becomes its month or quarter, or else its first day."""
    unit, _, end = frequency.lstrip("0123456789").partition("-")
    counts = counts.replace(_NOT_A_TIME, None)
    if unit == "W":
        first_days = 7 * counts + _FIRST_WEEK + _WEEK_ENDS.index(end or "SUN")
        return _moments(pl.from_epoch(first_days, "d").cast(pl.Datetime))
    if unit in _SECONDS_A_PERIOD:
        return _moments(pl.from_epoch(counts * _SECONDS_A_PERIOD[unit], "s"))
    if unit == "M":
        return _months(counts)
    if unit == "Q" and end in ("", "DEC", "MAR", "JUN", "SEP"):
        quarters = counts + (_MONTHS.index(end or "DEC") - 11) // 3
        return (1970 + quarters // 4).cast(pl.String) + "-Q" + (quarters % 4 + 1).cast(pl.String)
    # A year or an odd quarter would pass for a month or a day, so it is left as words that are no date.
    return f"period {frequency} number " + counts.cast(pl.String)


def _months(counts: pl.Series) -> pl.Series:
    return (1970 + counts // 12).cast(pl.String) + "-" + (counts % 12 + 1).cast(pl.String).str.zfill(2)
