"""Lines that may count a sale twice."""

import pytest

from convertible_cli import ReadOptions
from tests.readers.history.checks import assert_holds, codes

TAXED = "Invoice,date,item,qty,Tax|I1,2025-01,P,3,State|I1,2025-01,P,3,City|I2,2025-02,P,4,State"


def test_lines_repeated_under_one_number_are_named_with_the_condition_that_mends_it(read):
    assert_holds(read(TAXED), "2025-01", {"P": [6, 4]}, "--where Tax=State")
    assert read(TAXED).warnings[0].facts == {"count": 1, "column": "Invoice"}
    assert_holds(read(TAXED, ReadOptions(where="Tax=State")), "2025-01", {"P": [3, 4]})


def test_a_bare_reference_is_a_document_number_unless_it_is_the_items(read):
    assert codes(read(TAXED.replace("Invoice", "Reference"))) == ["repeated-lines"]
    assert codes(read(TAXED.replace("Invoice", "Reference").replace("I2", "I1"))) == []


@pytest.mark.parametrize(
    "text",
    [
        "date,item,qty|2025-01,P,3|2025-01,P,3",
        "Invoice,date,item,qty|I1,2025-01,P,3|I2,2025-01,P,3",
        "Invoice,date,item,qty|I1,2025-01,P,2|I1,2025-01,P,4",
        "Invoice,Line No,date,item,qty|I1,1,2025-01,P,3|I1,2,2025-01,P,3",
        "Invoice,date,item,qty|I1,2025-01,P,2|,2025-01,P,2|,2025-01,P,2",
        "item,Warehouse,2025-01|P,North,3|P,South,3",
    ],
)
def test_equal_sales_with_nothing_against_them_are_ordinary(read, text):
    history = read(text)
    assert (history.quantities.tolist(), codes(history)) == ([[6]], [])


def test_a_revised_line_repeats_though_its_quantity_changed(read):
    text = "Order No,Line,Revision,date,item,qty|1,1,0,2025-01,P,4|1,1,1,2025-01,P,3|2,1,1,2025-02,P,4"
    assert codes(read(text)) == ["repeated-lines"]
    assert codes(read(text.replace("|1,1,1", "|1,2,1"))) == []


def test_the_quantity_ordered_repeats_on_each_delivery(read):
    text = "Order No,date,item,Qty Ordered,Delivery No,Qty Shipped|1,2025-01,P,4,D1,2|1,2025-01,P,4,D2,2"
    assert_holds(read(text, columns={"quantity": "Qty Ordered"}), "2025-01", {"P": [8]}, "Qty Shipped")
    assert_holds(read(text, columns={"quantity": "Qty Shipped"}), "2025-01", {"P": [4]})


def test_no_condition_is_offered_that_loses_other_lines(read):
    text = TAXED + "|I3,2025-02,P,5,County"
    assert "Tax!=City" in read(text).warnings[0]
    assert "where" not in read(text + "|I4,2025-02,P,5,City").warnings[0]
