"""Web pages and XML that are called xls."""

import pytest

from convertible_cli.errors import InputError
from convertible_cli.readers.options import ReadOptions
from tests.readers.tables.writers import codes, html, spreadsheet_xml, table_in, texts

ROWS = [["item", "qty"], ["a b", "1"], ["c", "2"]]
TABLE = "<table><tr><th>item<th>qty<tr><td>a b<td>1<tr><td>c<td>2</table>"

PAGES = {
    "no closing tags": TABLE,
    "capitals": TABLE.replace("table", "TABLE").replace("<t", "<T"),
    "a heading first": "<h2>Sales</h2>" + TABLE,
    "a comment first": "<!-- saved from the shop -->\n" + TABLE,
    "xhtml": f'<?xml version="1.0"?><html xmlns="x"><body>{TABLE}</body></html>',
    "inside a layout table": f"<table><tr><td>Menu<td>{TABLE}<tr><td>Help<td>About</table>",
    "beside another table": f"<table><tr><td>User<td>JS<tr><td>Site<td>North</table>{TABLE}",
    "markup in cells": TABLE.replace("a b", "\n <b>a</b><br><a href=x>b</a>&nbsp;"),
    "scripts and remarks": TABLE.replace("a b", "a b<script>1<td>2</script><comment>Ask</comment>"),
    "a caption": TABLE.replace("<table>", "<table><caption>Sales</caption>"),
    "spans across": TABLE.replace("<th>item", "<th colspan=2>item").replace(
        "<tr><td>", "<tr><td colspan='2'>"
    ),
    "a table a page": "".join(
        f"<p>Sales, page {page}</p>" + html([ROWS[0], ROWS[page]]).decode() for page in (1, 2)
    ),
    "utf-16": TABLE.encode("utf-16"),
}


@pytest.mark.parametrize("page", PAGES)
def test_pages_as_programs_write_them(folder, page):
    table = table_in(folder, PAGES[page], "export.xls")
    assert (texts(table), table.warnings) == (ROWS, ())


def test_tables_under_different_headings_are_not_joined_silently(folder):
    table = table_in(folder, f"<h1>Sales</h1>{TABLE}<h1>Forecast</h1>{TABLE}")
    assert codes(table) == ["page-titles"]
    assert '"Forecast" differs from the first, "Sales"' in table.warnings[0]


def test_two_likely_tables_are_chosen_between_as_sheets_are(folder):
    page = TABLE + html([["qty", "item"], [9, "z"]]).decode()
    with pytest.raises(InputError, match='"table 1" or "table 2"'):
        table_in(folder, page)
    assert texts(table_in(folder, page, options=ReadOptions(sheet="table 2")))[1] == ["9", "z"]


def test_a_page_that_is_cut_short_says_so(folder):
    assert codes(table_in(folder, TABLE.removesuffix("</table>"))) == ["cut-short"]


def test_a_declared_code_page_is_believed(folder):
    page = '<meta charset="windows-1251">' + TABLE.replace("a b", "Насос")
    table = table_in(folder, page.encode("cp1251"))
    assert (table.text(0)[0], table.warnings) == ("Насос", ())
    book = spreadsheet_xml([["item", "qty"], ["Łódź", 1]]).decode().replace("?>", ' encoding="cp1250"?>', 1)
    assert table_in(folder, book.encode("cp1250")).text(0)[0] == "Łódź"


def test_a_shown_number_may_be_in_any_locale_but_an_exact_one_is_not(folder):
    with pytest.raises(InputError, match=r"could be 1\.25 or 1250"):
        table_in(folder, TABLE.replace(">1<", ">1.250<")).numbers([1])
    exact = TABLE.replace("<td>1<", '<td x:num="1250.4">1.250<')
    assert table_in(folder, exact).numbers([1]).values.tolist() == [[1250.4, 2]]


def test_xml_as_scripts_print_it(folder):
    book = spreadsheet_xml([["item", "qty"], ["R&D", 1], ["c", 2]]).decode()
    book = "\n  " + book.replace("&amp;", "&").replace(">c<", "><![CDATA[c&d]]><").replace(">2<", ">n/a<")
    book = book.replace("</Data>", "</Data><Comment><ss:Data>Ask</ss:Data></Comment>")
    assert texts(table_in(folder, book))[1:] == [["R&D", "1"], ["c&d", "n/a"]]


def test_an_xml_formula_without_a_result_is_no_blank(folder):
    book = spreadsheet_xml([["item", "qty"], ["a"]]).decode()
    book = book.replace("</Row></Table>", '<Cell ss:Formula="=1+1"/></Row></Table>')
    assert "no saved result" in table_in(folder, book).numbers([1]).problems[0].text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('<?xml version="1.0"?><orders><order qty="1"/></orders>', "no table in it"),
        (spreadsheet_xml(ROWS)[:-40], "not a whole, readable"),
        (spreadsheet_xml(ROWS).replace(b"<Workbook", b'<!DOCTYPE a [<!ENTITY b "c">]><Workbook'), "entities"),
    ],
    ids=["other XML", "cut short", "entities"],
)
def test_other_markup_is_refused(folder, content, cause):
    with pytest.raises(InputError, match=cause):
        table_in(folder, content)
