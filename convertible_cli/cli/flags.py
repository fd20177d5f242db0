"""Spell the arguments that a message names as the flags that set them."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from convertible_cli.messages import Notice, as_notice, spell

if TYPE_CHECKING:
    from convertible_cli.output.view import View

_OTHER_NAMES = {
    "budgets": "--budget",
    "class_name": "--class",
    "columns": "--column",
    "ignore_columns": "--ignore-column",
    "offers": "--offer",
    "purchase": "--plan",
    "resources": "--resource",
    "whole_units": "--continuous",
}
"""The flags that are not just their argument's name with hyphens."""

_NEEDS_NO_QUOTES = re.compile(r"[\w.,:=%/+-]+")
_SPECIAL_IN_DOUBLE_QUOTES = re.compile(r'["$`\\!]')


def with_flags(message: str) -> str:
    return spell(message, _flag_spelling)


def notice_with_flags(warning: str) -> Notice:
    return Notice(as_notice(warning).code, with_flags(warning))


def view_with_flags(view: "View") -> "View":
    return replace(
        view,
        warnings=list(map(notice_with_flags, view.warnings)),
        remarks=[with_flags(remark) for remark in view.remarks],
        nested={key: view_with_flags(inner) for key, inner in view.nested.items()},
    )


def _flag_spelling(name: str, value: Any) -> str:
    flag = _OTHER_NAMES.get(name, "--" + name.replace("_", "-"))
    if value is None or isinstance(value, bool):
        return flag
    if isinstance(value, dict):
        value = [f"{key}={entry}" for key, entry in value.items()]
    entries = value if isinstance(value, list) else [value]
    return " ".join(f"{flag} {_shell_word(str(entry))}" for entry in entries)


def _shell_word(text: str) -> str:
    """`text` as it can be pasted into a shell. Double quotes work on Windows too, so they come first."""
    if _NEEDS_NO_QUOTES.fullmatch(text):
        return text
    if _SPECIAL_IN_DOUBLE_QUOTES.search(text):
        return "'" + text.replace("'", "'\\''") + "'"
    return f'"{text}"'
