"""Numbers as people write them, alike in tables and in YAML."""

import json

import pytest

from tests.readers.files import HEADER, delimited, with_cells, with_column, xlsx

WRITTEN = {
    "1.000,99": 1000.99,
    "1,000.99": 1000.99,
    "1 000": 1000,
    "1\u202f000,5": 1000.5,
    "1'000.5": 1000.5,
    "1,00,000": 100000,
    "1.000.000": 1e6,
    "0,250": 0.25,
    "1234,567": 1234.567,
    "$300": 300,
    "300 €": 300,
    "EUR 3,5": 3.5,
    "Rs.12": 12,
    "(12)": -12,
    "($1,200.50)": -1200.5,
    "$(12)": -12,
    "-$12": -12,
    "$-12": -12,
    "−12": -12,
    "12-": -12,
    "125.-": 125,
    "300,-": 300,
    "Fr. 300.–": 300,
    "300.--": 300,
    "1.250,- €": 1250,
    "1,250.-": 1250,
    "1'250.—": 1250,
    "-125.-": -125,
    "12.50-": -12.5,
    "３００": 300,
    "（＄１，２００．５）": -1200.5,
    "+12": 12,
    "1e3": 1000,
    "1,5E+03": 1500,
    ".5": 0.5,
    " 7 ": 7,
    "017": 17,
}
NOT_NUMBERS = [
    "1,2,3",
    "1.2.3",
    "12 34",
    "1,000,00.0.0",
    "--5",
    "5--",
    "12.50.-",
    "5²",
    "½",
    "①",
    "(5",
    "5 kg",
    "1-2",
    "NaN",
    "inf",
    "1e999",
    "0x10",
    "5%",
    "$5€",
    "TRUE",
    "2025-01-05",
    "1 000,000.5",
]


def as_table(*stocks, delimiter=";"):
    return delimited(
        with_cells(*((row, "stock", text) for row, text in enumerate(stocks))), delimiter
    ), "items.csv"


def as_json(*stocks):
    rows = with_cells(*((row, "stock", text) for row, text in enumerate(stocks)))[1:]
    return json.dumps(
        {"N": 1, "items": [dict(zip(HEADER, row, strict=True)) for row in rows]}
    ), "instance.json"


@pytest.mark.parametrize("form", [as_table, as_json])
def test_written_numbers(folder, form):
    assert {text: folder.load(*form(text)).stock[0] for text in WRITTEN} == WRITTEN


@pytest.mark.parametrize("form", [as_table, as_json])
def test_what_is_not_a_number_is_refused(folder, form):
    for text in NOT_NUMBERS:
        assert f'(item "A"), stock: "{text}" is ' in folder.error(*form(text))


@pytest.mark.parametrize("form", [as_table, as_json])
def test_the_whole_file_decides_the_decimal_mark(folder, form):
    assert folder.load(*form("1,250", "2.5")).stock[0] == 1250
    assert folder.load(*form("1,250", "2,5")).stock[0] == 1.25
    assert folder.load(*form("1.250", "2,5")).stock[0] == 1250
    assert folder.load(*form("1.250", "0.250")).stock[0] == 1.25
    assert "--decimal" in folder.error(*form("1,250"))
    assert folder.load(*form("1,250"), decimal=".").stock[0] == 1250
    assert folder.load(*form("1,250"), decimal=",").stock[0] == 1.25
    assert "different decimal mark" in folder.error(*form("2.5", "2,5"))
    assert "--decimal" in folder.error(*form("2.5", "1,250"), decimal=",")
    assert "one currency" in folder.error(*form("$5", "5 €"))


@pytest.mark.parametrize("form", [as_table, as_json])
def test_a_bare_sign_agrees_with_any_one_of_its_codes(folder, form):
    for amounts in (("$5", "5 CAD", "C$5"), ("US$5", "5 USD"), ("5 kr", "5 NOK"), ("￥5", "5 RMB", "5 CNY")):
        assert folder.load(*form(*amounts)).stock[0] == 5
    for amounts in (("$5", "5 USD", "5 CAD"), ("5 USD", "5 MXN"), ("5 SEK", "5 NOK"), ("5 JPY", "5元")):
        assert "one currency" in folder.error(*form(*amounts))


@pytest.mark.parametrize("form", [as_table, as_json])
def test_money_for_a_quantity_is_noted_once(folder, form):
    content, name = form("$30", "$20")
    (note,) = folder.load(content.replace(";125;", ";$25;"), name).warnings
    assert "stock is written as money" in note


def test_a_point_before_three_digits_is_doubted_only_where_commas_may_be_decimal(folder):
    assert folder.load(*as_table("1.250", delimiter=",")).stock[0] == 1.25
    assert folder.load(*as_table("1.250", delimiter=","), decimal=",").stock[0] == 1250
    assert "could be 1.25 or 1250" in folder.error(*as_table("1.250"))


def test_names_and_unused_columns_do_not_decide_the_mark(folder):
    rows = with_column("weight", ["1,5"] * 4)
    rows[1][0], rows[1][-2] = "2,5", "1,250"
    assert "--decimal" in folder.error(rows)


def test_numbers_that_a_workbook_stores_are_not_reread_under_a_decimal_comma(folder):
    rows = with_cells((0, "stock", 1.125), (1, "stock", "2,5"), (2, "stock", "1.125"), (3, "stock", 0.5))
    assert folder.load(xlsx({"Items": rows}), "items.xlsx").stock.tolist() == [1.125, 2.5, 1125, 0.5]


@pytest.mark.parametrize(
    ("header", "text"),
    [
        ("service_level", "95%"),
        ("Service level (%)", "95"),
        ("service level %", "95 %"),
        ("service_level", "0.95"),
    ],
)
def test_service_levels_in_percent(folder, header, text):
    assert folder.load(with_column(header, [text, "", "", ""])).service_level.tolist() == [0.95, 0, 0, 0]


def test_an_accounting_dash_is_zero_and_none_closes_a_source(folder):
    instance = folder.load(with_cells((0, "salvage", " $ -   "), (1, "purchase_cost", "None")))
    assert (instance.salvage[0], instance.purchase_cost[1]) == (0, float("inf"))
    assert "or none" in folder.error(with_cells((0, "conversion_cost", "-")))


def with_list(price, cell):
    return f'name;v;c;B;values\nA;{price};1;9;"{cell}"\n'


@pytest.mark.parametrize(
    ("price", "cell", "mean"),
    [
        ("3.5", "1,500; 2,500", 2000),
        ("3,5", "1,500; 2,500", 2),
        ("3,5", "1.500; 2.500", 2000),
        ("3", "0,5; 1,500", 1),
        ("3,5", "0,2, 4", 2.1),
    ],
)
def test_a_list_shares_the_decimal_mark_of_its_file(folder, price, cell, mean):
    assert folder.load(with_list(price, cell)).mean == pytest.approx([mean])


def test_a_list_that_could_be_read_two_ways_is_refused(folder):
    assert "--decimal" in folder.error(with_list("3", "1.500; 2.500"))
    assert folder.load(with_list("3", "1.500; 2.500"), decimal=",").mean == pytest.approx([2000])
    assert "plain list" in folder.error(with_list("3.5", "0,2, 4"))
    in_yaml = "N: 1\nitems:\n- v: 3\n  c: 1\n  B: 9\n  values: 1,500; 2,500\n"
    assert "--decimal" in folder.error(in_yaml, "instance.yaml")
