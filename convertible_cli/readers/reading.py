"""All the reading of one run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from convertible_cli.arrays import Floats
from convertible_cli.errors import InputError, Problem
from convertible_cli.forecast.history import History
from convertible_cli.model.instance import Instance
from convertible_cli.model.names import RowNumbers
from convertible_cli.model.plan import Plan
from convertible_cli.readers.assembly.draft import Draft, Setting, read_draft
from convertible_cli.readers.assembly.instance import assemble
from convertible_cli.readers.assembly.plans import observed_from, plan_from
from convertible_cli.readers.lists import fields
from convertible_cli.readers.lists.entries import Entries
from convertible_cli.readers.lists.finding import file_entries
from convertible_cli.readers.lists.schema import Schema
from convertible_cli.readers.options import ReadOptions
from convertible_cli.readers.tables.opening import Tables


class Reading:
    """Reads files under one set of options. A source is a path, or "-" for standard input.

    `files` lists every file read. `warnings` has the notes on observed demand; an instance, a history
    and a plan carry their own.
    """

    def __init__(self, options: ReadOptions | None = None) -> None:
        self._tables = Tables(options)
        self.files: list[Path] = self._tables.files
        self.warnings: list[str] = []

    def instance(
        self,
        source: str | Path,
        *,
        n: float | None = None,
        g0: float | None = None,
        model: str | None = None,
        history: str | Path | None = None,
        period: str | None = None,
        horizon: int | None = None,
        budget: float | None = None,
        service_level: float | None = None,
        default_units: float | None = None,
    ) -> Instance:
        """The keywords are the flags, and overrule the file. `default_units` is N for a file with none."""
        given = {
            "convertible_units": Setting(n, "--n"),
            "convertible_salvage": Setting(g0, "--g0"),
            "model": Setting(model, "--model"),
            "history": Setting(history, "--history"),
            "period": Setting(period, "--period"),
            "horizon": Setting(horizon, "--horizon"),
            "budget": Setting(budget, "--budget"),
            "service_level": Setting(service_level, "--service-level"),
        }
        flags = {name: setting for name, setting in given.items() if setting.value is not None}
        with self._hints():
            draft = read_draft(self._tables.source(source), self._tables, flags)
            names = draft.items.names or RowNumbers(draft.items.count)
            return assemble(draft, names, self._history_of(draft, names), default_units)

    def history(self, source: str | Path, *, period: str | None = None) -> History:
        from convertible_cli.readers.history.sales import read_history

        with self._hints():
            return read_history(source, self._tables, period=period)

    def plan(self, source: str | Path, instance: Instance, *, purchases_only: bool = False) -> Plan:
        """With `purchases_only`, the plan needs no conversions, and any that it has are left out."""
        with self._hints():
            return plan_from(*self._entries(source, fields.PLAN, instance), instance, purchases_only)

    def observed(self, source: str | Path, instance: Instance) -> Floats:
        """The demand seen so far, in the order of the instance's items."""
        with self._hints():
            entries, label = self._entries(source, fields.OBSERVED, instance)
            self.warnings += entries.warnings
            return observed_from(entries, label, instance)

    def finish(self) -> None:
        """Refuse any option that no file had a use for."""
        if problems := self._tables.use.unused():
            raise InputError(problems)

    def _entries(self, source: str | Path, schema: Schema, instance: Instance) -> tuple[Entries, str]:
        file = self._tables.source(source)
        return file_entries(
            file, self._tables, schema, "items", instance.class_names, instance.names
        ), file.label

    def _history_of(self, draft: Draft, names: Sequence[str]) -> History | None:
        path, sheet, columns = draft.history or (None, None, {})
        source = draft.value("history", path)
        if source is None:
            for name in ("period", "horizon"):
                if setting := draft.settings.get(name):
                    text = (
                        f"{name} is for a sales history, and there is none. Give --history, or leave it out."
                    )
                    draft.problems.append(Problem(text, place=setting.place))
            return None
        from convertible_cli.readers.history.sales import read_history

        self._tables.next_sheet = sheet
        try:
            return read_history(
                source, self._tables, period=draft.value("period"), columns=columns or None, item_names=names
            )
        except InputError as error:
            raise InputError(draft.report() + error.problems) from None

    @contextmanager
    def _hints(self) -> Iterator[None]:
        """A misspelt sheet or header is the likely cause of what goes wrong after it, so it is said too."""
        try:
            yield
        except InputError as error:
            raise InputError(self._tables.use.unused(only_missed=True) + error.problems) from None
