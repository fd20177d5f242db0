"""The request for a sales history that a caller, or an instance, makes."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from convertible_cli.errors import InputError, Problem, list_names
from convertible_cli.messages import Notice, argument, marked_text
from convertible_cli.readers.assembly.draft import Draft
from convertible_cli.readers.assembly.settings import Setting, Sources
from convertible_cli.readers.history.request import HistoryFile, HistoryRequest
from convertible_cli.readers.lists.schemas import HISTORY_SETTINGS


def request_for(files: Sequence[HistoryFile], settings: Mapping[str, Setting]) -> HistoryRequest:
    """These files, read under the settings that are about a history."""
    values = {name: setting.value for name, setting in settings.items()}
    return HistoryRequest(
        files,
        period=values.get("period"),
        since=str(values["since"]) if "since" in values else None,
        until=str(values["until"]) if "until" in values else None,
        negative_sales=bool(values.get("negative_sales")),
        keep_outliers=bool(values.get("keep_outliers")),
    )


def paths_in(sources: Sources) -> list[str | Path]:
    """One file or several, as a list."""
    paths = [sources] if isinstance(sources, str | os.PathLike) else sources
    if not isinstance(paths, Sequence) or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError(Problem("give the path of a file, or a list of paths.", argument("history")))
    if not paths:
        raise InputError(Problem("lists no file. Name one, or leave it out.", argument("history")))
    return list(paths)


def request_of(draft: Draft) -> HistoryRequest | None:
    """None if there is no history. What then has no use is reported in the draft."""
    files = draft.history.files
    if draft.is_argument("history"):
        files = [replace(draft.history.layout, source=path) for path in paths_in(draft.value("history"))]
    replaces = {
        draft.item_names[row]: earlier
        for row, earlier in enumerate(draft.items.name_lists.get("replaces", ()))
        if earlier
    }
    if files:
        return replace(request_for(files, draft.settings), item_names=draft.item_names, replaces=replaces)

    for field in HISTORY_SETTINGS:
        if draft.value(field.name, False) is not False:
            text = (
                f"{field.name} is for a sales history, and there is none. "
                f"Give {argument('history')}, or leave it out."
            )
            draft.problems.append(Problem(text, place=draft.settings[field.name].place))
    if replaces:
        who = list_names(list(replaces))
        text = f"{draft.label}: replaces is not used for {who}: there is no sales history."
        draft.warnings.append(Notice("replaces-without-history", text))
    return None


def with_places(draft: Draft, problems: Sequence[Problem]) -> list[Problem]:
    """A history's problems, with those of the instance's own keys put where the instance has them."""
    placed = []
    names = list(draft.item_names) if any(problem.field == "replaces" for problem in problems) else []
    in_file = {argument(name): name for name in draft.settings if not draft.is_argument(name)}
    for problem in problems:
        key = in_file.get(marked_text(problem.field))
        if problem.field == "replaces" and problem.name in names:
            problem = replace(problem, place=draft.items.place(names.index(problem.name), "replaces"))
        elif key is not None:
            problem = replace(problem, field=key, place=draft.settings[key].place)
        placed.append(problem)
    return placed
