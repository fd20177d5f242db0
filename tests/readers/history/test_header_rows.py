"""Headers of two rows, and years that stand apart from their months."""

import pytest

from tests.readers.history.checks import codes, refused

SHEETS = {
    "years above": ",2024,,2025,|Item,Nov,Dec,Jan,Feb|P,3,4,5,6",
    "years repeated, months numbered": ",2024,2024,2025,2025|Item,11,12,1,2|P,3,4,5,6",
    "the item's header above": "Item,2024,,2025,|,Nov,Dec,Jan,Feb|P,3,4,5,6",
    "in Spanish": ",2024,,2025,|Producto,nov,dic,ene,feb|P,3,4,5,6",
    "a fiscal year above": ",FY25,,,|Item,Nov,Dec,Jan,Feb|P,3,4,5,6",
    "a pivot's totals": "Sum of Qty,Column Labels,,,,,|,2024,,2024 Total,2025,,Grand Total"
    "|Row Labels,Nov,Dec,,Jan,Feb,|P,3,4,7,5,6,18",
    "measures below": ",Nov-24,,Dec-24,,Jan-25,,Feb-25,|Item,Qty,Value,Qty,Value,Qty,Value,Qty,Value"
    "|P,3,30,4,40,5,50,6,60",
    "measures above": ",Value,,,,Qty,,,|Item,Nov-24,Dec-24,Jan-25,Feb-25,Nov-24,Dec-24,Jan-25,Feb-25"
    "|P,30,40,50,60,3,4,5,6",
    "a column of years": "Year,Item,Jan,Feb,Nov,Dec|2024,P,,,3,4|2025,P,5,6,,",
    "a column of fiscal years": "Item,Fiscal Year,Nov,Dec,Jan,Feb|P,2025,3,4,5,6",
    "split years": "Item,Year,Nov,Dec,Jan,Feb|P,2024/25,3,4,5,6",
    "years across": "Item,Month,2024,2025|P,Jan,,5|P,Feb,,6|P,Nov,3,|P,Dec,4,",
}


@pytest.mark.parametrize("text", SHEETS.values(), ids=SHEETS)
def test_every_sheet_gives_the_same_months(read, text):
    history = read(text, since="2024-11")
    assert (history.label(0), history.quantities.T.tolist()) == ("2024-11", [[3, 4, 5, 6]])
    assert set(codes(history)) <= {"rival-quantity", "history-column-unread", "blank-end"}


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (",2024,,2025|Item,W51,W52,W1|P,3,4,5", "2024-W51"),
        (",2024,,2025|Item,Q3,Q4,Q1|P,3,4,5", "2024-Q3"),
        ("Sales 2025|Item,Jan,Feb,Mar|P,3,4,5", "2025-01"),
        ("Jahr;Artikel;Okt;Nov;Dez;Mär|2025;P;3;4;5;", "2025-10"),
    ],
)
def test_weeks_quarters_and_titles(read, text, first):
    history = read(text)
    assert (history.label(0), history.quantities.T.tolist()) == (first, [[3, 4, 5]])


def test_the_day_on_which_a_sheet_was_printed_is_not_its_year(read):
    with refused('"Jan" has no year'):
        read("Printed 05.01.2026|Item,Jan,Feb,Mar|P,3,4,5")
