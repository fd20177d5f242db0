"""A quick estimate of every class's λ, so that the exact rounds start in a small box.

At the true λ, the units wanted from each class equal its supply, or are fewer where λ is 0. But those wants
jump, as items switch class or source. So prices are blurred: an item spreads its order over its classes by a
softmin, and its want is averaged over nearby prices. Newton's method solves the smooth equations, and the
blur shrinks stage by stage. A poor estimate costs rounds, and never changes the answer.

scipy's minimisers need the dual's value, which would cost an expected shortage for each item at each step.
Newton's method needs only the wants.
"""

import numpy as np
from scipy.sparse import csr_array

from convertible_cli.arrays import Floats
from convertible_cli.solvers.classes.pairs import Pairs
from convertible_cli.solvers.curves import Curves

# The first λ and blur, as shares of the λ at which a typical item stops converting.
_FIRST_VALUE = 0.5
_FIRST_BLUR = 0.25
_SHARPENING = 2.5
_STAGES = 6
_STEPS_A_STAGE = 6
# In blurs: the step that ends a stage, the longest step where wants are flat, and the error at the end.
_SMALL_STEP = 0.5
_LONGEST_STEP = 8
_LIKELY_ERROR = 2
# Keeps the equations solvable for a class that nobody wants.
_LEAST_RIDGE = 1e-9
# A share below e to this power is as good as none, and far smaller ones make arithmetic slow.
_LEAST_EXPONENT = -50.0


def estimate_values(curves: Curves, pairs: Pairs, units: Floats, plenty: float) -> tuple[Floats, float]:
    """An estimate of λ, and its likely error. Wants are cut off at `plenty`."""
    last_value = curves.ceiling() - pairs.cost.min(axis=0)
    typical = float(np.median(last_value[last_value > 0]))
    values = np.full(pairs.classes, _FIRST_VALUE * typical)
    blurs = _FIRST_BLUR * typical / _SHARPENING ** np.arange(_STAGES)
    for blur in blurs:
        for _ in range(_STEPS_A_STAGE):
            use, fall = _blurred_use(curves, pairs, values, blur, plenty)
            step = _newton_step(values, use, fall, units, blur)
            values = np.maximum(values + step, 0.0)
            if np.abs(step).max() < _SMALL_STEP * blur:
                break
    return values, _LIKELY_ERROR * float(blurs[-1])


def _blurred_use(
    curves: Curves, pairs: Pairs, values: Floats, blur: float, plenty: float
) -> tuple[Floats, Floats]:
    """The units wanted from each class, and how fast those of class k fall as λ_l rises.

    If item j wants w_j, which falls at the rate r_j, and takes the share s_jk from class k:

        use_k   = Σ_j s_jk w_j
        fall_kl = Σ_j s_jk s_jl (r_j - w_j / blur), plus use_k / blur where k = l
    """
    prices = pairs.prices(values)
    best = prices.min(axis=0)
    share = np.exp(np.maximum((best - prices) / blur, _LEAST_EXPONENT))
    share /= share.sum(axis=0)

    more = np.minimum(curves.converted(best - blur), plenty)
    fewer = np.minimum(curves.converted(best + blur), plenty)
    wanted = 0.5 * (more + fewer)
    rate = 0.5 * (more - fewer) / blur

    use = pairs.per_class(share * wanted)
    weighted = share * (rate - wanted / blur)
    between_classes = _by_item_and_class(pairs, share).T @ _by_item_and_class(pairs, weighted)
    return use, between_classes.toarray() + np.diag(use / blur)


def _newton_step(values: Floats, use: Floats, fall: Floats, units: Floats, blur: float) -> Floats:
    """The change in λ that would bring each class's use to its supply."""
    excess = use - units
    ridge = np.abs(excess) / (_LONGEST_STEP * blur) + _LEAST_RIDGE * (use.mean() + _LEAST_RIDGE) / blur
    damped = fall + np.diag(ridge)
    # A class with units to spare at λ = 0 stays there.
    moving = (values > 0) | (excess > 0)
    step = np.zeros(len(values))
    step[moving] = np.linalg.solve(damped[np.ix_(moving, moving)], excess[moving])
    return step


def _by_item_and_class(pairs: Pairs, amounts: Floats) -> csr_array:
    """Amounts by slot, as a sparse table with a row an item and a column a class."""
    slots, items = amounts.shape
    row_starts = np.arange(items + 1) * slots
    return csr_array((amounts.T.ravel(), pairs.source.T.ravel(), row_starts), shape=(items, pairs.classes))
