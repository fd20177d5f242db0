"""The manual is run, not only read."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import convertible_cli
from convertible_cli.cli.app import COMMANDS, build
from convertible_cli.readers.reading import Reading
from tests.conftest import ROOT

PAGES = {page.name: page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}


def text(page):
    return PAGES[page].read_text("utf-8")


def blocks(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", text(page), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")])
def test_commands_run_and_print_what_is_shown(page, folder):
    if "| jq" in text(page) and not shutil.which("jq"):
        pytest.skip("jq is not installed")
    # Another program called convert may come first on the path.
    own = f'set -o pipefail; convert() {{ "{sys.executable}" -m convertible_cli "$@"; }}; '
    settings = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONUTF8": "1",
    }
    for block in blocks(page, "console"):
        for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, shown = step.partition("\n")
            run = subprocess.run(
                ["bash", "-c", own + command], capture_output=True, encoding="utf-8", env=settings
            )
            assert run.returncode == 0, f"{command}\n{run.stderr}"
            assert not shown or run.stdout == shown, command


@pytest.mark.parametrize(
    "code", [code for page in PAGES for code in blocks(page, "python")], ids=lambda code: code[28:48]
)
def test_python_examples_run(code, folder):
    names = {}
    exec(code, names)
    assert names.keys() & set(convertible_cli.__all__)


def test_every_example_solves_or_is_part_of_one_that_does(folder):
    unread = set((folder / "instances").iterdir())
    while unread:
        # A YAML file may name tables, so those go first.
        reading = Reading()
        solution = convertible_cli.solve(
            reading.instance(max(unread, key=lambda path: path.suffix == ".yaml"))
        )
        assert solution.proved_optimal and not solution.warnings
        unread -= set(reading.files)


def test_the_root_instance_is_what_init_writes(folder):
    assert convertible_cli.init("new.yaml").read_text() == Path("instance.yaml").read_text()


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_and_flag_is_documented(command):
    manual = "".join(map(text, PAGES))
    assert f"`convert {command}" in text("README.md") and f"$ convert {command}" in manual
    flags = [
        flag for entry in typer.main.get_command(build()).commands[command].params for flag in entry.opts
    ]
    assert [flag for flag in flags if flag.startswith("-") and f"`{flag}" not in manual] == []


def test_every_command_module_is_a_command():
    assert {path.stem for path in ROOT.glob("convertible_cli/cli/commands/[a-z]*.py")} == set(COMMANDS)


@pytest.mark.parametrize("name", convertible_cli.__all__)
def test_every_public_name_loads_and_is_documented(name):
    assert getattr(convertible_cli, name).__doc__ and re.search(rf"\b{name}\b", text("python.md"))
    assert f"{name} as {name}" in Path(convertible_cli.__file__).read_text("utf-8")


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", text(page))
    assert [target for target in targets if not (PAGES[page].parent / target).exists()] == []
