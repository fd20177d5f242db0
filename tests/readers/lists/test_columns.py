"""Which column is which field, and what a blank means."""

import json

import pytest

from convertible_cli.output.starter import starter
from tests.readers.files import CSV, HEADER, ROWS, assert_same, instance_of, with_cells, with_column


@pytest.mark.parametrize(
    "header",
    [
        "NAME| Purchase Cost|ConversionCost|SALVAGE|shortage-cost|Mean|SD|Stock",
        "j|v_j ($)|c_j ($)|g_j ($)|B_j ($)|μ_j|σ_j|I_j",
        "Item j|v|c|g|B|mu|sigma|I",
        "Part #|vⱼ|cⱼ|gⱼ|Bⱼ|µ|σ|Iⱼ [units]",
        "SKU|Unit cost (EUR)|Cost to convert €|Salvage value|Shortage penalty|Avg. demand|Std. Dev.|On hand",
        "Part Number|Purchase cost per unit|Conversion cost (c_j)|Salvage value g_j|Stock-out cost|"
        "Demand (mean)|Demand (sd)|Qty on hand",
        "ＳＫＵ|Purchase cost（$）|Conversion cost（per unit）|Salvage［USD］|B|Mean|SD|Stock（pcs）",
        "Item (code)|Purchase cost (dollars each)|Conversion cost ($/pc)|Salvage (g)|Shortage cost (B_j, $)|"
        "Demand (units/month)|SD (monthly)|Stock (on hand, 31.12.2025)",
        "name|v (EUR/box)|c|g|B|Mean (boxes per period)|SD (σ)|Stock (boxes)",
        "item_id|purchase_cost_usd|conversion_cost_usd|Salvage ($/unit)|Shortage cost, $|"
        "Forecast|Standard deviation of demand|Units in stock",
    ],
)
def test_the_usual_headers_need_no_flag(folder, header):
    instance = folder.load([header.split("|"), *ROWS])
    assert_same(instance, instance_of())
    assert instance.warnings == ()


def test_column_flags_map_the_rest_and_overrule_a_usual_header(folder):
    rows = with_column("Qty free", [1, 2, 3, 4])
    assert folder.load(rows, columns={"stock": "qty FREE"}).stock.tolist() == [1, 2, 3, 4]
    german = ["Teil", "EK", "Umbau", "Rest", "Fehl", "Mittel", "Streuung", "Lager"]
    assert_same(
        folder.load([["Liste"], german, *ROWS], columns=dict(zip(HEADER, german, strict=True))), instance_of()
    )


@pytest.mark.parametrize(
    ("option", "flag"),
    [
        ({"columns": {"stock": "Qty"}}, "--column"),
        ({"columns": {"stok": "stock"}}, "--column"),
        ({"ignore_columns": ["notes"]}, "--ignore-column"),
        ({"sheet": "Items"}, "--sheet"),
        ({"date_order": "dmy"}, "--date-order"),
        ({"period": "month"}, "--period"),
        ({"horizon": 1}, "--horizon"),
        ({"n": -1}, "--n"),
        ({"g0": float("nan")}, "--g0"),
        ({"budget": -1}, "--budget"),
        ({"model": "nromal"}, "--model"),
        ({"service_level": 95}, "--service-level"),
    ],
)
def test_a_flag_that_is_wrong_or_has_no_use_is_refused_once_by_name(folder, option, flag):
    (line,) = folder.error(CSV, **option).splitlines()
    assert line.startswith(flag + ": ")


def test_unused_columns_are_named_once(folder):
    rows = [
        [*row, extra]
        for row, extra in zip(with_column("Supplier", "wxyz"), ["Stock ($)", 1, 2, 3, 4], strict=True)
    ]
    (note,) = folder.load(rows).warnings
    assert '"Supplier", "Stock ($)"' in note
    assert folder.load(rows, ignore_columns=["supplier", "Stock ($)"]).warnings == ()


@pytest.mark.parametrize(
    ("field", "slip"),
    [
        ("stock", "stok"),
        ("stock", "Stock at depot"),
        ("salvage", "slavage"),
        ("shortage_cost", "shortge cost"),
        ("name", "nmae"),
    ],
)
def test_a_near_miss_is_an_error_only_when_the_field_is_missing(folder, field, slip):
    content = CSV.replace(field, slip)
    (line,) = folder.error(content).splitlines()
    assert f'Did you mean "{field}"?' in line
    assert_same(folder.load(content, columns={field: slip}), instance_of())
    assert_same(folder.load(with_column(slip, [1, 2, 3, 4])), instance_of())


