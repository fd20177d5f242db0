"""YAML and JSON instances, and the files that they name."""

import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from convertible_cli.readers.load import load
from convertible_cli.readers.reading import Reading
from tests.readers.files import CSV, HEADER, ROWS, assert_same, instance_of, with_cells, xlsx

ITEMS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
LINES = "".join(
    "  - {" + ", ".join(f"{key}: {value}" for key, value in item.items()) + "}\n" for item in ITEMS
)
YAML = "convertible: {units: 150}\nitems:\n" + LINES
JSON = {"convertible": {"units": 150}, "items": ITEMS}
COSTS = "v: 9, g: 1, B: 20, mu: 50, sigma: 2"
CLASSES = "convertible:\n  - {name: grade-A, units: 90, salvage: 20}\n  - {name: '02', units: 120}\n"
NAME = "instance.yaml"

FORMS = {
    "yaml": YAML,
    "format": "format: 1\n" + YAML,
    "markers": "%YAML 1.1\n---\n" + YAML + "...\n",
    "windows": YAML.replace("\n", "\r\n").encode("utf-16"),
    "symbols": "N: 150\ng0: 0\nitems:\n"
    + LINES.replace("purchase_cost", "v").replace("mean", "μ").replace("stock", "I"),
    "units alone": "convertible: 150\nitems:\n" + LINES,
    "items by name": json.dumps(
        {"N": 150, "items": {row[0]: dict(zip(HEADER[1:], row[1:], strict=True)) for row in ROWS}}
    ),
    "json": json.dumps(JSON, separators=(",", ":")),
    "json with tabs": json.dumps(JSON, indent="\t"),
    "json with a trailing comma": json.dumps(JSON).replace("}]", "},]"),
    "merges": "base: &base {v: 300, I: 20, sd: 1}\nmore: &more {<<: *base, sd: 17}\n".replace(
        "v:", "purchase_cost:"
    ).replace("I:", "stock:")
    + YAML.replace("purchase_cost: 300", "<<: [*more, *base]").replace(", sd: 17, stock: 20", ""),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_alike_from_a_file_and_from_standard_input(folder, monkeypatch, form):
    instance = folder.load(FORMS[form], NAME)
    assert_same(instance, instance_of())
    assert instance.warnings == ()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path(NAME).read_bytes())))
    assert_same(load("-"), instance_of())


def test_names_stay_as_typed(folder):
    names = [
        "0017",
        "90.750",
        "90.75",
        "NO",
        "1e3",
        "a:b:c",
        "null",
        "2025-01-01",
        "12:30",
        "0x1F",
        "泵",
        "1,5",
    ]
    items = "".join(f"- <<: *c\n  name: {name}\n" for name in [*names, '"[/kg]"'])
    assert list(folder.load(f"x: &c {{c: 5, {COSTS}}}\nN: 1\nitems:\n{items}", NAME).names) == [
        *names,
        "[/kg]",
    ]
    content = json.dumps(JSON).replace('"A"', "90.750").replace('"B"', json.dumps("📱\x85"[::-1] + '\\"'))
    assert list(folder.load(content, "instance.json").names)[:2] == ["90.750", '📱\\"']


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("stock: 30", "stok: 30", 'line 3 (item "A"): "stok" is not a known key. Did you mean "stock"?'),
        ("shortage_cost: 400", "shortage_cst: 400", 'Did you mean "shortage_cost"?'),
        ("items:", "budgt: 5\nitems:", 'line 2: "budgt" is not a known key. Did you mean "budget"?'),
        ("items:", "budgt: &unused 5\nitems:", '"budgt" is not a known key'),
        ("units: 150", "units: 150, salvge: 5", 'Did you mean "salvage"?'),
        ("stock: 30", "stock: 30, stock: 31", 'line 3: the key "stock" is repeated'),
        ("stock: 30", "stock: 30, I: 31", "given twice"),
        ("stock: 30", "stock: 1,250", "in quotes"),
        ("stock: 30", "stock:30", "space after the colon"),
        ("name: B", "name: A", 'line 4 (item "A"), name: is repeated: line 3'),
        ("name: B", "name: [/kg]", "put it in quotes"),
        ("name: B", "name: *B", "put it in quotes"),
        ("name: B", "name: !!python/name:os.getcwd ''", "has the tag"),
        ("sd: 25", "sd: -1", 'line 4 (item "B"), sd: -1 is negative'),
        ("sd: 25", "sd: .nan", 'line 4 (item "B"), sd: ".nan" is not a number'),
        ("stock: 30", "stock: [1]", "Give one number"),
        ("sd: 25, ", "", 'line 4 (item "B"), sd: is missing'),
        ("purchase_cost: 50", "purchase_cost: null", "or none if the item cannot be bought"),
        ("conversion_cost: 40, ", "", 'line 6 (item "D"), conversion_cost: is missing'),
        ("units: 150", "units: -1", "line 1"),
        ("units: 150", "units: many", '"many" is not a number'),
        ("convertible: {units: 150}", "", "Give --n"),
        ("items:", "N: 3\nitems:", "also given under convertible"),
        ("items:", "model: nromal\nitems:", 'line 2, model: "nromal" is not a demand model'),
        ("items:", "format: 2\nitems:", "newer release"),
        ("items:", "horizon: 2\nitems:", "line 2: horizon is for a sales history"),
        ("items:", "service_level: 95\nitems:", "line 2, service_level: 95 is not a chance"),
        ("items:", "history: sales.csv\nitems:", 'line 2, history: there is no file "sales.csv"'),
        ("items:", "---\nitems:", "second document"),
        ("  - {name: C", "\t- {name: C", "line 5: is not valid YAML"),
        (LINES, "", "items: is missing"),
    ],
)
def test_each_fault_is_one_line_with_its_place(folder, old, new, message):
    (line,) = folder.error(YAML.replace(old, new), NAME).splitlines()
    assert line.startswith(NAME)
    assert message in line


