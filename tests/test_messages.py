"""A message names an argument once: Python reads the argument, and the command line its flag."""

import ast
import re
import shlex

import pytest
import typer

from convertible_cli import InputError, load
from convertible_cli.cli.app import build
from convertible_cli.cli.flags import with_flags
from convertible_cli.codes import WARNING_CODES
from convertible_cli.messages import Message, Notice, argument
from tests.conftest import ROOT

SOURCES = sorted((ROOT / "convertible_cli").rglob("*.py"))
FLAGS = {
    flag
    for command in typer.main.get_command(build()).commands.values()
    for one in command.params
    for flag in one.opts
}


def nodes(paths):
    return [(path, node) for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8")))]


def test_no_layer_below_the_cli_names_a_flag():
    below = [path for path in SOURCES if "cli" not in path.parts[-3:-1] and path.stem != "messages"]
    texts = [
        (path.name, node.value) for path, node in nodes(below) if isinstance(getattr(node, "value", 0), str)
    ]
    assert [(name, text) for name, text in texts if FLAGS & set(re.findall(r"--[a-z0-9-]+", text))] == []


def test_every_argument_in_a_message_is_a_flag_and_every_code_is_used():
    calls = [
        node
        for _, node in nodes(SOURCES)
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "argument"
    ]
    names = {call.args[0].value for call in calls if isinstance(call.args[0], ast.Constant)}
    # `finished` is named only for a history that was built in Python.
    assert {with_flags(argument(name)) for name in names - {"finished"}} - FLAGS == set()
    source = "".join(
        path.read_text("utf-8") for path in SOURCES if "codes" not in (path.stem, path.parent.name)
    )
    assert [code for code in WARNING_CODES if f'"{code}"' not in source] == []


def test_one_error_reads_both_ways(convert):
    with pytest.raises(InputError, match="`history`") as caught:
        load("instance.yaml", horizon=3)
    assert "--" not in str(caught.value)
    assert "Give --history" in convert("solve --horizon 3").err


@pytest.mark.parametrize("header", ["Qty", "Qty free", 'a "b"', "it's $5", "Größe!", "\ufdd0n 1\ufdd1"])
def test_a_flag_in_a_message_can_be_pasted_into_a_shell(header):
    message = Message(f"Give {argument('columns', {'stock': header})}")
    assert shlex.split(with_flags(message)) == ["Give", "--column", f"stock={header}"]
    assert message == f"Give `columns={ {'stock': header}!r}`"


def test_a_warning_needs_a_listed_code():
    with pytest.raises(KeyError):
        Notice("unheard-of", "text")


def test_strict_lets_only_the_allowed_warnings_pass(convert):
    line = "solve --n 150.5 --model poisson --format json"
    result = convert(line).json
    assert len(result["warnings"]) == 2 and result["warning_codes"][1] == "fraction-of-unit"
    assert "Use --continuous" in result["warnings"][1]
    first, second = result["warning_codes"]

    failed = convert(f"{line} --strict --allow {first}")
    assert (failed.code, failed.out) == (2, "") and failed.err.endswith(f"add --allow {second}.\n")
    assert convert(f"{line} --strict --allow {first} --allow {second}").json == result
    assert 'Did you mean "fraction-of-unit"' in convert("solve --allow fraction-of-units").err