def test_columns_meant_for_other_things_are_only_noted(folder):
    numeric = [
        "Value",
        "Conversion time",
        "Min stock",
        "Purchase qty",
        "Safety stock",
        "Budget",
        "Lead time (days)",
    ]
    others = dict.fromkeys(numeric, 7) | {"Purchase date": "2025-01-31", "Service": "yes", "Mode": "air"}
    instance = folder.load([[*HEADER, *others], *([*row, *others.values()] for row in ROWS)])
    assert_same(instance, instance_of())
    assert all(header in " ".join(instance.warnings) for header in others)


def test_a_row_of_units_is_skipped_with_a_note(folder):
    instance = folder.load([HEADER, ["", "$", "$/unit", "USD", "[$]", "units", "-", "(pcs)"], *ROWS])
    assert_same(instance, instance_of())
    assert instance.warnings == ("items.csv, line 2: skipped a row of units.",)


def test_two_columns_for_one_field(folder):
    assert "--column stock=HEADER" in folder.error(with_column("Stock", [1, 2, 3, 4]))
    assert "--column stock=HEADER" in folder.error(
        [
            [cell if cell != "stock" else "On hand" for cell in row]
            for row in with_column("Inventory", [1, 2, 3, 4])
        ]
    )
    assert_same(folder.load(with_column("Cost", [1, 2, 3, 4])), instance_of())


@pytest.mark.parametrize("field", ["purchase_cost", "conversion_cost", "shortage_cost", "mean", "sd"])
def test_a_missing_column_is_said_once(folder, field):
    at = HEADER.index(field)
    (line,) = folder.error([row[:at] + row[at + 1 :] for row in [HEADER, *ROWS]]).splitlines()
    assert line.startswith(f"items.csv, line 1, {field}: there is no such column")


def test_model_is_the_demand_model_only_when_it_holds_model_names(folder):
    assert folder.load(with_column("Model", ["Pixel 7", "Pixel 8", "Auto", "X"])).model == "normal"
    assert folder.load(with_column("Model", ["Gamma", "gamma", "gamma", "gamma"])).model == "gamma"
    assert 'line 3 (item "B"), model' in folder.error(with_column("Model", ["gamma", "poison", "", ""]))
    assert "not a demand model" in folder.error(with_column("demand_model", ["Pixel 7"] * 4))
    assert folder.load(with_column("model", ["gamma", "", "", ""]), model="uniform").model == "uniform"


def test_blanks_take_the_default_with_a_warning_for_stock_and_salvage(folder):
    instance = folder.load(with_cells((0, "stock", ""), (2, "stock", "-"), (1, "salvage", " ")))
    assert (instance.stock.tolist(), instance.salvage[1]) == ([0, 20, 0, 50], 0)
    assert instance.warnings == (
        'items.csv, line 2: stock is blank for items "A", "C", and taken as 0.',
        'items.csv, line 3: salvage is blank for item "B", and taken as 0.',
    )
    capped = folder.load(with_column("max_purchase", ["", 5, "none", ""]))
    assert (capped.max_purchase[1], capped.max_purchase[2], capped.warnings) == (5, float("inf"), ())


def test_names_default_to_row_numbers(folder):
    assert list(folder.load([row[1:] for row in [HEADER, *ROWS]]).names) == ["1", "2", "3", "4"]
    instance = folder.load(with_cells((1, "name", "")))
    assert instance.names[1] == "2"
    assert "blank name" in instance.warnings[0]


def test_a_table_is_a_whole_instance_with_n_given_once_or_alike(folder):
    for units in ([150, "", "", ""], [150] * 4, ["", "", 150, ""]):
        assert_same(folder.load(with_column("N", units), n=None), instance_of())
    assert "line 3" in folder.error(with_column("convertible_units", [150, 151, "", ""]), n=None)
    assert "Give --n" in folder.error(CSV, n=None)
    assert folder.load(with_column("g0", [5] * 4)).convertible_salvage == [5]
    assert folder.load(with_column("N", [1, 2, 3, 4]), n=7).convertible_units == [7]


def test_units_in_headers_that_change_the_meaning(folder):
    assert "not scaled" in folder.load(CSV.replace("mean", "mean (000s)")).warnings[0]
    assert "not scaled" in folder.load(CSV.replace("salvage", "salvage (k$)")).warnings[0]
    assert "percent" in folder.error(CSV.replace("salvage", "salvage (%)"))
    assert "one currency" in folder.error(CSV.replace("salvage", "salvage (€)").replace(",300,", ",$300,"))


def test_headers_name_two_currencies(folder):
    assert "one currency" in folder.error(
        CSV.replace("e_cost", "e_cost (USD)").replace("n_cost", "n_cost (CAD)")
    )


