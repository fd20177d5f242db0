"""Small invented files that each once gave a wrong plan, with the right outcome in cases/expected.json."""

import json
import shutil
from pathlib import Path

import pytest

CASES = Path(__file__).parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())


@pytest.fixture
def convert(convert, folder):
    shutil.copytree(CASES, folder, dirs_exist_ok=True)
    return convert


def column(result, key):
    return {item["name"]: item[key] for item in result.json["items"]}


@pytest.mark.parametrize("case", EXPECTED, ids=[case["run"] for case in EXPECTED])
def test_each_case_has_its_right_outcome(convert, case):
    result = convert(case["run"] + " --format json")
    assert result.code in ((0, 2) if case.get("refusal_ok") else (0,))
    assert case.get("says", "") in result.err
    for key in case.keys() - {"run", "says", "refusal_ok"}:
        for name, wanted in case[key].items():
            low, high = wanted if isinstance(wanted, list) else (wanted, wanted)
            assert low <= column(result, key)[name] <= high


def test_keep_outliers_counts_the_large_order(convert):
    result = convert("solve items-pump.csv --history one-large-order.csv --n 0 --keep-outliers --format json")
    assert column(result, "purchase")["pump"] > 20
    assert result.json["warnings"] == []


@pytest.mark.parametrize(
    ("file", "last"), [("unfinished-month", "2026-12"), ("zero-filled-months", "2027-03")]
)
def test_the_warning_gives_the_flag_that_uses_the_end(convert, file, last):
    doubted = convert(f"fit --history {file}.csv --format json")
    assert doubted.json["last_period"] == "2026-11" and f"--until {last}" in doubted.err
    named = convert(f"fit --history {file}.csv --until {last} --format json")
    assert named.json["last_period"] == last
    assert column(named, "mean")["pump"] < 0.95 * column(doubted, "mean")["pump"]


@pytest.mark.parametrize(
    ("file", "label"),
    [
        ("one-large-order", "Spike, limited"),
        ("unfinished-month", "Left out"),
        ("stock-out-days", "Out of stock"),
        ("zeros-before-launch", "Before launch"),
    ],
)
def test_the_plot_marks_what_was_set_aside_and_nothing_else(convert, folder, file, label):
    assert convert(f"fit --history {file}.csv --plot sales.svg").code == 0
    picture = (folder / "sales.svg").read_text()
    marks = ["Spike, limited", "Left out", "Out of stock", "Before launch"]
    assert [mark for mark in marks if f">{mark}<" in picture] == [label]
    assert all(f">{words}<" in picture for words in ("pump", "Forecast", "5% to 95%"))
