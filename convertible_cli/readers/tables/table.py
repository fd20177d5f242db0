"""One table of text cells, whatever kind of file it came from. `opening.Tables` opens it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import polars as pl

from convertible_cli.arrays import Indices, Mask
from convertible_cli.errors import SHOWN_PROBLEMS, Problem, quoted
from convertible_cli.messages import Notice, as_notice
from convertible_cli.readers import numerals
from convertible_cli.readers.conditions import Condition
from convertible_cli.readers.options import OptionUse
from convertible_cli.readers.tables.cell_numbers import Numbers, Rule, read_numbers
from convertible_cli.readers.tables.header_row import same_header

__all__ = ["DAY_ZERO", "TOTAL", "Numbers", "Rule", "Table"]

DAY_ZERO = date(1899, 12, 30)
"""The date from which most spreadsheets count their serial numbers."""

TOTAL = (
    r"(?i)^(?:(?:grand|sub|overall)[ -]?)?(?:totals?|sums?|average|summe|gesamt(?:summe|ergebnis)?|ergebnis"
    r"|totaa?le?|totaux|total g[ée]n[ée]ral|somme|suma|summa|razem|celkem|toplam"
    r"|итого|всего|合計|合计|总计|총계)"
    r"(?: ?\(.*\)| all.*| [0-9]+ [a-z]+)?\s*[:.]?$"
)
"""A pattern for the label of a totals row or column, good in `re` and in polars."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Table:
    """The rows below a header. Rows and columns are numbered from 0, and empty ones are gone.

    label: the file, and its sheet, as messages name it.
    header: each column's trimmed header. It may be "", or repeat another.
    cells: the text as written, null where empty. A workbook's 1001 is "1001", its 25% is "25%", its dates
    are "2025-12-31" or "2025-12-31T08:30:00", and its error cells are among `numerals.CELL_ERRORS`.
    lines, positions: each row's line and each column's place in the file. `line_word` says how to cite them.
    point_is_usual: whether 1.250 can be taken for 1.25 when nothing in the file says otherwise.
    stored: column by column, which cells the file holds as numbers or dates, and not as text.
    ragged: by line, what is wrong with a row that has too few or too many cells.
    hidden_lines: the rows that the sheet hides.
    merged_lines: by a column's position, the rows whose cell is merged with the one above, and repeats it.
    day_zero: the date from which the file counts, where a date is a bare serial number.
    above: the rows above the header that are not empty, top first, with a trimmed cell for each column.
    titles: the text of each of those rows, whole.
    dropped: how many rows `conditions` have left out. Those are the ones that applied to this table.
    warnings: notes on how the file was read, which the caller passes on.
    """

    label: str
    header: list[str]
    cells: pl.DataFrame
    use: OptionUse
    lines: Indices
    positions: Indices
    header_line: int
    line_word: str = "line"
    point_is_usual: bool = True
    stored: Mask | None = None
    ragged: dict[int, str] = field(default_factory=dict)
    sheet: str = ""
    hidden_lines: Sequence[int] = ()
    merged_lines: Mapping[int, Sequence[int]] = field(default_factory=dict)
    day_zero: date = DAY_ZERO
    above: tuple[list[str], ...] = ()
    titles: tuple[str, ...] = ()
    dropped: int = 0
    conditions: tuple[Condition, ...] = ()
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return self.cells.height

    def text(self, column: int) -> pl.Series:
        """A column's trimmed text, null where blank. Excel's ="0017" is 0017."""
        texts = self.cells.to_series(column).str.strip_chars()
        if texts.str.starts_with('="').any():
            texts = texts.str.replace(r'^="(.*)"$', "${1}")
        blank = texts.str.len_bytes() == 0
        return texts.set(blank.fill_null(False), None) if blank.any() else texts

    def numbers(
        self,
        columns: Sequence[int],
        rules: Rule | Sequence[Rule] | None = None,
        listed: Sequence[numerals.Seen] = (),
    ) -> Numbers:
        """Read these columns under one rule, or one each. Ask for all of a file's at once.

        They and the numerals `listed` elsewhere decide the decimal mark; InputError says if they cannot.
        """
        if rules is None or isinstance(rules, Rule):
            rules = [rules or Rule()] * len(columns)
        stated = self.use.options.decimal
        if not columns:
            return Numbers(np.empty((0, len(self))), [], stated or ".", [])

        def decide(seen: list[numerals.Seen]) -> str:
            mark = numerals.decimal_mark([*seen, *listed], stated, self.point_is_usual)
            if mark == stated:
                self.use.used("decimal")
            return mark

        texts = map(self._number_cells, columns, rules)
        return read_numbers(
            pl.DataFrame([series.alias(str(at)) for at, series in enumerate(texts)]),
            None if self.stored is None else self.stored[list(columns)],
            rules,
            lambda row, column: self.place(row, columns[column]),
            decide,
            self.point_is_usual and stated != "," and not listed,
        )

    def _number_cells(self, column: int, rule: Rule) -> pl.Series:
        texts = self.cells.to_series(column)
        copies = self.merged_lines.get(int(self.positions[column])) if self.merged_lines else None
        if rule.shared or not copies:
            return texts
        return texts.set(pl.Series(np.isin(self.lines, copies)), None)

    def filled_cells(self, row: int) -> dict[int, str]:
        """A row's trimmed cells that are not blank, by column."""
        trimmed = ((cell or "").strip() for cell in self.cells.row(row))
        return {column: cell for column, cell in enumerate(trimmed) if cell}

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """Such as "a.csv, line 14" or 'a.xlsx, sheet "Items", cell C14'. With no row, the header's place."""
        line = self.header_line if row is None else int(self.lines[row])
        if self.line_word == "cell" and column is not None:
            return f"{self.label}, cell {column_letters(int(self.positions[column]))}{line}"
        if not line:
            return self.label
        word = "line" if self.line_word == "line" else "row"
        return f"{self.label}, {word} {line}"

    def title(self, column: int) -> str:
        """A column as messages name it: its header in quotes, or its letter if it has none."""
        header = self.header[column]
        return quoted(header) if header else f"{column_letters(int(self.positions[column]))} (no header)"

    def find(self, header: str) -> int | None:
        """The column with this header, in any case or spacing if none has it exactly."""
        if header in self.header:
            return self.header.index(header)
        return next((column for column, own in enumerate(self.header) if same_header(own, header)), None)

    def mapped(self, field: str) -> int | None:
        """The column that the options give for `field`, if this table has it. That counts as their use."""
        header = self.use.options.columns.get(field)
        column = None if header is None else self.find(header)
        if column is not None:
            self.use.used("column", field)
        elif header is not None:
            self.use.missed("column", field, f"{self.label} has {', '.join(map(quoted, self.header[:30]))}.")
        return column

    @property
    def problems(self) -> list[Problem]:
        """The first rows with too few or too many cells. The caller reports them with its own."""
        if not self.ragged:
            return []
        rows = np.flatnonzero(np.isin(self.lines, list(self.ragged)))
        return [
            Problem(self.ragged[int(self.lines[row])], row=row, place=self.place(row), code="ragged-row")
            for row in rows[: SHOWN_PROBLEMS + 1].tolist()
        ]

    def cell_errors(self, column: int, field: str) -> list[Problem]:
        """The first cells of a text column that hold #N/A or the like, or an uncalculated formula."""
        texts = self.cells.to_series(column)
        if not texts.str.starts_with("#").any():
            return []
        rows = texts.is_in(numerals.CELL_ERRORS).arg_true().head(SHOWN_PROBLEMS + 1)
        return [
            Problem(numerals.not_a_number(texts[row]), field, row, place=self.place(row, column))
            for row in rows
        ]

    def without_totals(self, rows: Indices) -> "Table":
        """The table less these rows, with a note that they were taken for totals."""
        if not len(rows):
            return self
        return self.without_rows(rows).noting(self.totals_notice(rows))

    def totals_notice(self, rows: Indices) -> Notice:
        """The warning that these rows are skipped as totals."""
        more = f" and {len(rows) - 1:,} more like it" if len(rows) > 1 else ""
        return Notice(
            "totals-row", f"{self.place(int(rows[0]))}: skipped a totals row{more}.", count=len(rows)
        )

    def without_rows(self, rows: Indices) -> "Table":
        """The table less these rows. The others keep their line numbers."""
        keep = np.ones(len(self), dtype=bool)
        keep[rows] = False
        stored = None if self.stored is None else self.stored[:, keep]
        return replace(self, cells=self.cells.filter(pl.Series(keep)), lines=self.lines[keep], stored=stored)

    def with_text(self, column: int, texts: pl.Series) -> "Table":
        """The table with other text in one column, as when its blank cells are filled in."""
        return replace(self, cells=self.cells.with_columns(texts.alias(self.cells.columns[column])))

    def is_filtered_by(self, column: int) -> bool:
        """Whether a condition chose the rows by this column."""
        return any(condition.header == self.header[column] for condition in self.conditions)

    def only_columns(self, columns: Sequence[int]) -> "Table":
        """The table with these columns, in this order."""
        names = self.cells.columns
        columns = list(columns)
        return replace(
            self,
            header=[self.header[column] for column in columns],
            cells=self.cells[[names[column] for column in columns]],
            positions=self.positions[columns],
            above=tuple([row[column] for column in columns] for row in self.above),
            stored=None if self.stored is None else self.stored[columns],
        )

    def noting(self, warning: str) -> "Table":
        """The table with one more warning."""
        return replace(self, warnings=(*self.warnings, as_notice(warning)))


def column_letters(position: int) -> str:
    """A column as a spreadsheet names it: 0 is A, and 26 is AA."""
    higher, last = divmod(position, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)
