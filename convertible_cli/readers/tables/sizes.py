"""Refuse a table that is past a limit, before it is held in memory."""

from convertible_cli import limits
from convertible_cli.errors import InputError, Problem


def over_limit(place: str, text: str) -> InputError:
    """The error for any input that is too large."""
    return InputError(Problem(text, place=place, code="over-limit"))


def check_size(place: str, rows: int, columns: int) -> None:
    """Refuse a table of too many rows, columns or cells."""
    for count, most, what in (
        (rows, limits.TABLE_ROWS, "rows"),
        (columns, limits.TABLE_COLUMNS, "columns"),
        (rows * columns, limits.TABLE_CELLS, "cells, counting the empty ones"),
    ):
        if count > most:
            text = f"is over the limit of {most:,} {what}. Delete what is not needed, or split it."
            raise over_limit(place, text)


def check_sheet(place: str, height: int, width: int) -> None:
    """Refuse a sheet whose farthest value makes it too large to hold as a grid."""
    if height * width > limits.SHEET_CELLS:
        text = (
            f"reaches {height:,} rows by {width:,} columns, over the limit of {limits.SHEET_CELLS:,} cells. "
            "Delete stray cells far from the table, or save it as CSV."
        )
        raise over_limit(place, text)


def check_cell(place: str, characters: int) -> None:
    """Refuse a cell with too much text."""
    if characters > limits.CELL_CHARACTERS:
        raise over_limit(place, f"has a cell over the limit of {limits.CELL_CHARACTERS:,} characters.")


def check_text(place: str, size: int) -> None:
    """Refuse a file whose text, once each repeat of it is written out, has too many bytes."""
    if size > limits.SHEET_BYTES:
        raise over_limit(
            place, f"holds over {limits.SHEET_BYTES // limits.MIB:,} MiB of text, the limit. Split it."
        )
