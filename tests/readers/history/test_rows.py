"""Groups, pivot tables and reports: the rows that are sales, and those that only look it."""

import pytest

from convertible_cli import ReadOptions
from tests.readers.history.checks import assert_holds, codes, refused

REPORTS = {
    "date on an order's first line": "Order,Date,Item,Qty|S1,2025-01,P,3|,,V,1|S2,2025-02,P,4|,,V,2",
    "date and customer once": "Date,Customer,Item,Qty|2025-01,Al,P,2|,,V,1|2025-01,Bo,P,1|2025-02,Al,P,4"
    "|2025-02,Bo,V,2",
    "name once, after the date": "Date,Item,Qty|2025-01,P,3|2025-02,,4|2025-01,V,1|2025-02,,2",
    "a category among the items": "Month,Item,Qty|Jan-25,P,3|Jan-25,V,1|Jan-25,Parts Total,4|Feb-25,P,4"
    "|Feb-25,V,2|Feb-25,Parts Total,6",
    "Odoo pivot": ",January 2025,February 2025,|,Qty Ordered,Qty Ordered,Qty Ordered|Total,4,6,10|P,3,4,7"
    "|V,1,2,3",
    "date once": "Month,Item,Qty|Jan-25,P,3|,V,1|Feb-25,P,4|,V,2",
    "name once": "Item,Month,Qty|P,Jan-25,3|,Feb-25,4|P Total,,7|V,Jan-25,1|,Feb-25,2|V Total,,3",
    "headings with sums": "Item,Month,Qty|P,,7|,Jan-25,3|,Feb-25,4|V,,3|,Jan-25,1|,Feb-25,2",
    "headings with counts": "Date,Item,Qty|P (2),,7|2025-01,P,3|2025-02,P,4|V (2),,3|2025-01,V,1|2025-02,V,2",
    "unlabelled subtotals": "Item,Month,Qty|P,Jan-25,3|P,Feb-25,4|P,,7|V,Jan-25,1|V,Feb-25,2|V,,3|,,10",
    "regions": "Month,Item,Region,Qty|Jan-25,P,N,2|Jan-25,P,S,1|Jan-25,P,All,3|Feb-25,P,N,4|Feb-25,P,All,4"
    "|Jan-25,V,N,1|Feb-25,V,N,2",
    "QuickBooks": ",Date,Num,Customer,Qty|Parts,,,,|P,,,,|,01/15/2025,1,Al,3|,02/15/2025,2,Bo,4"
    "|Total for P,,,,7|V,,,,|,01/15/2025,1,Al,1|,02/15/2025,2,Bo,2|Total for V,,,,3|TOTAL,,,,10",
    "indented by columns": ",,Date,Name,Qty|Inventory,,,,|,P,,,|,,01/15/2025,Al,3|,,02/15/2025,Bo,4"
    "|,Total P,,,7|V,,,,|,,01/15/2025,Al,1|,,02/15/2025,Bo,2|Total V,,,,3",
    "dates under names": "Row Labels,Sum of Qty|P,7|Jan-25,3|Feb-25,4|V,3|Jan-25,1|Feb-25,2|Grand Total,10",
    "names under dates": "Row Labels,Sum of Qty|Jan-25,4|P,3|V,1|Feb-25,6|P,4|V,2|Grand Total,10",
    "tabular pivot": "Item,Warehouse,Jan-25,Feb-25|P,N,1,1|,S,2,3|P Total,,3,4|V,N,1,2|V Total,,1,2",
    "by category": "Category,Item,Jan-25,Feb-25|Parts,P,3,4|,V,1,2|Parts Total,,4,6",
    "outline pivot": "Item,Warehouse,Jan-25,Feb-25|P,,3,4|,N,1,1|,S,2,3|V,,1,2|,N,1,2",
    "subtotals below": "Item,Warehouse,Jan-25,Feb-25|P,N,1,1|P,S,2,3|P,,3,4|V,N,1,2|V,,1,2",
    "SAP query": "Material,Plant,01.2025,02.2025|P,1000,1,1|,2000,2,3|,Result,3,4|V,1000,1,2|,Result,1,2"
    "|Overall Result,,4,6",
    "SAP stars": ",Material,Date,Qty|,P,15.01.2025,3|,P,15.02.2025,4|*,P,,7|,V,15.01.2025,1|,V,15.02.2025,2"
    "|,* V,,3|,**,,10",
    "the name of an index": "item,P,V|date,,|2025-01,3,1|2025-02,4,2",
    "units above a pivot": "Item,Warehouse,Jan-25,Feb-25|,,pcs,|P,N,1,1|,S,2,3|V,N,1,2",
    "payouts": "date,type,sku,qty|2025-01,Order,P,3|2025-01,Order,V,1|2025-01,Transfer,,|2025-02,Order,P,4"
    "|2025-02,Order,V,2|2025-02,Fee,,0",
    "a row of units": "month,P,V|,Stück,Stück|2025-01,3,1|2025-02,4,2",
    "year once": "Year,Month,P,V|2024,Nov,,|,Dec,,|2024 Total,,0,0|2025,Jan,3,1|,Feb,4,2",
}


