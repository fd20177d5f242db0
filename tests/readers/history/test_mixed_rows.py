"""Statuses, document types, measures and units: rows that may not be demand."""

import shlex

import pytest

from convertible_cli import ReadOptions
from convertible_cli.cli.flags import with_flags
from tests.readers.history.checks import assert_holds, codes, refused


def export(header, good, bad, sign=1):
    return (
        f"date,item,qty,{header}|2025-01,P,{3 * sign},{good}|2025-01,P,13,{bad}|2025-02,P,{4 * sign},{good}"
    )


@pytest.mark.parametrize(
    "text",
    [
        export("Status", "Shipped", "Cancelled"),
        export("Financial Status", "paid", "voided"),
        export("order-status", "wc-completed", "wc-failed"),
        export("state", "sale", "cancel"),
        export("Document Type", "Invoice", "Quote"),
        export("type", "Order", "Refund"),
        export("Belegart", "Rechnung", "Angebot"),
        export("Type de document", "Facture", "Devis"),
        export("Estado", "Entregado", "Anulado"),
        export("Key Figure", "Actual", "Budget"),
        export("Anything", "Sale", "Transfer"),
        export("Movement", "Issue", "Receipt"),
        export("Units", "pcs", "box"),
        export("UoM", "EA", "CASE"),
        export("Unit of Measure", "Units", '"Box, 25"'),
        export("Cancelled at", "", "2025-01-03"),
        export("Is Return", "No", "Yes"),
        export("Entry Type", "Sale", "Purchase", sign=-1),
        export("MvT", "601", "101", sign=-1),
    ],
)
def test_the_warning_gives_the_share_and_flags_that_leave_the_demand(read, text):
    warning = with_flags(read(text).warnings[0])
    assert "65%" in warning
    words = shlex.split(warning[warning.index("--where") :].removesuffix("."))
    options = ReadOptions(where=words[1], negative_sales="--negative-sales" in words)
    assert_holds(read(text, options), "2025-01", {"P": [3, 4]})


@pytest.mark.parametrize(
    "text",
    [
        export("Customer", "Al", "Bo"),
        export("Region", "North", "South"),
        export("State", "Texas", "Ohio"),
        export("Customer type", "Member", "Normal"),
        export("Payment method", "Card", "Transfer"),
        export("Payment type", "Card", "Transfer"),
        export("Segment", "Budget", "Premium"),
        export("Product status", "Active", "Phased out"),
        export("Description", "Forecast station", "Forecast station II"),
        export("Status", "Done", "DONE"),
        "date,item,qty,Type,Unit|2025-01,P,3,Pump,PC|2025-01,oil,4,Fluid,L",
    ],
)
def test_a_harmless_column_gets_no_warning(read, text):
    assert codes(read(text)) == []


def test_values_that_may_all_be_demand_are_offered_together(read):
    [warning] = read(export("Status", "Shipped", "Delivered")).warnings
    assert warning.facts["where"] == "Status=Delivered,Shipped"
    assert warning.facts["shares"] == {"Delivered": 0.65, "Shipped": 0.35}


def test_a_column_that_is_ignored_gets_no_warning_and_can_still_filter(read):
    text = export("Status", "Shipped", "Cancelled")
    assert_holds(read(text, ReadOptions(ignore_columns=["Status"])), "2025-01", {"P": [16, 4]})
    history = read(text, ReadOptions(ignore_columns=["Status"]), where=["Status=Shipped"])
    assert_holds(history, "2025-01", {"P": [3, 4]})


def test_a_ledger_is_turned_and_its_positive_rows_are_returns(read):
    history = read("date,item,qty|2025-01,P,-5|2025-01,P,1|2025-02,P,NA|2025-03,P,-4", negative_sales=True)
    assert_holds(history, "2025-01", {"P": [4, float("nan"), 4]}, "as returns")
    with refused("--negative-sales says that sales are negative"):
        read("date,item,qty|2025-01,P,5", negative_sales=True)
    with refused('"Entry Type=Sale" --negative-sales'):
        read(export("Entry Type", "Sale", "Purchase", sign=-1) + "|2025-03,P,-4,Sale")


def test_of_unknown_codes_only_the_largest_is_shown_in_the_flag(read):
    [warning] = read(export("MvT", "551", "601")).warnings
    assert (warning.facts["where"], warning.facts["shares"]) == ("MvT=601", {"601": 0.65, "551": 0.35})
    assert "Look up what each code means" in warning


def test_keeping_one_unit_is_said_to_discard_the_rest(read):
    assert "discards the sales in every other unit, 65%" in read(export("UoM", "EA", "BOX4")).warnings[0]
