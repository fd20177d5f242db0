"""Tell an item that has not sold from one whose sales are in the history under another name."""

from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches

import numpy as np

from convertible_cli.arrays import Mask
from convertible_cli.errors import SHOWN_PROBLEMS, Problem, lookalikes, quoted

_LIKENESS = 0.75
# Comparing spellings is slow, so only this many names are each compared with this many others.
_MOST_NAMES = 100
_MOST_CANDIDATES = 1_000


def name_problems(names: Sequence[str], unsold: Mask, matched: int, spare: Sequence[str]) -> list[Problem]:
    """An error for each unsold item that has a near match, or for all of them if they are the majority.

    `matched` counts the items that the history has, and `spare` are its names that no item has.
    """
    rows = np.flatnonzero(unsold).tolist()
    few_match = len(rows) > matched
    problems = []
    for row, twin in zip(rows, _near_matches([names[row] for row in rows], spare), strict=True):
        if twin is not None:
            code = "name-mismatch"
            fix = f"The history has {quoted(twin)}: spell the name the same way in both files."
            fix += " If it is another item, give this one a mean and sd."
        elif few_match:
            code = "missing"
            fix = f"The history has only {matched:,} of the {len(names):,} items. Check that the names agree,"
            fix += " or give each item without sales a mean and sd."
        else:
            continue
        text = f"is missing, and the item has no history. {fix}"
        problems.append(Problem(text, "mean", row, names[row], code=code, facts={"fix": fix}))
        if len(problems) > SHOWN_PROBLEMS:
            break
    return problems


def _near_matches(missing: Sequence[str], spare: Sequence[str]) -> list[str | None]:
    """For each missing name, a spare one that looks like another spelling of it."""
    twins = lookalikes(missing, spare)
    # Part numbers that differ in a digit are different parts, however alike they look.
    by_digits: dict[str, dict[str, str]] = defaultdict(dict)
    for name in spare if missing else ():
        by_digits[_digits(name)][name.casefold()] = name
    for place, name in enumerate(missing[:_MOST_NAMES]):
        candidates = by_digits[_digits(name)]
        close = get_close_matches(name.casefold(), list(candidates)[:_MOST_CANDIDATES], 1, _LIKENESS)
        if close and twins[place] is None:
            twins[place] = candidates[close[0]]
    return twins


def _digits(name: str) -> str:
    return "".join(filter(str.isdigit, name)).lstrip("0")