@pytest.mark.parametrize("text", REPORTS.values(), ids=REPORTS)
@pytest.mark.parametrize("names", [None, ["P", "V"]])
def test_every_report_gives_the_same_sales(read, text, names):
    history = read(text, item_names=names, since="2025-01")
    assert (list(history.names), history.quantities.T.tolist()) == (["P", "V"], [[3, 4], [1, 2]])
    assert set(codes(history)) <= {"totals-row", "grouped-rows", "history-column-unread"}


def test_the_items_show_which_level_of_a_compact_pivot_they_are(read):
    text = "Row Labels,Jan-25,Feb-25|P,3,4|N,1,1|S,2,3|V,1,2|N,1,2|Grand Total,4,6"
    assert_holds(read(text, item_names=["P", "V"]), "2025-01", {"P": [3, 4], "V": [1, 2]}, "totals row")
    assert codes(read(text))[:2] == ["totals-row", "grouped-rows"]
    assert read(text).quantities.sum() == 10


def test_items_that_add_up_by_chance_stay(read):
    assert read("item,Jan-25,Feb-25|A,1,2|B,2,4|C,3,6").names == ("A", "B", "C")
    assert read("item,Jan-25,Feb-25|A,1,2|B,1,2|C,3,6|D,3,6").names == ("A", "B", "C", "D")
    assert read("date,item,Rating,qty|2025-01,A,Average,3|2025-01,A,Good,4").quantities.sum() == 7


@pytest.mark.parametrize(
    "lines",
    [
        "S1,2025-01,Done,P,3|,,,V,1|S2,2025-02,Cancelled,P,9|,,,V,9|S3,2025-02,Done,P,4",
        "S1,2025-01,Done,P,3|S1,2025-01,,V,1|S2,2025-02,Cancelled,P,9|S2,2025-02,,V,9|S3,2025-02,Done,P,4",
    ],
)
@pytest.mark.parametrize("where", ["Status=Done", "Status!=Cancelled"])
def test_a_status_on_an_orders_first_line_holds_for_all_its_lines(read, lines, where):
    history = read(f"Order,Date,Status,Item,Qty|{lines}", ReadOptions(where=where))
    assert_holds(history, "2025-01", {"P": [3, 4], "V": [1, 0]})
    assert (history.reading.rows_used, history.reading.rows_left_out) == (3, {"filtered": 2})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Order No,Ship Date,Item,Qty|1,2025-01-15,P,3|2,,P,4|3,2025-02-15,P,3|4,,P,5", "date: is blank"),
        ("Invoice,Date,Customer,Item,Qty|1,2025-01,Al,P,3|,,Bo,P,4|2,2025-02,Al,P,5", "date: is blank"),
        ("Order,Date,Item,Qty|1,2025-01,P,3|1,2025-01,,1|2,2025-02,P,4|2,2025-02,,1", "item: is blank"),
        ("date,item,qty|2025-01,P,3|2025-02,,4|2025-03,V,5|2025-04,,7", "item: is blank"),
        ("month,item,qty|,,000s|2025-01,P,3", "date: is blank"),
    ],
)
def test_a_blank_that_no_group_explains_is_refused(read, text, message):
    with refused(message):
        read(text)
