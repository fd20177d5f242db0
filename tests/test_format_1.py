"""What the first release promised still holds. Later releases may add to it, and take nothing away."""

import contextlib
import json

import numpy as np
import pytest

import convertible_cli
from tests.format_1 import record

RELEASED = json.loads(record.RECORD.read_text(encoding="utf-8"))
# The other headers that the release read for each field of an items table.
HEADERS = json.loads(record.RECORD.with_name("released-headers.json").read_text(encoding="utf-8"))
ITEM = {
    "name": "pump",
    "purchase_cost": 300,
    "conversion_cost": 150,
    "salvage": 125,
    "shortage_cost": 400,
    "mean": 80,
    "sd": 20,
    "stock": 30,
    "model": "gamma",
    "price": 390,
    "service_level": 0.5,
    "max_purchase": 70,
    "max_convert": 60,
    "convertible_units": 140,
    "convertible_salvage": 5,
}
# Wording may improve, and so may a sample. The keys stay.
FREE_TO_CHANGE = {"warnings", "reason", "broken_limits", "simulation"}
# A search under a budget may stop at another true bound.
BOUND_TOLERANCE = 1e-4


@pytest.fixture(autouse=True)
def in_the_folder_of_files(monkeypatch):
    monkeypatch.chdir(record.FILES)


@pytest.fixture(scope="module")
def examples():
    with contextlib.chdir(record.FILES):
        return record.examples()


@pytest.fixture(scope="module")
def signatures():
    return record.signatures()


def test_every_public_name_is_still_exported():
    assert set(RELEASED["names"]["convertible_cli"]) <= set(convertible_cli.__all__)


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_a_call_that_worked_still_means_the_same(name, signatures):
    before = [line.split(" ", 2) for line in RELEASED["signatures"][name]]
    now = [line.split(" ", 2) for line in signatures[name]]
    position_now = {parameter: position for position, (parameter, _, _) in enumerate(now)}
    for position, (parameter, kind, default) in enumerate(before):
        if kind.startswith("VAR_"):
            assert kind in [kind for _, kind, _ in now]
            continue
        assert parameter in position_now
        _, kind_now, default_now = now[position_now[parameter]]
        assert kind_now in (kind, "POSITIONAL_OR_KEYWORD"), parameter
        assert default in (default_now, "required"), parameter
        if kind != "KEYWORD_ONLY":
            assert position_now[parameter] == position, parameter

    known = {parameter for parameter, _, _ in before}
    required = {
        parameter for parameter, kind, default in now if default == "required" and not kind.startswith("VAR_")
    }
    assert required <= known


@pytest.mark.parametrize("name", RELEASED["attributes"])
def test_an_object_keeps_its_attributes_and_the_order_of_its_fields(name, examples):
    example = examples[name]
    assert [lost for lost in RELEASED["attributes"][name] if not hasattr(example, lost)] == []
    fields = RELEASED["positional_fields"][name]
    assert record.positional_fields(example)[: len(fields)] == fields


def test_every_command_keeps_its_flags():
    now = record.flags()
    for command, flags in RELEASED["flags"].items():
        assert {flag: now[command].get(flag) for flag in flags} == flags, command


@pytest.mark.parametrize("line", RELEASED["keys"])
def test_json_keeps_its_keys(line):
    assert set(RELEASED["keys"][line]) - record.keys_in(record.json_of(line)) == set()


@pytest.mark.parametrize("line", RELEASED["answers"])
def test_stored_instances_and_plans_give_the_same_answers(line):
    before = RELEASED["answers"][line]
    now = record.json_of(line)
    assert record.keys_in(before) - record.keys_in(now) == set()
    assert_same(before, now, "")


@pytest.mark.parametrize("field", HEADERS)
def test_every_other_header_is_still_read_as_its_field(field, tmp_path):
    table = tmp_path / "items.csv"
    for header in HEADERS[field]:
        headers = [header if name == field else name for name in ITEM]
        table.write_text(",".join(headers) + "\n" + ",".join(map(str, ITEM.values())), encoding="utf-8")
        instance = convertible_cli.load(table)
        read = getattr(instance, "names" if field == "name" else field)
        assert np.ravel(read)[0] == ITEM[field], header


def assert_same(before, now, path):
    if isinstance(before, dict):
        for key in before.keys() - FREE_TO_CHANGE:
            assert_same(before[key], now[key], f"{path}.{key}")
    elif isinstance(before, list):
        assert len(now) == len(before), path
        for index, entry in enumerate(before):
            assert_same(entry, now[index], f"{path}[{index}]")
    elif isinstance(before, bool | None):
        assert now is before, path
    elif isinstance(before, str):
        assert now == before, path
    elif path.endswith(".lower_bound"):
        assert now == pytest.approx(before, rel=BOUND_TOLERANCE), path
    else:
        assert now == pytest.approx(before, rel=1e-6, abs=1e-6), path
