"""The runner and its arithmetic. Nothing here is timed."""

import math
import sys

import pytest

import benchmarks
from benchmarks import measure
from benchmarks.__main__ import main
from benchmarks.measure import Check

GROUP = """
from benchmarks.measure import Check

def run(data):
    yield Check("histories", len(list(data.iterdir())) if data else 0, at_least=1, detail="counted")
"""


@pytest.fixture
def one_group(tmp_path, monkeypatch):
    """The package holds one group and one helper. Gives a folder with two histories."""
    (tmp_path / "counting.py").write_text(GROUP)
    (tmp_path / "helper.py").write_text("")
    for history in ("a", "b"):
        (tmp_path / "data" / history).mkdir(parents=True)
    monkeypatch.setattr(benchmarks, "__path__", [str(tmp_path)])
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("compileall.compile_dir", lambda *_, **__: None)
    yield tmp_path / "data"
    for module in ("counting", "helper"):
        sys.modules.pop(f"benchmarks.{module}", None)


def test_a_time_is_the_median_of_its_rounds(monkeypatch):
    clock = iter([0, 1, 0, 50, 0, 3])
    with monkeypatch.context() as patch:
        patch.setattr(measure.time, "perf_counter", lambda: next(clock))
        times = measure.side_by_side(lambda: None, rounds=3)
    assert times == [3]


@pytest.mark.parametrize(
    ("value", "met"), [(0.9, False), (1, True), (2, True), (2.1, False), (math.nan, False)]
)
def test_a_check_is_met_only_within_its_bounds(value, met):
    assert Check("", value, at_least=1, at_most=2).met is met


def test_a_new_group_is_found_and_given_the_data(one_group, capsys):
    assert main(["--data", str(one_group), "--markdown"]) == 0
    assert capsys.readouterr().out.splitlines()[2:] == ["| `counting` | histories | ≥ 1 | 2 | counted |"]


def test_a_missed_target_fails_the_run(one_group, capsys):
    assert main([]) == 1
    assert capsys.readouterr().out.startswith("MISSED")


@pytest.mark.parametrize(
    ("words", "complaint"),
    [(["helper"], "Use one of: counting."), (["--data", "lost"], "lost is not a folder")],
)
def test_an_unknown_group_or_folder_is_refused(one_group, capsys, words, complaint):
    with pytest.raises(SystemExit):
        main(words)
    assert complaint in capsys.readouterr().err