@pytest.mark.parametrize(
    ("field", "header"),
    [
        *(
            ("stock", f"Stock ({word})")
            for word in ("days", "weeks", "safety", "min", "value", "dollars", "A")
        ),
        ("stock", "Stock（not available）"),
        ("mean", "Demand (max)"),
        ("sd", "SD [lead time]"),
        ("purchase_cost", "Purchase cost (per 100)"),
        ("shortage_cost", "Shortage cost ($/day)"),
    ],
)
def test_words_in_brackets_that_may_change_the_meaning(folder, field, header):
    (note,) = folder.load(CSV.replace(field, header)).warnings
    assert f'read "{header}" as {field}' in note
    assert folder.load(CSV.replace(field, header), columns={field: header}).warnings == ()
    assert_same(folder.load(with_column(header, [1, 2, 3, 4])), instance_of())
    document = {"N": 1, "items": [dict(zip(HEADER, ROWS[0], strict=True))]}
    assert "not a known key" in folder.error(json.dumps(document).replace(field, header), "a.json")


@pytest.mark.parametrize(
    ("header", "what"),
    [
        ("name|v|c|g|B|Mean (per week)|SD (per month)|stock", "periods"),
        ("name|v|c|g|B|mean|sd|Stock (pallets)", "units"),
        ("name|v ($/kg)|c|g|B|Mean (pcs)|sd|stock", "units"),
    ],
)
def test_headers_that_disagree_on_their_units(folder, header, what):
    (note,) = folder.load([header.split("|"), *ROWS]).warnings
    assert f"different {what}" in note


@pytest.mark.parametrize("ending", [".csv", ".xlsx"])
def test_the_hints_in_a_starter_need_no_note(folder, ending):
    assert folder.load(starter(ending), "starter" + ending, n=None).warnings == ()


def test_line_numbers_are_not_names(folder):
    def names(items, materials):
        rows = zip(["Item", *items], ["Material", *materials], [HEADER, *ROWS], strict=True)
        return list(folder.load([[item, material, *row[1:]] for item, material, row in rows]).names)

    assert names(["00010", "00020", "00040", "00050"], "ABCD") == names("1234", "ABCD") == [*"ABCD"]
    assert names("7395", "ABCD") == [*"7395"]
    assert names("1234", ["steel", "steel", "oak", "oak"]) == [*"1234"]


@pytest.mark.parametrize("header", ["Values", "Max Order"])
def test_an_everyday_column_changes_no_plan(folder, header):
    instance = folder.load(with_column(header, [3, "1,250.50", 7, 0]))
    assert_same(instance, instance_of())
    assert f'did not use the column "{header}"' in instance.warnings[0]


def test_values_beside_a_mean_are_demand_when_they_are_lists_or_fill_a_gap(folder):
    assert folder.load(with_column("Values", ["1; 3", 5, "", ""])).mean.tolist() == [2, 5, 120, 230]
    rows = with_column("Values", [7, "", "", ""])
    rows[1][5:7] = "", ""
    assert folder.load(rows).mean.tolist() == [7, 90, 120, 230]


@pytest.mark.parametrize(
    "content",
    ["date,item,quantity\n2025-01-01,A,3\n", "Tag,A,B,C\n31.01.2025,1,2,3\n", "SKU,Jan 25,Feb 25\nX,1,2\n"],
)
def test_a_sales_history_in_place_of_items_is_said_once(folder, content):
    (line,) = folder.error(content).splitlines()
    assert "looks like a sales history" in line
    assert "--history" in line


def test_items_with_a_date_and_a_missing_cost_are_no_history(folder):
    rows = [row[:1] + row[2:] for row in with_column("Date", ["2025-01-01"] * 4)]
    assert "purchase_cost: there is no such column" in folder.error(rows)


@pytest.mark.parametrize("text", ["0; 2; 10", "0 2 10", "[0, 2, 10]", "0,2,10", "0|2|10"])
def test_listed_demand_in_a_cell(folder, text):
    rows = [[*HEADER[:5], "values", "probabilities"], [*ROWS[0][:5], text, "50%; 25%; 0.25"]]
    instance = folder.load(rows)
    assert (instance.model, instance.mean[0]) == ("empirical", 3)


def test_the_columns_of_a_fit_join_cleanly(folder):
    extra = [["name", "model", "periods", "reason"]] + [
        [name, "gamma", 12, "steady"] for name in ("'=A", "B", "C", "D")
    ]
    rows = with_cells((0, "name", "'=A"))
    instance = folder.load([row + more for row, more in zip(rows, extra, strict=True)])
    assert (instance.names[0], instance.model, instance.warnings) == ("=A", "gamma", ())
