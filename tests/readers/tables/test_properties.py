"""Seeded random files: any dialect reads back equal, and damage gives InputError and nothing else."""

import csv
import gzip
import json
import random

import pytest
import yaml

from convertible_cli.errors import InputError
from convertible_cli.readers.tables import delimited as delimited_reader
from convertible_cli.readers.tables.opening import Tables
from tests.readers.files import HEADER, WORKBOOKS, assert_same, delimited, instance_of, parquet, repacked
from tests.readers.tables import writers

NAMES = [
    "0017",
    "17",
    "90.750",
    "NO",
    "1e3",
    "[/kg]",
    "a:b:c",
    "Größe",
    "泵",
    'a "b"',
    "a;b",
    "a,b",
    "a|b",
    "=x",
    "~",
]
SYMBOLS = ["SKU", "v_j ($)", "c_j", "Salvage value", "Shortage penalty [$]", "μ_j", "Std dev", "On hand"]


def random_rows(rng):
    def amount(low, high):
        return round(rng.uniform(low, high), rng.randrange(4))

    rows = [
        [
            name,
            amount(900, 3e6),
            amount(0, 2000),
            amount(-50, 800),
            amount(900, 5000),
            amount(9, 2000),
            amount(0, 2),
            amount(-5, 5),
        ]
        for name in rng.sample(NAMES, rng.randint(1, 8))
    ]
    rows[0][6] = 0.5  # One number that shows the decimal mark.
    return rows


def as_text_table(rng, rows):
    mark, group = rng.choice(
        [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " "), (",", "\u00a0")]
    )
    money, negative = rng.choice(["{}", "${}", "{} USD"]), rng.choice(["-{}", "({})"])

    def written(value, is_money):
        text = f"{abs(value):,}".removesuffix(".0").translate({ord(","): group, ord("."): mark})
        return (negative if value < 0 else "{}").format(money.format(text) if is_money else text)

    order = rng.sample(range(8), 8)
    body = [[row[0], *(written(value, at < 4) for at, value in enumerate(row[1:]))] for row in rows]
    margin = [""] * rng.randrange(2)
    table = [margin + [row[at] for at in order] + margin for row in [rng.choice([HEADER, SYMBOLS]), *body]]
    table.insert(rng.randint(1, len(table)), [""] * rng.randrange(9))
    return [["Plan, spring; draft"], []] * rng.randrange(2) + table


def as_csv(rng, rows):
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    text = delimited(
        as_text_table(rng, rows), rng.choice(",;\t|"), rng.choice(["\n", "\r\n", "\r"]), quoting=quoting
    )
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"]))


def as_workbook(rng, rows):
    return rng.choice([*WORKBOOKS.values()])({"S": rng.choice([[HEADER, *rows], as_text_table(rng, rows)])})


def as_document(rng, rows):
    document = {"items": [dict(zip(HEADER, row, strict=True)) for row in rows]}
    if rng.randrange(2):
        return json.dumps(
            document, indent=rng.choice([None, 2, "\t"]), ensure_ascii=rng.randrange(2)
        ).encode()
    return yaml.safe_dump(
        document, default_flow_style=rng.choice([None, True, False]), allow_unicode=True
    ).encode()


def as_parquet(rng, rows):
    return parquet([HEADER, *rows])


def as_xlsb(rng, rows):
    return writers.xlsb(rng.choice([[HEADER, *rows], as_text_table(rng, rows)]))


def as_markup(rng, rows):
    write = rng.choice([writers.html, writers.mhtml, writers.spreadsheet_xml, writers.flat_ods])
    return write(rng.choice([[HEADER, *rows], as_text_table(rng, rows)]))


def as_gzip(rng, rows):
    return gzip.compress(as_csv(rng, rows), mtime=0)


