"""Opens every file of one run under the same options. It imports no table library until a table is read."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from convertible_cli.errors import InputError
from convertible_cli.readers.conditions import Where, parse_conditions
from convertible_cli.readers.options import OptionUse, ReadOptions
from convertible_cli.readers.source import Source, piped_file, read_source
from convertible_cli.readers.tables.header_row import HeaderScore, Lacking, same_header

if TYPE_CHECKING:
    from convertible_cli.readers.tables.table import Table


class Tables:
    """Runs the stages of reading, and keeps the record of a run.

    `files` lists the files read, and `use` the options used: `tables.use.used("date_order")`. A sheet that
    has been read is passed over when another table is looked for in its workbook.
    """

    def __init__(self, options: ReadOptions | None = None) -> None:
        self.options = options or ReadOptions()
        self.use = OptionUse(self.options)
        self.files: list[Path] = []
        self._sheets_read: dict[Path | None, set[str]] = {}
        self._input_read = False

    def add_conditions(self, where: Where) -> None:
        """Add an instance's conditions to those of the options, for every table opened from now on."""
        self.use.add_conditions(parse_conditions(where))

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
        *,
        sheet: str | None = None,
        where: Where = (),
    ) -> "Table":
        """`read`, and then `selection.select`: the rows and columns that the user asked for."""
        from convertible_cli.readers.tables.selection import select

        return select(self.read(source, score, lacking, sheet=sheet), where)

    def read(
        self,
        source: str | Path | Source,
        score: HeaderScore = lambda cells: 0,
        lacking: Lacking | None = None,
        *,
        sheet: str | None = None,
    ) -> "Table":
        """The whole table in a file. It may have no rows.

        `score` rates a row as the header, and so picks the delimiter, the header and the sheet. Counting
        the cells that are known headers does well; those that the options name are added here. Among rows
        that score alike, the first that is as full as the table is taken.
        `lacking` tells the sheets that hold a complete table from those that hold something else.
        `sheet` is one that an instance names for this file.
        """
        from convertible_cli.readers.tables.tidy import tidy

        file = source if isinstance(source, Source) else self.source(source)
        named = self.options.columns.values()

        def full_score(cells: Sequence[str]) -> float:
            return score(cells) + sum(any(same_header(cell, header) for cell in cells) for header in named)

        return tidy(self._read(file, full_score, lacking, sheet))

    def sheet_if_any(self, file: Source, sheet: str, score: HeaderScore = lambda cells: 0) -> "Table | None":
        """The whole table in a workbook's sheet. None if there is no such sheet, or it is empty."""
        if not file.has_sheets:
            return None
        try:
            return self.read(file, score, sheet=sheet)
        except InputError as error:
            if error.problems[0].code in ("no-such-sheet", "empty-sheet"):
                return None
            raise

    def _read(self, file: Source, score: HeaderScore, lacking: Lacking | None, sheet: str | None) -> "Table":
        """The table as its kind of file gives it, before it is tidied."""
        if file.has_sheets:
            from convertible_cli.readers.tables.workbooks.choice import read_workbook

            taken = self._sheets_read.setdefault(file.path and file.path.resolve(), set())
            table = read_workbook(file, score, lacking, self.use, sheet, taken)
            taken.add(table.sheet)
            return table
        if sheet is not None:
            raise file.error("is not a workbook, so it has no sheets. Take out the key sheet.")
        if file.kind == "parquet":
            from convertible_cli.readers.tables.parquet.reader import read_parquet

            def lacks_names(header: Sequence[str]) -> bool:
                return lacking is not None and score([*header, "name"]) > score(header)

            return read_parquet(file, self.use, lacks_names)
        if file.kind == "delimited":
            from convertible_cli.readers.tables.delimited import read_delimited

            return read_delimited(file, score, self.use)
        raise file.error("is YAML or JSON, but a table is needed here: CSV, a workbook or Parquet.")
