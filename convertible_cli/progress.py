"""How long work reports its progress without knowing who listens."""

from collections.abc import Callable

Progress = Callable[[int, int], None]
"""Called with the steps done and the steps in all."""


def silent(done: int, total: int) -> None:
    """Report to nobody."""


def part_of(progress: Progress, number: int, parts: int) -> Progress:
    """Report one of several equal tasks, counted from 0, as its share of the whole."""
    return lambda done, total: progress(number * total + done, parts * total)
