"""Timing two things side by side, and judging the ratio."""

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
    """A measured figure and its target. `detail` gives the times behind a ratio."""

    name: str
    value: float
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""

    @property
    def met(self) -> bool:
        too_high = self.at_most is not None and not self.value <= self.at_most
        return not too_high and (self.at_least is None or self.value >= self.at_least)


def side_by_side(*tasks: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each task's best time in seconds. They take turns, so a busy moment slows all alike."""
    best = [float("inf")] * len(tasks)
    for _ in range(rounds):
        for number, task in enumerate(tasks):
            start = time.perf_counter()
            task()
            best[number] = min(best[number], time.perf_counter() - start)
    return best


def ratio(name: str, top: float, bottom: float, **target: float) -> Check:
    return Check(name, top / bottom, detail=f"{top:.3g} s / {bottom:.3g} s", **target)


def process(*command: object) -> Callable[[], object]:
    """A task that runs a whole process."""
    return lambda: subprocess.run([str(word) for word in command], check=True, capture_output=True)


def peak_gib(command: Sequence[object]) -> float:
    """The most memory that a whole process held."""
    words = [sys.executable, "-c", _PEAK, *map(str, command)]
    return int(subprocess.run(words, check=True, capture_output=True, text=True).stdout) / GIB
