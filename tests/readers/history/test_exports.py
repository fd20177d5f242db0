"""Invented exports of the kinds that shops and ERPs write, each with its right outcome."""

import json
from pathlib import Path

import pytest

EXPORTS = Path(__file__).parent / "exports"
CASES = json.loads((EXPORTS / "expected.json").read_text("utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["run"][14:60])
def test_an_export_is_read_rightly_or_its_fault_is_named(case, convert, monkeypatch):
    monkeypatch.chdir(EXPORTS)
    run = convert(f"{case['run']} --format json")
    result = run.json
    assert case.get("says", "") in run.err
    for key in case.keys() - {"run", "says", "refusal_ok"}:
        if not isinstance(case[key], dict):
            assert result[key] == case[key]
            continue
        found = {item["name"]: item[key] for item in result["items"]}
        for name, expected in case[key].items():
            low, high = expected if isinstance(expected, list) else (expected, expected)
            assert low - 1e-9 <= found[name] <= high + 1e-9
