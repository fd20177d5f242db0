"""Give the problems that `Instance` finds the line, cell or argument that they come from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from convertible_cli.errors import SHOWN_PROBLEMS, Problem
from convertible_cli.messages import marked_text
from convertible_cli.readers.assembly.draft import CLASS_FIELD_OF, Draft
from convertible_cli.readers.assembly.settings import Setting
from convertible_cli.readers.lists.entries import Entries

_SETTING_OF_CLASS_FIELD = {own: name for name, own in CLASS_FIELD_OF.items()}


def add_with_places(draft: Draft, problems: Sequence[Problem]) -> None:
    """Add each problem to the list that it is about, or else to the draft."""
    for problem in problems:
        entries = draft.classes if problem.subject == "class" else draft.items
        setting = _setting_at_fault(draft, problem)
        if setting is not None or entries is None or problem.row is None:
            _add_to_draft(draft, problem, setting)
        elif _lacks_column(entries, problem, problems):
            entries.no_column(problem.field, marked_text(problem.facts["fix"]))
        else:
            entries.fault(problem.row, problem.field, problem.text)


def _setting_at_fault(draft: Draft, problem: Problem) -> Setting | None:
    """The setting that gave the value, unless the entry's own did."""
    if problem.subject == "class":
        setting = draft.settings.get(_SETTING_OF_CLASS_FIELD.get(problem.field, ""))
        is_of_other_classes = (
            setting and isinstance(setting.value, Mapping) and problem.name not in setting.value
        )
        return None if is_of_other_classes else setting
    setting = draft.settings.get(problem.field)
    if setting is None or problem.row is None:
        return setting
    if problem.field in draft.items.texts:
        is_own = not setting.is_argument and draft.items.texts[problem.field][problem.row] is not None
        return None if is_own else setting
    own = draft.items.column(problem.field)[problem.row]
    if not setting.is_argument:
        return setting if np.isnan(own) else None
    # An item keeps a floor of its own that is above the caller's.
    is_own = isinstance(setting.value, int | float) and 0 <= setting.value < own
    return None if is_own else setting


def _add_to_draft(draft: Draft, problem: Problem, setting: Setting | None) -> None:
    whole = replace(problem, row=None, name=None, place=setting.place if setting else draft.label)
    if setting and setting.is_argument:
        whole = replace(whole, field="")
    if whole not in draft.problems:
        draft.problems.append(whole)


def _lacks_column(entries: Entries, problem: Problem, problems: Sequence[Problem]) -> bool:
    """Whether every row has this fault because the table has no column for the field."""
    if not entries.is_table or problem.code != "missing" or entries.has(problem.field):
        return False
    rows = [other.row for other in problems if other.field == problem.field and other.facts == problem.facts]
    return rows == list(range(min(entries.count, SHOWN_PROBLEMS + 1)))
