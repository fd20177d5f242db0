"""YAML reads alike under either of PyYAML's parsers, and with the spaces that a web page leaves in it."""

import pytest
import yaml

from convertible_cli.readers.lists import tree
from tests.readers.files import assert_same, instance_of
from tests.readers.lists.test_document import FORMS, NAME, YAML

HARD = "\u00a0"
BLOCK = """convertible:
  units: 5
items:
  - name: A
    v: 9
    conversion_cost: 5
    B: 20
    values: [1, 2]
"""


@pytest.fixture(autouse=True, params=["C", "Python"])
def either_parser(request, monkeypatch):
    if request.param == "Python":
        monkeypatch.setattr(tree, "_PARSER", yaml.SafeLoader)


@pytest.mark.parametrize("form", FORMS)
def test_every_form(folder, form):
    assert_same(folder.load(FORMS[form], NAME), instance_of())


def test_tabs_between_tokens(folder):
    content = YAML.replace(": ", ":\t").replace("}\n", "}\t# note\n")
    assert_same(folder.load(content, NAME), instance_of())


def test_errors_have_the_same_line(folder):
    wide = YAML.replace("name: A", "name: " + "泵" * 200)
    assert "line 5: holds a control character" in folder.error(wide.replace("name: C", "name: C\x07"), NAME)
    assert "Indent with spaces" in folder.error(YAML.replace("  - {name: C", "\t- {name: C"), NAME)
    assert "a comma inside [ ]" in folder.error(BLOCK.replace("[1, 2]", "[500, 1,000]"), NAME)


@pytest.mark.parametrize("old", [": ", " "])
@pytest.mark.parametrize("form", ["yaml", "json with tabs", "items by name"])
def test_no_break_spaces_in_flow_style(folder, form, old):
    content = FORMS[form].replace(old, old.replace(" ", HARD))
    assert_same(folder.load(content, NAME), instance_of())


@pytest.mark.parametrize("old", [": ", " "])
def test_no_break_spaces_in_block_style(folder, old):
    plain = folder.load(BLOCK, NAME)
    assert_same(folder.load(BLOCK.replace(old, old.replace(" ", HARD)), NAME), plain)


@pytest.mark.parametrize("name", [f"Lot:{HARD}A", f"Pump,{HARD}large", f'"a, b:{HARD}c"', f"5{HARD}mm"])
def test_a_name_keeps_its_no_break_spaces(folder, name):
    assert list(folder.load(BLOCK.replace("name: A", f"name: {name}"), NAME).names) == [name.strip('"')]


def test_what_is_pasted_round_a_document_is_named(folder):
    assert "start with ```" in folder.error(f"```yaml\n{YAML}```\n", NAME)
    assert "comments" in folder.error("// exported\n" + FORMS["json with tabs"], "a.json")
