"""Printed lists: pages with titles and footers, frames, and columns that are lined up with spaces."""

import pytest

from tests.readers.files import delimited
from tests.readers.tables.writers import codes, table_in, texts, xlsx

HEADER = ["Item", "Date", "Qty"]
ROWS = [
    ["pump", "15.01.2025", "8"],
    ['12" blue pipe', "15.02.2025", "1.250,5"],
    ["Side valve 2", "15.03.2025", ""],
    ["seal", "15.04.2025", "3-"],
]


def pages(titles, footers=lambda page: []):
    """Two pages. `titles` and `footers` give the rows for a page's number."""
    return [
        row
        for page in (1, 2)
        for row in (*titles(page), HEADER, *ROWS[2 * page - 2 : 2 * page], *footers(page))
    ]


def aligned(rows, form="{:<15}  {:<12}{:>9}"):
    return "\n".join(form.format(*row) if len(row) == 3 else " ".join(row) for row in rows) + "\n"


def framed(rows):
    return aligned(rows, "|{:<15}|{:<10}|{:>9} |")


FORMS = {
    "semicolons": lambda rows: delimited(rows, ";"),
    "tabs after a margin": lambda rows: delimited(
        [["", *row] if len(row) == 3 else row for row in rows], "\t"
    ),
    "framed": framed,
    "aligned": aligned,
    "aligned, with form feeds": lambda rows: aligned(rows).replace("\nACME", "\n\fACME"),
    "workbook": xlsx,
}
FURNITURE = {
    "page number in the title": pages(lambda page: [[f"ACME sales   Page {page} of 2"], []]),
    "bare page number": pages(lambda page: [[f"ACME 05.01.2026 10:0{page}      {page}"], ["-" * 38]]),
    "footers": pages(lambda page: [["ACME sales"]], lambda page: [[], [f"Seite {page} von 2"]]),
    "a selection on the first page": pages(lambda page: [["ACME sales"], *[["Plant: all"]] * (page == 1)]),
    "continued": pages(lambda page: [["ACME sales" + " (continued)" * (page > 1)]]),
    "no titles": pages(lambda page: [], lambda page: [[f"Page {page}"]]),
}


@pytest.mark.usefixtures("either_csv_reader")
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("furniture", FURNITURE)
def test_pages_become_one_table_with_no_warning(folder, form, furniture):
    table = table_in(folder, FORMS[form](FURNITURE[furniture]))
    assert texts(table) == [HEADER, *ROWS]
    assert (table.problems, table.warnings) == ([], ())


@pytest.mark.parametrize("form", FORMS)
def test_a_title_that_changes_is_named(folder, form):
    table = table_in(folder, FORMS[form](pages(lambda page: [[f"ACME year {2023 + page}"]])))
    assert (texts(table), codes(table)) == ([HEADER, *ROWS], ["page-titles"])
    assert '5: the title "ACME year 2025" differs' in table.warnings[0]


@pytest.mark.parametrize("form", FORMS)
def test_running_totals_are_no_entries(folder, form):
    rows = [HEADER, *ROWS[:2], ["Carried forward", "", "9"], HEADER, ["Brought forward", "", "9"], *ROWS[2:]]
    table = table_in(folder, FORMS[form](rows))
    assert (texts(table), codes(table)) == ([HEADER, *ROWS], ["totals-row"])


def test_a_row_of_units_on_every_page(folder):
    rows = [row for entry in ROWS[:2] for row in (["ACME"], HEADER, ["", "date", "pcs"], entry)]
    table = table_in(folder, framed(rows))
    assert (texts(table), codes(table)) == ([HEADER, *ROWS[:2]], ["units-row"])


def test_a_short_row_at_the_foot_of_a_page_is_still_an_error(folder):
    rows = [["ACME"], HEADER, ROWS[0], ["valve", "7"], ["ACME"], HEADER, ROWS[1]]
    (problem,) = table_in(folder, delimited(rows, ";")).problems
    assert problem.place == "file, line 4"


def test_a_bar_inside_a_framed_cell_is_an_error(folder):
    (problem,) = table_in(folder, framed([HEADER, ROWS[0], ["a|b", "15.01.2025", "8"]])).problems
    assert problem.place == "file, line 3"


def test_a_database_listing(folder):
    listing = "Item Date       Qty\n---- ---------- ---\npump 2025-01-15   8\na b  2025-02-15 100\n"
    table = table_in(folder, listing + "\n(2 rows affected)\n")
    assert texts(table) == [HEADER, ["pump", "2025-01-15", "8"], ["a b", "2025-02-15", "100"]]
    rule = "+------+-----+\n"
    table = table_in(folder, f"{rule}| Item | Qty |\n{rule}| pump |   8 |\n{rule}")
    assert texts(table) == [["Item", "Qty"], ["pump", "8"]]


def test_a_line_that_does_not_line_up_is_an_error_and_never_cut(folder):
    lines = aligned([HEADER, *ROWS]) + "a_very_long_name_that_runs_on 15.05.2025  4\n"
    (problem,) = table_in(folder, lines).problems
    assert (problem.place, "does not line up" in problem.text) == ("file, line 6", True)