def as_printed_list(rng, rows):
    """Pages of a few rows each, in a frame of bars or lined up with spaces."""
    frame = rng.choice(["", "|"])
    for row in rows:
        row[0] = row[0].replace("|", "/")
    widths = [max(len(str(row[column])) for row in [HEADER, *rows]) for column in range(len(HEADER))]
    sides = ["<", *rng.choices("<>", k=len(HEADER) - 1)]

    def line(row):
        cells = [f"{cell!s:{side}{width}}" for cell, side, width in zip(row, sides, widths, strict=True)]
        return frame + (frame or "  ").join(cells) + frame

    lines = []
    length = rng.randint(1, 5)
    for page, start in enumerate(range(0, len(rows), length), 1):
        lines += [f"Stock list, 05.01.2026    Page {page}", "", line(HEADER), "-" * 70]
        lines += map(line, rows[start : start + length])
    return "\n".join(lines).encode()


FORMS = [as_csv, as_workbook, as_document, as_parquet, as_xlsb, as_markup, as_gzip, as_printed_list]
each_form = pytest.mark.parametrize("form", FORMS)


@each_form
def test_any_dialect_reads_back_equal(folder, monkeypatch, form):
    for seed in range(150 if form is as_csv else 30):
        rng = random.Random(seed)
        monkeypatch.setattr(delimited_reader, "LARGE_BYTES", seed % 2 * 10**6)
        rows = random_rows(rng)
        instance = folder.load(form(rng, rows), f"seed-{seed}")
        assert_same(instance, instance_of(rows))
        assert instance.input_warnings == ()


def has_cells(part):
    """Whether a part of a zipped workbook is a sheet in XML, or any binary part of an xlsb."""
    return b"row" in part or b"\0" in part


def damaged(rng, data):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 3, 10])):
        at = rng.randrange(len(data) + 1)
        insert = rng.choice(
            [b"", rng.randbytes(1), data[at - 20 : at], *(bytes([c]) for c in b'",;\n\r[]{}:-&*09.e\0')]
        )
        data[at : at + rng.choice([0, 0, 1, 1, 1, 5, 40, 10**6])] = insert
    return bytes(data)


@each_form
def test_a_damaged_file_is_read_or_refused_with_its_name(folder, monkeypatch, form):
    refused = 0
    for seed in range(150):
        rng = random.Random(seed)
        monkeypatch.setattr(delimited_reader, "LARGE_BYTES", seed % 2 * 10**6)
        data = form(rng, random_rows(rng))
        if data.startswith(b"PK") and seed % 3:
            data = repacked(data, lambda part, rng=rng: damaged(rng, part) if has_cells(part) else part)
        else:
            data = damaged(rng, data)
        try:
            folder.load(data, f"seed-{seed}")
        except InputError as error:
            assert str(error).startswith(f"seed-{seed}")
            refused += 1
    assert refused > 50


def test_both_csv_readers_agree_on_any_text(folder, monkeypatch):
    def read(large_bytes):
        monkeypatch.setattr(delimited_reader, "LARGE_BYTES", large_bytes)
        try:
            table = Tables().open("a.csv", lambda cells: cells == ["a", "b", "c"])
        except InputError as error:
            return str(error)
        texts = [table.text(column).to_list() for column in range(len(table.header))]
        return texts, table.lines.tolist(), table.problems

    cells = ["x", "1", "", " ", '"q"', '"a,b"', '""', '"a""b"'] * 4 + [
        '5"',
        ' "a,b"',
        '"a" ',
        '"a\nb"',
        '"',
        "x,y",
    ]
    for seed in range(300):
        rng = random.Random(seed)
        rows = [
            ",".join(rng.choices(cells, k=rng.choice([3] * 8 + [0, 1, 2]))) for _ in range(rng.randint(1, 4))
        ]
        folder.save("a.csv", rng.choice(["\n", "\r\n"]).join(["a,b,c", *rows, *[""] * rng.randrange(3)]))
        assert read(0) == read(10**6), rows
