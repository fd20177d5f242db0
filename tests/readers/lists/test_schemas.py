"""Every field of the model is read, and no new one changes what a stored file means."""

import contextlib
import json
import random
import re

import numpy as np
import pytest

from convertible_cli.errors import InputError
from convertible_cli.model.fields import CLASS_FIELDS, INSTANCE_FIELDS, ITEM_FIELDS, Shape
from convertible_cli.readers.lists import schemas
from tests.conftest import ROOT
from tests.readers.files import HEADER, ROWS, Percent, assert_same, instance_of, parquet, with_column, xlsx

ITEM = dict(zip(HEADER, ROWS[0], strict=True))
NEW_NUMBERS = [field for field in ITEM_FIELDS if field.is_number and schemas.ITEMS.fields[field.name].is_new]


def document(*items, **top):
    return json.dumps({"convertible": {"units": 5}, **top, "items": [ITEM | item for item in items]})


def codes(instance):
    return [warning.code for warning in instance.warnings]


@pytest.mark.parametrize("field", NEW_NUMBERS, ids=lambda field: field.name)
def test_a_field_of_the_table_is_read_from_every_kind_of_file(folder, field):
    value = 0.5 if field.kind == "chance" else 2
    by_resource = field.shape is Shape.BY_RESOURCE
    keywords = {"resources": {"hours": 9}} if by_resource else {}
    rows = with_column(field.name + ":hours" * by_resource, [value, None, None, None])
    given = {field.name: {"hours": value} if by_resource else value}
    instances = [
        folder.load(rows, **keywords),
        folder.load(xlsx({"Items": rows}), "items.xlsx", **keywords),
        folder.load(parquet(rows), "items.parquet", **keywords),
        folder.load(document(given, {"name": "B"}), "a.json", **keywords),
    ]
    for instance in instances:
        np.testing.assert_equal(getattr(instance, field.argument)[:2].ravel(), [value, field.default])
        assert instance.warnings == ()


@pytest.mark.parametrize(
    ("schema", "fields"), [(schemas.ITEMS_WITH_BACKORDERS, ITEM_FIELDS), (schemas.CLASSES, CLASS_FIELDS)]
)
def test_every_header_in_the_table_leads_to_its_own_field(schema, fields):
    for field in fields:
        for header in (field.name, *schema.fields[field.name].headers):
            assert schema.match(header).field.name == field.name, header


def test_the_usual_headers_of_an_erp(folder):
    extra = {"MOQ": 24, "Case pack": 12, "Set-up cost ($)": 90, "Yield (%)": 85, "Qty on order": 6}
    instance = folder.load([[*HEADER, *extra], [*ROWS[0], *extra.values()]])
    read = [
        instance.min_purchase,
        instance.pack_size,
        instance.setup_cost,
        instance.yield_,
        instance.on_order,
    ]
    assert [values.item() for values in read] == [24, 12, 90, 0.85, 6]
    assert instance.warnings == ()
    book = xlsx({"Items": with_column("Yield", [Percent(0.8)] * 4)})
    assert folder.load(book, "a.xlsx").yield_[0] == 0.8


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Lead time", "2 weeks"),
        ("Lead time", 1.5),
        ("Lead time (days)", 14),
        ("Yield", 85),
        ("Yield", "#N/A"),
        ("Pack size", 0.5),
        ("Pack size", "12 x 500 ml"),
        ("On order", "yes"),
        ("On order", -2),
        ("MOQ", "1,250"),
        ("Holding cost (%)", 20),
        ("Holding cost (per year)", 20),
    ],
)
def test_a_new_column_that_does_not_fit_stays_unused(folder, header, cell):
    rows = [
        [*row, more]
        for row, more in zip(with_column(header, [1, cell, 1, 1]), ["Setup cost", 3, 3, 3, 3], strict=True)
    ]
    instance = folder.load(rows)
    assert_same(instance, instance_of())
    assert instance.rules_in_use() == ("setup_cost",)
    assert not instance.on_order.any() and not instance.lead_time.any()
    assert codes(instance) == ["unfit-column"]
    assert header in instance.warnings[0]


def test_a_column_that_is_asked_for_must_fit(folder):
    rows = with_column("Lead time", [1, "2 weeks", 1, 1])
    assert 'line 3 (item "B"), lead_time' in folder.error(rows, columns={"lead_time": "Lead time"})
    assert "is negative" in folder.error(with_column("conversion_uses:h", [1, -1, 1, 1]), resources={"h": 1})
    days = folder.load(
        with_column("Lead time (days)", [1, 2, 3, 4]), columns={"lead_time": "Lead time (days)"}
    )
    assert days.lead_time.tolist() == [1, 2, 3, 4]
    assert "pack_size: 0 is not a whole number" in folder.error(document({"pack_size": 0}), "a.json")


