"""Behaviour in pipes and terminals, and the safety of files and names."""

import csv
import io
import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest

CONVERT = [sys.executable, "-m", "convertible_cli"]
NAMES = [
    "=1+1",
    "+a",
    "-b",
    "@c",
    "'=d",
    "[bold]e[/kg]",
    ":smile:",
    "\x1b[31mf",
    "$x^2$",
    "0017",
    "部品",
    "<r>g</r>",
    'a,"b"',
]
posix = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX terminal or signals")


def write_items(names, scale=1.0, **more):
    item = {
        "v": 300 * scale,
        "c": 150 * scale,
        "B": 400 * scale,
        "mu": 80 * scale,
        "sigma": 20 * scale,
    } | more
    Path("items.json").write_text(
        json.dumps({"N": 90 * scale, "items": [{"name": name} | item for name in names]})
    )


def start(*words, **settings):
    return subprocess.Popen(
        [*CONVERT, *words], **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | settings
    )


def in_terminal(*words, until=None, **variables):
    """The exit code and what a terminal shows. Ctrl-C is pressed once it shows `until`."""
    ours, theirs = os.openpty()
    settings = (
        {key: value for key, value in os.environ.items() if key != "NO_COLOR"} | {"TERM": "xterm"} | variables
    )
    # A shell's background jobs inherit an ignored Ctrl-C.
    process = start(
        *words,
        stdout=theirs,
        stderr=theirs,
        env=settings,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)
    shown = b""
    with suppress(OSError):
        while part := os.read(ours, 65536):
            shown += part
            if until and until in shown:
                process.send_signal(signal.SIGINT)
                until = None
    os.close(ours)
    return process.wait(), shown.decode()


def test_names_stay_text_in_every_format(convert):
    write_items(NAMES)
    shown = convert("solve items.json --explain --plot plan.svg").out
    assert "\x1b" not in shown and all(name.replace("\x1b", r"\x1b") in shown for name in NAMES)
    assert ">$x^2$<" in Path("plan.svg").read_text()
    assert [item["name"] for item in convert("solve items.json --format json").json["items"]] == NAMES

    rows = list(csv.reader(io.StringIO(convert("solve items.json --format csv").out)))[1:]
    assert [row[0] for row in rows] == ["'" + name for name in NAMES[:5]] + NAMES[5:]
    convert("solve items.json -o plan.xlsx")
    cells = [row[0] for row in openpyxl.load_workbook("plan.xlsx")["Plan"].iter_rows(min_row=2)]
    assert {cell.data_type for cell in cells} == {"s"}
    assert [cell.value.replace("_x001B_", "\x1b") for cell in cells] == NAMES


@pytest.mark.parametrize("ending", ["csv", "xlsx", "json"])
def test_such_names_come_back_from_a_plan(convert, ending):
    write_items(NAMES)
    convert(f"solve items.json -o plan.{ending}")
    assert (
        convert(f"evaluate items.json --plan plan.{ending} --runs 2 --format json --strict").json[
            "excess_cost"
        ]
        == 0
    )


@pytest.mark.parametrize("scale", [1, 1e9])
@pytest.mark.parametrize("name", ["a", "a long name " * 6 + "end"])
def test_wide_tables_keep_every_number_whole_in_80_columns(convert, name, scale):
    write_items([name, "b"], scale)
    shown = convert("solve items.json --continuous").out
    assert name in shown and max(map(len, shown.splitlines())) <= 80
    for item in convert("solve items.json --continuous --format json").json["items"]:
        assert f"{item['level']:,.2f}" in shown and f"{item['conversion_level']:,.2f}" in shown


def test_a_long_table_is_summarised_until_asked(convert):
    write_items([f"part-{number}" for number in range(300)])
    shown = convert("solve items.json").out
    assert shown.count("part-") == 20 and "--all" in shown
    convert("solve items.json -o plan.txt")
    assert (
        convert("solve items.json --all").out.count("part-")
        == Path("plan.txt").read_text("utf-8").count("part-")
        == 300
    )


def test_a_warning_comes_once_and_strict_writes_nothing(convert):
    write_items("abc", sigma=200)
    run = convert("solve items.json --format json")
    assert run.err == f"warning: {run.json['warnings'][0]}\n" and "negative-binomial" in run.err
    Path("plan.csv").write_text("earlier")
    assert convert("solve items.json --strict -o plan.csv --plot plan.svg").code == 2
    assert Path("plan.csv").read_text() == "earlier" and not Path("plan.svg").exists()


@pytest.mark.parametrize("source", ["instance.yaml", "instances/paper.csv"])
def test_standard_input_and_an_ascii_console(folder, source):
    process = start(
        "solve", "-", "--explain", stdin=subprocess.PIPE, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    out, err = process.communicate(Path(source).read_bytes())
    assert (process.returncode, err) == (0, b"") and b"(lambda*)" in out and b"76,076.21" in out


@posix
@pytest.mark.parametrize("form", ["table", "csv"])
def test_a_closed_pipe_ends_quietly(folder, form):
    process = start("sweep", "--n", "0:300:50", "--format", form)
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == (b"", 0)


@posix
def test_colour_only_where_wanted(folder):
    assert "\x1b[1m" in in_terminal("solve")[1]
    code, shown = in_terminal("evai", NO_COLOR="1")
    assert code == 0 and "5.79" in shown and "\x1b[1m" not in shown


@posix
def test_long_work_shows_progress_and_ctrl_c_ends_it_cleanly(folder):
    code, shown = in_terminal("experiment", "--instances", "100000", "-o", "out.csv", until=b"Solving")
    assert code == 130 and "Traceback" not in shown and not Path("out.csv").exists()


@pytest.mark.parametrize(
    ("typed", "offered"), [("convert sw", ["sweep"]), ("convert solve --model log", ["lognormal"])]
)
def test_shell_completion(typed, offered):
    asking = {"_CONVERT_COMPLETE": "complete_bash", "COMP_WORDS": typed, "COMP_CWORD": str(typed.count(" "))}
    assert start(env=os.environ | asking).communicate()[0].decode().split() == offered


def test_solving_a_yaml_file_loads_no_heavy_library(folder):
    process = start("solve", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = {line.rpartition("|")[2].strip() for line in process.communicate()[1].decode().splitlines()}
    assert "numpy" in loaded and not loaded & {
        "polars",
        "matplotlib",
        "scipy.stats",
        "scipy.optimize",
        "highspy",
    }


@pytest.mark.parametrize("rows", [1, 2, 3])
def test_a_csv_written_in_pieces_is_the_same(convert, monkeypatch, rows):
    whole = convert("solve --format csv").out
    monkeypatch.setattr("convertible_cli.output.csv_text._ROWS_A_PIECE", rows)
    assert convert("solve --format csv").out == whole


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_help_to_a_full_disk_is_a_plain_error():
    with open("/dev/full", "w") as full:
        process = start("solve", "--help", stdout=full)
        _, err = process.communicate()
    assert (process.returncode, err) == (
        2,
        b"error: Cannot write to standard output: No space left on device.\n",
    )


def test_a_chart_is_drawn_whatever_backend_a_notebook_has_exported(folder):
    process = start("solve", "--plot", "plan.svg", env=os.environ | {"MPLBACKEND": "not_installed_here"})
    _, err = process.communicate()
    assert (process.returncode, err.strip()) == (0, b"Wrote plan.svg")
