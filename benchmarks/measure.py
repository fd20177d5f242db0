"""Timing two things side by side, and judging the ratio."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

CONVERT = (sys.executable, "-m", "convertible_cli")
GIB = 1 << 30

# A child's peak starts from its parent's size, so a small process stands between.
_PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


@dataclass(frozen=True)
class Check:
    """A measured figure and its target, if it has one. `detail` gives the times behind a ratio."""

    name: str
    value: float
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""

    @property
    def met(self) -> bool:
        """A figure that is NaN meets no target."""
        low_enough = self.at_most is None or self.value <= self.at_most
        high_enough = self.at_least is None or self.value >= self.at_least
        return low_enough and high_enough

    @property
    def target(self) -> str:
        bounds = {"≥": self.at_least, "≤": self.at_most}
        return ", ".join(f"{sign} {bound:g}" for sign, bound in bounds.items() if bound is not None)


def side_by_side(*tasks: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each task's median time in seconds. They take turns, so a busy moment slows all alike."""
    times: list[list[float]] = [[] for _ in tasks]
    for _ in range(rounds):
        for task, its_times in zip(tasks, times, strict=True):
            start = time.perf_counter()
            task()
            its_times.append(time.perf_counter() - start)
    return [statistics.median(its_times) for its_times in times]


def ratio(name: str, top: float, bottom: float, **target: float) -> Check:
    """One time over another, with `at_most` or `at_least` as its target."""
    return Check(name, top / bottom, detail=f"{top:.3g} s / {bottom:.3g} s", **target)


def process(*command: object) -> Callable[[], object]:
    """A task that runs a whole process."""
    return lambda: subprocess.run([str(word) for word in command], check=True, capture_output=True)


def peak_gib(command: Sequence[object]) -> float:
    """The most memory that a whole process held."""
    words = [sys.executable, "-c", _PEAK, *map(str, command)]
    return int(subprocess.run(words, check=True, capture_output=True, text=True).stdout) / GIB