def test_a_stored_table_still_opens(folder):
    rivals = folder.load([[*HEADER, "MOQ", "Min order"], [*ROWS[0], 5, 6]])
    assert rivals.rules_in_use() == ()
    other_money = folder.load([[*HEADER[:-1], "price (EUR)", "Order cost (USD)"], [*ROWS[0][:-1], 500, 6]])
    assert codes(other_money) == ["unfit-column"]
    for near_miss in ("Pack sizes", "Lead tiem", "Order count", "Yield: last year"):
        assert codes(folder.load(with_column(near_miss, [1, 2, 3, 4]))) == ["unused-column"]
    terms = [
        "SKU",
        "MOQ",
        "Case pack",
        "Lead time",
        "Order cost",
        "Yield",
        "On order",
        "Setup cost",
        "Min batch",
    ]
    book = xlsx({"Suppliers": [terms, ["A", *[1] * 8]], "Items": [HEADER, *ROWS]})
    assert folder.load(book, "a.xlsx").warnings == ()


@pytest.mark.parametrize("kind", ["table", "document"])
@pytest.mark.parametrize(
    ("costs", "periods", "shortage", "backorder"),
    [
        ({"Backorder cost": 500}, None, 500, np.nan),
        ({"backorder_cost": 500, "price": 450}, None, 500, np.nan),
        ({"backorder_cost": 60, "shortage_cost": 500}, None, 500, 60),
        ({"Stockout cost": 500, "Backorder cost": 60}, None, 500, 60),
        ({"backorder_cost": 60, "price": 450}, 3, 450, 60),
    ],
)
def test_backorder_cost_alone_is_still_the_shortage_cost(folder, kind, costs, periods, shortage, backorder):
    item = {key: value for key, value in ITEM.items() if key != "shortage_cost"} | costs
    if kind == "table":
        instance = folder.load([list(item), list(item.values())], periods=periods)
    else:
        instance = folder.load(json.dumps({"N": 5, "periods": periods, "items": [item]}), "a.json")
    np.testing.assert_equal([instance.shortage_cost[0], instance.backorder_cost[0]], [shortage, backorder])


def test_a_weak_header_for_shortage_still_yields_to_backorder_cost(folder):
    rows = with_column("Backorder cost", [600] * 4)
    rows[0][4] = "Penalty"
    assert folder.load(rows).shortage_cost.tolist() == [600] * 4


@pytest.mark.parametrize("text", ["4; 5.5; 6", "[4, 5.5, 6]", "4 5.5 6", "4,5.5,6", "4; 5,5; 6"])
@pytest.mark.parametrize("plain_rows", [1, 1200])
def test_a_list_for_the_periods_in_a_cell(folder, text, plain_rows):
    header = [*HEADER[:5], "mean", "sd", "on_order"]
    plain = [[f"P{row}", *ROWS[0][1:5], 7, 1, 2] for row in range(plain_rows)]
    instance = folder.load([header, *plain, [*ROWS[0][:5], text, 1, "0; 3"]], periods=3)
    assert instance.mean_by_period[-2:].tolist() == [[7, 7, 7], [4, 5.5, 6]]
    assert instance.on_order[-2:].tolist() == [[2, 0], [0, 3]]
    assert instance.warnings == ()


def test_lists_for_the_periods_that_cannot_be_read(folder):
    def error(mean):
        return folder.error([HEADER, ROWS[0], [*ROWS[1][:5], mean, 1, 0]], periods=3)

    assert error("4; 5").startswith('items.csv, line 3 (item "B"), mean: lists 2, but there are 3 periods')
    assert len(error("4; x; 5").splitlines()) == 1
    assert "one number or one for each period" in error("100 120 140")
    assert "one number or one for each period" in folder.error(
        document({"mean": "100 120 140"}, periods=3), "a.json"
    )


def test_yield_by_class(folder):
    classes = [{"name": "a", "units": 1}, {"name": "b", "units": 1}]
    in_place = document({"yield": {"b": "80%"}}, {"name": "B", "yield": 0.9}, convertible=classes)
    folder.save("items.csv", [[*HEADER, "Yield", "Yield (b)"], [*ROWS[0], "", 0.8], [*ROWS[1], 0.9, ""]])
    for content in (in_place, json.dumps({"convertible": classes, "items": "items.csv"})):
        assert folder.load(content, "a.json").yield_.tolist() == [[1, 0.8], [0.9, 0.9]]
    assert '"z" is not a class' in folder.error(in_place.replace('{"b"', '{"z"'), "a.json")


