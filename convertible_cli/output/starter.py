"""A first instance to edit: the paper's example, with each field explained."""

import csv
import json
import textwrap
from importlib.resources import files
from io import BytesIO, StringIO
from pathlib import Path
from string import Template
from typing import Any

from convertible_cli.errors import InputError
from convertible_cli.model.fields import CLASS_FIELDS, ITEM_FIELDS, Field
from convertible_cli.output.files import check_target, write_files

_UNITS = {"units": 150, "salvage": 5}
_COLUMNS = ("name", "purchase_cost", "conversion_cost", "salvage", "shortage_cost", "mean", "sd", "stock")
_ROWS = (
    ("1", 300, 150, 125, 400, 80, 20, 30),
    ("2", 400, 351, 250, 503, 90, 25, 20),
    ("3", 300, 280, 151, 320, 120, 17, 20),
    ("4", 50, 40, 20, 70, 230, 60, 50),
)
_ITEM = {field.name: field for field in ITEM_FIELDS}
_CLASS = {field.name: field for field in CLASS_FIELDS}
_COMMENT_COLUMN = 26
_LINE_WIDTH = 100


def init(path: str | Path = "instance.yaml") -> Path:
    """Write a starter instance as .yaml, .csv or .xlsx. An existing file is never overwritten."""
    path = Path(path)
    check_target(path)
    if path.exists() or path.is_symlink():
        raise InputError(f"{path} exists, and init never overwrites. Give another name, or remove it first.")
    write_files({path: [starter(path.suffix.lower())]})
    return path


def starter(ending: str) -> bytes:
    """The content of a starter whose name has this ending."""
    if ending in (".yaml", ".yml"):
        return _yaml()
    if ending == ".csv":
        return _csv(_table())
    if ending == ".xlsx":
        return _workbook(_table())
    raise InputError("init writes .yaml, .csv or .xlsx. Give a name with one of those endings.")


def _yaml() -> bytes:
    first, *others = (dict(zip(_COLUMNS, row, strict=True)) for row in _ROWS)
    template = (files("convertible_cli.output") / "templates" / "starter.yaml").read_text(encoding="utf-8")
    text = Template(template).substitute(
        units="\n".join(_explained("  ", _CLASS[name], value) for name, value in _UNITS.items()),
        first_name=first.pop("name"),
        first_item="\n".join(_explained("    ", _ITEM[name], value) for name, value in first.items()),
        optional=_optional_fields(),
        other_items="\n".join(map(_in_one_mapping, others)),
    )
    return text.encode()


def _explained(indent: str, field: Field, value: object) -> str:
    # Only ASCII, so that any editor saves the file unharmed.
    symbol = {"μ": "mu", "σ": "sigma"}.get(field.symbol, field.symbol)
    comment = f"# {symbol}: {field.comment or field.help}"
    return f"{indent}{field.name}: {value} ".ljust(_COMMENT_COLUMN) + comment


def _optional_fields() -> str:
    names = ", ".join(field.name for field in ITEM_FIELDS if field.name not in _COLUMNS)
    return textwrap.fill(names, _LINE_WIDTH, initial_indent="    # Optional: ", subsequent_indent="    # ")


def _in_one_mapping(item: dict[str, Any]) -> str:
    pairs = [f"{name}: {json.dumps(value)}" for name, value in item.items()]
    half = len(pairs) // 2
    return f"  - {{{', '.join(pairs[:half])},\n     {', '.join(pairs[half:])}}}"


def _table() -> list[list[Any]]:
    """A table has no comments, so its headers carry their meaning in brackets, which the reader allows."""
    header = ["name"]
    header += [f"{name} ({_ITEM[name].help})" for name in _COLUMNS[1:]]
    header += [f"{_CLASS[name].argument} ({_CLASS[name].help})" for name in _UNITS]
    first, *others = _ROWS
    return [header, [*first, *_UNITS.values()], *([*row, *[None] * len(_UNITS)] for row in others)]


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
