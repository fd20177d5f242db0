"""A written plan reads back in silence, and an edit to a part that is not read does not."""

import json

import pytest

from convertible_cli import load, load_plan, solve
from convertible_cli.output.csv_text import to_csv
from convertible_cli.output.views.solution import solution_view
from tests.conftest import ROOT
from tests.readers.files import instance_of, xlsx

TWO = instance_of(convertible_units=[5, 5], class_names=["a", "b"])
HEADER = ["name", "convert", "purchase", "level", "convert_from:a", "convert_from:b"]
PLAN = [HEADER, ["A", 3, 10, 43, 1, 2], ["B", 0, 0, 20, 0, 0], ["C", 0, 0, 20, 0, 0], ["D", 0, 1, 51, 0, 0]]
CONVERSIONS = [["class", "item", "units", "conversion_cost"], ["a", "A", 1, 150], ["b", "A", 2, 150]]


def warnings(folder, plan=PLAN, conversions=CONVERSIONS, instance=TWO):
    read = load_plan(folder.save("plan.xlsx", xlsx({"Plan": plan, "Conversions": conversions})), instance)
    assert read.convert_from[0].tolist() == [1, 2]
    return read.warnings


def test_a_workbook_that_agrees_with_itself(folder):
    assert warnings(folder) == ()
    assert warnings(folder, conversions=[*CONVERSIONS, ["Total", "", 3]]) == ()


def test_an_edited_level(folder):
    (warning,) = warnings(folder, [*PLAN[:4], ["D", 0, 1, 60, 0, 0]])
    assert warning.code == "level-disagrees"
    assert "cell D5: level is 60" in warning
    assert 'come to 51. They disagree for item "D"' in warning


def test_the_level_is_the_expected_stock(folder):
    instance = TWO.replace(yield_=[[1, 0.5]] * 4, on_order=[[1, 3], 0, 0, 0])
    assert warnings(folder, [HEADER, ["A", 3, 10, 46, 1, 2], *PLAN[2:]], instance=instance) == ()
    assert warnings(folder, [HEADER, ["A", 3, 10, 47, 1, 2], *PLAN[2:]], instance=instance)
    # As the first release wrote it, for a table whose Yield and On order columns it did not read.
    assert warnings(folder, instance=instance) == ()


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["a", "A", 1], ["b", "A", 4]], 'turns 4 of class "b" into item "A", and the plan 2'),
        ([["a", "A", 1]], 'turns 0 of class "b"'),
        ([["a", "A", 1], ["b", "A", 2], ["b", "C", 1]], 'into item "C", and the plan 0'),
        ([["a", "A", 1], ["b", "A", 2], ["b", "Z", 1]], "row 4 names an item or class"),
        ([["a", "A", 1], ["b", "A", "two"]], 'class "b"'),
    ],
)
def test_an_edited_conversions_sheet(folder, rows, words):
    (warning,) = warnings(folder, conversions=[CONVERSIONS[0], *rows])
    assert warning.code == "conversions-disagree"
    assert words in warning


ITEM = {"purchase_cost": 30, "conversion_cost": 10, "shortage_cost": 90, "mean": 9.3, "sd": 3, "stock": 1}
RULES = {
    "yield": {"a": 0.7},
    "on_order": [1, 2],
    "pack_size": 4,
    "setup_cost": 5,
    "conversion_uses": {"hours": 1},
}


@pytest.mark.parametrize("ending", ["csv", "xlsx", "json"])
@pytest.mark.parametrize(
    ("command", "rules"),
    [("solve --explain", True), ("solve --continuous", False), ("evaluate --runs 20", True)],
)
def test_what_is_written_today_reads_back_with_no_warning(folder, convert, command, rules, ending):
    instance = {
        "convertible": [{"name": "a", "units": 5}, {"name": "=b", "units": 4}],
        "items": [{"name": "=X", **ITEM, **(RULES if rules else {})}, {"name": "Total", **ITEM}],
        "resources": {"hours": 3} if rules else None,
    }
    folder.save("a.json", json.dumps(instance))
    run = convert(f"{command} a.json -o plan.{ending}")
    assert run.code == 0, run.err
    plan = load_plan(f"plan.{ending}", load("a.json"))
    assert plan.convert.any()
    assert plan.warnings == ()


def test_an_edit_to_the_purchase_of_a_written_plan_is_no_edit_to_its_level(tmp_path):
    instance = load(ROOT / "instance.yaml")
    row = b"".join(to_csv(solution_view(solve(instance)))).decode()
    assert "\n4,0,165,215," in row
    for edit, codes in (("4,0,180,215,", []), ("4,0,165,230,", ["level-disagrees"])):
        (tmp_path / "plan.csv").write_text(row.replace("4,0,165,215,", edit))
        assert [warning.code for warning in load_plan(tmp_path / "plan.csv", instance).warnings] == codes
