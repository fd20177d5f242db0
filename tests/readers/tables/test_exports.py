"""Invented exports whose trouble is their format, each run as a user would run it."""

import json
import shlex
from pathlib import Path

import pytest

from convertible_cli.cli.main import run

EXPORTS = Path(__file__).parent / "exports"


@pytest.fixture
def convert(monkeypatch, capsys):
    """The exit code, the JSON and standard error of a command line."""
    monkeypatch.chdir(EXPORTS)

    def call(line):
        with pytest.raises(SystemExit) as ended:
            run([*shlex.split(line), "--format", "json"])
        out, err = capsys.readouterr()
        return ended.value.code, json.loads(out or "{}"), err

    return call


@pytest.mark.parametrize(
    ("arguments", "means"),
    [
        ("order-status.csv --where 'Status=Sales Order'", {"pump": 10}),
        ("order-status.csv --where 'Status!=Cancelled,Quotation'", {"pump": 10}),
        ("filtered.xlsx --where warehouse=North", {"pump": 10}),
        ("web-page.xls", {"pump": 10}),
        ("sales.csv.gz", {"pump": 10}),
        ("sap-list.txt", {"pump": 10, "valve": 20}),
        ("zone-offset.parquet", {"A": 15.5}),
        ("period-dates.parquet", {"A": 15.5}),
        ("merged.xlsx", {"pump": 40, "valve": 30}),
    ],
)
def test_histories(convert, arguments, means):
    code, result, err = convert(f"fit --model normal --history {arguments}")
    assert code == 0, err
    assert {item["name"]: item["mean"] for item in result["items"]} == pytest.approx(means)


@pytest.mark.parametrize("name", ["serials-1904.xlsx", "zone-offset.parquet", "period-dates.parquet"])
def test_dates_start_where_they_should(convert, name):
    assert convert(f"fit --model normal --history {name}")[1]["first_period"] == "2024-01"


def test_hidden_rows_come_with_the_flag_that_drops_them(convert):
    code, _, err = convert("fit --model normal --history filtered.xlsx")
    assert code == 0
    assert "6 hidden rows" in err
    assert "--where warehouse=North" in err


@pytest.mark.parametrize(
    ("arguments", "key", "values"),
    [
        ("locations.csv --n 5 --where Location=N", "purchase", {"pump": 38}),
        ("range-index.parquet --n 150", "convert", {"1010": 70, "1020": 71, "1030": 9, "1040": 0}),
        ("text-box.ods --n 0", "convert", {"Widget": 0, "Gadget": 0}),
        ("backslash-paths.xlsx --n 0", "convert", {"Widget": 0, "Gadget": 0}),
    ],
)
def test_item_tables(convert, arguments, key, values):
    code, result, err = convert(f"solve {arguments}")
    assert (code, err) == (0, "")
    assert {item["name"]: item[key] for item in result["items"]} == values


def test_a_null_in_a_list_is_refused(convert):
    code, _, err = convert("solve null-in-list.parquet --n 150")
    assert code == 2
    assert 'values: "0; null; 5" is not' in err
