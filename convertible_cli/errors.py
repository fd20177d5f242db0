"""The errors a caller can mend, and the words that name items in them."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any
from unicodedata import normalize

from convertible_cli.messages import Message, marked_text

SHOWN_PROBLEMS = 20


class ConvertError(Exception):
    """Base of every error raised on purpose. `message` is its text, with the arguments in it marked."""

    def __init__(self, message: str = "") -> None:
        self.message = Message(message)
        super().__init__(str(self.message))


@dataclass(frozen=True)
class Problem:
    """One fault in the input. `text` gives the cause and the fix, and the next five give the place.

    Code that must tell faults apart reads `code` and `facts`, never the text.
    """

    text: str
    field: str = ""
    row: int | None = None
    name: str | None = None
    place: str = ""
    subject: str = "item"
    code: str = "bad-input"
    facts: Mapping[str, Any] = dataclasses.field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        for part in ("text", "field", "place"):
            object.__setattr__(self, part, Message(getattr(self, part)))

    @property
    def message(self) -> Message:
        """The place, and then the text."""
        where = marked_text(self.place)
        if self.name is not None:
            label = f"{self.subject} {quoted(self.name)}"
            where = f"{where} ({label})" if where else label
        where = ", ".join(part for part in (where, marked_text(self.field)) if part)
        text = marked_text(self.text)
        return Message(f"{where}: {text}" if where else text)

    def __str__(self) -> str:
        return str(self.message)


class InputError(ConvertError, ValueError):
    """The input cannot be used. `problems` holds each fault found."""

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = [problems] if isinstance(problems, Problem) else list(problems)
        lines = [problem.message.marked for problem in self.problems[:SHOWN_PROBLEMS]]
        if len(self.problems) > SHOWN_PROBLEMS:
            lines.append(f"There are more; these are the first {SHOWN_PROBLEMS}.")
        super().__init__("\n".join(lines))


class InfeasibleError(ConvertError):
    """No plan meets the limits.

    `least_budget`, `least_units` or `least_resources` (by name) is what would do, where one would.
    """

    def __init__(
        self,
        message: str,
        *,
        least_budget: float | None = None,
        least_units: float | None = None,
        least_resources: Mapping[str, float] | None = None,
    ) -> None:
        super().__init__(message)
        self.least_budget = least_budget
        self.least_units = least_units
        self.least_resources = dict(least_resources or {})

    def after(self, lead: str) -> "InfeasibleError":
        """The same error with `lead` before its text."""
        return InfeasibleError(
            lead + self.message.marked,
            least_budget=self.least_budget,
            least_units=self.least_units,
            least_resources=self.least_resources,
        )


class SolverError(ConvertError):
    """A solver stopped without an answer it can stand behind."""


def quoted(text: str) -> str:
    """A user's text in a message: on one line and not too long."""
    text = text if len(text) <= 60 else text[:57] + "..."
    return '"' + text.replace("\n", "\\n") + '"'


def list_names(names: Sequence[str], rows: Iterable[int] | None = None, noun: str = "item") -> str:
    """Name the first few of `rows`, and count them when there are many."""
    chosen = range(len(names)) if rows is None else list(rows)
    listed = ", ".join(quoted(names[row]) for row in chosen[:5])
    if len(chosen) == 1:
        return f"{noun} {listed}"
    plural = noun + ("es" if noun.endswith("s") else "s")
    return f"{plural} {listed}" if len(chosen) <= 5 else f"{len(chosen):,} {plural} ({listed}, ...)"


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The nearest choice as a question, or else all of them."""
    known = list(choices)
    close = get_close_matches(word, known, n=1, cutoff=0.6)
    if close:
        return f"Did you mean {quoted(close[0])}?"
    return f"Use one of: {', '.join(known[:30])}{', ...' if len(known) > 30 else ''}."


def lookalikes(missing: Sequence[str], known: Iterable[str]) -> list[str | None]:
    """For each missing name, a known one that differs only in case, spacing, Unicode form or padding."""

    def bare(name: str) -> str:
        return "".join(normalize("NFKC", name).casefold().split()).removesuffix(".0").lstrip("0")

    twins = {bare(name): name for name in known} if missing else {}
    return [twins.get(bare(name)) for name in missing]
