"""Order rules, resources and mixed lots on the command line."""

import pytest

WORKSHOP = "instances/workshop.yaml"


def test_json_has_each_resource_and_a_true_or_false_beside_the_bound(convert):
    result = convert(f"solve {WORKSHOP} --resource hours=100 --gap 0 --format json").json
    (hours,) = result["resources"]
    assert (
        (hours["name"], hours["capacity"]) == ("hours", 100)
        and 90 < hours["used"] <= 100
        and hours["price"] > 0
    )
    assert result["optimal"] is True and result["lower_bound"] == result["cost"]
    assert sum(result["cost_parts"].values()) == pytest.approx(result["cost"])


def test_a_plan_that_is_not_proved_says_so(convert, folder):
    rows = [f"{k},{100 + 7.13 * k},{60 + 3.01 * k},{400 + 11 * k},{20 + k % 9},6,5" for k in range(250)]
    (folder / "many.csv").write_text("\n".join(["name,v,c,shortage_cost,mean,sd,pack_size", *rows]))
    line = "solve many.csv --n 1000 --budget 1500000"
    result = convert(f"{line} --format json").json
    assert result["optimal"] is False and 0 < result["cost"] - result["lower_bound"] <= 1e-4 * result["cost"]
    screen = " ".join(convert(line).out.split())
    assert "is optimal" not in screen and "No plan costs less than" in screen and "--gap 0 asks" in screen


def test_a_plan_under_rules_reads_back_without_a_warning(convert):
    for name in ("plan.csv", "plan.xlsx", "plan.json"):
        assert convert(f"solve {WORKSHOP} --explain -o {name}").code == 0
        result = convert(f"evaluate {WORKSHOP} --plan {name} --runs 2 --strict --format json").json
        assert result["excess_cost"] == 0 and result["within_limits"]


def test_a_sweep_of_hours(convert, folder):
    result = convert(f"sweep {WORKSHOP} --resource hours=60:120:60 --plot hours.svg --format json").json
    assert result["resource"] == "hours" and [row["capacity"] for row in result["rows"]] == [60, 120]
    assert result["rows"][1]["cost"] == convert(f"solve {WORKSHOP} --format json").json["cost"]
    assert (folder / "hours.svg").stat().st_size


def test_a_mixed_lot_on_top_of_the_units_given_by_class(convert):
    line = "sweep instances/phones.yaml --n grade-A=90 --offer grade-A=40,grade-B=60:5200 --format json"
    lot = next(offer for offer in convert(line).json["offers"] if offer["units"])
    held = convert("solve instances/phones.yaml --n grade-A=90 --format json").json
    more = held["convertible"][1]["units"] + 60
    with_lot = convert(f"solve instances/phones.yaml --n grade-A=130 --n grade-B={more} --format json").json
    assert (lot["units"], lot["by_class"], lot["cost"]) == (
        100,
        {"grade-A": 40, "grade-B": 60},
        with_lot["cost"],
    )
    assert lot["highest_price"] == pytest.approx(held["cost"] - with_lot["cost"])


def test_a_range_after_a_class_varies_that_class(convert):
    by_name = convert("sweep instances/phones.yaml --n grade-B=0:200:100 --n grade-A=5 --format json").json
    by_flag = convert(
        "sweep instances/phones.yaml --class grade-B --n 0:200:100 --n grade-A=5 --format json"
    ).json
    assert by_name == by_flag and by_name["class"] == "grade-B"
    assert by_name["rows"][0]["cost"] == pytest.approx(
        convert("solve instances/phones.yaml --n grade-A=5 --n grade-B=0 --format json").json["cost"]
    )


@pytest.mark.parametrize(
    ("line", "code", "says"),
    [
        (f"solve {WORKSHOP} --continuous", 2, "--continuous cannot go with pack_size"),
        (f"solve {WORKSHOP} --gap 5", 2, "--gap: give a share"),
        (f"solve {WORKSHOP} --fill-rate 99% --budget 9000", 3, "least budget that would do"),
        (f"sweep {WORKSHOP} --resource hours=1:3:1 --n 0:9:3", 2, "Vary one thing at a time"),
        (f"sweep {WORKSHOP} --resource hours=1:3:1 --offer 5:50", 2, "cannot go with --offer"),
        ("sweep instances/phones.yaml --offer grade-A=4,grade-A=6:50", 2, "each class once"),
        ("sweep instances/phones.yaml --offer grade-A=4", 2, "A=40,B=60:5200"),
        ("sweep instances/phones.yaml --offer grade-Z=4:50", 2, '--offer: there is no class "grade-Z"'),
        ("sweep instances/phones.yaml --offer 4:50", 2, "Say which to vary with --class"),
        ("sweep instances/phones.yaml --class grade-A --n grade-B=0:9:3", 2, "--class"),
    ],
)
def test_refusals_name_the_cause(convert, line, code, says):
    run = convert(line)
    assert (run.code, run.out) == (code, "") and says in run.err


def test_evai_gives_the_rest_where_its_comparison_is_infeasible(convert):
    line = "evai --service-level 0.9 --budget 110000"
    result = convert(f"{line} --format json").json
    assert (result["evai"], result["distribution_free"], result["warning_codes"]) == (None, None, ["no-plan"])
    assert result["known"]["optimal"] and "infeasible" in convert(line).out


def test_the_title_says_how_long_a_plan_from_a_history_covers(convert):
    title = " ".join(convert("solve instances/spares.yaml --horizon 3").out.split())
    assert "demand for 3 months, whole units" in title
