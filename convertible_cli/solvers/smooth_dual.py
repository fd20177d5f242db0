"""A quick estimate of every class's λ, so that the exact method starts in a small box."""

import numpy as np
from scipy.sparse import csr_array

from convertible_cli.arrays import Floats
from convertible_cli.solvers.curves import Curves
from convertible_cli.solvers.pairs import Pairs

_STAGES = 6
_STEPS_A_STAGE = 6


def estimate_values(curves: Curves, pairs: Pairs, units: Floats, plenty: float) -> tuple[Floats, float]:
    """Newton's method on a dual whose kinks are blurred, less at each stage. Gives λ and its likely error."""
    reach = curves.ceiling() - pairs.cost.min(axis=0)
    scale = float(np.median(reach[reach > 0]))
    values = np.full(pairs.classes, 0.5 * scale)
    slots, count = pairs.cost.shape
    row_starts, columns = np.arange(count + 1) * slots, pairs.source.T.ravel()
    for blur in scale / 4 / 2.5 ** np.arange(_STAGES):
        for _ in range(_STEPS_A_STAGE):
            prices = pairs.prices(values)
            best = prices.min(axis=0)
            share = np.exp(np.maximum((best - prices) / blur, -50.0))
            share /= share.sum(axis=0)
            more, fewer = (np.minimum(curves.converted(best + shift), plenty) for shift in (-blur, blur))
            wanted, slope = 0.5 * (more + fewer), 0.5 * (more - fewer) / blur
            use = pairs.per_class(share * wanted)
            shares, weighted = (
                csr_array((table.T.ravel(), columns, row_starts), shape=(count, pairs.classes))
                for table in (share, share * (slope - wanted / blur))
            )
            # The small ridge keeps a step within a few blurs where the dual is flat.
            excess = use - units
            ridge = np.abs(excess) / (8 * blur) + 1e-9 * (use.mean() + 1e-9) / blur
            curvature = (shares.T @ weighted).toarray() + np.diag(use / blur + ridge)
            free = (values > 0) | (excess > 0)
            step = np.zeros(pairs.classes)
            step[free] = np.linalg.solve(curvature[np.ix_(free, free)], excess[free])
            values = np.maximum(values + step, 0.0)
            if np.abs(step).max() < 0.5 * blur:
                break
    return values, 2 * float(blur)
