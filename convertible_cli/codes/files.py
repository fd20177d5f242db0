"""Warnings about how a file or table is written."""

CODES: dict[str, str] = {
    "guessed-encoding": "a file is not UTF-8, and was read as Windows-1252",
    "numbers-above-header": "rows of numbers above the header were not read",
    "units-row": "a row of units below the header was skipped",
    "totals-row": "a row of totals was skipped",
    "footnote": "a note below the table was skipped",
    "similar-sheet": "another sheet looks like the one that was read",
    "unread-sheet": "a sheet is past a limit, and was not looked at",
    "hidden-rows": "rows that the sheet hides were read like the rest",
    "page-titles": "the pages of a list have different titles, and were read as one table",
    "cut-short": "a web page ends in the middle of its table",
    "faulty-workbook": "an xls file has faults, so only its plain values were read",
    "pandas-index": "names were taken from a pandas index that has no name, or an index is lost",
    "missing-letters": "a chart's font lacks some letters of the names",
    "money-for-units": "a number of units is written with a currency",
}
