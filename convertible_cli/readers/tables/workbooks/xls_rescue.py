"""A program that reads, through calamine, an xls file on which xlrd fails.

Such a file may be damaged, and then calamine can ask for more memory than there is, which ends the process
at once. So `xls` runs this in a process of its own.
"""

import io
import json
import sys
from contextlib import suppress
from datetime import date

_MOST_MEMORY = 2 << 30


def _print_sheets() -> None:
    """Turn the workbook on standard input into JSON on standard output."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with suppress(ImportError, OSError, ValueError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = []
    for facts in book.sheets_metadata:
        if facts.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(facts.name)
            merges = [(top, bottom, left) for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()]
            hidden = facts.visible != SheetVisibleEnum.Visible
            sheets.append((facts.name, hidden, sheet.to_python(skip_empty_area=False), merges))
    json.dump(sheets, sys.stdout, default=_as_text)


def _as_text(value: object) -> str:
    return value.isoformat().removesuffix("T00:00:00") if isinstance(value, date) else str(value)


if __name__ == "__main__":
    _print_sheets()
