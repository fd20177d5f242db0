"""What every kind of workbook gives: sheets of cell values."""

import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Any

from convertible_cli import limits
from convertible_cli.errors import InputError, Problem
from convertible_cli.readers.source import Source

Cells = list[list[Any]]
"""Rows of values from A1 on, "" where empty. Rows may differ in length."""


@dataclass(frozen=True)
class Sheet:
    """`load` raises InputError for a sheet that is past a limit."""

    name: str
    hidden: bool
    load: Callable[[], Cells]


class Percent(float):
    """A number that its cell shows as a percentage."""


def is_percent_format(code: str) -> bool:
    """A % that is quoted or escaped is only printed, and does not scale the number."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", code)


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, Percent):
        return f"{100 * value:.15g}%"
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e21 else repr(value)
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, date):
        return value.isoformat()
    return str(value).upper()


def open_archive(source: Source) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(source.data))
    if sum(member.file_size for member in archive.infolist()) > limits.SHEET_BYTES:
        raise source.error(
            f"unpacks past the limit of {limits.SHEET_BYTES // limits.MIB:,} MiB. Save the sheet as CSV."
        )
    return archive


def check_sheet(label: str, height: int, width: int) -> None:
    if height * width > limits.SHEET_CELLS:
        text = (
            f"reaches {height:,} rows by {width:,} columns, over the limit of {limits.SHEET_CELLS:,} cells. "
            "Delete stray cells far from the table, or save it as CSV."
        )
        raise InputError(Problem(text, place=label))
