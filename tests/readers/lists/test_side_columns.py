"""Columns that hold no field, but change what the fields mean."""

from pathlib import Path

import pytest

from convertible_cli.cli.flags import with_flags
from convertible_cli.readers.load import load
from tests.readers.files import HEADER, ROWS, assert_same, instance_of, with_column

EXPORTS = Path(__file__).parent / "exports"


@pytest.mark.parametrize(
    ("name", "code", "words"),
    [
        ("price-unit.csv", "price-unit", ['"Price unit" is 100', 'item "seal"']),
        ("currency-column.csv", "mixed-currencies", ['"Currency"', '"SEK" for item "valve"']),
        ("reserved-stock.csv", "two-stock-columns", ['taken from "On hand"', '"Available"', 'item "pump"']),
    ],
)
def test_an_export_names_the_column_and_the_items(convert, name, code, words):
    run = convert(f"solve '{EXPORTS / name}' --n 0 --format json")
    assert code in run.json["warning_codes"]
    assert [word for word in words if word not in run.err] == []


def test_a_price_unit_is_not_the_selling_price():
    assert str(load(EXPORTS / "price-unit.csv", n=0).price.tolist()) == "[nan, nan]"


@pytest.mark.parametrize("header", ["Price unit", "PRICE_UNIT", "Per", "Pricing qty", "Preiseinheit"])
@pytest.mark.parametrize("hundred", ["100", "1,000", "100 PC", "12"])
def test_a_price_for_several_units_is_named_under_any_usual_header(folder, header, hundred):
    (warning,) = folder.load(with_column(header, [1, hundred, 1, ""])).warnings
    assert warning.code == "price-unit"
    assert 'item "B"' in warning


@pytest.mark.parametrize("header", ["Price per unit", "Price/unit", "Unit price", "Price (unit)"])
def test_a_price_for_one_unit_is_the_price(folder, header):
    instance = folder.load(with_column(header, [1000, 1000, 1000, 100]))
    assert instance.price.tolist() == [1000, 1000, 1000, 100]
    assert instance.warnings == ()


def test_prices_headed_price_unit_are_still_read(folder):
    assert folder.load(with_column("price_unit", [399.5, 450, 310, 65])).warnings == ()
    whole = with_column("price_unit", [399, 450, 310, 65])
    instance = folder.load(whole)
    assert instance.price.tolist() == [399, 450, 310, 65]
    assert [warning.code for warning in instance.warnings] == ["price-unit"]
    assert folder.load(whole, columns={"price": "price_unit"}).warnings == ()


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Price unit", [1, "1.00", "EA", ""]),
        ("Currency", ["EUR", "eur", "€", ""]),
        ("Available", [30, 20, 20, 50]),
    ],
)
def test_a_column_that_changes_nothing_gets_no_warning(folder, header, values):
    instance = folder.load(with_column(header, values))
    assert_same(instance, instance_of())
    assert instance.warnings == ()


def test_one_currency_that_a_header_contradicts(folder):
    rows = with_column("Vendor currency", ["SEK"] * 4)
    rows[0][2] = "conversion_cost (EUR)"
    (warning,) = folder.load(rows).warnings
    assert warning.code == "mixed-currencies"
    assert "is in EUR" in warning


def test_the_choice_of_stock_can_be_pasted(folder):
    rows = with_column("Qty available", [30, 5, 20, 50])
    (warning,) = folder.load(rows).warnings
    assert 'item "B"' in warning
    assert '--column "stock=Qty available"' in with_flags(warning)
    chosen = folder.load(rows, columns={"stock": "Qty available"})
    assert chosen.stock.tolist() == [30, 5, 20, 50]
    assert chosen.warnings == ()


def test_one_location_of_several(folder):
    north = [[*row, "N"] for row in ROWS]
    south = [[*row[:-1], 0, "S"] for row in ROWS]
    rows = [[*HEADER, "Location"], *south, *north]
    assert "--where Location=S" in folder.error(rows)
    instances = [
        folder.load(rows, where=["Location=N"]),
        load("items.csv", n=150, where="Location!=S"),
        folder.load("N: 150\nitems: {file: items.csv, where: Location=N}", "a.yaml"),
        folder.load("N: 150\nwhere: {Location: [N]}\nitems: items.csv", "a.yaml"),
        folder.load("N: 150\nwhere: [Location=S]\nitems: items.csv", "a.yaml", where=["Location=N"]),
    ]
    for instance in instances:
        assert_same(instance, instance_of())
        assert instance.warnings == ()
    assert "Place" in folder.error("N: 150\nitems: {file: items.csv, where: Place=N}", "a.yaml")
    assert "line 2, where" in folder.error("N: 150\nwhere: N\nitems: items.csv", "a.yaml")


def test_amounts_are_not_taken_for_currencies(folder):
    (warning,) = folder.load(with_column("Value in local currency", [1, 2, 3, 4])).warnings
    assert warning.code == "unused-column"
