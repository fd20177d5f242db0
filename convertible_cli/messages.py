"""Text that names an argument, worded once for both Python and the command line.

No layer below the CLI knows a flag. A message writes `argument("history")` where it means one, and reads
"`history`" to a Python caller. The CLI spells the same mark "--history".
"""

import json
import re
from collections.abc import Callable, Mapping
from typing import Any, Self

from convertible_cli.codes import WARNING_CODES

Spelling = Callable[[str, Any], str]
"""Gives the words for an argument's name and its value, which is None where the message shows none."""

# Unicode sets these two aside for a program's own use, so that they stand for nothing in a user's text.
_OPEN = "\ufdd0"
_CLOSE = "\ufdd1"
_MARK = re.compile(f"{_OPEN}([a-z0-9_]+) ([ -~]*){_CLOSE}")


def argument(name: str, value: Any = None) -> str:
    """A mark for the Python argument `name`, to put in a message. `value` is what a caller would pass."""
    return f"{_OPEN}{name} {json.dumps(value)}{_CLOSE}"


def python_spelling(name: str, value: Any) -> str:
    return f"`{name}`" if value is None else f"`{name}={value!r}`"


class Message(str):
    """The text as a Python caller reads it. `marked` still has the marks: build longer messages from that."""

    marked: str

    def __new__(cls, text: str) -> Self:
        marked = marked_text(text)
        message = super().__new__(cls, spell(marked, python_spelling))
        message.marked = marked
        return message


class Notice(Message):
    """A warning. It is its own text, and also has a stable `code` and the `facts` that it was worded from."""

    code: str
    facts: Mapping[str, Any]

    def __new__(cls, code: str, text: str, **facts: Any) -> Self:
        if code not in WARNING_CODES:
            raise KeyError(f"{code!r} is not listed in convertible_cli.codes")
        notice = super().__new__(cls, text)
        notice.code = code
        notice.facts = facts
        return notice

    def __reduce__(self) -> tuple[Any, ...]:
        return Notice, (self.code, self.marked), vars(self)

    def after(self, lead: str) -> "Notice":
        """The same warning with `lead` before its text."""
        return Notice(self.code, lead + self.marked, **self.facts)


def as_notice(warning: str) -> Notice:
    """A caller's own warning is plain text, and gets the code "note"."""
    return warning if isinstance(warning, Notice) else Notice("note", warning)


def marked_text(text: str) -> str:
    return text.marked if isinstance(text, Message) else text


def spell(text: str, spelling: Spelling) -> str:
    """The text with each argument in these words."""

    def words(mark: re.Match[str]) -> str:
        try:
            return spelling(mark[1], json.loads(mark[2]))
        except json.JSONDecodeError:
            # A user's text that only looks like a mark stays as it is.
            return mark[0]

    return _MARK.sub(words, marked_text(text))