def test_json_errors_have_lines(folder):
    content = json.dumps(JSON, indent=1)
    assert 'line 13 (item "A"), sd' in folder.error(content.replace('"sd": 20', '"sd": NaN'), "a.json")
    assert "is repeated" in folder.error(content.replace('"sd": 20', '"sd": 20, "sd": 2'), "a.json")
    assert "not valid JSON" in folder.error(content[:-20], "a.json")


def test_flags_overrule_the_file(folder):
    content = "name: Spring\nbudget: 9\nservice_level: 50%\n" + YAML.replace(
        "sd: 20", "sd: 20, model: gamma, service_level: 0.7"
    )
    plain = folder.load(content, NAME)
    assert (plain.name, plain.budget, plain.service_level.tolist()) == ("Spring", 9, [0.7, 0.5, 0.5, 0.5])
    flagged = folder.load(content, NAME, n=3, g0=2, model="uniform", budget=5, service_level=0.9)
    assert_same(
        flagged,
        instance_of(convertible_units=3, convertible_salvage=2, model="uniform", budget=5, service_level=0.9),
    )
    assert Reading().instance(folder.save("a.csv", CSV), default_units=7).convertible_units == [7]
    assert Reading().instance(NAME, default_units=7).convertible_units == [150]


def test_values_are_empirical_despite_the_default_model(folder):
    content = "model: gamma\n" + YAML.replace(
        "mean: 80, sd: 20", "values: [0, 10], probabilities: [25%, 0.75]"
    )
    instance = folder.load(content, NAME)
    assert instance.item_demand.family_names() == ["empirical", "gamma", "gamma", "gamma"]
    assert instance.mean[0] == 7.5
    assert folder.load(content, NAME, model="normal").model == "normal"


