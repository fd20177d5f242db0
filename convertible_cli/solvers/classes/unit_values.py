"""What one more unit of each class is worth.

Where demand has steps, or a class is empty, a range of λ supports the same plan. The program may give any of
them, and a further unit is worth the smallest.
"""

import numpy as np

from convertible_cli.arrays import Floats
from convertible_cli.solvers.classes.pairs import Pairs
from convertible_cli.solvers.curves import Curves

# The error in an item's units, as a share of them and of the largest class's.
_ERROR_OF_ITEM = 1e-10
_ERROR_OF_CLASS = 1e-11
# The relative error in the program's λ, and the relative change that counts as none.
_ERROR_OF_VALUE = 1e-8
_NO_CHANGE = 1e-13


def smallest_values(curves: Curves, pairs: Pairs, flows: Floats, valid: Floats) -> Floats:
    """The smallest λ that supports the optimal `flows`, given a `valid` one.

    A further unit can add to an item's stock, or replace a unit of another class, which is then free for its
    own best use. This is a longest path, found as Bellman and Ford do: each pass allows one more replacement.
    """
    converted = flows.sum(axis=0)
    error = _ERROR_OF_ITEM * converted + _ERROR_OF_CLASS * (pairs.per_class(flows).max() + 1)
    # An item that stops at a step of its demand must be read beyond the step.
    by_adding = curves.worth(converted + error)
    in_use = flows > error

    values = np.zeros(pairs.classes)
    for _ in range(pairs.classes):
        by_replacing = np.where(in_use, pairs.prices(values), -np.inf).max(axis=0)
        gain = np.maximum(by_adding, by_replacing) - pairs.cost
        best_gain = np.zeros(pairs.classes)
        np.maximum.at(best_gain, pairs.source.ravel(), gain.ravel())
        best_gain = np.minimum(best_gain, valid * (1 + _ERROR_OF_VALUE))
        if np.allclose(best_gain, values, rtol=_NO_CHANGE, atol=0):
            break
        values = best_gain
    return values
