"""Choose the sheet of a workbook that holds the table."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from convertible_cli.errors import InputError, quoted
from convertible_cli.messages import Notice, argument
from convertible_cli.readers.options import OptionUse
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.header_row import HeaderScore, Lacking, same_header
from convertible_cli.readers.tables.table import Table
from convertible_cli.readers.tables.workbooks.formats import sheets_of
from convertible_cli.readers.tables.workbooks.grid import Sheet, sheet_label
from convertible_cli.readers.tables.workbooks.sheet_table import Located, locate, table_of

_ALIKE_SHARE = 0.7
_TELLING_SCORE = 4
"""A sheet looks like the best if it has that share of its score, and the best has at least this score."""


@dataclass(frozen=True)
class _Candidate:
    """A sheet that is not empty."""

    name: str
    located: Located

    @property
    def header(self) -> list[str]:
        return self.located.header.cells

    @property
    def score(self) -> float:
        return self.located.header.score

    @property
    def is_table(self) -> bool:
        return self.located.has_rows and self.located.header.is_wide

    @property
    def rank(self) -> tuple[bool, float]:
        return self.is_table, self.score


def read_workbook(
    source: Source,
    score: HeaderScore,
    lacking: Lacking | None,
    use: OptionUse,
    named: str | None = None,
    taken: Collection[str] = (),
) -> Table:
    """The table in the sheet `named`, or in the one that the options name, or else in the one that fits best.

    `taken` are the sheets already read for something else, which are passed over.
    """
    with source.unless_damaged("workbook"):
        sheets = sheets_of(source, use)
        visible = [sheet for sheet in sheets if not sheet.hidden]
        free = [sheet for sheet in visible if sheet.name not in taken] or visible
        chosen = _named_sheet(source, sheets, named) if named else _option_sheet(source, sheets, use, taken)
        candidates, refusals = _candidates([chosen] if chosen else free, score)
        if chosen and not named:
            others = [sheet for sheet in free if sheet is not chosen]
            candidates = _unless_meant_for_another_table(candidates, others, score, lacking, use)

    if refusals and not (candidates and candidates[0].is_table and candidates[0].score):
        raise refusals[0]
    if not candidates:
        text = (
            f"has nothing in the sheet {quoted(chosen.name)}."
            if chosen
            else "has only empty or hidden sheets."
        )
        raise source.error(text, code="empty-sheet")
    best, *rest = candidates
    if rivals := [one.name for one in rest if _is_rival(one, best, lacking)]:
        names = " or ".join(map(quoted, [best.name, *rivals]))
        raise source.error(f"could be read from sheet {names}. Choose with {argument('sheet')}.")

    table = table_of(best.located, sheet_label(source.label, best.name), use)
    doubts = _doubts(table.label, best, rest, refusals)
    return replace(table, sheet=best.name, warnings=(*source.warnings, *table.warnings, *doubts))


def _find(sheets: list[Sheet], name: str) -> Sheet | None:
    """The sheet of this name, in any case or spacing if none has it exactly."""
    exact = [sheet for sheet in sheets if sheet.name == name]
    loose = [sheet for sheet in sheets if same_header(sheet.name, name)]
    return next(iter(exact + loose), None)


def _listed(sheets: list[Sheet]) -> str:
    return ", ".join(quoted(sheet.name) for sheet in sheets)


def _named_sheet(source: Source, sheets: list[Sheet], name: str) -> Sheet:
    sheet = _find(sheets, name)
    if sheet is None:
        raise source.error(f"has no sheet {quoted(name)}. It has {_listed(sheets)}.", code="no-such-sheet")
    return sheet


def _option_sheet(
    source: Source, sheets: list[Sheet], use: OptionUse, taken: Collection[str]
) -> Sheet | None:
    if use.options.sheet is None:
        return None
    sheet = _find(sheets, use.options.sheet)
    if sheet is None:
        # The option may be meant for another workbook of this run.
        use.missed("sheet", "", f"{source.label} has the sheets {_listed(sheets)}.")
        return None
    return None if sheet.name in taken else sheet


def _candidates(sheets: list[Sheet], score: HeaderScore) -> tuple[list[_Candidate], list[InputError]]:
    """The sheets that are not empty, best first, and the errors of those that are past a limit."""
    candidates = []
    refusals = []
    for sheet in sheets:
        try:
            located = locate(sheet.load(), score)
        except InputError as error:
            refusals.append(error)
            continue
        if located:
            candidates.append(_Candidate(sheet.name, located))
    return sorted(candidates, key=lambda one: one.rank, reverse=True), refusals


def _unless_meant_for_another_table(
    chosen: list[_Candidate], others: list[Sheet], score: HeaderScore, lacking: Lacking | None, use: OptionUse
) -> list[_Candidate]:
    """The sheet that the option names, unless it lacks columns and another fits twice as well.

    One workbook may hold both the items and their history, and the option names only one sheet.
    """
    lacks = lacking(chosen[0].header) if lacking and chosen else set()
    if lacks:
        rest, _ = _candidates(others, score)
        if rest and rest[0].is_table and rest[0].score > max(2 * chosen[0].score - 1, 1):
            use.missed("sheet", "", f"That sheet has no column for {', '.join(sorted(lacks))}.")
            return rest
    use.used("sheet")
    return chosen


def _is_rival(one: _Candidate, best: _Candidate, lacking: Lacking | None) -> bool:
    """Whether a sheet would serve as well as the best, give or take some optional columns."""
    if one.rank == best.rank:
        return True
    if lacking is None or not one.is_table or one.score <= 1:
        return False
    lacks = lacking(one.header)
    return not lacks or (lacks <= lacking(best.header) and 2 * one.score > best.score)


def _doubts(label: str, best: _Candidate, rest: list[_Candidate], refusals: list[InputError]) -> list[Notice]:
    """Warnings that the table wanted may be on another sheet."""
    doubts = []
    for second in rest[:1]:
        if second.is_table and second.score >= _ALIKE_SHARE * best.score and best.score >= _TELLING_SCORE:
            text = (
                f"{label} was read, but {quoted(second.name)} looks alike. Choose with {argument('sheet')}."
            )
            doubts.append(Notice("similar-sheet", text, sheet=second.name))
    for refusal in refusals:
        doubts.append(Notice("unread-sheet", f"{label} was read, without a look at {refusal.message.marked}"))
    return doubts
