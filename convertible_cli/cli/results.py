"""The flags that say where a result goes, and its delivery there."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from convertible_cli.cli import options, streams
from convertible_cli.cli.flags import view_with_flags, with_flags
from convertible_cli.cli.inputs import Files
from convertible_cli.codes import WARNING_CODES
from convertible_cli.errors import InputError, quoted, suggestion
from convertible_cli.messages import Notice, as_notice
from convertible_cli.output.files import Content, check_target, write_files
from convertible_cli.output.terminal import Screen
from convertible_cli.output.view import View
from convertible_cli.progress import Progress

if TYPE_CHECKING:
    from convertible_cli.output.picture import Chart

_FORMATS = ("table", "json", "csv")
_ENDINGS = {".json": "json", ".csv": "csv", ".xlsx": "xlsx", ".txt": "table"}
_PICTURES = (".png", ".svg", ".pdf")
_MISLEADING = (".xls", ".ods", ".html", ".yaml", ".yml", ".tsv", ".parquet", *_PICTURES)


@dataclass(frozen=True)
class Destination:
    format: Annotated[
        str | None,
        Option(
            "--format",
            metavar="NAME",
            help="table, json or csv. [default: table]",
            autocompletion=options.completing(*_FORMATS),
        ),
    ] = None
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write to a .json, .csv, .xlsx or .txt file."),
    ] = None
    every_row: Annotated[bool, Option("--all", help="Show every row of a long table.")] = False
    strict: options.Strict = False
    allow: options.Allow = None

    @property
    def file(self) -> Path | None:
        return None if self.output == Path("-") else self.output

    def check_allowed_codes(self) -> None:
        for code in self.allow or ():
            if code not in WARNING_CODES:
                advice = suggestion(code, WARNING_CODES)
                raise InputError(f"--allow: {quoted(code)} is not a warning code. {advice}")

    def enforce_strict(self, warnings: Sequence[str]) -> None:
        codes = dict.fromkeys(as_notice(warning).code for warning in warnings)
        failing = [code for code in codes if code not in (self.allow or ())]
        if self.strict and failing:
            flags = " ".join(f"--allow {code}" for code in failing)
            raise InputError(f"--strict treats a warning as an error. Mend the cause, or add {flags}.")

    def kind(self) -> str:
        named = self.format and self.format.lower()
        if named is not None and named not in _FORMATS:
            advice = (
                "For a workbook, use -o with a .xlsx file."
                if named == "xlsx"
                else suggestion(named, _FORMATS)
            )
            raise InputError(f"--format: {quoted(named)} is not a format. {advice}")
        ending = self.file.suffix.lower() if self.file else ""
        implied = _ENDINGS.get(ending)
        if self.file and (ending in _MISLEADING or not (implied or named)):
            raise InputError(
                f"-o {self.file}: end the name in .json, .csv, .xlsx or .txt. Charts go to --plot."
            )
        if named and implied not in (None, "table", named):
            raise InputError(f"--format {named} does not match -o {self.file}. Leave --format out.")
        return named or implied or "table"


@dataclass
class Job:
    """One run of a command. Nothing is written until all of it is ready."""

    progress: Progress
    destination: Destination
    plot: Path | None
    files: Files | None
    view: View | None = None
    warnings: Sequence[str] = ()
    reading: str = ""
    printed: Content = ()
    written: dict[Path, Content] = field(default_factory=dict)

    def begin(self) -> None:
        """All input is read: refuse flags that nothing used, and targets that are inputs."""
        if self.files is not None:
            self.files.reading.finish()
            for target in filter(None, (self.destination.file, self.plot)):
                check_target(target, self.files.reading.files)

    def deliver(self, view: View, chart: "Chart | None" = None, notes: Sequence[str] = ()) -> None:
        if self.plot is not None and chart is not None:
            from convertible_cli.output.picture import render

            picture, drawn = render(chart, self.plot.suffix.lower()[1:])
            self.written[self.plot] = [picture]
            notes = [*notes, *drawn]
        history = None if self.files is None else self.files.loaded_history
        if history is not None and history.reading is not None:
            from convertible_cli.output.views.reading import reading_text, with_reading

            view = with_reading(view, history.reading)
            self.reading = reading_text(history.reading)
        view = view_with_flags(replace(view, warnings=list(dict.fromkeys([*view.warnings, *notes]))))
        kind = self.destination.kind()
        if kind == "table" and self.destination.file is None:
            self.view = view
            self.warnings = view.warnings
        else:
            self.deliver_bytes(_render(view, kind), view.warnings)

    def beyond_csv(self, flags: Mapping[str, object]) -> list[str]:
        """A note on those given of `flags`, whose answer is not in the main table."""
        given = " and ".join(flag for flag, value in flags.items() if value)
        if not given or self.destination.kind() != "csv":
            return []
        text = f"CSV holds only the main table, so it shows nothing of {given}. Use JSON or a .xlsx file."
        return [Notice("not-in-csv", text)]

    def deliver_bytes(self, content: Content, warnings: Sequence[str]) -> None:
        self.warnings = warnings
        if self.destination.file is None:
            self.printed = content
        else:
            self.written[self.destination.file] = content


@contextmanager
def job(
    what: str,
    destination: Destination,
    files: Files | None = None,
    plot: Path | None = None,
    page: bool = False,
) -> Iterator[Job]:
    """Check the targets, show progress while the body works, then write what it delivered."""
    destination.check_allowed_codes()
    if not page:
        destination.kind()
    if plot is not None and plot.suffix.lower() not in _PICTURES:
        raise InputError(f"--plot {plot}: end the name in .png, .svg or .pdf.")
    for target in filter(None, (destination.file, plot)):
        check_target(target)
    with streams.progress_bar(what) as progress:
        work = Job(progress, destination, plot, files)
        yield work
    if work.reading and work.view is None and destination.kind() != "json":
        # A table on screen and JSON hold it themselves. In any other case the planner would not see it.
        streams.tell(work.reading)
    for warning in work.warnings:
        streams.tell(with_flags(warning), "warning")
    destination.enforce_strict(work.warnings)
    write_files(work.written)
    for target in work.written:
        streams.tell(f"Wrote {target}")
    if work.view is not None:
        streams.write_lines(streams.screen(destination.every_row).lines(work.view))
    streams.write_bytes(work.printed)


def _render(view: View, kind: str) -> Content:
    if kind == "json":
        from convertible_cli.output.json_text import to_json

        return [to_json(view)]
    if kind == "csv":
        from convertible_cli.output.csv_text import to_csv

        return to_csv(view)
    if kind == "xlsx":
        from convertible_cli.output.workbook import to_workbook

        return [to_workbook(view)]
    return (f"{text}\n".encode() for text, _ in Screen(every_row=True).lines(view))
