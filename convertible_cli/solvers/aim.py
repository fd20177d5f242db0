"""When a search that may not end in a proof can stop."""

import math
from dataclasses import dataclass
from numbers import Real

from convertible_cli.errors import InputError, Problem
from convertible_cli.messages import argument

USUAL_GAP = 1e-4


@dataclass(frozen=True)
class Aim:
    """gap: the share of the cost by which the plan may be above the bound. 0 asks for a proof.

    try_proof: once within the gap, make a short try at a proof.
    offset: what turns the items' costs together into the cost that `gap` is a share of.
    good_enough: a cost at which to stop, whatever the gap.
    """

    gap: float = USUAL_GAP
    try_proof: bool = True
    offset: float = 0.0
    good_enough: float = -math.inf

    def __post_init__(self) -> None:
        if not (isinstance(self.gap, Real) and 0 <= self.gap < 1):
            text = f"give a share of the cost from 0 to below 1, such as 0.0001 or 0.01%, not {self.gap}."
            raise InputError(Problem(text, argument("gap")))
