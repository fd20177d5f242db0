"""Find the sheet of a workbook that holds the table."""

from dataclasses import dataclass
from itertools import islice, zip_longest

import numpy as np
import polars as pl

from convertible_cli.errors import InputError, quoted
from convertible_cli.messages import Notice
from convertible_cli.readers.options import OptionUse
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.header_row import (
    SEARCHED_ROWS,
    HeaderRow,
    HeaderScore,
    Lacking,
    find_header,
    same_header,
)
from convertible_cli.readers.tables.sheets import Cells, Sheet, cell_text, open_archive
from convertible_cli.readers.tables.table import Table
from convertible_cli.readers.tables.tidy import tidy


@dataclass(frozen=True)
class _Found:
    """A sheet's table. `line` is the header's row number, and `body` the rows below it."""

    name: str
    header: HeaderRow
    line: int
    body: Cells

    @property
    def rank(self) -> tuple[bool, float]:
        return bool(self.body and self.header.is_wide), self.header.score


def read_workbook(
    source: Source,
    score: HeaderScore,
    lacking: Lacking | None,
    use: OptionUse,
    named: str | None,
    taken: set[str],
) -> Table:
    """`named` is a sheet that the instance names. `taken` are those already read for something else."""
    with source.unless_damaged("workbook"):
        sheets = _sheets(source)
        chosen = _named(source, sheets, use, named, taken)
        visible = [sheet for sheet in sheets if not sheet.hidden]
        free = [sheet for sheet in visible if sheet.name not in taken] or visible
        found, refusals = _find_tables([chosen] if chosen else free, score)
        if chosen and named is None:
            lacks = lacking(found[0].header.cells) if lacking and found else set()
            rest = _find_tables([one for one in free if one is not chosen], score)[0] if lacks else []
            if rest and rest[0].rank > (True, max(2 * found[0].header.score - 1, 1)):
                # The flag may be meant for another table in this workbook.
                use.missed("sheet", "", f"That sheet has no column for {', '.join(sorted(lacks))}.")
                found = rest
            else:
                use.used("sheet")
    if refusals and not (found and all(found[0].rank)):
        raise refusals[0]
    if not found:
        raise source.error(
            f"has nothing in the sheet {quoted(chosen.name)}."
            if chosen
            else "has only empty or hidden sheets.",
            code="empty-sheet",
        )
    best, *others = found
    if tied := [one.name for one in others if _is_rival(one, best, lacking)]:
        raise source.error(
            f"could be read from sheet {' or '.join(map(quoted, [best.name, *tied]))}. Choose with --sheet."
        )
    taken.add(best.name)
    table = _table(source, best, use)
    for one in others[:1]:
        if one.rank >= (True, 0.7 * best.header.score) and best.header.score >= 4:
            table = table.noting(
                Notice(
                    "similar-sheet",
                    f"{table.label} was read, but {quoted(one.name)} looks alike. Choose with --sheet.",
                )
            )
    for refusal in refusals:
        table = table.noting(f"{table.label} was read, without a look at {refusal}")
    return table


def _is_rival(one: _Found, best: _Found, lacking: Lacking | None) -> bool:
    """Whether a sheet would serve as well as the best, give or take some optional columns."""
    if one.rank == best.rank or lacking is None or one.rank <= (True, 1):
        return one.rank == best.rank
    lacks = lacking(one.header.cells)
    return not lacks or (lacks <= lacking(best.header.cells) and 2 * one.header.score > best.header.score)


def _sheets(source: Source) -> list[Sheet]:
    if source.kind == "xls":
        from convertible_cli.readers.tables.xls import xls_sheets

        return xls_sheets(source)
    archive = open_archive(source)
    if "xl/workbook.xml" in archive.namelist():
        from convertible_cli.readers.tables.xlsx import xlsx_sheets

        return xlsx_sheets(source, archive)
    if "content.xml" in archive.namelist():
        from convertible_cli.readers.tables.ods import ods_sheets

        return ods_sheets(source, archive)
    raise source.error(
        "is a zip file, but not an xlsx or ods workbook. Unpack it, or save it as xlsx or CSV."
    )


def _named(
    source: Source, sheets: list[Sheet], use: OptionUse, named: str | None, taken: set[str]
) -> Sheet | None:
    wanted = use.options.sheet if named is None else named
    if wanted is None:
        return None
    sheet = next((sheet for sheet in sheets if same_header(sheet.name, wanted)), None)
    sheet = next((sheet for sheet in sheets if sheet.name == wanted), sheet)
    listed = ", ".join(quoted(sheet.name) for sheet in sheets)
    if named is not None:
        if sheet is None:
            raise source.error(f"has no sheet {quoted(named)}. It has {listed}.", code="no-such-sheet")
    elif sheet is None:
        # The flag may be meant for another workbook of this run.
        use.missed("sheet", "", f"{source.label} has the sheets {listed}.")
    elif sheet.name in taken:
        return None
    return sheet


def _find_tables(sheets: list[Sheet], score: HeaderScore) -> tuple[list[_Found], list[InputError]]:
    """The sheets' tables, best first, and the errors of sheets that are past a limit."""
    found, refusals = [], []
    for sheet in sheets:
        try:
            found += _find_table(sheet, score)
        except InputError as error:
            refusals.append(error)
    return sorted(found, key=lambda one: one.rank, reverse=True), refusals


def _find_table(sheet: Sheet, score: HeaderScore) -> list[_Found]:
    rows = sheet.load()
    filled = (
        line
        for line, row in enumerate(rows, 1)
        if row.count("") < len(row) and "".join(map(str, row)).strip()
    )
    lines = list(islice(filled, SEARCHED_ROWS))
    if not lines:
        return []
    width = max(map(len, rows))
    texts = [[*map(cell_text, rows[line - 1]), *[""] * (width - len(rows[line - 1]))] for line in lines]
    header = find_header(texts, score)
    return [
        _Found(
            sheet.name,
            header,
            lines[header.index],
            rows[lines[header.index] :] if lines[header.index + 1 :] else [],
        )
    ]


def _table(source: Source, found: _Found, use: OptionUse) -> Table:
    kept = [row for row, cells in enumerate(found.body) if cells.count("") < len(cells)]
    width = len(found.header.cells)
    columns = list(zip_longest(*(found.body[row] for row in kept), fillvalue=""))
    columns += [("",) * len(kept)] * (width - len(columns))
    header = found.header.cells
    used = [at for at, cells in enumerate(columns) if header[at] or cells.count("") < len(cells)]
    columns = [columns[at] for at in used]
    texts = [
        pl.Series(str(at), [cell_text(cell) or None for cell in cells], pl.String)
        for at, cells in enumerate(columns)
    ]
    table = Table(
        label=f"{source.label}, sheet {quoted(found.name)}",
        header=[header[at] for at in used],
        cells=pl.DataFrame(texts),
        use=use,
        lines=np.array(kept, dtype=int) + found.line + 1,
        positions=np.array(used),
        header_line=found.line,
        line_word="cell",
        above=tuple([row[at] for at in used] for row in found.header.above),
        titles=found.header.titles,
        stored=np.array([np.fromiter((type(cell) is not str for cell in cells), bool) for cells in columns]),
    )
    return tidy(table, found.header.data_above)
