"""Plans and observed demand, matched to an instance by name."""

import json

import pytest

from convertible_cli.errors import InputError
from convertible_cli.readers.load import load_observed, load_plan
from tests.readers.files import instance_of, with_cells, xlsx

PLAN = [["name", "convert", "purchase"], ["D", 4, 40], ["A", 1, 10], ["B", 2, 20], ["C", 3, 30]]
ONE = instance_of()
TWO = instance_of(convertible_units=[5, 5], class_names=["a", "b"])


def named(*names):
    return instance_of(with_cells(*((row, "name", name) for row, name in enumerate(names)))[1:])


def error(folder, content, instance=ONE, read=load_plan):
    with pytest.raises(InputError) as caught:
        read(folder.save("plan", content), instance)
    return str(caught.value)


ITEMS = [dict(zip(PLAN[0], row, strict=True)) | {"level": 1, "fill_rate": None} for row in PLAN[1:]]
FORMS = {
    "csv": PLAN,
    "words": [["SKU", "To convert (R_j)", "Buy"], *PLAN[1:]],
    "symbols": [["j", "R", "Q_j"], *PLAN[1:]],
    "derived columns": [
        [*PLAN[0], "purchase_level", "expected_convert"],
        *([*row, "inf", 1] for row in PLAN[1:]),
    ],
    "workbook": xlsx({"Summary": [["name", "value"], ["purchase", 1]], "Plan": PLAN}),
    "json": json.dumps({"format": 1, "cost": 5, "warnings": [], "items": ITEMS}),
    "json list": json.dumps(ITEMS),
    "yaml": "items:\n" + "".join(f"- {{name: {name}, R: {r}, Q: {q}}}\n" for name, r, q in PLAN[1:]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_plan_in_the_order_of_the_instance(folder, form):
    plan = load_plan(folder.save("plan", FORMS[form]), ONE)
    assert (plan.convert.tolist(), plan.purchase.tolist(), plan.warnings) == (
        [1, 2, 3, 4],
        [10, 20, 30, 40],
        (),
    )


def test_what_is_left_out_is_zero_with_a_warning(folder):
    plan = load_plan(folder.save("plan", [PLAN[0], ["B", "", 2], ["Total", 0, 2]]), ONE)
    assert (plan.convert.tolist(), plan.purchase.tolist()) == ([0] * 4, [0, 2, 0, 0])
    for note, words in zip(
        plan.warnings, ["totals row", "convert is blank", 'items "A", "C", "D"'], strict=True
    ):
        assert words in note


def test_an_item_named_total_is_kept_even_when_it_adds_up(folder):
    rows = [PLAN[0], ["A", 1, 1], ["B", 1, 1], ["C", 1, 1], ["Total", 3, 3]]
    instance = named("A", "B", "C", "Total")
    for content in (rows, [*rows, ["Total", 6, 6]]):
        assert load_plan(folder.save("plan", content), instance).purchase.tolist() == [1, 1, 1, 3]


def test_the_apostrophe_that_guards_a_name_is_taken_off(folder):
    rows = [PLAN[0], ["'=x", 0, 1], ["''=x", 0, 2], ["'a", 0, 3], ["-5", 0, 4]]
    assert load_plan(folder.save("plan", rows), named("=x", "'=x", "'a", "-5")).purchase.tolist() == [
        1,
        2,
        3,
        4,
    ]


def test_faults(folder):
    assert 'The instance has "0017"' in error(folder, [PLAN[0], ["17", 1, 1]], named("0017"))
    assert 'line 6 (item "A"), name: is repeated' in error(folder, [*PLAN, PLAN[2]])
    assert "purchase: -1 is negative" in error(folder, [PLAN[0], ["A", 1, -1]])
    assert "convert: there is no such column" in error(folder, "name,purchase\nA,1\n")
    assert "purchase: there is no such column" in error(folder, "name,convert\nA,1\n")
    assert "name: there is no such column" in error(folder, [row[1:] for row in PLAN])
    assert "newer release" in error(folder, json.dumps({"format": 2, "items": ITEMS}))
    assert 'Did you mean "purchase"' in error(folder, "items: [{name: A, convert: 1, purchse: 2}]")


def test_a_plan_of_purchases_alone(folder):
    bought = load_plan(folder.save("plan", [[row[0], row[2]] for row in PLAN]), ONE, purchases_only=True)
    assert (bought.purchase.tolist(), bought.warnings) == ([10, 20, 30, 40], ())
    whole = load_plan(folder.save("plan", PLAN), ONE, purchases_only=True)
    assert not whole.convert.any()
    assert "only the purchases" in whole.warnings[0]


def test_conversions_by_class(folder):
    header = [*PLAN[0], "convert_from:b", "convert_from:a"]
    as_json = json.dumps(
        {"items": [{"name": "B", "convert": 3, "purchase": 0, "convert_from": {"a": 1, "b": 2}}]}
    )
    for content in ([header, ["B", 3, 0, 2, 1]], [header, ["B", "", 0, 2, 1]], as_json):
        assert load_plan(folder.save("plan", content), TWO).convert_from[:2].tolist() == [[0, 0], [1, 2]]
    assert "convert: is 4, but its convert_from entries add up to 3" in error(
        folder, [header, ["B", 4, 0, 2, 1]], TWO
    )
    assert "convert_from:a" in error(folder, PLAN, TWO)
    assert '"z" is not a class' in error(folder, as_json.replace('"b"', '"z"'), TWO)


@pytest.mark.parametrize("header", ["observed", "Demand", "qty", "Sales"])
def test_observed_demand(folder, header):
    rows = [["item", header], *(row[:2] for row in PLAN[1:])]
    assert load_observed(folder.save("seen", rows), ONE).tolist() == [1, 2, 3, 4]
    assert 'leaves out item "C"' in error(folder, rows[:-1], read=load_observed)
    assert "is blank" in error(folder, [*rows[:-1], ["C", ""]], read=load_observed)


def test_observed_demand_as_a_mapping(folder):
    assert load_observed(folder.save("seen.json", '{"B": 2, "A": 1, "C": 3, "D": 4}'), ONE).tolist() == [
        1,
        2,
        3,
        4,
    ]


def test_a_name_matches_the_only_one_that_looks_the_same(folder):
    instance = named("Pump é", "B", "C", "D")
    typed = "Pump\u00a0e\u0301"
    assert load_plan(folder.save("plan", [PLAN[0], [typed, 1, 2]]), instance).purchase.tolist() == [
        2,
        0,
        0,
        0,
    ]
    assert "is repeated" in error(folder, [PLAN[0], [typed, 1, 2], ["Pump é", 1, 2]], instance)
    assert "is not an item" in error(folder, [PLAN[0], [typed, 1, 2]], named("Pump é", "Pump\u00a0é"))
