"""A first instance to edit: the paper's example, with each field explained."""

import csv
from importlib.resources import files
from io import BytesIO, StringIO
from pathlib import Path
from typing import Any

import yaml

from convertible_cli.errors import InputError
from convertible_cli.output.files import check_target, write_files

# A table has no comments, so its headers carry their meaning in brackets, which the reader allows.
_HINTS = {
    "name": "",
    "purchase_cost": "to buy one",
    "conversion_cost": "to convert a unit into one",
    "salvage": "from a leftover",
    "shortage_cost": "for one unit short",
    "mean": "of demand",
    "sd": "of demand",
    "stock": "on hand",
    "convertible_units": "in all",
    "convertible_salvage": "from one not converted",
}


def init(path: str | Path = "instance.yaml") -> Path:
    """Write a starter instance as .yaml, .csv or .xlsx. An existing file is never overwritten."""
    path = Path(path)
    check_target(path)
    if path.exists() or path.is_symlink():
        raise InputError(f"{path} exists, and init never overwrites. Give another name, or remove it first.")
    write_files({path: [starter(path.suffix.lower())]})
    return path


def starter(ending: str) -> bytes:
    text = (files("convertible_cli.output") / "templates" / "starter.yaml").read_bytes()
    if ending in (".yaml", ".yml"):
        return text
    if ending not in (".csv", ".xlsx"):
        raise InputError("init writes .yaml, .csv or .xlsx. Give a name with one of those endings.")
    example = yaml.safe_load(text)
    example["items"][0] |= {f"convertible_{key}": value for key, value in example["convertible"].items()}
    header = [f"{field} ({hint})" if hint else field for field, hint in _HINTS.items()]
    rows = [header, *([item.get(field) for field in _HINTS] for item in example["items"])]
    return _csv(rows) if ending == ".csv" else _workbook(rows)


def _csv(rows: list[list[Any]]) -> bytes:
    written = StringIO()
    csv.writer(written, lineterminator="\n").writerows(rows)
    return written.getvalue().encode()


def _workbook(rows: list[list[Any]]) -> bytes:
    import xlsxwriter

    written = BytesIO()
    with xlsxwriter.Workbook(written, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Items")
        # A text column keeps the zeros of a name such as 0017.
        sheet.set_column(0, 0, 18, book.add_format({"num_format": "@"}))
        sheet.set_column(1, len(rows[0]) - 1, 20)
        sheet.set_row(0, 48)
        sheet.write_row(0, 0, rows[0], book.add_format({"bold": True, "text_wrap": True, "valign": "top"}))
        for number, row in enumerate(rows[1:], 1):
            sheet.write_row(number, 0, row)
        sheet.freeze_panes(1, 1)
    return written.getvalue()
