"""All the reading of one run.

An instance passes through these stages, each of which gives a plain value to the next:
`tables` (a file's cells) → `lists` (entries: columns by field) → `assembly` (a draft, then the Instance).
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from convertible_cli.arrays import Floats
from convertible_cli.errors import InputError
from convertible_cli.forecast.history import History
from convertible_cli.messages import Notice
from convertible_cli.model.instance import Instance
from convertible_cli.model.plan import Plan
from convertible_cli.readers.assembly import sales
from convertible_cli.readers.assembly.draft import Draft, read_draft
from convertible_cli.readers.assembly.instance import assemble
from convertible_cli.readers.assembly.plans import observed_from, plan_from
from convertible_cli.readers.assembly.settings import (
    Arguments,
    HistoryArguments,
    Sources,
    settings_from_arguments,
)
from convertible_cli.readers.history.request import HistoryFile, HistoryRequest
from convertible_cli.readers.lists import schemas
from convertible_cli.readers.lists.entries import Entries, ListRequest
from convertible_cli.readers.lists.list_files import entries_in_file
from convertible_cli.readers.lists.schema import Schema
from convertible_cli.readers.options import ReadOptions
from convertible_cli.readers.source import Source
from convertible_cli.readers.tables.opening import Tables


class Reading:
    """Reads files under one set of options. A source is a path, or "-" for standard input.

    `files` lists every file read, and `loaded_history` is the sales history, if one was. `warnings` has
    the notes on observed demand; an instance, a history and a plan carry their own.
    """

    def __init__(self, options: ReadOptions | None = None) -> None:
        self._tables = Tables(options)
        self.files: list[Path] = self._tables.files
        self.loaded_history: History | None = None
        self.warnings: list[Notice] = []

    def instance(
        self, source: str | Path, *, default_units: float | None = None, **arguments: Unpack[Arguments]
    ) -> Instance:
        """The arguments overrule the file. `default_units` is N for a file that gives none."""
        with self._with_missed_options():
            draft = read_draft(self._tables.source(source), self._tables, settings_from_arguments(arguments))
            return assemble(draft, self._history_of(draft), default_units)

    def history(self, sources: Sources, **arguments: Unpack[HistoryArguments]) -> History:
        """One sales history from one file, or from several joined."""
        files = [HistoryFile(path) for path in sales.paths_in(sources)]
        with self._with_missed_options():
            return self._read_history(sales.request_for(files, settings_from_arguments(arguments)))

    def plan(self, source: str | Path, instance: Instance, *, purchases_only: bool = False) -> Plan:
        """With `purchases_only`, the plan needs no conversions, and any that it has are left out."""
        with self._with_missed_options():
            file = self._tables.source(source)
            entries = self._entries(file, schemas.PLAN, instance)
            plan = plan_from(entries, file.label, instance, purchases_only)
            if purchases_only or entries.table is None:
                return plan
            from convertible_cli.readers.assembly.plan_edits import unread_edits

            edits = unread_edits(file, self._tables, entries, plan, instance)
            return replace(plan, warnings=(*plan.warnings, *edits))

    def observed(self, source: str | Path, instance: Instance) -> Floats:
        """The demand seen so far, in the order of the instance's items."""
        with self._with_missed_options():
            file = self._tables.source(source)
            entries = self._entries(file, schemas.OBSERVED, instance)
            self.warnings += entries.warnings
            return observed_from(entries, file.label, instance)

    def finish(self) -> None:
        """Refuse any option that no file had a use for."""
        problems = self._tables.use.unused()
        if problems:
            raise InputError(problems)

    def _entries(self, file: Source, schema: Schema, instance: Instance) -> Entries:
        request = ListRequest(schema, class_names=instance.class_names, known_names=instance.names)
        return entries_in_file(file, self._tables, request)

    def _history_of(self, draft: Draft) -> History | None:
        request = sales.request_of(draft)
        if request is None:
            return None
        try:
            return self._read_history(request)
        except InputError as error:
            raise InputError(draft.report() + sales.with_places(draft, error.problems)) from None

    def _read_history(self, request: HistoryRequest) -> History:
        # Imported here, so that YAML alone never loads the table library.
        from convertible_cli.readers.history.stages import read_history

        self.loaded_history = read_history(request, self._tables)
        return self.loaded_history

    @contextmanager
    def _with_missed_options(self) -> Iterator[None]:
        """A misspelt sheet or header is the likely cause of what goes wrong after it, so it is said too."""
        try:
            yield
        except InputError as error:
            raise InputError(self._tables.use.unused(only_missed=True) + error.problems) from None
