"""Parquet as pandas and Arrow write it. Their notes are written here by hand, so neither is needed."""

import io
import json
import os
import uuid
from pathlib import Path

import polars as pl
import pytest

from convertible_cli import limits
from convertible_cli.readers.tables.parquet.footer import unpacked_size
from tests.readers.files import HEADER, ROWS
from tests.readers.tables.writers import table_in

ITEMS = pl.DataFrame(ROWS, HEADER, orient="row")
UNNAMED = "__index_level_0__"


def saved(frame, *index):
    out = io.BytesIO()
    frame.write_parquet(out, metadata={"pandas": json.dumps({"index_columns": index})})
    return out.getvalue()


def steps(name, start, stop, step):
    return {"kind": "range", "name": name, "start": start, "stop": stop, "step": step}


def with_index(frame, values):
    return saved(frame.with_columns(pl.Series(UNNAMED, values)), UNNAMED)


@pytest.mark.parametrize(
    ("content", "names", "codes"),
    [
        (saved(ITEMS.drop("name"), steps("sku", 4, 0, -1)), "4321", []),
        (saved(ITEMS.drop("name"), steps(None, 0, 4, 1)), "1234", []),
        (saved(ITEMS.drop("name"), steps(None, 2, 10, 2)), "2468", ["pandas-index"]),
        (saved(ITEMS.drop("name"), steps("sku", 2, 20, 2)), "1234", ["pandas-index"]),
        (saved(ITEMS, steps(None, 2, 10, 2)), "ABCD", []),
        (with_index(ITEMS.drop("name"), [9, 2, 7, 5]), "9275", ["pandas-index"]),
        (with_index(ITEMS.drop("name"), list("wxyz")), "wxyz", ["pandas-index"]),
        (with_index(ITEMS, [0, 2, 3, 7]), "ABCD", []),
    ],
    ids=["named", "default", "unnamed", "stale", "sliced", "uneven", "text", "filtered"],
)
def test_names_in_a_pandas_index_are_not_lost(folder, content, names, codes):
    instance = folder.load(content, "items.parquet")
    assert "".join(instance.names) == names
    assert [warning.code for warning in instance.warnings] == codes


def test_an_unnamed_index_beside_periods_holds_the_items(folder):
    content = saved(pl.DataFrame({"2025-01": [1, 2], "2025-02": [3, 4]}), steps(None, 1010, 1030, 10))
    assert table_in(folder, content).text(0).to_list() == ["1010", "1020"]


def test_an_unnamed_index_can_be_named_by_its_column(folder):
    instance = folder.load(with_index(ITEMS.drop("name"), list("wxyz")), "a", columns={"name": UNNAMED})
    assert ("".join(instance.names), instance.warnings) == ("wxyz", ())


@pytest.mark.parametrize(
    ("frequency", "count", "text"),
    [
        # The counts are pandas' own: Period("2025-01-15", frequency).ordinal.
        ("M", 660, "2025-01"),
        ("Q-DEC", 220, "2025-Q1"),
        ("Q-MAR", 223, "2025-Q1"),
        ("W-SUN", 2873, "2025-01-13"),
        ("W-WED", 2872, "2025-01-09"),
        ("D", 20103, "2025-01-15"),
        ("Y-DEC", 55, "period Y-DEC number 55"),
    ],
)
def test_pandas_periods(folder, frequency, count, text):
    kind = pl.Extension("pandas.period", pl.Int64, json.dumps({"freq": frequency}))
    frame = pl.Series("date", [count, None]).ext.to(kind).to_frame().with_columns(qty=1)
    assert table_in(folder, saved(frame)).text(0).to_list() == [text, None]


def test_a_zone_that_is_an_offset_gives_local_dates_and_leaves_no_setting(folder):
    settings = dict(os.environ)
    content = (Path(__file__).parent / "exports" / "zone-offset.parquet").read_bytes()
    assert table_in(folder, content).text(0)[0] == "2024-01-01"
    assert {**os.environ, "PYTEST_CURRENT_TEST": ""} == {**settings, "PYTEST_CURRENT_TEST": ""}


def test_keys_that_are_bytes_stay_distinct(folder):
    keys = [uuid.uuid5(uuid.NAMESPACE_DNS, name) for name in "ab"]
    frame = pl.DataFrame({"a": [key.bytes for key in keys], "b": [b"\xff", b"\xfe"], "c": [b"x", b"y"]})
    assert table_in(folder, saved(frame)).cells.rows() == [
        (str(keys[0]), "ff", "x"),
        (str(keys[1]), "fe", "y"),
    ]


def test_limits_hold_for_what_is_unpacked(folder, monkeypatch):
    lists = saved(ITEMS.with_columns(values=pl.lit(list(range(5000)))))
    assert unpacked_size(lists).values == 4 * (len(HEADER) + 5000)
    monkeypatch.setattr(limits, "TABLE_CELLS", 20_000)
    assert "counting those in lists" in folder.error(lists)
    monkeypatch.setattr(limits, "TABLE_BYTES", limits.MIB)
    monkeypatch.setattr(limits, "SHEET_BYTES", limits.MIB)
    long_texts = ITEMS.with_columns(notes=pl.col("name") + "x" * limits.MIB)
    assert "unpacks past the limit" in folder.error(saved(long_texts))
    repeated = pl.DataFrame({"name": ["x" * 2000] * 1000})
    assert "MiB of text" in folder.error(saved(repeated))
