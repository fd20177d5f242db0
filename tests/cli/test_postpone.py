"""The postpone command with several classes and with order rules."""

import csv
import io
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from convertible_cli import postpone
from convertible_cli.output.views.postponement import postponement_view
from tests.instances import paper

PHONES = "postpone instances/phones.yaml"
CLASSES = ("grade-A", "grade-B", "grade-C")
EARLY = "name,demand\nPremium refurbished,60\nStandard refurbished,150\nWarranty swap,95\nParts kit,55\n"
BOUGHT = "name,purchase\nPremium refurbished,0\nStandard refurbished,0\nWarranty swap,0\nParts kit,58\n"
RULED = """
convertible: {units: 30, salvage: 5}
items:
  - {name: A, purchase_cost: 50, conversion_cost: 30, salvage: 10, shortage_cost: 120, mean: 60, sd: 15,
     pack_size: 12, order_cost: 40}
  - {name: B, purchase_cost: 60, conversion_cost: 35, salvage: 10, shortage_cost: 150, mean: 50, sd: 15}
"""


def test_every_format_says_which_class_is_expected_to_become_which_item(convert):
    line = f"{PHONES} --scenarios 16"
    result = convert(f"{line} --format json --strict").json
    flows = [item["expected_convert_from"] for item in result["items"]]
    assert flows[0]["grade-C"] == 0
    for item, flow in zip(result["items"], flows, strict=True):
        assert sum(flow.values()) == pytest.approx(item["expected_convert"])
    for name, row in zip(CLASSES, result["convertible"], strict=True):
        assert row["name"] == name
        assert 0 < row["expected_used"] == pytest.approx(sum(flow[name] for flow in flows))

    rows = csv.DictReader(io.StringIO(convert(f"{line} --format csv").out))
    from_b = [float(row["expected_convert_from:grade-B"]) for row in rows]
    assert from_b == pytest.approx([flow["grade-B"] for flow in flows])
    assert convert(f"{line} -o out.xlsx").code == 0
    assert openpyxl.load_workbook("out.xlsx").sheetnames == ["Plan", "Classes", "Summary"]
    shown = convert(line).out
    assert "grade-B" in shown
    assert "--plan and --observed" in " ".join(shown.split())


def test_a_range_of_shares_works_with_classes(convert):
    rows = convert(f"{PHONES} --seen 0,1 --scenarios 16 --format json").json["rows"]
    assert rows[0]["value_of_waiting"] == 0
    assert rows[1]["value_of_waiting"] > 10 * rows[1]["standard_error"] > 0


def test_observed_demand_gives_the_conversions_from_each_class(convert):
    Path("bought.csv").write_text(BOUGHT)
    Path("early.csv").write_text(EARLY)
    line = f"{PHONES} --plan bought.csv --observed early.csv"
    result = convert(f"{line} --format json").json
    assert result["warning_codes"] == ["assumed-half-seen"]
    assert result["lambda"] is None
    for name, row in zip(CLASSES, result["convertible"], strict=True):
        assert sum(item["convert_from"][name] for item in result["items"]) == row["used"] <= row["units"]
    assert "Which class becomes which item" in convert(line).out


def test_the_order_cost_is_in_what_was_already_spent(convert):
    Path("ruled.yaml").write_text(RULED)
    Path("bought.csv").write_text("name,purchase\nA,50\nB,30\n")
    Path("early.csv").write_text("name,demand\nA,30\nB,20\n")
    result = convert(
        "postpone ruled.yaml --seen 0.5 --plan bought.csv --observed early.csv --format json"
    ).json
    assert result["purchase_spend"] == 50 * 50 + 40 + 30 * 60
    assert result["warning_codes"] == ["odd-purchase"]
    assert "pack_size" in result["warnings"][0]


def test_packs_are_refused_in_fractions_with_the_flag_that_is_at_fault(convert):
    Path("ruled.yaml").write_text(RULED)
    run = convert("postpone ruled.yaml --continuous")
    assert run.code == 2
    assert "Leave out pack_size or --continuous" in " ".join(run.err.split())


def test_purchases_come_in_packs_and_beat_the_plan_that_does_not_wait(convert):
    Path("ruled.yaml").write_text(RULED)
    result = convert("postpone ruled.yaml --scenarios 64 --format json --strict").json
    assert result["items"][0]["purchase"] in (48, 60)
    assert result["cost_without_waiting"] == convert("solve ruled.yaml --format json").json["cost"]
    assert result["value_of_waiting"] > 10 * result["standard_error"]


def test_a_baseline_that_is_not_proved_is_said_to_be_so():
    result = postpone(paper(), 0)
    assert "not proved" not in " ".join(postponement_view(result).remarks)
    unproved = replace(result.one_shot, proved_optimal=False, lower_bound=result.one_shot.cost - 7)
    assert "up to 7" in " ".join(postponement_view(replace(result, one_shot=unproved)).remarks)