def test_classes_read_alike_from_mappings_columns_and_pairs(folder):
    in_place = (
        f"{CLASSES}items:\n- {{name: X, c: {{grade-A: 3, 02: 4}}, {COSTS}}}\n"
        f"- {{name: Y, c: {{02: 5}}, {COSTS}}}\n- {{name: Z, c: 6, {COSTS}}}\n"
    )
    folder.save("classes.csv", "Grade;Units;Salvage value\ngrade-A;90;20\n02;120;0\n")
    rest = ",9,1,20,50,2\n"
    folder.save(
        "wide.csv",
        f"name,conversion_cost:grade-A,Conversion cost (02),v,g,B,mu,sigma\nX,3,4{rest}Y,,5{rest}Z,6,6{rest}",
    )
    folder.save("bare.csv", f"name,c,v,g,B,mu,sigma\nX,{rest}Y,{rest}Z,6{rest}")
    pairs = "class,item,conversion_cost\ngrade-A,X,3\n02,X,4\n02,Y,5\n"
    folder.save("pairs.csv", pairs)
    by_pairs = "convertible: classes.csv\nitems: bare.csv\nconversions: pairs.csv\n"
    for content in (in_place, "convertible: classes.csv\nitems: wide.csv\n", by_pairs):
        instance = folder.load(content, NAME)
        assert instance.conversion_cost.tolist() == [[3, 4], [np.inf, 5], [6, 6]]
        assert (instance.class_names, instance.warnings) == (("grade-A", "02"), ())
        assert (instance.convertible_units.tolist(), instance.convertible_salvage.tolist()) == (
            [90, 120],
            [20, 0],
        )

    assert folder.error(in_place, NAME, n=5).startswith("--n: is one number, but there are 2 classes")
    assert 'Did you mean "grade-A"?' in folder.error(in_place.replace("{grade-A: 3", "{grade-a: 3"), NAME)
    assert 'line 3 (class "02"), units' in folder.error(in_place.replace("120", "-1"), NAME)
    assert "not a class" in folder.error(Path("wide.csv").read_text())
    folder.save("pairs.csv", pairs + "02,Y,7\n2,X,1\n02,x,1\ngrade-A,Y,-1\n")
    lines = folder.error(by_pairs, NAME).splitlines()
    for line, message in zip(lines, ["repeated: line 4", 'has "02"', 'has "X"', "negative"], strict=True):
        assert line.startswith("pairs.csv, line")
        assert message in line


def test_named_files_are_found_beside_the_instance_and_listed(folder):
    Path("plans").mkdir()
    folder.save("plans/items.csv", CSV)
    reading = Reading()
    assert_same(reading.instance(folder.save("plans/a.yaml", "N: 150\nitems: items.csv")), instance_of())
    assert reading.files == [Path("plans/a.yaml"), Path("plans/items.csv")]
    folder.save("items.json", json.dumps(ITEMS))
    assert_same(folder.load("N: 150\nitems: items.json", NAME), instance_of())
    assert "items" in folder.error("N: 150\nitems: instance.yaml", NAME)


def test_one_workbook_serves_items_classes_and_history(folder):
    sales = [
        ["Day", "What", "Sold"],
        *([f"2025-0{month}-01", name, 2 * month] for month in (1, 2, 3) for name in "ABCD"),
    ]
    sheets = {
        "Old": with_cells(),
        "New": [row[:5] for row in with_cells()],
        "Grades": [["class", "units"], ["a", 9]],
        "Sales": sales,
    }
    folder.save("book.xlsx", xlsx(sheets))
    instance = folder.load(
        "model: normal\nconvertible: book.xlsx\nitems: {file: book.xlsx, sheet: New}\n"
        "history: {file: book.xlsx, sheet: Sales, period: month, horizon: 2, "
        "item: What, date: Day, quantity: Sold}",
        NAME,
    )
    assert (instance.class_names, instance.mean.tolist()) == (("a",), [8] * 4)


def test_yaml_imports_no_table_library(folder):
    code = "import sys, convertible_cli.readers.load as i; i.load(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", code, str(Path(folder.save(NAME, YAML)).resolve())]
    modules = subprocess.run(
        command, cwd=Path(__file__).parents[3], capture_output=True, text=True, check=True
    )
    assert {"polars", "python_calamine", "xlrd"}.isdisjoint(modules.stdout.split())


@pytest.mark.parametrize(
    "values",
    [
        "[500, 1,000]",
        "[1,500, 2,500]",
        "[500,1,000]",
        "[1,500,2,500]",
        "1 000 1 500",
        "1 500 2 500",
        "5, 1 500",
    ],
)
def test_a_list_is_not_cut_at_thousands_separators(folder, values):
    text = f"N: 1\nitems:\n- v: 9\n  c: 5\n  B: 20\n  values: {values}\n"
    assert "line 6" in folder.error(text, NAME)


@pytest.mark.parametrize(
    ("values", "mean"),
    [
        ("[100,200,300]", 200),
        ("[50, 100, 150]", 100),
        ("[0,2, 4]", 2),
        ("50 100 150", 100),
        ("1 000; 1 500", 1250),
        ("[0,100]", 50),
    ],
)
def test_a_plain_list_is_read_however_it_is_spaced(folder, values, mean):
    text = f"N: 1\nitems:\n- v: 9\n  c: 5\n  B: 20\n  values: {values}\n"
    assert folder.load(text, NAME).mean == pytest.approx([mean])