def test_the_classes_of_a_schedule(folder):
    folder.save("classes.csv", "class,units,Holding cost,returns,returns_sd\na,1,2,3; 4,\nb,1,,5,2\n")
    listed = [
        {"name": "a", "units": 1, "holding_cost": 2, "returns": [3, 4]},
        {"name": "b", "units": 1, "returns": 5, "returns_sd": 2},
    ]
    for classes in ("classes.csv", listed):
        instance = folder.load(document({}, convertible=classes, periods=2, holding_rate="2%"), "a.json")
        assert instance.returns.tolist() == [[3, 4], [5, 5]]
        np.testing.assert_equal(instance.returns_sd.ravel(), [np.nan, 2])
        np.testing.assert_equal(instance.convertible_holding_cost, [2, np.nan])
        assert (instance.periods, instance.holding_rate) == (2, 0.02)
    one = folder.load(document({}, convertible={"units": 1, "returns": [3, 4]}, periods=2), "a.json")
    assert one.returns.tolist() == [[3, 4]]


ODD_VALUES = [
    *(
        0,
        1,
        2,
        -1,
        0.5,
        1e300,
        "",
        None,
        "x",
        "80%",
        "none",
        "-",
        "1,250",
        "$3",
        "1; 2",
        "1;;2",
        "[",
        "inf",
        True,
    ),
    *(
        [],
        [1, 2],
        [1, None],
        [[1]],
        ["x"],
        {},
        {"hours": 1},
        {"a": 0.5},
        {"hours": [1]},
        {"": 1},
        {"hours": None},
    ),
]


@pytest.mark.parametrize("seed", range(2))
def test_any_value_gives_an_instance_or_a_clear_error(folder, seed):
    rng = random.Random(seed)
    item_keys = [field.name + key for field in ITEM_FIELDS for key in ("", "", ":hours", ":a")]
    top_keys = [*schemas.SETTINGS.fields, "resources:hours"]
    top_keys.remove("items")

    def odd(keys, most):
        return {rng.choice(keys): rng.choice(ODD_VALUES) for _ in range(rng.randint(0, most))}

    loaded = 0
    for _ in range(100):
        first = ITEM | odd(item_keys, 2)
        classes = [
            {"name": name, "units": 1} | odd([field.name for field in CLASS_FIELDS], rng.randint(0, 1))
            for name in "ab"
        ]
        items = [first, ITEM | {"name": "B"}]
        if rng.random() < 0.4:
            items = folder.save(
                "items.csv", [list(first), *([item.get(key) for key in first] for item in items)]
            )
        top = {"convertible": classes[: rng.randint(1, 2)], "resources": {"hours": 5}, **odd(top_keys, 1)}
        with contextlib.suppress(InputError):
            folder.load(json.dumps({**top, "items": items}), "a.json", model=rng.choice([None, "gamma"]))
            loaded += 1
    assert loaded >= 10


@pytest.mark.parametrize(
    ("heading", "schema", "fields"),
    [("Item fields", schemas.ITEMS_WITH_BACKORDERS, ITEM_FIELDS), ("Classes", schemas.CLASSES, CLASS_FIELDS)],
)
def test_the_manual_lists_every_field_with_headers_that_work(heading, schema, fields):
    rows = table_rows(heading)
    assert sorted(name for row in rows for name in re.findall("`(.*?)`", row[0])) == sorted(
        field.name for field in fields
    )
    for row in rows:
        for header in filter(None, row[-1].split(", ")):
            assert f"`{schema.match(header).field.name}`" in row[0], header


def test_the_manual_lists_every_key():
    listed = {
        schemas.SETTINGS.match(key).field.name
        for row in table_rows("Keys")
        for key in re.findall("`(.*?)`", row[0])
    }
    assert listed == set(schemas.SETTINGS.fields) >= {field.name for field in INSTANCE_FIELDS}


def table_rows(heading):
    manual = (ROOT / "docs" / "instance-format.md").read_text("utf-8")
    section = manual.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    lines = [line for line in section.splitlines() if line.startswith("| `")]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def test_a_pack_of_0_in_an_export_is_no_pack(folder):
    instance = folder.load(with_column("Case pack", [12, 0, 6, 0]))
    assert (instance.pack_size.tolist(), instance.warnings) == ([12, 1, 6, 1], ())
