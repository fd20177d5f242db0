"""Opens every file of one run under the same options. It imports no table library until a table is read."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from convertible_cli.errors import InputError
from convertible_cli.readers.options import OptionUse, ReadOptions
from convertible_cli.readers.source import Source, piped_file, read_source
from convertible_cli.readers.tables.header_row import HeaderScore, Lacking, same_header

if TYPE_CHECKING:
    from convertible_cli.readers.tables.table import Table


class Tables:
    """`files` lists the files read. `use` records the options used: `tables.use.used("date_order")`."""

    def __init__(self, options: ReadOptions | None = None) -> None:
        self.options = options or ReadOptions()
        self.use = OptionUse(self.options)
        self.files: list[Path] = []
        self.next_sheet: str | None = None
        self._sheets_read: dict[Path | None, set[str]] = {}
        self._input_read = False

    def source(self, source: str | Path) -> Source:
        """The content of a file, or of standard input for "-"."""
        path = None if str(source) == "-" else Path(source)
        if path is None:
            if self._input_read:
                raise InputError("Standard input (-) can stand for only one file. Name the other.")
            self._input_read = True
            self.files += piped_file()
        elif path not in self.files:
            self.files.append(path)
        return read_source(path, self.use)

    def open(
        self,
        source: str | Path | Source,
        score: HeaderScore = lambda cells: 0,
        lacking: Lacking | None = None,
    ) -> "Table":
        """The table in a CSV, workbook or Parquet file, less the columns of --ignore-column.

        `score` rates a row as the header, and so picks the delimiter, the header and the sheet. Counting
        the cells that are known headers does well; those named by --column are added here. Among rows
        that score alike, the first that is as full as the table is taken. The table may have no rows.
        `lacking` tells the sheets that hold a complete table from those that hold something else.
        """
        file = source if isinstance(source, Source) else self.source(source)
        named = self.options.columns.values()

        def full_score(cells: Sequence[str]) -> float:
            return score(cells) + sum(any(same_header(cell, header) for cell in cells) for header in named)

        table = self._read(file, full_score, lacking)
        for header in self.options.ignore_columns:
            if table.find(header) is not None:
                self.use.used("ignore_column", header)
        ignored = self.options.ignore_columns
        kept = [
            at for at, own in enumerate(table.header) if not any(same_header(own, one) for one in ignored)
        ]
        if not kept:
            raise file.error("has no columns but those of --ignore-column.")
        return table.only_columns(kept) if len(kept) < len(table.header) else table

    def _read(self, file: Source, score: HeaderScore, lacking: Lacking | None) -> "Table":
        sheet, self.next_sheet = self.next_sheet, None
        if file.kind in ("zip", "xls"):
            from convertible_cli.readers.tables.workbook import read_workbook

            taken = self._sheets_read.setdefault(file.path and file.path.resolve(), set())
            return read_workbook(file, score, lacking, self.use, sheet, taken)
        if sheet is not None:
            raise file.error("is not a workbook, so it has no sheets. Take out the key sheet.")
        if file.kind == "parquet":
            from convertible_cli.readers.tables.parquet import read_parquet

            return read_parquet(file, self.use)
        if file.kind == "delimited":
            from convertible_cli.readers.tables.delimited import read_delimited

            return read_delimited(file, score, self.use)
        if file.kind == "markup":
            raise file.error("is a web page or XML. Open it in a spreadsheet, and save it as xlsx or CSV.")
        raise file.error("is YAML or JSON, but a table is needed here: CSV, a workbook or Parquet.")
