"""A caller's arguments against what the file says."""

import math

import pytest

from convertible_cli.errors import InputError
from convertible_cli.readers.load import load
from tests.readers.files import CSV, HEADER, ROWS, with_column

NAME = "a.yaml"
ITEM = "v: 9, c: 5, B: 20, mu: 50, sigma: 2"
CLASSES = f"convertible: [{{name: a, units: 1}}, {{name: b, units: 2}}]\nitems: [{{{ITEM}}}]\n"
USES = "conversion_uses: {hours: 2}, purchase_uses: {shelf: 1}"
WORKSHOP = f"N: 5\nresources: {{hours: 8, shelf: 3}}\nitems: [{{{ITEM}, {USES}}}]"


@pytest.mark.parametrize(
    ("keyword", "field"), [("service_level", "service_level"), ("fill_rate", "fill_rate_target")]
)
def test_a_floor_for_all_lowers_no_items_own(folder, keyword, field):
    rows = with_column(field, [0.99, 0.5, "", ""])
    instance = folder.load(rows, **{keyword: 0.9})
    assert getattr(instance, field).tolist() == [0.99, 0.9, 0.9, 0.9]
    (warning,) = instance.warnings
    assert warning.code == "own-floor-kept"
    assert 'item "A"' in warning
    assert folder.load(rows, **{keyword: 0.995}).warnings == ()

    in_file = f"N: 5\n{keyword}: 95%\nitems: items.csv"
    assert getattr(folder.load(in_file, NAME), field).tolist() == [0.99, 0.5, 0.95, 0.95]
    assert getattr(folder.load(in_file, NAME, **{keyword: 0.9}), field).tolist() == [0.99, 0.9, 0.9, 0.9]

    flag = "--" + keyword.replace("_", "-")
    assert folder.error(with_column(field, [0.5] * 4), **{keyword: -1}).startswith(flag)
    own_fault = f"N: 5\nitems: [{{{ITEM}, {field}: 95}}]"
    assert folder.error(own_fault, NAME, **{keyword: 0.9}).startswith("a.yaml, line 2")


def test_the_units_of_one_class(folder):
    assert folder.load(CLASSES, NAME, n={"b": 7}).convertible_units.tolist() == [1, 7]
    assert folder.load(CLASSES.replace(", units: 2", ""), NAME, n={"b": 7}).convertible_units.tolist() == [
        1,
        7,
    ]
    assert folder.error(CLASSES, NAME, n={"c": 7}).startswith('--n: "c" is not a class')
    assert folder.error(CLASSES, NAME, n={"b": -7}).startswith("--n: -7 is negative")
    assert folder.error(CLASSES.replace("units: 1", "units: -1"), NAME, n={"b": 7}).startswith(
        "a.yaml, line 1"
    )
    assert "--n a=90" in folder.error(CLASSES, NAME, n=7)
    assert "give the number alone" in folder.error(CSV, n={"a": 7})


def test_a_table_takes_its_classes_from_the_caller(folder):
    header = ["name", "v", "conversion_cost:a", "Conversion cost (b)", "B", "mu", "sigma"]
    instance = folder.load([header, ["X", 9, 3, 4, 20, 50, 2]], n={"b": 7, "a": 1}, g0=2)
    assert instance.class_names == ("b", "a")
    assert instance.conversion_cost.tolist() == [[4, 3]]
    assert instance.convertible_units.tolist() == [7, 1]
    assert instance.convertible_salvage.tolist() == [2, 2]


def test_resources(folder):
    instance = folder.load(WORKSHOP, NAME, resources={"Hours": 20})
    assert instance.resources == {"hours": 20, "shelf": 3}
    assert (instance.conversion_uses.tolist(), instance.purchase_uses.tolist()) == ([[2, 0]], [[0, 1]])
    assert folder.error(WORKSHOP, NAME, resources={"huors": 20}).startswith(
        '--resource: no item uses "huors"'
    )
    assert folder.error(WORKSHOP, NAME, resources={"hours": -1}).startswith("--resource: ")
    assert "line 2, resources: give a number for each" in folder.error(
        "N: 5\nresources: 8\n" + WORKSHOP.splitlines()[2], NAME
    )
    assert "--resource hours=" in folder.error(with_column("conversion_uses:hours", [1] * 4))
    (warning,) = folder.load(WORKSHOP.replace("shelf: 3", "shelf: 3, ovens: 1"), NAME).warnings
    assert warning.code == "idle-resource"


def test_a_use_that_names_no_resource_is_of_the_only_one(folder):
    rows = with_column("conversion_uses", [1, 2, 3, ""])
    assert folder.load(rows, resources={"hours": 5}).conversion_uses.ravel().tolist() == [1, 2, 3, 0]
    assert "which resource" in folder.error(rows, resources={"hours": 5, "shelf": 1})


@pytest.mark.parametrize(("mean", "sd"), [("9", [3]), ("[9, 16]", [3, 4])])
def test_a_poisson_item_needs_no_sd_under_another_model(folder, mean, sd):
    content = f"N: 5\nmodel: poisson\nitems: [{{v: 9, c: 5, B: 20, mu: {mean}}}, {{{ITEM}, model: normal}}]"
    instance = folder.load(content, NAME, model="gamma")
    assert instance.sd_by_period.tolist() == [sd, [2] * len(sd)]
    assert "sd: is missing" in folder.error(content.replace("poisson", "normal"), NAME, model="gamma")


@pytest.mark.parametrize(
    ("keywords", "name"),
    [
        ({"n": -1}, "n"),
        ({"n": 1, "periods": 0}, "periods"),
        ({"n": 1, "fill_rate": math.nan}, "fill_rate"),
        ({"n": 1, "resources": 5}, "resources"),
        ({"n": 1, "history": []}, "history"),
        ({"n": 1, "since": "2025-01"}, "since"),
        ({"n": 1, "keep_outliers": True}, "keep_outliers"),
        ({"n": 1, "negative_sales": True}, "negative_sales"),
    ],
)
def test_python_is_told_the_argument_and_no_flag(folder, keywords, name):
    with pytest.raises(InputError) as caught:
        load(folder.save("items.csv", [HEADER, *ROWS]), **keywords)
    assert str(caught.value).startswith(f"`{name}`: ")
    assert "--" not in str(caught.value)
