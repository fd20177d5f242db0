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
from convertible_cli.codes import WARNING_CODES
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
        instance = reading.instance(max(unread, key=lambda path: path.suffix == ".yaml"))
        solution = convertible_cli.solve(instance)
        assert solution.proved_optimal
        assert [warning.code for warning in solution.warnings] == ["left-aside"] * bool(instance.periods)
        unread -= set(reading.files)


def test_the_root_instance_is_what_init_writes(folder):
    assert convertible_cli.init("new.yaml").read_text() == Path("instance.yaml").read_text()


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_and_flag_is_documented(command):
    assert f"`convert {command}" in text("README.md") and f"$ convert {command}" in text("commands.md")
    flags = [
        flag for entry in typer.main.get_command(build()).commands[command].params for flag in entry.opts
    ]
    assert [flag for flag in flags if flag.startswith("-") and f"`{flag}" not in text("commands.md")] == []


def test_every_command_module_is_a_command():
    assert {path.stem for path in ROOT.glob("convertible_cli/cli/commands/[a-z]*.py")} == set(COMMANDS)


@pytest.mark.parametrize("name", convertible_cli.__all__)
def test_every_public_name_loads_and_is_documented(name):
    thing = getattr(convertible_cli, name)
    # A dataclass with no docstring is given its signature as one.
    assert thing.__doc__ and not thing.__doc__.startswith(f"{name}(")
    assert re.search(rf"`[^`\n]*\b{name}\b[^`\n]*`", text("python.md"))
    assert re.search(rf"\b{name} as {name}\b", Path(convertible_cli.__file__).read_text("utf-8"))


def test_every_warning_code_is_listed_with_its_meaning():
    assert (
        dict(re.findall(r"^\| `([a-z0-9-]+)` \| (.*) \|$", text("warnings.md"), re.MULTILINE))
        == WARNING_CODES
    )


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", text(page)):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists() and (not anchor or anchor in anchors(path)), f"{target}#{anchor}"


@pytest.mark.parametrize("page", PAGES)
def test_source_files_that_a_page_names_exist(page):
    named = re.findall(r"`([\w/]+(?:\.py|/))`", text(page))
    folders = [ROOT, *(path for path in (ROOT / "convertible_cli").glob("**/") if path.name != "__pycache__")]
    assert [name for name in named if not any((folder / name).exists() for folder in folders)] == []
