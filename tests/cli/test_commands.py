"""Each command's flags, keys and refusals."""

import csv
import io
import json
from pathlib import Path

import openpyxl
import pytest

import convertible_cli
from convertible_cli.cli.app import COMMANDS
from convertible_cli.cli.options import MODEL_NAMES
from convertible_cli.demand.models import MODELS

SOLVE_ITEM = (
    "name convert purchase level purchase_level conversion_level service_level fill_rate expected_shortage "
    "expected_leftover"
)
KEYS = {
    "solve": ("model whole_units cost lambda convertible", "items", SOLVE_ITEM),
    "solve --model distribution-free --explain": (
        "cost_if_normal",
        "items",
        "alpha beta worst_case_low reason",
    ),
    "solve --budget 50000": ("spend lower_bound budget_price cost_of_limits", "items", SOLVE_ITEM),
    "sweep --n 0:300:50 --offer 5:1": ("offers best_offer", "rows", "n cost saving lambda"),
    "sweep --budget 0,50000": ("", "rows", "budget cost spend service_level fill_rate"),
    "evai": ("evai ratio distribution_free_plan_cost known distribution_free", "items", "name"),
    "experiment --instances 2": ("min_ratio max_ratio mean_ratio", "rows", "ratio"),
    "evaluate --runs 100": ("cost optimal_cost excess_cost simulation", "items", "name excess_cost"),
    "fit instances/spares.yaml": ("", "items", "name model mean sd periods"),
    "backtest instances/spares.yaml --periods 2": ("", "rows", "model cost regret fill_rate"),
    "postpone --scenarios 32": (
        "cost standard_error cost_without_waiting value_of_waiting",
        "items",
        "name purchase expected_convert",
    ),
    "postpone --seen 0,1 --scenarios 32": ("", "rows", "seen cost standard_error value_of_waiting"),
}


@pytest.mark.parametrize("line", KEYS)
def test_every_format_holds_the_same_result(convert, line):
    top, table, columns = KEYS[line]
    result = convert(f"{line} --format json --strict").json
    assert result["format"] == 1 and result["warnings"] == [] and set(top.split()) <= result.keys()
    assert set(columns.split()) <= result[table][0].keys()

    def same(cell, value):
        return (
            cell in ("", None)
            if value is None
            else cell == value
            if isinstance(value, str)
            else float(cell) == pytest.approx(value)
        )

    assert convert(f"{line} -o out.xlsx").code == 0
    book = openpyxl.load_workbook("out.xlsx")
    assert book.sheetnames[-1] == "Summary" and book.worksheets[0].freeze_panes == "B2"
    for header, *rows in (
        csv.reader(io.StringIO(convert(f"{line} --format csv").out)),
        book.worksheets[0].values,
    ):
        assert list(header) == list(result[table][0])
        for row, entry in zip(rows, result[table], strict=True):
            assert all(map(same, row, entry.values()))

    shown = convert(line).out
    assert shown == convert(line).out and "\x1b" not in shown and max(map(len, shown.splitlines())) <= 80


@pytest.mark.parametrize(
    "line", [line for line in KEYS if line.split()[0] not in ("evai", "experiment", "fit")]
)
def test_charts(convert, line):
    assert convert(f"{line} --plot chart.svg --strict").code == 0
    assert Path("chart.svg").read_text().count("<text") > 5


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.pdf", b"%PDF"), ("a.SVG", b"<?xml")])
def test_chart_formats_repeat_their_bytes(convert, name, start):
    pictures = [convert(f"sweep --plot {name}").code == 0 and Path(name).read_bytes() for _ in range(2)]
    assert pictures[0] == pictures[1] and pictures[0].startswith(start)


def test_flags_overrule_the_file(convert):
    assert convert("solve --n 0 --format json").json["cost"] == pytest.approx(88_247.51, abs=0.01)
    assert convert("solve --continuous --format json").json["cost"] == pytest.approx(76_075.65, abs=0.01)
    assert convert("solve --n 9000 --g0 1000 --format json").json["convertible"][0]["used"] == 0
    assert (
        min(
            item["service_level"] for item in convert("solve --service-level 95% --format json").json["items"]
        )
        >= 0.95
    )


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("0:300:100", [0, 100, 200, 300]),
        ("0:250:100", [0, 100, 200, 250]),
        ("0:.3:.1", [0, 0.1, 0.2, 0.3]),
        ("0,50,200", [0, 50, 200]),
        ("7", [7]),
    ],
)
def test_ranges_include_their_stop(convert, text, points):
    assert [row["n"] for row in convert(f"sweep --n {text} --format json").json["rows"]] == points


def test_classes(convert):
    result = convert("solve instances/phones.yaml --format json").json
    assert result["lambda"] is None and [entry["name"] for entry in result["convertible"]][-1] == "grade-C"
    assert all(sum(item["convert_from"].values()) == item["convert"] for item in result["items"])
    assert "Which class becomes which item" in convert("solve instances/phones.yaml --explain").out
    assert convert("evai instances/phones.yaml --format json").json["evai"] >= 0


@pytest.mark.parametrize("ending", ["csv", "xlsx", "json"])
@pytest.mark.parametrize(
    "line",
    [
        "instance.yaml --continuous",
        "instances/phones.yaml",
        "instances/limits.yaml",
        "instances/mixed-demand.yaml",
    ],
)
def test_a_written_plan_evaluates_as_optimal(convert, line, ending):
    assert convert(f"solve {line} --explain -o plan.{ending}").code == 0
    result = convert(f"evaluate {line} --plan plan.{ending} --runs 10 --format json --strict").json
    assert result["excess_cost"] == pytest.approx(0, abs=1e-6) and result["within_limits"]


