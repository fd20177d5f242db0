"""Text tables in the forms that spreadsheets and ERP systems save."""

import csv
import io
import os
import sys

import pytest

from convertible_cli.cli.flags import with_flags
from convertible_cli.errors import InputError
from convertible_cli.readers.load import load
from convertible_cli.readers.reading import Reading
from tests.readers.files import (
    CSV,
    HEADER,
    ROWS,
    assert_same,
    delimited,
    instance_of,
    with_cells,
    with_column,
)

pytestmark = pytest.mark.usefixtures("either_csv_reader")
TABLE = [HEADER, *ROWS]

FORMS = {
    "plain": CSV,
    "no last line end": CSV.rstrip(),
    **{name: CSV.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{repr(end): delimited(TABLE, end=end) for end in ("\r\n", "\r", "\r\r\n")},
    **{repr(mark): delimited(TABLE, mark) for mark in ";\t|"},
    "mixed line ends": CSV.replace("30\n", "30\r").replace("20\n", "20\r\n"),
    "sep line": "sep=;\r\n" + delimited(TABLE, ";"),
    "odd sep line": "sep=~\n" + delimited(TABLE, "~"),
    "titles": 'Spring plan, draft; v2\n"Printed",2025-01-01\n\nItem\n' + CSV,
    "padded titles": delimited([["Stock"] + [""] * 7, [""] * 8, *TABLE], ";"),
    "comment": "# costs in dollars, demand in units\n" + CSV,
    "empty rows": CSV.replace("\n", "\n\n,,,,,,,\n  \n,,\n"),
    "empty columns": delimited([["", *row[:3], "", *row[3:], "", ""] for row in TABLE]),
    "trailing delimiter on rows only": delimited([HEADER, *([*row, ""] for row in ROWS)]),
    "trailing delimiter on the header only": delimited([[*HEADER, ""], *ROWS]),
    "all quoted": delimited(TABLE, quoting=csv.QUOTE_ALL),
    "spaces": CSV.replace(",", " , "),
    "spaces round quotes": delimited(TABLE, quoting=csv.QUOTE_ALL).replace(",", " , "),
    "header on two lines": CSV.replace("purchase_cost", '"Purchase\ncost"'),
    "rule below the header": delimited([["", *row, ""] for row in (HEADER, ["---"] * 8, *ROWS)], "|"),
    "header on each page": delimited([HEADER, *ROWS[:2], HEADER, *ROWS[2:]]),
    "end-of-file mark": CSV + "\x1a",
    "code fence": f"```csv\n{CSV}```\n",
    "text padded with zeros": CSV.replace("A,", "A\0\0\0,"),
    "text formulas": CSV.replace("A,", '="A",'),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_instance_and_no_note(folder, form):
    instance = folder.load(FORMS[form])
    assert_same(instance, instance_of())
    assert instance.warnings == ()


@pytest.mark.parametrize("name", ["items.tsv", "ITEMS.TXT", "items", "items.xls"])
def test_content_decides_the_kind_of_file(folder, name):
    assert_same(folder.load(delimited(TABLE, "\t"), name), instance_of())


def test_other_kinds_of_file_are_named(folder):
    assert "web page" in folder.error("<html><p>Please log in", "items.xls")
    assert "line 2: has a NUL byte" in folder.error(CSV.replace("300,", "3\0\0,"))
    assert "PDF" in folder.error(b"%PDF-1.4")
    assert "is empty" in folder.error("\ufeff \n")
    assert "no rows" in folder.error([HEADER])
    assert "no header row" in folder.error(ROWS)
    with pytest.raises(InputError, match="convert init"):
        load()
    with pytest.raises(InputError, match="folder"):
        load(".")


def test_a_code_page_is_guessed_aloud_or_named(folder):
    western = folder.load(CSV.replace("A,", "Größe,").encode("cp1252"))
    assert western.names[0] == "Größe"
    assert "--encoding cp1252" in with_flags(western.warnings[0])
    cyrillic = folder.load(CSV.replace("A,", "Насос,").encode("cp1251"), encoding="cp1251")
    assert (cyrillic.names[0], cyrillic.warnings) == ("Насос", ())
    assert "--encoding" in folder.error(CSV.replace("A,", "ポンプ、,").encode("cp932"))
    assert "line 3: has a byte" in folder.error(CSV.replace("A,", "Größé,").encode().replace(b"B,", b"\xe9,"))
    assert "not an encoding" in folder.error(CSV, encoding="rot13")


def test_names_stay_as_typed(folder):
    names = [
        "0017",
        "17",
        "90.750",
        "90.75",
        "NO",
        "1e3",
        "[/kg]",
        "a:b:c",
        "泵",
        "NA",
        '12" pipe',
        "a,b",
        "a\nb",
        "#5",
        "'=x",
    ]
    rows = [[name, *ROWS[0][1:]] for name in names]
    assert list(folder.load([HEADER, *rows]).names) == names


def test_unquoted_inch_marks_do_not_swallow_rows(folder):
    instance = folder.load(CSV.replace("A,", '12" pipe,').replace("C,", '6" pipe,'))
    assert list(instance.names) == ['12" pipe', "B", '6" pipe', "D"]


def test_an_open_quote_is_an_error_even_in_an_unused_column(folder):
    content = delimited(with_column("notes", "wxyz")).replace(",x", ',"x')
    assert "line 3: has a quote" in folder.error(content)
    assert "line 3: has a quote" in folder.error(content.replace(",z", ',"z'))


@pytest.mark.parametrize(
    "row",
    [
        ["Total", 1050, 821, 546, 1293, 520, 122, 120],
        ["Grand total:", "", "", "", "", 520, "", 120],
        ["TOTAL", 262.5, 205.25, 136.5, 323.25, 520, 122, 120],
        ["", "", "", "", "", 520, "", 120],
        ["Phones total", 1050, 821, 546, 1293, 520, 122, 120],
        ["Summe", "n/a", "", "", "", 1, "", 2],
        ["Total", 4],
        *(
            [label, 1050, 821, 546, 1293, 520, 122, 120]
            for label in ("Totaal", "*", "Overall Result", 4, "Yht.")
        ),
        ["4 rows", "", "", "", "", 520, "", 120],
        ["Average", 262.5, 205.25, 136.5, 323.25, 130, 30.5, 30],
        ["Avg.", 262, 205, 136, 323, 130, 30, 30],
    ],
)
def test_a_totals_row_is_skipped_with_a_note(folder, row):
    instance = folder.load([*TABLE, row])
    assert_same(instance, instance_of())
    assert instance.warnings == ("items.csv, line 6: skipped a totals row.",)


def test_subtotals_and_totals_on_top_are_skipped(folder):
    def total(name, rows):
        return [name, *map(sum, list(zip(*rows, strict=True))[1:])]

    parts = [*ROWS[:2], total("X Total", ROWS[:2]), *ROWS[2:], total("Y Total", ROWS[2:])]
    assert_same(folder.load([HEADER, *parts, total("Grand Total", ROWS)]), instance_of())
    assert_same(folder.load([HEADER, total("Total", ROWS), *ROWS]), instance_of())
    assert_same(folder.load([HEADER, total("Everything", ROWS), *ROWS]), instance_of())
    starred = [*ROWS[:2], total("*", ROWS[:2]), *ROWS[2:], total("*", ROWS[2:]), total("**", ROWS)]
    assert_same(folder.load([HEADER, *starred]), instance_of())
    both = [["Mean", *(value / 4 for value in total("", ROWS)[1:])], total("Everything", ROWS)]
    assert_same(folder.load([*TABLE, *both]), instance_of())
    assert_same(folder.load([*TABLE, *both[::-1]]), instance_of())


@pytest.mark.parametrize(
    ("multiples", "doubted"), [([1, 1], False), ([1, 1, 1], False), ([1, 1, 2], True), ([6, 1, 2, 3], True)]
)
def test_rows_that_may_add_up_by_chance_are_kept(folder, multiples, doubted):
    rows = [[f"P{at}", *(times * value for value in ROWS[0][1:])] for at, times in enumerate(multiples)]
    instance = folder.load([HEADER, *rows])
    assert len(instance) == len(rows)
    assert ["If it is a totals row" in note for note in instance.warnings] == [True] * doubted


def test_items_that_differ_only_in_demand_are_not_doubted(folder):
    rows = [[name, *ROWS[0][1:5], 10 * k, 2 * k, k] for k, name in enumerate(("Low", "Mean", "High"), 1)]
    instance = folder.load([HEADER, *rows])
    assert (len(instance), instance.warnings) == (3, ())


@pytest.mark.parametrize("name", ["Total", "Total Care", "Sum", "Average", "*"])
@pytest.mark.parametrize("row", [0, 3])
def test_an_item_really_named_total_is_kept(folder, name, row):
    instance = folder.load(with_cells((row, "name", name)))
    assert (len(instance), instance.names[row], instance.warnings) == (4, name, ())


def test_a_row_that_may_be_stale_totals_is_kept_with_a_note(folder):
    instance = folder.load([*TABLE, ["Total", 1500, 900, 600, 2000, 700, 150, 200]])
    assert len(instance) == 5
    assert "If it is a totals row" in instance.warnings[0]


def test_a_footnote_is_skipped_but_an_item_without_numbers_is_not(folder):
    assert "footnote" in folder.load(CSV + "\nExported by the ERP system\n").warnings[0]
    assert 'line 6 (item "Blue pump"): has 1 cell' in folder.error(CSV + "Blue pump\n")


@pytest.mark.parametrize(
    "footer",
    ["Printed by JS,21.12.2026\nPage 1 of 1", "Gedruckt von JS,21.12.2026 08:30", "Records:,4\nPage,1"],
)
def test_a_report_footer_is_skipped(folder, footer):
    instance = folder.load(f"{CSV}\n{footer}\n")
    assert_same(instance, instance_of())
    (note,) = instance.warnings
    assert "line 7: skipped the footnote" in note


@pytest.mark.parametrize("row", ["E,300", "Blue pump,300", "Blue pump,none", "Page turner,300,150", "E"])
def test_a_short_item_after_a_blank_line_is_no_footer(folder, row):
    assert "but the header has 8" in folder.error(f"{CSV}\n{row}\n")
    assert "but the header has 8" in folder.error(f"{CSV}\n{row}\nPage 1 of 1\n")


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs a path to an open file")
def test_a_file_redirected_to_standard_input_counts_as_read(folder, monkeypatch):
    path = folder.path / folder.save("items.csv", CSV)
    with path.open() as stream:
        monkeypatch.setattr("sys.stdin", stream)
        reading = Reading()
        reading.instance("-", n=3)
        assert [path.samefile(file) for file in reading.files] == [True]


def test_all_errors_come_together_in_order_with_their_places(folder):
    rows = with_cells((0, "purchase_cost", ""), (1, "stock", "#N/A"), (1, "sd", -2), (2, "name", "A"))
    rows[4] = rows[4][:-1]
    rows += [["E", 1, 5, *ROWS[0][2:]], ["F", 100, 1, 320, 400, 1, 1, 1]]
    places = [line.split(": ")[0] for line in folder.error("Title\n\n" + delimited(rows)).splitlines()]
    assert places == [
        'items.csv, line 4 (item "A"), purchase_cost',
        'items.csv, line 5 (item "B"), stock',
        'items.csv, line 5 (item "B"), sd',
        'items.csv, line 6 (item "A"), name',
        'items.csv, line 7 (item "D")',
        'items.csv, line 8 (item "E")',
        'items.csv, line 9 (item "F"), salvage',
    ]


def test_a_short_row_is_an_error_but_an_empty_last_cell_is_not(folder):
    assert "line 5" in folder.error(CSV.replace(",60,50", ",60"))
    assert folder.load(CSV.replace(",60,50", ",60,").replace("D,", '"D,d",')).stock[3] == 0


def test_line_numbers_count_the_lines_inside_a_cell(folder):
    assert "line 6 " in folder.error(with_cells((0, "name", "two\nlines"), (3, "mean", "x")))


def test_only_the_first_twenty_errors_are_shown(folder):
    lines = folder.error([HEADER, *([row, "x", *ROWS[0][2:]] for row in range(50))]).splitlines()
    assert len(lines) == 21
    assert "line 21" in lines[19]


def test_many_names_stay_in_their_column_and_are_still_checked(folder):
    rows = [[f"P{row}", *ROWS[0][1:]] for row in range(10_000)]
    names = folder.load([HEADER, *rows]).names
    assert (names[-1], names.series.len(), next(iter(names))) == ("P9999", 10_000, "P0")
    assert 'line 10002 (item "P5"), name: is repeated: line 7' in folder.error([HEADER, *rows, rows[5]])


def test_standard_input_is_read_once(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CSV.encode("utf-16"))))
    reading = Reading()
    instance = reading.instance("-", n=150)
    assert_same(instance, instance_of())
    assert reading.files == []
    with pytest.raises(InputError, match="only one file"):
        reading.plan("-", instance)