def test_an_edited_plan_names_the_item_at_fault(convert):
    convert("solve -o plan.json")
    plan = json.loads(Path("plan.json").read_text())
    plan["items"][3]["purchase"] = 300
    Path("plan.json").write_text(json.dumps(plan))
    assert 'Item "4" adds the most' in convert("evaluate --plan plan.json").out


def test_evaluate_says_what_distribution_free_demand_is_drawn_from(convert):
    assert "two-point" in convert("evaluate --model distribution-free").out


def test_postponed_conversions_follow_the_demand_seen(convert):
    convert("postpone --scenarios 64 -o bought.csv")
    Path("early.csv").write_text("name,demand\n1,90\n2,20\n3,60\n4,115\n")
    assert "--seen" in convert("postpone --plan bought.csv --observed early.csv").err
    result = convert("postpone --seen 0.5 --plan bought.csv --observed early.csv --format json --strict").json
    assert result["items"][0]["convert"] > 100 and sum(item["convert"] for item in result["items"]) == 150


def test_fit_needs_only_a_history(convert):
    Path("instance.yaml").unlink()
    assert (
        len(convert("fit --history instances/spares-sales.csv --period month --format json").json["items"])
        == 8
    )


@pytest.mark.parametrize("name", ["new.yaml", "new.csv", "new.xlsx"])
def test_init_writes_the_papers_example_once(convert, name):
    assert convert(f"init {name}").code == 0
    assert convert(f"solve {name} --format json --strict").json == convert("solve --format json").json
    Path(name).write_text("mine")
    assert convert(f"init {name}").code == 2 and Path(name).read_text() == "mine"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve missing.yaml", "missing.yaml"),
        ("solve --n -1", "--n"),
        ("solve --n nan", "--n"),
        ("solve --n 1,000", "thousands"),
        ("solve --n 0:10:5", "sweep"),
        ("solve --model gama", '"gamma"'),
        ("solve --model ''", "model"),
        ("solve --model auto", "--history"),
        ("solve --service-level 95", "0.95"),
        ("solve --horizon 2", "history"),
        ("solve --sheet Items", "--sheet"),
        ("solve --column stock", "FIELD=HEADER"),
        ("solve --format xml", "--format"),
        ("solve --format json -o plan.csv", "does not match"),
        ("solve -o plan.doc", ".xlsx"),
        ("solve -o nowhere/plan.csv", "folder"),
        ("solve --plot plan.gif", ".png"),
        ("solve instances/paper.csv -o instances/../instances/paper.csv", "never overwritten"),
        ("solve instances/spares.yaml -o instances/spares-sales.csv", "never overwritten"),
        ("solve instances/phones.yaml --n 5", "--n"),
        ("sweep --n 300:0:50", "STOP is below START"),
        ("sweep --n 0:300:0", "STEP"),
        ("sweep --n 0:300", "three parts"),
        ("sweep --n 0:1e12:1", "limit"),
        ("sweep --n 1,000", "comma"),
        ("sweep --offer 50", "UNITS:PRICE"),
        ("sweep --offer 0:5", "--offer"),
        ("sweep --n 0:2:1 --budget 0:2:1", "one thing at a time"),
        ("sweep instances/phones.yaml --n 0:2:1", "--class"),
        ("sweep instances/phones.yaml --class grade-D", "grade-"),
        ("evai --model distribution-free", "true distribution"),
        ("experiment --cv 0.3:0.1", "--cv"),
        ("experiment --instances 0", "--instances"),
        ("experiment --seed -1", "--seed"),
        ("evaluate --runs 1", "--runs"),
        ("fit", "--history"),
        ("backtest", "--history"),
        ("postpone --seen 2", "--seen"),
        ("postpone --plan a.csv", "--observed"),
        ("postpone --plan a.csv --observed b.csv --correlation 0.5", "--correlation"),
        ("postpone --budget 5000", "budget"),
        ("report -o report.pdf", ".html"),
        ("init new.txt", ".yaml"),
    ],
)
def test_refusals_name_the_cause(convert, line, words):
    run = convert(line)
    assert (run.code, run.out) == (2, "") and words in run.err


@pytest.mark.parametrize("command", ["solve", "sweep", "evai", "evaluate", "report"])
def test_no_plan_exits_3_with_the_least_budget(convert, command):
    run = convert(f"{command} --service-level 0.9 --budget 100")
    assert run.code == 3 and "least budget" in run.err


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(convert, command):
    assert f"convert {command}" in convert(f"{command} -h").out.partition("Example:")[2]


def test_version_and_completed_models(convert):
    assert convert("--version").out == f"convert {convertible_cli.__version__}\n"
    assert MODEL_NAMES == MODELS


def test_one_number_sets_the_units_held_of_a_class(convert):
    result = convert("sweep instances/phones.yaml --class grade-B --n 100 --offer 50:3000 --format json").json
    assert result["units_held"] == 100 and result["rows"][0]["cost"] in [
        row["cost"] for row in result["offers"]
    ]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("sweep --offer 50:900 --format csv", "nothing of --offer"),
        ("evaluate --runs 50 --format csv", "nothing of --runs"),
        ("backtest instances/spares.yaml --periods 2 --service-level 0.9", '"mean" plan'),
        ("report instances/spares.yaml --model distribution-free --runs 50 -o page.html", "For EVAI"),
    ],
)
def test_what_a_pair_of_features_leaves_out_is_said(convert, line, said):
    assert said in convert(line).err


def test_a_sweep_calls_a_worst_case_by_its_name(convert):
    assert "Worst-case" in convert("sweep --model distribution-free --n 0,150").out
